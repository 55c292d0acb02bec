"""The root of a graph that is only nearly a line graph."""

from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from .._backends.choice import load_backend, simple_lam
from .._base.edges import pair_keys
from .._base.machine import require_memory
from .._errors import TooLargeError, require_choice
from .._gate import admit, on_host
from .._gate.probabilities import admit_probabilities
from .._gate.tensors import untraced
from .._graph import (
    DIRECTED,
    FERMION,
    MULTIGRAPH,
    SIMPLE,
    BackendChoice,
    Graph,
    HostArray,
    Kind,
    Lam,
    to_csr,
)
from .._invert import root_or_lam
from .._kinds.arrays import lowest_with_key
from .._kinds.directed import read_arcs
from .._kinds.twins import mergers
from .._root import Repair, RootGraph

_KINDS = SIMPLE, MULTIGRAPH, DIRECTED
_MOST_LINKS = 2**28  # the search numbers up to six nodes for each in 32 bits


@untraced
def repair(A: Any, *, kind: Kind = SIMPLE, probabilities: bool = False) -> Repair:
    """Add and remove few adjacencies, so that `A` has a root. Every vertex is kept.

    Finding the fewest is NP-hard, so the result comes with a proven `lower_bound`. The work is
    sequential and near to linear, and runs compiled on the host, wherever `A` is.

    Args:
        A: Anything that `invert` takes.
        kind: "simple", "multigraph" or "directed".
        probabilities: Whether `A` is a matrix of values in [0, 1]. Edits then count from the
            matrix rounded at one half, and each costs |2p - 1|.

    Raises:
        InvalidGraphError: `A` is malformed.

    >>> claw = [[0, 1, 1, 1], [1, 0, 0, 0], [1, 0, 0, 0], [1, 0, 0, 0]]
    >>> mended = repair(claw)
    >>> mended.cost, mended.lower_bound, mended.witnesses
    (1, 1, [(0, 1, 2, 3)])
    """
    require_repairable(kind)
    if not probabilities:
        return repair_graph(admit(A, kind), "numba")
    graph = admit_probabilities(A, kind)
    found = repair_graph(replace(graph, matrix=graph.matrix > 0.5), "numba", graph.matrix)
    cost = _costs(graph.matrix, np.concatenate([found.added, found.removed])).sum()
    return replace(found, cost=float(cost), lower_bound=_bound(graph, found.witnesses, cost))


def require_repairable(kind: Kind) -> None:
    if isinstance(kind, str) and kind == FERMION:
        raise ValueError("repairs are only for simple, multigraph and directed roots")
    require_choice("kind", kind, _KINDS)


def repair_graph(
    graph: Graph, backend: BackendChoice, weights: Any = None, **choices: Any
) -> Repair:
    """`repair`, with the result inverted by this backend and these choices."""
    root, lam = root_or_lam(graph := on_host(graph), backend, **choices)
    if root is not None:
        return Repair(root, np.empty((0, 2), np.int32), np.empty((0, 2), np.int32), 0, [], 0)
    lam = lam if isinstance(lam, Lam) else simple_lam(graph)
    if (n := lam.n_links) > _MOST_LINKS:
        raise TooLargeError(f"{n:,} vertices are more than the {_MOST_LINKS:,} that a repair takes")
    require_memory(6 * len(lam.indices), "a repair, which copies the matrix,")
    edits, witnesses = _search(lam, weights, graph.kind)
    edits = edits[np.argsort(edits[:, 0].astype(np.int64) << 32 | edits[:, 1])]
    added, removed = (edits[edits[:, 2] == is_added, :2] for is_added in (1, 0))
    root = _root_after(graph, lam, edits, backend, choices)
    return Repair(root, added, removed, len(edits), witnesses, len(witnesses))


def _search(lam: Lam, weights: Any, kind: Kind) -> tuple[HostArray, list[tuple[int, ...]]]:
    guess, n = _first_guess(lam, kind), lam.n_links
    from .course import find_edits

    if kind == DIRECTED:
        lam = _pattern(_rows_beside_columns(to_csr(lam)))
        weights = None if weights is None else _rows_beside_columns(weights)
    weighted = None if weights is None else (_pattern(weights), weights.data)
    edits, sets = find_edits(lam, weighted, guess, kind)
    if kind == DIRECTED:
        edits[:, 1] -= n
        return edits, _as_conflicts(to_csr(lam), np.sort(sets[:, :4]), n)
    sets, sizes = np.sort(sets.view(np.uint32)), (sets >= 0).sum(axis=1)
    by_size = (zip(*sets[sizes == size, :size].T.tolist(), strict=True) for size in range(4, 9))
    return edits, sorted(witness for group in by_size for witness in group)


def _first_guess(lam: Lam, kind: Kind) -> HostArray:
    """What the local method or the rows suggest, which is right away from the noise."""
    engine = load_backend("numba")
    if kind == DIRECTED:
        tails, heads = read_arcs(engine, lam).edges.T
        nodes = np.concatenate([2 * heads, 2 * tails + 1])
        return np.column_stack([nodes, np.full_like(nodes, -1)])
    merged = next(mergers(engine, lam, kind)) if kind == MULTIGRAPH else None
    edges = engine.number_nodes(engine.name_endnodes(merged.lam if merged else lam, False))
    is_parallel = lowest_with_key(np, pair_keys(edges)) != np.arange(len(edges))
    edges[is_parallel | (edges[:, 0] == edges[:, 1]) | (edges.min(axis=1) < 0)] = -1
    return edges[merged.places] if merged else edges


def _rows_beside_columns(matrix: Any) -> Any:
    from scipy.sparse import block_array

    return block_array([[None, matrix], [matrix.T, None]], format="csr").sorted_indices()


def _pattern(matrix: Any) -> Lam:
    return Lam(matrix.indptr, matrix.indices)


def _as_conflicts(matrix: Any, sets: HostArray, n: int) -> list[tuple[int, ...]]:
    """Two rows and two columns, in the order that leaves `[i, l]` as the zero."""
    if not len(sets):
        return []
    cells = [matrix[sets[:, row], sets[:, column]] for row in (0, 1) for column in (2, 3)]
    row, column = np.divmod(np.argmin(cells, axis=0), 2)
    ordered = np.take_along_axis(sets, np.column_stack([row, 1 - row, 3 - column, 2 + column]), 1)
    return sorted(map(tuple, (ordered - [0, 0, n, n]).tolist()))


def _root_after(
    graph: Graph, lam: Lam, edits: HostArray, backend: BackendChoice, choices: dict[str, Any]
) -> RootGraph:
    """The input with the edits made is inverted and verified like any other."""
    from scipy.sparse import csr_array

    shape, signs = (lam.n_links,) * 2, (2 * edits[:, 2] - 1).astype(np.int8)
    change = csr_array((signs, (edits[:, 0], edits[:, 1])), shape)
    edited = to_csr(lam) + (change if graph.kind == DIRECTED else change + change.T)
    root, _ = root_or_lam(Graph(edited, graph.labels, kind=graph.kind), backend, **choices)
    if root is None:
        raise RuntimeError("the repaired graph has no root; please report it as a bug")
    return root


def _costs(matrix: Any, pairs: HostArray) -> HostArray:
    return abs(2 * matrix[pairs[:, 0], pairs[:, 1]] - 1) if len(pairs) else np.zeros(0)


def _bound(graph: Graph, witnesses: list[tuple[int, ...]], cost: float) -> float:
    """The sum of each witness's cheapest pair."""
    if not witnesses:
        return 0.0
    is_directed = graph.kind == DIRECTED
    pairs = [
        [(row, column) for row in own[:2] for column in own[2:]]
        if is_directed
        else list(combinations(own, 2))
        for own in witnesses
    ]
    costs = _costs(graph.matrix, np.concatenate(pairs))
    bound = np.minimum.reduceat(costs, np.cumsum([0, *map(len, pairs[:-1])])).sum()
    # The same costs in another order may round differently.
    return float(cost if np.isclose(bound, cost, 1e-12, 0) else bound)
