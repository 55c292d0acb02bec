"""Dense host input: arrays, nested lists, and whatever converts to an array."""

import math
from numbers import Number
from typing import Any

import numpy as np

from .._base.names import is_missing
from .._errors import InvalidGraphError
from .._graph import HostArray


def to_array(source: Any) -> HostArray:
    if isinstance(source, np.ndarray):
        if hasattr(source, "mask") and np.ma.is_masked(source):
            place = np.argwhere(np.ma.getmaskarray(source))[0].tolist()
            raise InvalidGraphError(f"entry {place} is masked; fill it with 0 or 1")
        return np.asarray(source)
    try:
        only_dlpack = hasattr(source, "__dlpack__") and not hasattr(source, "__array__")
        array = np.from_dlpack(source) if only_dlpack else np.asarray(source)
    except (BufferError, RuntimeError, TypeError) as error:
        raise InvalidGraphError(
            f"NumPy cannot read this {type(source).__name__}: {error}"
        ) from None
    except ValueError as error:
        raise InvalidGraphError(_describe_ragged(source) or f"not a matrix: {error}") from None
    if array.ndim == 0:
        raise InvalidGraphError(f"expected a matrix or a graph, got {type(source).__name__}")
    # One string turns every number of a list into text, which would hide its place.
    if array.dtype.kind in "US":
        return np.asarray(source, dtype=object)
    return array


def is_three_dimensional(source: Any) -> bool:
    """Whether it has three dimensions. Nested lists are judged by their first items."""
    depth = 0
    while isinstance(source, list | tuple) and source and depth <= 3:
        source = source[0]
        depth += 1
    return depth + getattr(source, "ndim", 0) == 3


def to_numbers(cells: HostArray) -> HostArray:
    """The matrix with a numeric dtype, or an error for its first cell that is no number."""
    if cells.dtype.kind in "fO" and len(cells) > 2:
        cells = _with_both_triangles(cells)
    if cells.dtype.kind in "biufc":
        return cells
    numbers = np.zeros(cells.shape)
    for (row, column), cell in np.ndenumerate(cells):
        if row == column and is_missing(cell):  # which a table of probabilities may leave so
            cell = np.nan
        if not isinstance(cell, Number | np.bool_) or isinstance(cell, np.timedelta64):
            shown = repr(cell)
            if isinstance(cell, str | bytes):
                shown = f"the text {str(cell)!r}"
            raise InvalidGraphError(f"entry [{row}, {column}] is {shown}, not a number")
        numbers[row, column] = _as_float(cell)
    return numbers


def _with_both_triangles(cells: HostArray) -> HostArray:
    """A copy with one triangle mirrored, if the other holds only gaps; or else the same cells."""
    if is_missing(cells[0, -1]):
        lower = cells
    elif is_missing(cells[-1, 0]):
        lower = cells.T
    else:
        return cells
    is_gap = np.isnan(lower) if cells.dtype.kind == "f" else np.vectorize(is_missing)(lower)
    is_below = np.tri(len(cells), k=-1, dtype=bool)
    if not is_gap[is_below.T].all() or is_gap[is_below].any():
        return cells
    whole = np.where(is_below, lower, lower.T)
    whole[np.diag(is_gap.diagonal())] = 0
    return whole


def _as_float(number: Any) -> float:
    """The number as a float, which is zero only if the number is.

    One that no float holds becomes infinite, or the least float.
    """
    is_nan = number != number
    if is_nan:
        return math.nan
    if number == 0:
        return 0.0
    if isinstance(number, complex | np.complexfloating):
        return math.inf
    try:
        return float(number) or math.ulp(0)
    except OverflowError:
        return math.inf


def _describe_ragged(rows: Any) -> str | None:
    lengths = [len(row) if hasattr(row, "__len__") else 1 for row in rows]
    for row, length in enumerate(lengths):
        if length != lengths[0]:
            return (
                f"the matrix is not square: row 0 has {lengths[0]} entries, "
                f"and row {row} has {length}"
            )
    return None
