"""Turns what callers pass into the arrays and domains that the library reads."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._errors import Error

Array: TypeAlias = NDArray[np.float64]
Words: TypeAlias = str | Sequence[str]


def as_numbers(values: Any, what: str) -> Array:
    """C-ordered doubles: the caller's own memory if it is that already."""
    if hasattr(values, "toarray"):
        raise TypeError(f"{what} is a sparse matrix. Make it dense with toarray().")
    array = np.asarray(values)
    if array.dtype.kind == "c":
        raise Error(f"Complex data not supported in {what}", "Give real and imaginary parts apart")
    if isinstance(values, np.ma.MaskedArray) and values.mask.any():
        raise Error(f"{what} has masked values", "Leave those rows out")
    try:
        return np.asarray(array, dtype=np.float64, order="C")
    except ValueError as error:
        raise Error(
            f"{what} holds more than numbers ({error})",
            "Leave text out, or give each of its levels a column of 0 and 1",
        ) from None


def as_rows(values: ArrayLike, what: str) -> Array:
    """The same, with one row a point."""
    array = as_numbers(values, what)
    if array.ndim != 2:
        raise Error(
            f"{what} has the shape {array.shape}, and needs one row for each point",
            "Reshape your data: reshape(-1, 1) for one coordinate, reshape(1, -1) for one point",
        )
    return array


def as_columns(values: ArrayLike, what: str) -> Array:
    """The same, where a vector is one column."""
    array = as_numbers(values, what)
    return as_rows(array[:, np.newaxis] if array.ndim == 1 else array, what)


def column_names(values: object) -> list[str]:
    """The names of a data frame's columns, or of a series; none unless all are strings."""
    names = list(getattr(values, "columns", [getattr(values, "name", None)]))
    return names if all(isinstance(name, str) and name for name in names) else []


def coordinates(values: Any, what: str, wanted: Sequence[str] = ()) -> tuple[Array, list[str]]:
    """Points and their names. A data frame's columns are chosen as the command chooses a file's."""
    names = column_names(values) if hasattr(values, "columns") else []
    if not names:
        return as_rows(values, what), []
    chosen = [names[column] for column in _core.coordinate_columns(names, wanted)]
    return as_rows(values if chosen == names else values[chosen], what), chosen


def optional_points(values: ArrayLike | None, what: str, wanted: Sequence[str]) -> Array | None:
    return None if values is None else coordinates(values, what, wanted)[0]


def as_domain(text: str, where: Words = (), isotropic: bool = False) -> _core.Domain:
    if not isinstance(text, str):
        raise TypeError(f"The domain cannot be {text!r}. Give a string like 'box:t=300..400'.")
    return _core.parse_domain(text, where=where, isotropic=isotropic)


def optional_domain(
    text: str | None, where: Words = (), isotropic: bool = False
) -> _core.Domain | None:
    if text is None and where:
        raise Error("where cuts a domain, and there is none", "Give a domain too")
    return None if text is None else as_domain(text, where, isotropic)


def points_in_domain(
    values: ArrayLike, what: str, text: str | None, where: Words, isotropic: bool
) -> tuple[Array, _core.Domain]:
    """Points and their domain, which by default is their bounding box."""
    domain = optional_domain(text, where, isotropic)
    points, names = coordinates(values, what, domain.names if domain else ())
    return points, domain or _core.bounding_box(points, names, isotropic)
