"""From an admitted graph to its `Repair`, for each sort of values that it may hold."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import combinations, product
from typing import Any

import numpy as np

from .._backends.choice import load_engine, simple_lam
from .._base.edges import adjacency_of
from .._base.machine import require_memory
from .._errors import TooLargeError, note
from .._gate.probabilities import remark_on_probabilities
from .._gate.scores import only_entries
from .._graph import TRAITS, Graph, HostArray, Kind, Lam, to_csr
from .._invert import Attempt, try_to_invert
from .._options import Options
from .._root import Repair, RootGraph
from .levels import Evidence, Levels, levels_of_adjacencies, levels_of_scores
from .prices import Probabilities, cost_at, probabilities_of

_MOST_LINKS = 2**28  # the search numbers up to six nodes for each in 32 bits
_LEAST_MEAN_CONFIDENCE = 0.5


def repair_graph(
    graph: Graph, options: Options, tell: Callable[[str], None] = lambda stage: None
) -> Repair:
    """Do what `repair` does, for an admitted graph on the host. `tell` hears of each stage."""
    if options.scores:
        return _repair_scores(graph, options, tell)
    if options.probabilities:
        return _repair_probabilities(graph, options, tell)
    return _repair_adjacencies(graph, options, tell)


def _repair_adjacencies(graph: Graph, options: Options, tell: Callable[[str], None]) -> Repair:
    attempt = try_to_invert(graph, options)
    if attempt.edges is not None and not options.confidence:
        return _unedited(attempt, options)
    lam = _rows_of(attempt)
    mended = _repair(attempt, lam, options, None, tell)
    if not options.confidence:
        return mended
    return _with_confidence(mended, levels_of_adjacencies(to_csr(lam), graph.kind), tell)


def _with_confidence(mended: Repair, levels: Levels, tell: Callable[[str], None]) -> Repair:
    if not mended.root.n_links:
        return replace(mended, confidence=np.zeros(0))
    _require_search(levels.matrix.shape[0], levels.matrix.nnz)
    from .confidence import confidence_in

    confidence = confidence_in(mended.root, levels, tell)
    if confidence.mean() < _LEAST_MEAN_CONFIDENCE and mended.cost:
        note(
            f"the mean confidence is only {confidence.mean():.2f}, so the input may be no noisy "
            "line graph at all"
        )
    return replace(mended, confidence=confidence)


def _repair_scores(graph: Graph, options: Options, tell: Callable[[str], None]) -> Repair:
    levels = levels_of_scores(graph.matrix, graph.kind)
    if levels.matrix.nnz:
        mended = _fitted_repair(graph, levels, options, tell)
    else:
        if graph.matrix.nnz:
            note("every pair has the same score, so none counts as adjacent")
        attempt = try_to_invert(replace(graph, matrix=levels.matrix), options)
        mended = _unedited(attempt, options)
    mended = replace(mended, remove_cost=None, _is_weighed=True)
    if not options.confidence:
        return mended
    return _with_confidence(mended, levels, tell)


def _fitted_repair(
    graph: Graph, levels: Levels, options: Options, tell: Callable[[str], None]
) -> Repair:
    """Fit a root and the worth of the scores to each other, and then read off the edits."""
    _require_search(levels.matrix.shape[0], levels.matrix.nnz)
    from .problem import solution_for
    from .refit import evidence_for, fitted_root

    ends = fitted_root(graph.matrix, levels, graph.kind, tell)
    evidence = evidence_for(ends, graph.matrix, graph.kind)
    lam = simple_lam(replace(graph, matrix=evidence.adjacencies()))
    solution = solution_for(ends, lam, graph.kind, evidence, options.prove, tell)
    tell("verifying")
    root = _root_after(graph, lam, solution.added, solution.removed, options)
    mended = Repair(root, solution.added, solution.removed, 0, solution.witnesses, 0)
    return _weighed(mended, evidence)


def _repair_probabilities(graph: Graph, options: Options, tell: Callable[[str], None]) -> Repair:
    chances = probabilities_of(graph, options.remove_cost)
    rounded = replace(graph, matrix=chances.adjacencies())
    note(remark_on_probabilities(graph, rounded.matrix.nnz))
    attempt = try_to_invert(rounded, options)
    lam = _rows_of(attempt)
    if chances.price == math.inf:  # only pairs with no chance at all are edited, and each costs 1
        mended = replace(_repair(attempt, lam, options, None, tell), _is_weighed=True)
    else:
        at_their_price = options._replace(remove_cost=chances.price)
        mended = _weighed(_repair(attempt, lam, at_their_price, chances, tell), chances)
    if not options.confidence:
        return mended
    listed = only_entries(graph.matrix, graph.matrix.data > 0)
    return _with_confidence(mended, levels_of_scores(listed, graph.kind), tell)


def _weighed(mended: Repair, scores: Probabilities | Evidence) -> Repair:
    """The repair with its cost and its bound at each pair's own price."""
    cost = float(scores.costs(np.concatenate([mended.added, mended.removed])).sum())
    bound = _sum_of_cheapest_pairs(scores, mended.witnesses, mended.root.kind)
    if math.isclose(bound, cost, rel_tol=1e-12):  # the same costs, summed in another order
        bound = cost
    return replace(mended, cost=cost, lower_bound=bound, _is_weighed=True)


def _rows_of(attempt: Attempt[Any]) -> Lam:
    """The canonical LAM on the host. Mostly the attempt has made it already."""
    if isinstance(attempt.lam, Lam):
        return attempt.lam
    return simple_lam(attempt.graph)


def _unedited(attempt: Attempt[Any], options: Options) -> Repair:
    """The repair of a graph that has a root as it is."""
    no_pairs = np.empty((0, 2), np.int32)
    price = 1 if isinstance(options.remove_cost, str) else options.remove_cost
    return Repair(attempt.root(), no_pairs, no_pairs.copy(), 0, [], 0, remove_cost=price)


def _repair(
    attempt: Attempt[Any],
    lam: Lam,
    options: Options,
    chances: Probabilities | None,
    tell: Callable[[str], None],
) -> Repair:
    """Search for edits, unless the attempt found a root. `lam` has its rows."""
    if attempt.edges is not None:
        return _unedited(attempt, options)
    _require_search(lam.n_links, len(lam.indices))
    from .problem import seek_edits

    graph = attempt.graph
    solution = seek_edits(lam, graph.kind, options.remove_cost, chances, options.prove, tell)
    added, removed, witnesses, price = solution
    assert price is not None
    tell("verifying")
    root = _root_after(graph, lam, added, removed, options)
    cost = cost_at(price, len(added), len(removed))
    # Each witness has a pair to add and a pair to remove, and needs one edit.
    bound = min(price, 1) * len(witnesses)
    return Repair(root, added, removed, cost, witnesses, bound, remove_cost=price)


def _require_search(n_links: int, n_entries: int) -> None:
    """Refuse an input that the compiled search cannot take."""
    if n_links > _MOST_LINKS:
        raise TooLargeError(
            f"{n_links:,} vertices are more than the {_MOST_LINKS:,} that a repair takes"
        )
    require_memory(6 * n_entries, "a repair, which copies the matrix,")
    load_engine("numba")  # which says what is wrong, if Numba cannot be imported


def _root_after(
    graph: Graph, lam: Lam, added: HostArray, removed: HostArray, options: Options
) -> RootGraph:
    """The root of the input with the edits made, which is inverted and verified like any other."""
    is_directed = TRAITS[graph.kind].is_directed
    additions = adjacency_of(added, lam.n_links, directed=is_directed)
    removals = adjacency_of(removed, lam.n_links, directed=is_directed)
    edited = to_csr(lam) + (additions - removals)
    attempt = try_to_invert(Graph(edited, graph.labels, kind=graph.kind), options)
    if attempt.edges is None:
        raise RuntimeError("the repaired graph has no root; please report it as a bug")
    return attempt.root()


def _sum_of_cheapest_pairs(
    scores: Probabilities | Evidence, witnesses: list[tuple[int, ...]], kind: Kind
) -> float:
    if not witnesses:
        return 0.0
    pairs: list[tuple[int, int]] = []
    starts = []
    for witness in witnesses:
        starts.append(len(pairs))
        if TRAITS[kind].is_directed:
            pairs.extend(product(witness[:2], witness[2:]))
        else:
            pairs.extend(combinations(witness, 2))
    cheapest = np.minimum.reduceat(scores.costs(np.array(pairs)), starts)
    return float(cheapest.sum())
