"""One way for compiled loops to read a row, whether the LAM is sparse or dense.

Loops take the LAM as two arrays, `source` and `columns`. For a sparse LAM these are `indptr` and
`indices`. For a dense one they are the matrix, and a buffer that holds the last row read.
Indices are unsigned: Numba then adds no test for negative ones, and one comparison bounds them.
"""

import numpy as np
from numpy import uint64

from ..._base.compiled.intrinsics import (
    CHUNK,
    NEAR,
    bits_at_least,
    lowest_bit,
    nonzero_bits,
    prefetch,
)
from ..._base.compiled.jit import inlined, signed
from ..._graph import HostArray, Lam

# A longer row keeps the memory busy by itself, and may turn out not to be followed.
_PREFETCHED_PAIRS = 64
_UNSIGNED = {size: np.dtype(f"u{size}") for size in (1, 2, 4, 8)}


def can_read_in_place(cells: HostArray) -> bool:
    flags, dtype = cells.flags, cells.dtype
    is_word = dtype.kind in "biu" or dtype in (np.float32, np.float64)
    return is_word and flags.c_contiguous and flags.aligned


def open_rows(lam: Lam | HostArray) -> tuple[HostArray, HostArray]:
    """The `source` and `columns` of a LAM, for use by one thread."""
    if isinstance(lam, Lam):
        return _plain(lam.indptr), _plain(lam.indices)
    return _plain(lam), np.empty(len(lam), np.uint32)


def serial_work(lam: Lam | HostArray) -> int:
    """The cost of a loop that visits the rows in no order, and may wait for memory at each."""
    if isinstance(lam, Lam):
        return len(lam.indices) + 32 * lam.n_links
    return lam.nbytes // 16


def _plain(array: HostArray) -> HostArray:
    if array.dtype.kind == "u" and array.dtype.isnative and not array.flags.writeable:
        return array
    # Read-only views protect the caller's data, and leave Numba fewer types to compile for.
    dtype = array.dtype if array.dtype.kind == "f" else _UNSIGNED[array.itemsize]
    view = array.view(dtype)
    view.setflags(write=False)
    return view


@inlined
def read_row(source: HostArray, columns: HostArray, link: int) -> tuple[uint64, uint64]:
    """The span of `columns` that holds the neighbours of `link`. They may be out of range."""
    if source.ndim == 1:
        return uint64(source[uint64(link)]), uint64(source[uint64(link + 1)])
    cells, count = source[link], uint64(0)
    n = len(cells)
    for start in range(0, n - CHUNK + 1, CHUNK):
        bits = nonzero_bits(cells, start)
        while bits:
            count = _note_column(cells, uint64(start) + lowest_bit(bits), columns, count)
            bits &= bits - uint64(1)
    for column in range(n - n % CHUNK, n):
        if cells[column] != 0:
            count = _note_column(cells, uint64(column), columns, count)
    return uint64(0), count


@inlined
def _note_column(cells: HostArray, column: uint64, columns: HostArray, count: uint64) -> uint64:
    # A NaN becomes an index out of range, which no loop accepts.
    is_nan = cells[column] != cells[column]
    columns[count] = uint64(len(cells)) if is_nan else column
    return count + uint64(1)


@inlined
def row_span(source: HostArray, link: int) -> tuple[uint64, uint64]:
    """A cursor at the start of a row, and its stop, for `seek`. A dense cursor is just the row."""
    if source.ndim == 1:
        return uint64(source[uint64(link)]), uint64(source[uint64(link + 1)])
    return uint64(link), uint64(link)


@inlined
def seek(
    source: HostArray, columns: HostArray, n: int, cursor: uint64, stop: uint64, least: int
) -> tuple[uint64, int]:
    """Move on to the first neighbour from `least` up: the cursor, and that link, or else `n`."""
    if source.ndim == 2:
        cells = source[cursor]
        while least + CHUNK <= n:
            bits = nonzero_bits(cells, least)
            if bits:
                return cursor, least + signed(lowest_bit(bits))
            least += CHUNK
        while least < n and cells[uint64(least)] == 0:
            least += 1
        return cursor, min(least, n)
    # The answer is mostly near, and just where is a coin toss, so that is found without branches.
    one = uint64(1)
    near = min(stop - cursor, uint64(NEAR))
    is_far = signed(cursor) + NEAR > len(columns)
    if not is_far:
        passed = lowest_bit(bits_at_least(columns, cursor, least) | (one << near))
        cursor += passed
        is_far = passed == NEAR
    high = stop
    while is_far and cursor < high:
        middle = (cursor + high) >> one
        if uint64(columns[middle]) < uint64(least):
            cursor = middle + one
        else:
            high = middle
    return cursor, _neighbour_at(columns, n, cursor, stop)


@inlined
def move_on(
    source: HostArray,
    columns: HostArray,
    n: int,
    cursor: uint64,
    stop: uint64,
    at: int,
    moves: bool,
) -> tuple[uint64, int]:
    """Like `seek`, from the neighbour `at` to the next one, or else to the same."""
    if source.ndim == 2:
        return seek(source, columns, n, cursor, stop, at + moves)
    cursor += uint64(moves)
    return cursor, _neighbour_at(columns, n, cursor, stop)


@inlined
def lowest_neighbour(source: HostArray, columns: HostArray, n: int, link: int) -> int:
    cursor, stop = row_span(source, link)
    if source.ndim == 2:
        _, lowest = seek(source, columns, n, cursor, stop, signed(0))
        return lowest
    if not len(columns):
        return n
    return _neighbour_at(columns, n, cursor, stop)


@inlined
def _neighbour_at(columns: HostArray, n: int, cursor: uint64, stop: uint64) -> int:
    """The neighbour at the cursor, or `n` at the end of the row.

    It loads even beyond the row, which spares a branch. `columns` must not be empty.
    """
    found = uint64(columns[min(cursor, uint64(len(columns) - 1))])
    ones_if_at_end = uint64(-signed(cursor >= stop))
    return signed(min(found | ones_if_at_end, uint64(n)))


@inlined
def prefetch_row(source: HostArray, columns: HostArray, link: int) -> None:
    if source.ndim == 1:
        prefetch(columns, source[uint64(link)])
        prefetch(columns, source[uint64(link + 1)] - 1)


@inlined
def prefetch_pairs(source: HostArray, columns: HostArray, link: int, pairs: HostArray) -> None:
    """Start loading the pair that `pairs` holds for each neighbour of `link`."""
    if source.ndim == 1:
        start, stop = read_row(source, columns, link)
        for entry in range(start, min(stop, start + uint64(_PREFETCHED_PAIRS))):
            prefetch(pairs, 2 * columns[entry])
