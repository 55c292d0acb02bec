"""Compaction of a dense LAM on the device, a block of rows at a time."""

from typing import Any

import numpy as np

from ..._base.device import upload
from ..._gate import on_host
from ..._gate.packs import has_nan
from ..._gate.pattern import by_rows, refuse_nan, row_blocks
from ..._graph import Array, Graph, Lam
from .entries import rows_of
from .runtime import WARP, launch
from .values import as_words

BLOCK_BYTES = 1 << 27
_CHUNK_BYTES = 16


def compact_dense(cp: Any, graph: Graph) -> Lam:
    cells = by_rows(graph)
    n, dtype = len(cells), cells.dtype
    is_foreign = not dtype.isnative or dtype.char in "gG"  # no GPU reads these
    if is_foreign:
        refuse_nan(graph)
    needs_no_copy = graph.on_device and cells.flags.c_contiguous
    block_cells = n * n if needs_no_copy else BLOCK_BYTES // dtype.itemsize

    indptr, parts, written = cp.zeros(n + 1, cp.int64), [], 0
    for start, stop in row_blocks(n, block_cells):
        block = cells[start:stop] != 0 if is_foreign else cells[start:stop]
        block = block if graph.on_device else upload(cp, block)
        row_ends, columns, found_nan = compact_block(cp, block)
        if found_nan:
            refuse_nan(on_host(graph))
        indptr[start + 1 : stop + 1] = row_ends + written
        parts.append(columns)
        written += len(columns)
    indices = parts[0] if len(parts) == 1 else cp.concatenate([cp.empty(0, cp.int32), *parts])
    return Lam(indptr, indices)


def compact_stack(cp: Any, cells: Array) -> Lam | None:
    count, n, _ = cells.shape
    if isinstance(cells, np.ndarray):
        if has_nan(cells):
            return None
        cells = upload(cp, cells != 0)
    row_ends, columns, found_nan = compact_block(cp, cp.ascontiguousarray(cells).reshape(-1, n))
    indptr = cp.zeros(count * n + 1, cp.int32)
    indptr[1:] = row_ends
    columns += (rows_of(cp, indptr[::n].astype(cp.int64), len(columns)) * n).astype(cp.int32)
    return None if found_nan else Lam(indptr, columns)


def compact_block(cp: Any, block: Array) -> tuple[Array, Array, bool]:
    """The running row sums, the columns of the non-zero cells, and whether one is a NaN."""
    cells, (rows, width) = as_words(cp, block), block.shape
    # A row that starts inside a chunk may overlap one more.
    steps = -(-(width * block.itemsize + _CHUNK_BYTES - 1) // (WARP * _CHUNK_BYTES))
    occupied, sums = cp.empty((rows, steps), cp.uint32), cp.empty(rows, cp.int32)
    leading, word = (*cells, *map(np.int32, (rows, width, steps)), occupied), cells.words.dtype
    nan_flag = cp.zeros(1, cp.uint64)
    launch(cp, "row_sums", rows * WARP, *leading, sums, nan_flag, dtype=word)
    row_ends = cp.cumsum(sums, dtype=cp.int64)
    count, found_nan = cp.concatenate([row_ends[-1:], nan_flag.view(cp.int64)]).tolist()  # wait
    columns = cp.empty(count, cp.int32)
    launch(cp, "compact_rows", rows * WARP, *leading, row_ends, columns, dtype=word)
    return row_ends, columns, bool(found_nan)
