"""From a host matrix to the pattern of its non-zero entries."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.machine import require_memory
from .._base.rows import row_of_each_entry, rows_of_entries, sorted_rows
from .._base.threads import over_spans, split_range
from .._errors import InvalidGraphError
from .._graph import DIRECTED, Graph, HostArray, Lam, index_type_for
from . import sparse

_BLOCK_CELLS = 1 << 20
_LEAST_TO_PROBE, _PROBE = 1 << 14, 16
_LEAST_TO_PRESUME, _MOST_TO_ALIGN = 1 << 20, 1 << 26


class Presumed(Lam):
    """The stored entries, which are the pattern if no value is zero or NaN. None is checked yet."""

    values: HostArray
    is_known_canonical = False
    _is_right: bool | None = None

    def is_right(self, *beside: Callable[[], bool]) -> bool:
        """Check the values once, on the threads that other tasks leave idle. All must pass too."""
        if self._is_right is not None:
            return self._is_right and all(task() for task in beside)
        results = _spans_count(self.values, *beside)
        self._is_right = all(results[len(beside) :])
        return all(results)


def presumed_pattern(graph: Graph) -> Presumed | None:
    """For a large, undirected CSR or CSC matrix, unless a sample speaks against it."""
    matrix = graph.matrix
    if (
        getattr(matrix, "format", None) not in ("csr", "csc")
        or matrix.indptr[-1] < _LEAST_TO_PRESUME
    ):
        return None
    count = int(matrix.indptr[-1])
    lam = Presumed(_native(matrix.indptr), _native(matrix.indices[:count]))
    lam.values = matrix.data[:count]
    starts = np.linspace(0, count - _PROBE, _PROBE, dtype=np.intp)
    sample = lam.values[starts[:, None] + np.arange(_PROBE)].ravel()
    return lam if _span_counts(sample) and seems_sorted(lam) else None


def pattern_of(graph: Graph, accept: Callable[[Lam], bool]) -> Lam:
    """The pattern, on the caller's own arrays if every value counts and `accept` agrees.

    Any result that `accept` did not see is canonical: its indices are in range, and rise along
    each row. Columns may stand in for rows, unless the graph is directed.
    """
    if isinstance(graph.matrix, np.ndarray):
        return _dense_pattern(graph)
    is_by_columns = graph.kind == DIRECTED and graph.matrix.format == "csc"
    # Turning columns into rows would hide a duplicate that `accept` leaves for later.
    lam = _stored_pattern(graph.matrix, _never if is_by_columns else accept)
    lam = _summed_pattern(graph) if lam is None else lam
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
    has_no_zero = all(_spans_count(matrix.data[: matrix.nnz]))
    return int(matrix.nnz) if has_no_zero else None


def _never(lam: Lam) -> bool:
    return False


def seems_sorted(lam: Lam) -> bool:
    """Whether a few stretches of entries rise along their rows. Unsorted input seldom passes."""
    if len(lam.indices) < _LEAST_TO_PROBE:
        return True
    starts = np.linspace(0, len(lam.indices) - _PROBE - 1, _PROBE, dtype=lam.indptr.dtype)
    entries = starts[:, None] + np.arange(1, _PROBE + 1, dtype=starts.dtype)
    falls = entries[lam.indices[entries] <= lam.indices[entries - 1]]
    return bool((lam.indptr[lam.indptr.searchsorted(falls)] == falls).all())


def is_lopsided(lam: Lam) -> bool:
    """A quick sign of asymmetry that every one-sided LAM shows, to spare it a search in vain."""
    ends = (int(lam.indices[entry]) for entry in (0, -1) if len(lam.indices))
    return any(0 <= end < lam.n_links and lam.indptr[end] == lam.indptr[end + 1] for end in ends)


def _stored_pattern(matrix: Any, accept: Callable[[Lam], bool]) -> Lam | None:
    """The pattern of a sparse matrix, or None if it holds a NaN or its values must be summed."""
    n, values = matrix.shape[0], matrix.data
    if matrix.format != "coo":
        values = values[: matrix.indptr[-1]]
    counts = None
    if not all(_spans_count(values)):
        require_memory(6 * len(values), "a copy of the matrix without its stored zeros or NaNs")
        if np.isnan(values).any():
            return None
        counts = values != 0
    if matrix.format == "coo":
        rows, columns = (a if counts is None else a[counts] for a in (matrix.row, matrix.col))
        lam = rows_of_entries([(rows, columns)], n)
        # Positive floats and truths cannot add up to zero.
        is_sum_safe = len(lam.indices) == len(rows) or (
            values.dtype.kind in "bf" and values.min() >= 0
        )
        return lam if is_sum_safe else None

    lam = Lam(_native(matrix.indptr), _native(matrix.indices[: len(values)]))
    if counts is not None:
        sparse.check_range("indices", lam.indices, n)
        zeros_before = np.flatnonzero(~counts).searchsorted(lam.indptr).astype(lam.indptr.dtype)
        lam = Lam(lam.indptr - zeros_before, lam.indices[counts])
    return lam if accept(lam) else sorted_rows(lam)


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
            if (missing := np.isnan(cells[start:stop])).any():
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
    return cells.T if is_by_columns and graph.kind != DIRECTED else cells


def _dense_pattern(graph: Graph) -> Lam:
    refuse_nan(graph)
    cells, n = by_rows(graph), len(graph.matrix)
    indptr, columns = np.zeros(n + 1, np.int64), [np.empty(0, np.int32)]
    for start, stop in row_blocks(n, _BLOCK_CELLS):
        places = np.flatnonzero(cells[start:stop] != 0)
        row_ends = np.searchsorted(places, np.arange(1, stop - start + 1) * n)
        indptr[start + 1 : stop + 1] = indptr[start] + row_ends
        columns.append((places % n).astype(np.int32))
    return Lam(indptr.astype(index_type_for(indptr[-1])), np.concatenate(columns))


def _spans_count(values: HostArray, *beside: Callable[[], bool]) -> list[bool]:
    """After the results of the tasks `beside`: for each span, whether no value is zero or NaN."""
    spans = split_range(len(values), values.nbytes // 4)
    return over_spans(lambda start, stop: _span_counts(values[start:stop]), spans, *beside)


def _span_counts(values: HostArray) -> bool:
    # Weights are mostly positive, and a minimum finds zeros and NaNs in one pass.
    if not len(values) or (values.dtype.kind != "c" and values.min() > 0):
        return True
    blocks = (values[start : start + _BLOCK_CELLS] for start in range(0, len(values), _BLOCK_CELLS))
    return all(block.all() and not np.isnan(block).any() for block in blocks)


def _native(indices: HostArray) -> HostArray:
    dtype = np.int32 if indices.dtype == np.int32 else np.int64
    # A mapped file's arrays may start at any byte. The loops do not mind, and a copy may not fit.
    is_kept_as_it_is = indices.nbytes > _MOST_TO_ALIGN
    return np.require(indices, dtype, ["C", "E"] if is_kept_as_it_is else ["C", "E", "A"])


def _not_a_number(graph: Graph, row: int, column: int) -> InvalidGraphError:
    return InvalidGraphError(f"entry [{graph.shown(row)}, {graph.shown(column)}] is NaN")
