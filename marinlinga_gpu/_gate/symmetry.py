"""What to make of a pattern that is not symmetric with an empty diagonal."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.edges import edges_of
from .._base.machine import require_memory
from .._base.rows import mirrored
from .._errors import TRY_DIRECTED, InvalidGraphError, note
from .._graph import TRAITS, Csr, Graph, HostArray, Lam, to_csr
from .pattern import canonical_pattern, is_lopsided
from .sparse import own_copy


def mirror_or_refuse(graph: Graph, lam: Lam, mirror: Callable[[Lam], Lam] = mirrored) -> Lam:
    """Complete a canonical pattern that fills one side of the diagonal. Refuse any other."""
    rows = np.flatnonzero(np.diff(lam.indptr))
    lowest = lam.indices[lam.indptr[rows]]
    highest = lam.indices[lam.indptr[rows + 1] - 1]
    if (lowest > rows).all() or (highest < rows).all():
        return mirror(lam)
    what = "the matrix has a self-loop or is not symmetric, and finding where"
    require_memory(3 * (lam.indices.itemsize + 1) * len(lam.indices), what)
    matrix: Any = to_csr(lam)  # SciPy's stubs take `!=` for a bool
    unmatched = matrix != matrix.T
    loops = np.flatnonzero(matrix.diagonal())
    if len(loops) and unmatched.nnz:
        raise InvalidGraphError(f"{self_loop_error(graph, loops[0])}; {TRY_DIRECTED}")
    if len(loops):
        raise self_loop_error(graph, loops[0])
    rows, columns = unmatched.nonzero()
    a, b = graph.shown(rows[0]), graph.shown(columns[0])
    raise InvalidGraphError(
        f"the matrix is not symmetric: of the entries [{a}, {b}] and [{b}, {a}], only one is zero"
        "; to ignore directions, pass abs(A) + abs(A).T, or read its file with --undirected"
        f"; {TRY_DIRECTED}"
    )


def is_one_sided(matrix: Any) -> bool:
    """Whether the matrix fills only one side of its diagonal.

    It is dense or canonical, and symmetric otherwise, so that any entry tells.
    """
    if not isinstance(matrix, np.ndarray):
        return is_lopsided(Lam(matrix.indptr, matrix.indices[: matrix.nnz]))
    for row, cells in enumerate(matrix):
        if cells.any():
            return not matrix[np.argmax(cells != 0), row]
    return False


def self_loop_error(graph: Graph, vertex: int) -> InvalidGraphError:
    message = f"vertex {graph.shown(vertex)} has a self-loop: its diagonal entry is not zero"
    if (graph.matrix.diagonal() == 2).all():
        message += "; the diagonal is all 2s, so if this is R^T R, it needs 2I taken off"
    return InvalidGraphError(message)


def ones_of(graph: Graph) -> Csr:
    """The canonical CSR matrix of ones, on the host: symmetric, unless the graph is directed."""
    ones: Any = to_csr(canonical_pattern(graph))
    if TRAITS[graph.kind].is_directed:
        return ones
    if (ones != ones.T).nnz or ones.diagonal().any():
        return to_csr(mirror_or_refuse(graph, Lam(ones.indptr, ones.indices)))
    return ones


def edges_of_matrix(graph: Graph) -> HostArray:
    """One edge for each entry, row by row. Values that may count parallel edges get a warning."""
    traits = TRAITS[graph.kind]
    if traits.is_directed:
        edges = edges_of(ones_of(graph), directed=True)
    elif traits.has_loops:
        edges = _edges_and_loops(graph)
    else:
        edges = edges_of(ones_of(graph))
    if traits.has_parallels and _holds_counts(graph):
        note(
            "each entry of the matrix is taken as one edge, whatever its value; if the values "
            "count parallel edges, list the edges instead, as a RootGraph does"
        )
    return edges


def _edges_and_loops(graph: Graph) -> HostArray:
    from scipy.sparse import tril, triu

    ones: Any = to_csr(canonical_pattern(graph))
    loops = np.flatnonzero(ones.diagonal())
    if not len(loops):
        return edges_of(ones_of(graph))
    without_loops = replace(graph, matrix=(triu(ones, 1) + tril(ones, -1)).tocsr())
    edges = edges_of(ones_of(without_loops))
    return np.insert(edges, edges[:, 0].searchsorted(loops), loops[:, None], axis=0)


def _holds_counts(graph: Graph) -> bool:
    values = graph.matrix
    if not isinstance(values, np.ndarray):
        values = own_copy(values).data
    if values.dtype.kind not in "iuf":
        return False
    return bool(values.max(initial=0) > 1 and (values == values.round()).all())
