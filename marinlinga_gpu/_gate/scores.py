"""A matrix of scores: any real values, of which a higher one means more likely adjacent."""

from typing import Any

import numpy as np

from .._base.rows import row_of_each_entry
from .._errors import TRY_DIRECTED, InvalidGraphError
from .._file_graph import FileGraph
from .._graph import TRAITS, Csr, Graph, HostArray, Kind
from . import is_sparse, sparse
from .probabilities import TO_AVERAGE, admit_with_values, are_close

A_NUMBER = "a score is a real number"


def admit_scores(source: Any, kind: Kind, averages: bool = False) -> Graph:
    """The checked scores, as canonical float64 CSR on the host.

    It stores just the pairs that are listed, zeros too.

    Unless directed, it is symmetric with no diagonal.
    """
    if isinstance(source, FileGraph) and source._is_scored:
        return source._to_graph(kind)
    graph = admit_with_values(source, kind, "scores")
    if graph.matrix.dtype.kind == "c":
        raise InvalidGraphError(f"the matrix is complex, and {A_NUMBER}")
    matrix = _listed(graph.matrix, kind)
    rows = row_of_each_entry(matrix.indptr)
    is_ignored = rows == matrix.indices
    if TRAITS[kind].is_directed:
        is_ignored &= np.isnan(matrix.data)
    is_faulty = np.isnan(matrix.data) & ~is_ignored
    if is_faulty.any():
        entry = is_faulty.argmax()
        row, column = graph.shown(rows[entry]), graph.shown(matrix.indices[entry])
        raise InvalidGraphError(f"entry [{row}, {column}] is NaN, and {A_NUMBER}")
    matrix = only_entries(matrix, ~is_ignored)
    if not TRAITS[kind].is_directed:
        matrix = _symmetric(graph, matrix, averages)
    return Graph(matrix, graph.labels, kind=kind)


def only_entries(matrix: Csr, is_kept: HostArray) -> Csr:
    """The CSR matrix with these of its stored entries, whatever their values."""
    from scipy.sparse import csr_array

    kept_before = np.append(0, np.cumsum(is_kept))
    parts = matrix.data[is_kept], matrix.indices[is_kept], kept_before[matrix.indptr]
    return csr_array(parts, matrix.shape)


def _listed(given: Any, kind: Kind) -> Csr:
    """A float64 CSR copy. A dense matrix lists every pair."""
    from scipy.sparse import csr_array

    if is_sparse(given):
        return csr_array(sparse.own_copy(given, keeps_zeros=True).astype(np.float64))
    cells = np.asarray(given, np.float64)
    if not TRAITS[kind].is_directed:
        cells = _with_both_sides(cells)
    matrix = csr_array(np.ones(cells.shape, bool))
    return csr_array((cells.flatten(), matrix.indices, matrix.indptr), cells.shape)


def _with_both_sides(cells: HostArray) -> HostArray:
    """A side of the diagonal that holds only a filler, such as 0 or NaN, mirrors the other."""
    is_below = np.tri(len(cells), k=-1, dtype=bool)
    below, above = cells[is_below], cells.T[is_below]
    if np.isnan(below).all() or (_is_constant(below) and not _is_constant(above)):
        return np.where(is_below, cells.T, cells)
    if np.isnan(above).all() or (_is_constant(above) and not _is_constant(below)):
        return np.where(is_below, cells, cells.T)
    return cells


def _is_constant(values: HostArray) -> bool:
    return bool(np.isnan(values).all() or (values == values[0]).all())


def _symmetric(graph: Graph, matrix: Csr, averages: bool) -> Csr:
    """A pair that is listed in one direction only has that score."""
    mirror = matrix.T.tocsr()
    has_both_sides = np.array_equal(matrix.indptr, mirror.indptr)
    if not has_both_sides or not np.array_equal(matrix.indices, mirror.indices):
        matrix = _with_gaps_mirrored(matrix)
        mirror = matrix.T.tocsr()
    if averages:
        matrix.data = matrix.data / 2 + mirror.data / 2
        return matrix
    differs = ~are_close(matrix.data, mirror.data)
    if differs.any():
        entry = differs.argmax()
        row = row_of_each_entry(matrix.indptr)[entry]
        a, b = graph.shown(row), graph.shown(matrix.indices[entry])
        raise InvalidGraphError(
            f"the scores [{a}, {b}] and [{b}, {a}] are {matrix.data[entry]:.7g} and "
            f"{mirror.data[entry]:.7g}; to average them, pass (A + A.T) / 2, or {TO_AVERAGE}; "
            f"{TRY_DIRECTED}"
        )
    matrix.data = np.maximum(matrix.data, mirror.data)
    return matrix


def _with_gaps_mirrored(matrix: Csr) -> Csr:
    """The matrix in which a pair that is listed one way is listed both ways.

    Sparse arithmetic drops zeros, so it is done on the entries' places, counted from 1.
    """
    places = matrix.copy()
    places.data = np.arange(1, matrix.nnz + 1)
    from_mirror = places.T - places.T.multiply(places > 0)
    whole = (places + from_mirror).tocsr()
    whole.sort_indices()
    whole.data = matrix.data[whole.data - 1]
    return whole
