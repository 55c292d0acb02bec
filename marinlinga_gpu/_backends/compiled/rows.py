"""One way for compiled loops to read a row, whether the LAM is sparse or dense.

Loops take the LAM as two arrays, `source` and `columns`. For a sparse LAM these are `indptr` and
`indices`. For a dense one they are the matrix, and a buffer that holds the last row read.
Indices are unsigned: Numba then adds no test for negative ones, and one comparison bounds them.
"""

import numpy as np
from numpy import uint64

from ..._graph import HostArray, Lam
from .intrinsics import CHUNK, lowest_bit, nonzero_bits, prefetch
from .jit import inlined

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


def _plain(array: HostArray) -> HostArray:
    # Read-only views protect the caller's data, and leave Numba fewer types to compile for.
    view = array.view() if array.dtype.kind == "f" else array.view(_UNSIGNED[array.itemsize])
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
    columns[count] = column if cells[column] == cells[column] else uint64(len(cells))
    return count + uint64(1)


@inlined
def prefetch_row(source: HostArray, columns: HostArray, link: int) -> None:
    if source.ndim == 1:
        prefetch(columns, source[link])
        prefetch(columns, source[link + 1] - 1)


@inlined
def prefetch_pairs(source: HostArray, columns: HostArray, link: int, pairs: HostArray) -> None:
    """Start loading the pair that `pairs` holds for each neighbour of `link`."""
    if source.ndim == 1:
        start, stop = read_row(source, columns, link)
        for entry in range(start, min(stop, start + uint64(_PREFETCHED_PAIRS))):
            prefetch(pairs, 2 * columns[entry])
