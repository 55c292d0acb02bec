"""What to make of a pattern that is not symmetric with an empty diagonal."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.machine import require_memory
from .._base.rows import mirrored
from .._errors import TRY_DIRECTED, InvalidGraphError
from .._graph import DIRECTED, Graph, Lam, to_csr
from .pattern import canonical_pattern


def mirror_or_refuse(graph: Graph, lam: Lam, mirror: Callable[[Lam], Lam] = mirrored) -> Lam:
    """Complete a canonical pattern that fills one side of the diagonal. Refuse any other."""
    rows = np.flatnonzero(np.diff(lam.indptr))
    lowest, highest = lam.indices[lam.indptr[rows]], lam.indices[lam.indptr[rows + 1] - 1]
    if (lowest > rows).all() or (highest < rows).all():
        return mirror(lam)
    what = "the matrix has a self-loop or is not symmetric, and finding where"
    require_memory(3 * (lam.indices.itemsize + 1) * len(lam.indices), what)
    matrix = to_csr(lam)
    if len(loops := np.flatnonzero(matrix.diagonal())):
        hint = f"; {TRY_DIRECTED}" if (matrix != matrix.T).nnz else ""
        raise InvalidGraphError(f"{self_loop_error(graph, loops[0])}{hint}")
    a, b = (graph.shown(axis[0]) for axis in (matrix != matrix.T).nonzero())
    raise InvalidGraphError(
        f"the matrix is not symmetric: of the entries [{a}, {b}] and [{b}, {a}], only one is zero"
        "; to ignore directions, pass abs(A) + abs(A).T, or read its file with --undirected"
        f"; {TRY_DIRECTED}"
    )


def self_loop_error(graph: Graph, vertex: int) -> InvalidGraphError:
    message = f"vertex {graph.shown(vertex)} has a self-loop: its diagonal entry is not zero"
    if (graph.matrix.diagonal() == 2).all():
        message += "; the diagonal is all 2s, so if this is R^T R, it needs 2I taken off"
    return InvalidGraphError(message)


def ones_of(graph: Graph) -> Any:
    """The canonical CSR matrix of ones, on the host: symmetric, unless the graph is directed."""
    ones = to_csr(canonical_pattern(graph))
    if graph.kind != DIRECTED and ((ones != ones.T).nnz or ones.diagonal().any()):
        return to_csr(mirror_or_refuse(graph, Lam(ones.indptr, ones.indices)))
    return ones
