"""Writes the reference of every flag and every Python name into the folder that is named."""

import inspect
import re
import subprocess
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path

import quince

PROGRAM = Path(quince.__file__).with_name("bin") / "quince"


def help_of(*words: str) -> str:
    return subprocess.check_output([PROGRAM, *words, "--help"], text=True)


def wrapped(text: str) -> str:
    """Long lines go on beneath their descriptions, so that none runs off the page."""
    indent = " " * 30
    lines = (
        textwrap.fill(line, 100, subsequent_indent=indent, break_on_hyphens=False)
        for line in text.strip().splitlines()
    )
    return "\n".join(lines)


def flags() -> Iterator[str]:
    yield "# Commands and flags"
    yield "This is what each command's `--help` prints."
    for command in re.findall(r"^  ([a-z]+) {2,}", help_of(), re.MULTILINE):
        yield f"## quince {command}"
        yield f"```text\n{wrapped(help_of(command))}\n```"


def entry(level: int, name: str, member: object) -> Iterator[str]:
    text = inspect.getdoc(member)
    if not text:
        sys.exit(f"quince.{name} has no docstring.")
    yield f"{'#' * level} {name}"
    function = vars(member).get("__init__") if inspect.isclass(member) else member
    if inspect.isfunction(function):
        given = inspect.signature(function).parameters.values()
        bare = [one.replace(annotation=one.empty) for one in given if one.name != "self"]
        yield f"`{name}{inspect.Signature(bare)}`"
    # Google's style of docstring, whose indented entries become a list.
    text = re.sub(r"^(Args|Attributes|Returns):$", r"**\1**\n", text, flags=re.MULTILINE)
    yield re.sub(r"^    (\w+(?:, \w+)*): ", r"- `\1`: ", text, flags=re.MULTILINE)


def python_names() -> Iterator[str]:
    yield "# Python names"
    yield inspect.getdoc(quince) or ""
    for name in sorted(quince.__all__, key=str.lower):
        member = getattr(quince, name)
        yield from entry(2, name, member)
        if inspect.isclass(member):
            for own, method in inspect.getmembers(member):
                is_ours = inspect.isfunction(method) or isinstance(method, property)
                if is_ours and not own.startswith("_"):
                    yield from entry(3, f"{name}.{own}", method)


if __name__ == "__main__":
    for page, parts in ("flags.md", flags()), ("python.md", python_names()):
        Path(sys.argv[1], page).write_text("\n\n".join(parts) + "\n")
