"""Compaction of a dense LAM on the device, a block of rows at a time."""

import math
from types import ModuleType
from typing import NamedTuple

import numpy as np

from ..._base.arrays import has_nan
from ..._base.device import upload
from ..._gate import on_host
from ..._gate.pattern import by_rows, refuse_nan, row_blocks
from ..._graph import Array, Graph, Lam
from .entries import rows_of
from .runtime import WARP, launch
from .values import as_words

BLOCK_BYTES = 1 << 27
_CHUNK_BYTES = 16
# Up to here, most lanes of a warp that shared a row would have no chunk.
_NARROW_ROW_BYTES = 128


class Compacted(NamedTuple):
    """The running row sums, the columns of the non-zero cells, and whether one is a NaN."""

    row_ends: Array
    columns: Array
    has_nan: bool


def compact_dense(cp: ModuleType, graph: Graph) -> Lam:
    cells = by_rows(graph)
    n, dtype = len(cells), cells.dtype
    is_foreign = not dtype.isnative or dtype.char in "gG"  # no GPU reads these
    if is_foreign:
        refuse_nan(graph)
    needs_no_copy = graph.on_device and cells.flags.c_contiguous
    block_cells = n * n if needs_no_copy else BLOCK_BYTES // dtype.itemsize

    indptr = cp.zeros(n + 1, cp.int64)
    parts, written = [], 0
    for start, stop in row_blocks(n, block_cells):
        block = cells[start:stop]
        if is_foreign:
            block = block != 0
        if not graph.on_device:
            block = upload(cp, block)
        row_ends, columns, found_nan = compact_block(cp, block)
        if found_nan:
            refuse_nan(on_host(graph))
        indptr[start + 1 : stop + 1] = row_ends + written
        parts.append(columns)
        written += len(columns)
    if len(parts) == 1:
        return Lam(indptr, parts[0])
    return Lam(indptr, cp.concatenate([cp.empty(0, cp.int32), *parts]))


def compact_stack(cp: ModuleType, cells: Array) -> Lam | None:
    count, n, _ = cells.shape
    if isinstance(cells, np.ndarray):
        if has_nan(cells):
            return None
        cells = upload(cp, cells != 0)
    all_rows = cp.ascontiguousarray(cells).reshape(-1, n)
    row_ends, columns, found_nan = compact_block(cp, all_rows)
    if found_nan:
        return None
    indptr = cp.zeros(count * n + 1, cp.int32)
    indptr[1:] = row_ends
    graph_starts = indptr[::n].astype(cp.int64)
    graph_of_entry = rows_of(cp, graph_starts, len(columns))
    columns += (graph_of_entry * n).astype(cp.int32)
    return Lam(indptr, columns)


def compact_block(cp: ModuleType, block: Array) -> Compacted:
    cells = as_words(cp, block)
    rows, width = block.shape
    row_bytes = width * block.itemsize
    threads, steps = rows, 0
    if row_bytes > _NARROW_ROW_BYTES:
        threads = rows * WARP
        # A row that starts inside a chunk may overlap one more.
        steps = math.ceil((row_bytes + _CHUNK_BYTES - 1) / (WARP * _CHUNK_BYTES))
    occupied = cp.empty((rows, steps), cp.uint32)
    leading = *cells, np.int32(rows), np.int32(width), np.int32(steps), occupied
    sums, nan_flag = cp.empty(rows, cp.int32), cp.zeros(1, cp.uint64)
    launch(cp, "row_sums", threads, *leading, sums, nan_flag, dtype=cells.words.dtype)
    row_ends = cp.cumsum(sums, dtype=cp.int64)
    count, found_nan = cp.concatenate([row_ends[-1:], nan_flag.view(cp.int64)]).tolist()  # wait
    columns = cp.empty(count, cp.int32)
    launch(cp, "compact_rows", threads, *leading, row_ends, columns, dtype=cells.words.dtype)
    return Compacted(row_ends, columns, bool(found_nan))
