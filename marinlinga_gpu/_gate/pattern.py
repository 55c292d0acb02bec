"""From a host matrix to the pattern of its non-zero entries."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._errors import InvalidGraphError
from .._graph import Graph, HostArray, Lam, index_type_for
from .._machine import over_spans, split_range
from . import sparse

_BLOCK_CELLS = 1 << 20


def pattern_of(graph: Graph, accept: Callable[[Lam], bool]) -> Lam:
    """The pattern, on the caller's own arrays if every value counts and `accept` agrees.

    Any other result is canonical: its indices are in range, and rise along each row. Columns may
    stand in for rows, which is the same undirected graph.
    """
    matrix = graph.matrix
    if not isinstance(matrix, np.ndarray):
        count = int(matrix.indptr[-1])
        stored = Lam(_native(matrix.indptr), _native(matrix.indices[:count]))
        if _all_count(matrix.data[:count]) and accept(stored):
            return stored
    return canonical_pattern(graph)


def canonical_pattern(graph: Graph) -> Lam:
    """The canonical pattern, in fresh arrays."""
    if isinstance(graph.matrix, np.ndarray):
        return _dense_pattern(graph)
    matrix = sparse.own_copy(graph.matrix)
    if np.isnan(matrix.data).any():
        entries = matrix.tocoo()
        first = np.argmax(np.isnan(entries.data))
        raise _not_a_number(graph, entries.row[first], entries.col[first])
    return Lam(_native(matrix.indptr), _native(matrix.indices))


def refuse_nan(graph: Graph) -> None:
    """Raise for the first NaN of a dense matrix, if it has one."""
    cells = graph.matrix
    if cells.dtype.kind in "fc":
        for start, stop in row_blocks(len(cells), _BLOCK_CELLS):
            if (missing := np.isnan(cells[start:stop])).any():
                row, column = np.argwhere(missing)[0]
                raise _not_a_number(graph, start + row, column)


def row_blocks(n: int, cells_per_block: int) -> list[tuple[int, int]]:
    """The rows of an n x n matrix, in blocks of about that many cells."""
    height = max(1, cells_per_block // max(n, 1))
    return [(start, min(start + height, n)) for start in range(0, n, height)]


def by_rows(cells: Any) -> Any:
    """The matrix or its transpose, whichever has its rows closer together in memory."""
    return cells.T if abs(cells.strides[0]) < abs(cells.strides[1]) else cells


def _dense_pattern(graph: Graph) -> Lam:
    refuse_nan(graph)
    cells, n = by_rows(graph.matrix), len(graph.matrix)
    indptr, columns = np.zeros(n + 1, np.int64), [np.empty(0, np.int32)]
    for start, stop in row_blocks(n, _BLOCK_CELLS):
        places = np.flatnonzero(cells[start:stop] != 0)
        row_ends = np.searchsorted(places, np.arange(1, stop - start + 1) * n)
        indptr[start + 1 : stop + 1] = indptr[start] + row_ends
        columns.append((places % n).astype(np.int32))
    return Lam(indptr.astype(index_type_for(indptr[-1])), np.concatenate(columns))


def _all_count(values: HostArray) -> bool:
    """Whether no value is zero or NaN."""
    spans = split_range(len(values), values.nbytes // 4)
    return all(over_spans(lambda start, stop: _span_counts(values[start:stop]), spans))


def _span_counts(values: HostArray) -> bool:
    # Weights are mostly positive, and a minimum finds zeros and NaNs in one pass.
    if not len(values) or (values.dtype.kind != "c" and values.min() > 0):
        return True
    blocks = (values[start : start + _BLOCK_CELLS] for start in range(0, len(values), _BLOCK_CELLS))
    return all(block.all() and not np.isnan(block).any() for block in blocks)


def _native(indices: HostArray) -> HostArray:
    dtype = np.int32 if indices.dtype == np.int32 else np.int64
    return np.require(indices, dtype, ["C", "A", "E"])


def _not_a_number(graph: Graph, row: int, column: int) -> InvalidGraphError:
    return InvalidGraphError(f"entry [{graph.label(row)}, {graph.label(column)}] is NaN")
