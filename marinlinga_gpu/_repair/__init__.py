"""The root of a graph that is only nearly a line graph."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import combinations, product
from typing import Any

import numpy as np

from .._backends.choice import load_backend, simple_lam
from .._base.edges import adjacency_of
from .._base.machine import require_memory
from .._errors import TooLargeError, note, require_choice
from .._file_graph import FileGraph
from .._gate import admit, on_host
from .._gate.probabilities import admit_probabilities, remark_on_values
from .._gate.tensors import untraced
from .._graph import DIRECTED, FERMION, MULTIGRAPH, SIMPLE, Graph, HostArray, Kind, Lam, to_csr
from .._invert import Choices, try_to_invert
from .._io.inputs import as_read
from .._io.options import Options
from .._root import Repair, RootGraph
from .prices import Price, Scores, admit_price, cost_at, scores_of

_KINDS = SIMPLE, MULTIGRAPH, DIRECTED
_MOST_LINKS = 2**28  # the search numbers up to six nodes for each in 32 bits


@untraced
def repair(
    A: Any, *, kind: Kind = SIMPLE, probabilities: bool = False, remove_cost: Price = 1
) -> Repair:
    """Add and remove few adjacencies, so that `A` has a root. Every vertex is kept.

    Finding the cheapest edits is NP-hard, so the result comes with a proven `lower_bound`. The work
    is sequential and near to linear, and runs compiled on the host, wherever `A` is.

    Args:
        A: Anything that `invert` takes.
        kind: "simple", "multigraph" or "directed".
        probabilities: Whether `A` is a matrix of values in [0, 1]. At the price r, a pair counts as
            adjacent above 1 / (1 + r), and editing it costs |r p - (1 - p)|. A file that was read
            with `probabilities=True` needs no such flag here.
        remove_cost: The price of removing an adjacency, where adding one costs 1: a positive
            number, `math.inf` to only add, or "auto" to choose it from the input. With
            probabilities, "auto" weighs each pair by its log-odds against the mean of all.

    Raises:
        InvalidGraphError: `A` is malformed.

    >>> claw = [[0, 1, 1, 1], [1, 0, 0, 0], [1, 0, 0, 0], [1, 0, 0, 0]]
    >>> mended = repair(claw)
    >>> mended.cost, mended.lower_bound, mended.witnesses
    (1, 1, [(0, 1, 2, 3)])
    >>> repair(claw, remove_cost=0.5)
    Repair(0 added, 1 removed, cost=0.5, lower_bound=0.5, remove_cost=0.5)
    """
    require_repairable(kind)
    price = admit_price(remove_cost)
    source = as_read(A, Options(kind=kind, probabilities=probabilities))
    has_scores = probabilities or (isinstance(source, FileGraph) and source._is_scored)
    if has_scores:
        graph = admit_probabilities(source, kind)
    else:
        graph = on_host(admit(source, kind))
        note(remark_on_values(source, graph))
    return repair_graph(graph, price, has_scores, Choices("numba"))


def require_repairable(kind: Kind) -> None:
    if isinstance(kind, str) and kind == FERMION:
        raise ValueError("repairs are only for simple, multigraph and directed roots")
    require_choice("kind", kind, _KINDS)


def repair_graph(
    graph: Graph,
    price: Price,
    has_scores: bool,
    choices: Choices,
    tell: Callable[[str], None] = lambda stage: None,
) -> Repair:
    """`repair`, with the result inverted by these choices. `tell` hears of each stage."""
    if not has_scores:
        return _repair(on_host(graph), price, None, choices, tell)
    scores = scores_of(graph, price)
    rounded = replace(graph, matrix=scores.adjacencies())
    if scores.price == math.inf:  # only pairs with no chance at all are edited, and each costs 1
        return replace(_repair(rounded, price, None, choices, tell), _is_weighed=True)
    mended = _repair(rounded, scores.price, scores, choices, tell)
    cost = float(scores.costs(np.concatenate([mended.added, mended.removed])).sum())
    bound = _sum_of_cheapest_pairs(scores, mended.witnesses, graph.kind)
    if math.isclose(bound, cost, rel_tol=1e-12):  # the same costs, summed in another order
        bound = cost
    return replace(mended, cost=cost, lower_bound=bound, _is_weighed=True)


def _repair(
    graph: Graph, price: Price, scores: Scores | None, choices: Choices, tell: Callable[[str], None]
) -> Repair:
    attempt = try_to_invert(graph, *choices)
    if attempt.edges is not None:
        no_pairs = np.empty((0, 2), np.int32)
        used = 1 if isinstance(price, str) else price
        return Repair(attempt.root(), no_pairs, no_pairs.copy(), 0, [], 0, remove_cost=used)
    lam = attempt.lam
    if not isinstance(lam, Lam):
        lam = simple_lam(graph)
    if lam.n_links > _MOST_LINKS:
        raise TooLargeError(
            f"{lam.n_links:,} vertices are more than the {_MOST_LINKS:,} that a repair takes"
        )
    require_memory(6 * len(lam.indices), "a repair, which copies the matrix,")
    load_backend("numba")  # which says what is wrong, if Numba cannot be imported
    from .problem import solve

    added, removed, witnesses, used = solve(lam, graph.kind, price, scores, tell)
    tell("verifying")
    root = _root_after(graph, lam, added, removed, choices)
    cost = cost_at(used, len(added), len(removed))
    # Each witness has a pair to add and a pair to remove, and needs one edit.
    bound = min(used, 1) * len(witnesses)
    return Repair(root, added, removed, cost, witnesses, bound, remove_cost=used)


def _root_after(
    graph: Graph, lam: Lam, added: HostArray, removed: HostArray, choices: Choices
) -> RootGraph:
    """The input with the edits made is inverted and verified like any other."""
    is_directed = graph.kind == DIRECTED
    additions = adjacency_of(added, lam.n_links, directed=is_directed)
    removals = adjacency_of(removed, lam.n_links, directed=is_directed)
    edited = to_csr(lam) + (additions - removals)
    attempt = try_to_invert(Graph(edited, graph.labels, kind=graph.kind), *choices)
    if attempt.edges is None:
        raise RuntimeError("the repaired graph has no root; please report it as a bug")
    return attempt.root()


def _sum_of_cheapest_pairs(scores: Scores, witnesses: list[tuple[int, ...]], kind: Kind) -> float:
    if not witnesses:
        return 0.0
    pairs: list[tuple[int, int]] = []
    starts = []
    for witness in witnesses:
        starts.append(len(pairs))
        if kind == DIRECTED:
            pairs.extend(product(witness[:2], witness[2:]))
        else:
            pairs.extend(combinations(witness, 2))
    cheapest = np.minimum.reduceat(scores.costs(np.array(pairs)), starts)
    return float(cheapest.sum())
