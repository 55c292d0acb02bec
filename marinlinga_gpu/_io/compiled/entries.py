"""Loops over the entries of a matrix that was just read."""

from numpy import uint32, uint64

from ..._base.compiled.jit import compiled, inlined
from ..._graph import HostArray

_TILE_ROWS = 32


@compiled
def count_sides(rows: HostArray, columns: HostArray, start: int, stop: int) -> tuple[int, int, int]:
    """Count the entries below the diagonal, above it, and not after the one before."""
    below = above = falls = 0
    for entry in range(uint64(start), uint64(stop)):
        below += rows[entry] > columns[entry]
        above += rows[entry] < columns[entry]
    for entry in range(uint64(max(start, 1)), uint64(stop)):
        before = entry - uint64(1)
        falls_in_row = (rows[entry] == rows[before]) & (columns[entry] <= columns[before])
        falls += (rows[entry] < rows[before]) | falls_in_row
    return below, above, falls


@compiled
def find_row_starts(rows: HostArray, indptr: HostArray, start: int, stop: int) -> None:
    """Fill in `indptr` for the rows that begin among these entries, which are in order."""
    row = -1
    if start:
        row = rows[start - 1]
    for entry in range(uint64(start), uint64(stop)):
        while row < rows[entry]:
            row += 1
            indptr[row] = entry


@compiled
def has_loop_or_stray(indptr: HostArray, indices: HostArray, first_row: int, last_row: int) -> bool:
    """Whether these rows have an entry on the diagonal, or an index that is out of range."""
    for first in range(first_row, last_row, _TILE_ROWS):
        last = min(first + _TILE_ROWS, last_row)
        # Vectors need more than a short row, so they first look for any index among a tile's rows.
        highest = indices.dtype.type(0)
        nearest = uint32(_TILE_ROWS)
        for entry in range(uint64(indptr[first]), uint64(indptr[last])):
            highest = max(highest, indices[entry])
            nearest = min(nearest, uint32(indices[entry] - uint64(first)))  # a lower one wraps
        if uint64(highest) >= uint64(len(indptr) - 1):
            return True
        if nearest < _TILE_ROWS and _has_loop(indptr, indices, first, last):
            return True
    return False


@inlined
def _has_loop(indptr: HostArray, indices: HostArray, first_row: int, last_row: int) -> bool:
    has_loop = False
    for row in range(uint64(first_row), uint64(last_row)):
        for entry in range(uint64(indptr[row]), uint64(indptr[row + uint64(1)])):
            has_loop |= indices[entry] == row
    return has_loop


@compiled
def mark_present(ids: HostArray, is_present: HostArray) -> None:
    """Mark these ids, which are in range. Storing only what is new keeps threads apart."""
    for place in range(len(ids)):
        if not is_present[uint64(ids[place])]:
            is_present[uint64(ids[place])] = True


@compiled
def split_ends(
    pairs: HostArray, lower: HostArray, higher: HostArray, start: int, stop: int
) -> None:
    for edge in range(uint64(start), uint64(stop)):
        lower[edge] = min(pairs[edge, 0], pairs[edge, 1])
        higher[edge] = max(pairs[edge, 0], pairs[edge, 1])
