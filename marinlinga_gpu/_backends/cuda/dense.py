"""Compaction of a dense LAM on the device, a block of rows at a time."""

from typing import Any

import numpy as np

from ..._gate import on_host
from ..._gate.pattern import by_rows, refuse_nan, row_blocks
from ..._graph import Array, Graph, Lam
from .entries import columns_of
from .runtime import BLOCK_SHIFT, launch, team_shift
from .values import as_words

BLOCK_BYTES = 1 << 27
_CELLS_PER_LANE = 8


def compact_dense(cp: Any, graph: Graph) -> Lam:
    cells = by_rows(graph.matrix)
    n, dtype = len(cells), cells.dtype
    is_foreign = not dtype.isnative or dtype.char in "gG"  # no GPU reads these
    if is_foreign:
        refuse_nan(graph)
    needs_no_copy = graph.on_device and cells.flags.c_contiguous
    block_cells = n * n if needs_no_copy else BLOCK_BYTES // dtype.itemsize

    indptr, columns = cp.zeros(n + 1, cp.int64), [cp.empty(0, cp.int32)]
    for start, stop in row_blocks(n, block_cells):
        block = cells[start:stop] != 0 if is_foreign else cells[start:stop]
        row_ends, keys, has_nan = compact_block(cp, cp.asarray(block))
        if has_nan:
            refuse_nan(on_host(graph))
        indptr[start + 1 : stop + 1] = indptr[start] + row_ends
        columns.append(columns_of(cp, keys))
    return Lam(indptr, cp.concatenate(columns))


def compact_block(cp: Any, block: Array) -> tuple[Array, Array, bool]:
    """The running row sums, the sorted keys of the non-zero cells, and whether one is a NaN."""
    cells, (rows, width) = as_words(cp, block), block.shape
    shift = team_shift(-(-width // _CELLS_PER_LANE), BLOCK_SHIFT)
    word, leading = cells.words.dtype, (*cells, *map(np.int32, (rows, shift, width)))
    sums, has_nan = cp.zeros(rows, cp.int32), cp.zeros(1, cp.int32)
    launch(cp, "row_sums", word, rows << shift, *leading, sums, has_nan)
    row_ends = cp.cumsum(sums, dtype=cp.int64)
    keys = cp.empty(int(row_ends[-1]), cp.int64)  # wait
    launch(cp, "compact_rows", word, rows << shift, *leading, row_ends, sums, keys)
    keys.sort()
    return row_ends, keys, bool(has_nan[0])  # wait
