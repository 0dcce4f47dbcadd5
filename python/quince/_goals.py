"""The goals of a study, from Python's values to the words that the library reads."""

from collections.abc import Mapping, Sequence
from typing import Any

Words = str | Sequence[str] | None
Fixed = Mapping[str, Any] | Words


def word_list(words: Words) -> list[str]:
    return [words] if isinstance(words, str) else [str(word) for word in words or ()]


def goal_words(
    minimize: Words, maximize: Words, subject_to: Words, fix: Fixed
) -> tuple[list[str], list[str], list[str], list[str]]:
    if isinstance(fix, Mapping):
        fix = [f"{name}={value}" for name, value in fix.items()]
    return word_list(minimize), word_list(maximize), word_list(subject_to), word_list(fix)


def goal_keywords(
    minimize: Words, maximize: Words, subject_to: Words, fix: Fixed
) -> dict[str, list[str]]:
    """Those that are given, by name."""
    words = goal_words(minimize, maximize, subject_to, fix)
    names = ["minimize", "maximize", "subject_to", "fix"]
    return {name: each for name, each in zip(names, words, strict=True) if each}
