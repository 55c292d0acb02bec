"""A matrix whose values are the probabilities of its adjacencies."""

from typing import Any

import numpy as np

from .._base.arrays import without_repeats
from .._base.rows import row_of_each_entry
from .._errors import TRY_DIRECTED, InvalidGraphError
from .._file_graph import FileGraph
from .._graph import TRAITS, Csr, Graph, HostArray, Kind
from . import admit, is_sparse, objects, on_host, sparse

# A model's or a correlation's two halves differ by rounding.
ROUNDING = 1e-5
IN_RANGE = "a probability lies in [0, 1]"
TO_AVERAGE = "read its file with --undirected (undirected=True)"
IF_SCORES = (
    "if the values are scores, say --repair --scores (repair with scores=True), "
    "or for calibrated ones --probabilities (probabilities=True)"
)
TRY_SCORES = "--scores (scores=True), with no price, fits what the values are worth instead"
ALL_PAIRS = f"every pair counts as an edge, though the values differ; {IF_SCORES}"
FRACTIONS = f"values between 0 and 1 count as edges like any other; {IF_SCORES}"


def admit_probabilities(source: Any, kind: Kind, averages: bool = False) -> Graph:
    """The checked probabilities, as canonical float64 CSR on the host.

    Unless it is directed, the matrix is symmetric with no diagonal.
    """
    if isinstance(source, FileGraph) and source._is_scored:
        return source._to_graph(kind)
    graph = admit_with_values(source, kind, "probabilities")
    matrix = checked_probabilities(graph)
    if not TRAITS[kind].is_directed:
        matrix = _symmetric(graph, matrix, averages)
    matrix.sort_indices()
    return Graph(matrix, graph.labels, kind=kind)


def admit_with_values(source: Any, kind: Kind, argument: str) -> Graph:
    """A matrix on the host, for the `argument` that reads its values."""
    if objects.is_graph_object(source):
        raise InvalidGraphError(
            f"a graph object's weights are not read; for {argument}, pass its weighted matrix, "
            "such as networkx.to_scipy_sparse_array(G)"
        )
    graph = on_host(admit(source, kind))
    if isinstance(source, FileGraph) and graph.matrix.dtype.kind != "f":
        raise InvalidGraphError(
            f"this file's values were not kept; read it with {argument}=True to keep them"
        )
    return graph


def are_close(values: HostArray, others: HostArray) -> HostArray:
    """Whether each two scores are the same, but for rounding."""
    return np.isclose(values, others, rtol=ROUNDING, atol=ROUNDING)


def checked_probabilities(graph: Graph) -> Csr:
    """A float64 CSR copy. Of the diagonal, it keeps only the loops of a directed graph."""
    from scipy.sparse import csr_array

    given = sparse.own_copy(graph.matrix) if is_sparse(graph.matrix) else graph.matrix
    if given.dtype.kind == "c":
        raise InvalidGraphError(f"the matrix is complex, and {IN_RANGE}")
    matrix = csr_array(given.astype(np.float64))
    rows = row_of_each_entry(matrix.indptr)
    is_ignored = rows == matrix.indices
    if TRAITS[graph.kind].is_directed:
        is_ignored &= np.isnan(matrix.data)
    matrix.data[is_ignored] = 0
    is_sound = is_probability(matrix.data)
    if not is_sound.all():
        entry = is_sound.argmin()
        row, column = graph.shown(rows[entry]), graph.shown(matrix.indices[entry])
        raise InvalidGraphError(f"entry [{row}, {column}] is {matrix.data[entry]}, and {IN_RANGE}")
    matrix.data.clip(0, 1, out=matrix.data)
    return matrix


def is_probability(values: HostArray) -> HostArray:
    """Whether each lies in [0, 1], but for rounding."""
    return (values >= -ROUNDING) & (values <= 1 + ROUNDING)


def remark_on_values(source: Any, graph: Graph) -> str | None:
    """What a repair says of values that it was not told to read. `graph` is that of `source`."""
    if isinstance(source, FileGraph):
        return FRACTIONS if source._how_read().has_unread_fractions else None
    if are_all_pairs_scored(graph.matrix):
        return ALL_PAIRS
    return FRACTIONS if has_fractions(graph.matrix) else None


def remark_on_probabilities(graph: Graph, n_adjacent: int) -> str | None:
    """What a repair says of probabilities that would do better as scores."""
    n, values = graph.matrix.shape[0], graph.matrix.data
    n_listed = np.count_nonzero(values)
    if n_listed and not n_adjacent:
        return f"no probability is above the threshold, so no pair is adjacent; {TRY_SCORES}"
    n_cells = TRAITS[graph.kind].count_cells(n)
    if 2 * n_listed < n_cells and has_fractions(values):
        return f"most pairs are not listed, and count as having no chance at all; {TRY_SCORES}"
    return None


def has_fractions(matrix: Any) -> bool:
    """Whether a host matrix, or a vector, has a value between 0 and 1."""
    if matrix.dtype.kind != "f":
        return False
    if is_sparse(matrix):
        matrix = without_repeats(matrix.data[: matrix.nnz])
        if matrix.min(initial=1) >= 1:
            return False
    return bool(((matrix > 0) & (matrix < 1)).any())


def are_all_pairs_scored(matrix: Any) -> bool:
    """Whether a host matrix, or one of a stack, joins every pair, and not all by one value."""
    n = matrix.shape[-1]
    if n < 3 or matrix.dtype.kind not in "iuf":
        return False
    if isinstance(matrix, np.ndarray):
        is_first_pair_joined = matrix.ndim == 3 or matrix[0, -1] or matrix[-1, 0]
        return bool(is_first_pair_joined) and _has_a_graph_of_scores(matrix.reshape(-1, n, n))
    if len(matrix.data) < n * (n - 1) // 2 or len(without_repeats(matrix.data)) == 1:
        return False
    return _has_a_graph_of_scores(sparse.own_copy(matrix).toarray()[None])


def _has_a_graph_of_scores(stack: HostArray) -> bool:
    is_joined_to_first = np.logical_or(stack[:, 0, 1:], stack[:, 1:, 0])
    candidates = stack[is_joined_to_first.all(axis=1)]
    if not len(candidates):
        return False
    is_pair = ~np.eye(stack.shape[1], dtype=bool)
    either_way = np.where(candidates != 0, candidates, candidates.transpose(0, 2, 1))
    values = either_way[:, is_pair]
    differ = values.min(axis=1) < values.max(axis=1)
    return bool((values.all(axis=1) & differ).any())


def _symmetric(graph: Graph, matrix: Csr, averages: bool) -> Csr:
    from scipy.sparse import tril, triu

    above = triu(matrix, 1, "csr")
    below = tril(matrix, -1, "csr").T.tocsr()
    upper = above + below
    if above.nnz and below.nnz:
        if not averages:
            _require_equal(graph, abs(above - below).tocoo())
        upper = upper / 2
    return (upper + upper.T).tocsr()


def _require_equal(graph: Graph, gaps: Any) -> None:
    if not gaps.nnz or gaps.data.max() <= ROUNDING:
        return
    entry = gaps.data.argmax()
    a, b = graph.shown(gaps.row[entry]), graph.shown(gaps.col[entry])
    raise InvalidGraphError(
        f"the probabilities [{a}, {b}] and [{b}, {a}] differ by {gaps.data[entry]:.3g}; "
        f"to average them, pass (A + A.T) / 2, or {TO_AVERAGE}; {TRY_DIRECTED}"
    )
