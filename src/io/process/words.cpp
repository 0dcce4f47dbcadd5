#include "io/process/words.hpp"

#include <fmt/format.h>

#include <quince/core/error.hpp>

namespace quince::detail {

std::vector<std::string> split_command(std::string_view command) {
  const auto is_among = [](char letter, std::string_view letters) {
    return letters.find(letter) != std::string_view::npos;
  };
  if (is_among('\0', command)) throw Error("The command holds a zero byte", "Remove it");
  std::vector<std::string> words;
  bool is_in_word = false;
  const auto word = [&]() -> std::string& {
    if (!is_in_word) words.emplace_back();
    is_in_word = true;
    return words.back();
  };
  char quote = 0;
  bool is_in_braces = false;  // A format like {x:>8} is no redirection.
  for (std::size_t at = 0; at < command.size(); ++at) {
    const char letter = command[at];
    if (letter == '\\' && quote != '\'' && at + 1 < command.size() &&
        (quote == 0 || is_among(command[at + 1], "\"\\$`\n"))) {
      if (command[++at] != '\n') word() += command[at];
    } else if (quote != 0) {
      letter == quote ? void(quote = 0) : word().push_back(letter);
    } else if (letter == '\'' || letter == '"') {
      quote = letter;
      word();
    } else if (is_among(letter, " \t\r\n")) {
      is_in_word = is_in_braces = false;
    } else if (is_among(letter, "|&;<>") && !is_in_braces) {
      throw Error(fmt::format("The command has '{}', and no shell runs it", letter),
                  "Put such steps in a script, or quote the sign to pass it on. What the command "
                  "prints is kept and read without a redirection");
    } else {
      is_in_braces = letter == '{' || (is_in_braces && letter != '}');
      word() += letter;
    }
  }
  if (quote != 0) {
    throw Error(fmt::format("The command has a {} that is never closed", quote), "Close the quote");
  }
  return words;
}

}  // namespace quince::detail
