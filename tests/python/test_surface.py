"""Names and arguments are promises. A line of surface.txt may only gain words at its end."""

import inspect
from pathlib import Path

import quince


def line_of(name, function):
    """Arguments after the * are given by name."""
    parameters = inspect.signature(function).parameters.values()
    ordered = [one.name for one in parameters if one.kind == one.POSITIONAL_OR_KEYWORD]
    named = [one.name for one in parameters if one.name not in ordered]
    return " ".join([name, *ordered, "*", *named])


def surface():
    for name in quince.__all__:
        member = getattr(quince, name)
        if name in ("RBF", "AutoGP", "GaussianProcess"):
            for method, function in inspect.getmembers(member, inspect.isfunction):
                if method == "__init__" or not method.startswith("_"):
                    yield line_of(f"{name}.{method}", function)
        else:
            yield line_of(name, member) if inspect.isfunction(member) else name


def test_the_names_and_arguments_are_those_on_record():
    assert list(surface()) == Path(__file__).with_name("surface.txt").read_text().splitlines()
