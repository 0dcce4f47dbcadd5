# Completes the commands and flags that quince's own help lists, and otherwise file names.
_quince() {
  local word=${COMP_WORDS[COMP_CWORD]} choices
  if [ "$COMP_CWORD" -eq 1 ]; then
    choices=$("$1" --help | sed -n 's/^  \([a-z]\{1,\}\)  .*/\1/p')
  elif [[ $word == -* ]]; then
    choices=$("$1" "${COMP_WORDS[1]}" --help 2>/dev/null |
      sed -n 's/^ \{2,10\}\(-[^ ,]*\(, *-[^ ,]*\)*\).*/\1/p' | grep -o -- '--[a-z0-9-]*')
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _quince quince
