"""A matrix whose values are the probabilities of its adjacencies."""

from typing import Any

import numpy as np

from .._base.rows import row_of_each_entry
from .._errors import TRY_DIRECTED, InvalidGraphError
from .._graph import DIRECTED, Graph, HostArray, Kind
from . import admit, is_sparse, objects, on_host, sparse

# A model's or a correlation's two halves differ by rounding.
ROUNDING = 1e-5
IN_RANGE = "a probability lies in [0, 1]"
TO_AVERAGE = "read its file with --undirected (undirected=True)"


def has_probabilities(source: Any) -> bool:
    """Whether it is a file that was read with them."""
    return hasattr(type(source), "_probabilities_as")


def admit_probabilities(source: Any, kind: Kind, averages: bool = False) -> Graph:
    """Canonical float64 CSR on the host. Unless directed, it is symmetric with no diagonal."""
    if has_probabilities(source):
        return source._probabilities_as(kind)
    if objects.list_edges(source):
        raise InvalidGraphError(
            "a graph object's weights are not read; for probabilities, pass its weighted matrix, "
            "such as networkx.to_scipy_sparse_array(G)"
        )
    graph = on_host(admit(source, kind))
    is_from_file = hasattr(type(source), "_to_graph")
    if is_from_file and graph.matrix.dtype.kind != "f":
        raise InvalidGraphError(
            "this file's values were not kept; read it with probabilities=True to keep them"
        )
    matrix = checked_probabilities(graph)
    if kind != DIRECTED:
        matrix = _symmetric(graph, matrix, averages)
    matrix.sort_indices()
    return Graph(matrix, graph.labels, kind=kind)


def checked_probabilities(graph: Graph) -> Any:
    """A float64 CSR copy. Of the diagonal, it keeps only the loops of a directed graph."""
    from scipy.sparse import csr_array

    given = sparse.own_copy(graph.matrix) if is_sparse(graph.matrix) else graph.matrix
    if given.dtype.kind == "c":
        raise InvalidGraphError(f"the matrix is complex, and {IN_RANGE}")
    matrix = csr_array(given.astype(np.float64))
    rows = row_of_each_entry(matrix.indptr)
    is_ignored = rows == matrix.indices
    if graph.kind == DIRECTED:
        is_ignored &= np.isnan(matrix.data)
    matrix.data[is_ignored] = 0
    is_sound = is_probability(matrix.data)
    if not is_sound.all():
        entry = is_sound.argmin()
        row, column = graph.shown(rows[entry]), graph.shown(matrix.indices[entry])
        raise InvalidGraphError(f"entry [{row}, {column}] is {matrix.data[entry]}, and {IN_RANGE}")
    return matrix


def is_probability(values: HostArray) -> HostArray:
    return (values >= 0) & (values <= 1)


def _symmetric(graph: Graph, matrix: Any, averages: bool) -> Any:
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
