"""From a host matrix to the pattern of its non-zero entries."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.arrays import without_repeats
from .._base.machine import require_memory
from .._base.rows import row_of_each_entry, rows_of_entries, sorted_rows
from .._base.threads import run_together, split_range, tasks_on
from .._errors import InvalidGraphError
from .._graph import TRAITS, Graph, HostArray, Lam, index_type_for
from . import sparse

_BLOCK_CELLS = 1 << 20
_PROBE = 16
_LEAST_TO_PROBE = 1 << 14
_LEAST_TO_LEAVE_UNCHECKED = 1 << 20
_MOST_TO_ALIGN = 1 << 26


def unchecked_pattern(graph: Graph) -> Lam | None:
    """The stored entries of a large CSR or CSC matrix, or None if a sample speaks against them.

    They are its pattern only if all its `checks_of_values` pass.
    """
    matrix = graph.matrix
    if isinstance(matrix, np.ndarray) or len(matrix.data) < _LEAST_TO_LEAVE_UNCHECKED:
        return None
    if matrix.format == "coo" or matrix.nnz < _LEAST_TO_LEAVE_UNCHECKED:
        return None
    count = int(matrix.nnz)
    lam = Lam(_native(matrix.indptr), _native(matrix.indices[:count]))
    starts = np.linspace(0, count - _PROBE, _PROBE, dtype=np.intp)
    sample = matrix.data[starts[:, None] + np.arange(_PROBE)].ravel()
    if not _span_counts(sample) or not seems_sorted(lam):
        return None
    return lam


def checks_of_values(values: HostArray) -> list[Callable[[], bool]]:
    """Tasks that each tell, for a span of the values, whether none is zero or NaN."""
    values = without_repeats(values)
    spans = split_range(len(values), values.nbytes // 4)
    return tasks_on(lambda start, stop: _span_counts(values[start:stop]), spans)


def pattern_of(graph: Graph, accept: Callable[[Lam], bool]) -> Lam:
    """The pattern, on the caller's own arrays if every value counts and `accept` agrees.

    Any result that `accept` did not see is canonical: its indices are in range, and rise along
    each row. Columns may stand in for rows, unless the graph is directed.
    """
    if isinstance(graph.matrix, np.ndarray):
        return _dense_pattern(graph)
    is_by_columns = TRAITS[graph.kind].is_directed and graph.matrix.format == "csc"
    if is_by_columns:  # turning them into rows would hide a duplicate that `accept` let pass
        accept = _never
    lam = _stored_pattern(graph.matrix, accept)
    if lam is None:
        lam = _summed_pattern(graph)
    if is_by_columns:
        return rows_of_entries([(lam.indices, row_of_each_entry(lam.indptr))], lam.n_links)
    return lam


def canonical_pattern(graph: Graph) -> Lam:
    return pattern_of(graph, _never)


def count_entries(matrix: Any) -> int | None:
    """Those that are not zero; or None if it takes the canonical pattern to tell."""
    if isinstance(matrix, np.ndarray):
        blocks = row_blocks(len(matrix), _BLOCK_CELLS)
        return sum(int(np.count_nonzero(matrix[start:stop] != 0)) for start, stop in blocks)
    if matrix.format == "coo" or not matrix.has_canonical_format:
        return None
    if not _all_count(matrix.data[: matrix.nnz]):
        return None
    return int(matrix.nnz)


def _never(lam: Lam) -> bool:
    return False


def seems_sorted(lam: Lam) -> bool:
    """Whether a few stretches of entries rise along their rows. Unsorted input seldom passes."""
    if len(lam.indices) < _LEAST_TO_PROBE:
        return True
    starts = np.linspace(0, len(lam.indices) - _PROBE - 1, _PROBE, dtype=lam.indptr.dtype)
    entries = starts[:, None] + np.arange(1, _PROBE + 1, dtype=starts.dtype)
    falls = entries[lam.indices[entries] <= lam.indices[entries - 1]]
    starts_a_row = lam.indptr[lam.indptr.searchsorted(falls)] == falls
    return bool(starts_a_row.all())


def is_lopsided(lam: Lam) -> bool:
    """A quick sign of asymmetry that every one-sided LAM shows, to spare it a search in vain."""
    if not len(lam.indices):
        return False
    for column in int(lam.indices[0]), int(lam.indices[-1]):
        if 0 <= column < lam.n_links and lam.indptr[column] == lam.indptr[column + 1]:
            return True
    return False


def _stored_pattern(matrix: Any, accept: Callable[[Lam], bool]) -> Lam | None:
    """The pattern of a sparse matrix, or None if it holds a NaN or its values must be summed."""
    n, values = matrix.shape[0], matrix.data
    if matrix.format != "coo":
        values = values[: matrix.indptr[-1]]
    is_entry = None  # which stands for all
    if not _all_count(values):
        require_memory(6 * len(values), "a copy of the matrix without its stored zeros or NaNs")
        if np.isnan(values).any():
            return None
        is_entry = values != 0
    if matrix.format == "coo":
        return _pattern_of_coo(matrix, is_entry)

    lam = Lam(_native(matrix.indptr), _native(matrix.indices[: len(values)]))
    if is_entry is not None:
        sparse.check_range("indices", lam.indices, n)
        zeros_before = np.flatnonzero(~is_entry).searchsorted(lam.indptr)
        lam = Lam(lam.indptr - zeros_before.astype(lam.indptr.dtype), lam.indices[is_entry])
    if accept(lam):
        return lam
    return sorted_rows(lam)


def _pattern_of_coo(matrix: Any, is_entry: HostArray | None) -> Lam | None:
    rows, columns = matrix.row, matrix.col
    if is_entry is not None:
        rows, columns = rows[is_entry], columns[is_entry]
    lam = rows_of_entries([(rows, columns)], matrix.shape[0])
    has_repeats = len(lam.indices) < len(rows)
    if has_repeats and _may_add_up_to_zero(matrix.data):
        return None
    return lam


def _may_add_up_to_zero(values: HostArray) -> bool:
    """Whether repeated entries with these values could cancel.

    Integers may even if they are positive, as they wrap round.
    """
    return values.dtype.kind not in "bf" or values.min() < 0


def _summed_pattern(graph: Graph) -> Lam:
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
            missing = np.isnan(cells[start:stop])
            if missing.any():
                row, column = np.argwhere(missing)[0]
                raise _not_a_number(graph, start + row, column)


def row_blocks(n: int, cells_per_block: int) -> list[tuple[int, int]]:
    """The rows of an n x n matrix, in blocks of about that many cells."""
    height = max(1, cells_per_block // max(n, 1))
    return [(start, min(start + height, n)) for start in range(0, n, height)]


def by_rows(graph: Graph) -> Any:
    """A dense matrix, or its transpose if that is the same graph and has its rows together."""
    cells = graph.matrix
    is_by_columns = abs(cells.strides[0]) < abs(cells.strides[1])
    if is_by_columns and not TRAITS[graph.kind].is_directed:
        return cells.T
    return cells


def _dense_pattern(graph: Graph) -> Lam:
    refuse_nan(graph)
    cells = by_rows(graph)
    n = len(cells)
    indptr = np.zeros(n + 1, np.int64)
    columns = [np.empty(0, np.int32)]
    for start, stop in row_blocks(n, _BLOCK_CELLS):
        places = np.flatnonzero(cells[start:stop] != 0)
        row_ends = np.searchsorted(places, np.arange(1, stop - start + 1) * n)
        indptr[start + 1 : stop + 1] = indptr[start] + row_ends
        columns.append((places % n).astype(np.int32))
    return Lam(indptr.astype(index_type_for(indptr[-1])), np.concatenate(columns))


def _all_count(values: HostArray) -> bool:
    """Whether no value is zero or NaN."""
    return all(run_together(*checks_of_values(values)))


def _span_counts(values: HostArray) -> bool:
    """The same as `_all_count`, on this thread."""
    # Weights are mostly positive, and a minimum finds zeros and NaNs in one pass.
    if not len(values) or (values.dtype.kind != "c" and values.min() > 0):
        return True
    blocks = (values[start : start + _BLOCK_CELLS] for start in range(0, len(values), _BLOCK_CELLS))
    return all(block.all() and not np.isnan(block).any() for block in blocks)


def _native(indices: HostArray) -> HostArray:
    dtype = np.int32 if indices.dtype == np.int32 else np.int64
    # A mapped file's arrays may start at any byte. The loops do not mind, and a copy may not fit.
    if indices.nbytes > _MOST_TO_ALIGN:
        return np.require(indices, dtype, ["C_CONTIGUOUS", "E"])
    return np.require(indices, dtype, ["C_CONTIGUOUS", "E", "ALIGNED"])


def _not_a_number(graph: Graph, row: int, column: int) -> InvalidGraphError:
    return InvalidGraphError(f"entry [{graph.shown(row)}, {graph.shown(column)}] is NaN")
