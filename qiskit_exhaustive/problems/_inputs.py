"""Validation of the arguments that several problems take."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Floats, real_array


def checked_names(names: Iterable[Any] | None, size: int, what: str) -> tuple[str, ...] | None:
    """Return ``names`` as ``size`` different strings; ``what`` is the plural of the named thing."""
    if names is None:
        return None
    result = tuple(str(name) for name in names)
    if len(result) != size:
        raise ValueError(f"got {len(result)} names for {size} {what}; give one name for each")
    if len(set(result)) != size:
        twice = next(name for name in result if result.count(name) > 1)
        raise ValueError(f"two {what} have the name {twice!r}; make the names unique")
    return result


def frozen(array: Floats) -> Floats:
    """Make ``array`` read-only, so that tables derived from it cannot go stale."""
    array.flags.writeable = False
    return array


def one_each(
    values: ArrayLike | None,
    size: int,
    what: str,
    owner: str,
    *,
    default: float | None = None,
    signed: bool = True,
) -> Floats:
    """Return ``size`` read-only numbers, one for each ``owner``; None stands for ``default``."""
    if values is None and default is None:
        raise ValueError(f"{what} are missing; give one number for each {owner}")
    vector = real_array(np.full(size, default) if values is None else values, what)
    if vector.shape != (size,):
        raise ValueError(
            f"{what} have the shape {vector.shape}; give {size} numbers, one for each {owner}"
        )
    if not signed and (vector < 0).any():
        raise ValueError(f"{what}: {owner} {vector.argmin()} has {vector.min():g}; use 0 or more")
    return frozen(vector)


def amount(value: float, what: str) -> float:
    """Return ``value`` as one finite float that is not negative."""
    number = real_array(value, what)
    if number.ndim or number < 0:
        raise ValueError(f"{what} must be one number that is 0 or more")
    return float(number)


def checked_points(coordinates: ArrayLike, size: int) -> Floats:
    points = real_array(coordinates, "the coordinates")
    if points.ndim != 2 or len(points) != size or points.shape[1] < 2:
        raise ValueError(f"expected {size} points of two or more coordinates, not {points.shape}")
    return frozen(points)
