"""A matrix whose values are the probabilities of its adjacencies."""

from typing import Any

import numpy as np

from .._base.rows import row_of_each_entry
from .._errors import TRY_DIRECTED, InvalidGraphError
from .._graph import DIRECTED, Graph, Kind
from . import admit, is_sparse, objects, on_host, sparse

# A model's or a correlation's two halves differ by rounding.
_ROUNDING = 1e-5


def admit_probabilities(source: Any, kind: Kind) -> Graph:
    """Canonical float64 CSR on the host. Unless directed, it is symmetric with no diagonal."""
    from scipy.sparse import csr_array, tril, triu

    if objects.list_edges(source):
        raise InvalidGraphError(
            "a graph object's weights are not read; for probabilities, pass its weighted matrix, "
            "such as networkx.to_scipy_sparse_array(G)"
        )
    graph = on_host(admit(source, kind))
    given = sparse.own_copy(graph.matrix) if is_sparse(graph.matrix) else graph.matrix
    if hasattr(type(source), "_to_graph") and given.dtype.kind != "f":
        raise InvalidGraphError(
            "this file's values were not kept; for probabilities, load the matrix, and pass that"
        )
    if given.dtype.kind == "c":
        raise InvalidGraphError("the matrix is complex, and a probability lies in [0, 1]")
    matrix = csr_array(given.astype(np.float64))
    rows = row_of_each_entry(matrix.indptr)
    is_ignored = rows == matrix.indices
    if kind == DIRECTED:  # whose diagonal has the loops
        is_ignored &= np.isnan(matrix.data)
    matrix.data[is_ignored] = 0
    if (is_outside := ~((matrix.data >= 0) & (matrix.data <= 1))).any():
        entry = is_outside.argmax()
        place = rows[entry], matrix.indices[entry]
        raise InvalidGraphError(
            f"entry [{', '.join(map(graph.shown, place))}] is {matrix.data[entry]}, "
            "and a probability lies in [0, 1]"
        )
    if kind != DIRECTED:
        above, below = triu(matrix, 1, "csr"), tril(matrix, -1, "csr").T.tocsr()
        if above.nnz and below.nnz:
            _require_equal(graph, abs(above - below).tocoo())
            above, below = above / 2, below / 2
        matrix = (above + below + (above + below).T).tocsr()
    matrix.sort_indices()
    return Graph(matrix, graph.labels, kind=kind)


def _require_equal(graph: Graph, gaps: Any) -> None:
    if gaps.nnz and gaps.data.max() > _ROUNDING:
        a, b = (graph.shown(axis[gaps.data.argmax()]) for axis in (gaps.row, gaps.col))
        raise InvalidGraphError(
            f"the probabilities [{a}, {b}] and [{b}, {a}] differ by {gaps.data.max():.3g}; "
            f"to average them, pass (A + A.T) / 2; {TRY_DIRECTED}"
        )
