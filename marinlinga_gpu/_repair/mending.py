"""From an admitted graph to its `Repair`, for each sort of values that it may hold."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import combinations, product

import numpy as np

from .._backends.choice import load_backend, simple_lam
from .._base.edges import adjacency_of
from .._base.machine import require_memory
from .._errors import TooLargeError, note
from .._gate import on_host
from .._gate.probabilities import remark_on_probabilities
from .._gate.scores import only_entries
from .._graph import TRAITS, Graph, HostArray, Kind, Lam, to_csr
from .._invert import Choices, try_to_invert
from .._root import Repair, RootGraph
from .levels import Evidence, Levels, levels_of_adjacencies, levels_of_scores
from .options import RepairOptions
from .prices import Scores, cost_at, scores_of

_MOST_LINKS = 2**28  # the search numbers up to six nodes for each in 32 bits
_LEAST_MEAN_CONFIDENCE = 0.5


def repair_graph(
    graph: Graph,
    options: RepairOptions,
    choices: Choices,
    tell: Callable[[str], None] = lambda stage: None,
) -> Repair:
    """`repair`, with the result inverted by these choices. `tell` hears of each stage."""
    graph = on_host(graph)
    if options.scores:
        levels = levels_of_scores(graph.matrix, graph.kind)
        mended = _repair_scores(graph, levels, options, choices, tell)
    elif options.probabilities:
        mended = _repair_probabilities(graph, options, choices, tell)
    else:
        mended = _repair(graph, options, None, choices, tell)
    if not options.confidence:
        return mended
    if options.probabilities:
        levels = levels_of_scores(only_entries(graph.matrix, graph.matrix.data > 0), graph.kind)
    elif not options.scores:
        levels = levels_of_adjacencies(to_csr(simple_lam(graph)), graph.kind)
    return _with_confidence(mended, levels, tell)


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


def _repair_scores(
    graph: Graph,
    levels: Levels,
    options: RepairOptions,
    choices: Choices,
    tell: Callable[[str], None],
) -> Repair:
    if not levels.matrix.nnz:
        if graph.matrix.nnz:
            note("every pair has the same score, so none counts as adjacent")
        mended = _repair(replace(graph, matrix=levels.matrix), options, None, choices, tell)
        return replace(mended, remove_cost=None, _is_weighed=True)
    _require_search(levels.matrix.shape[0], levels.matrix.nnz)
    from .problem import solution_for
    from .refit import evidence_for, fitted_root

    ends = fitted_root(graph.matrix, levels, graph.kind, tell)
    evidence = evidence_for(ends, graph.matrix, graph.kind)
    lam = simple_lam(replace(graph, matrix=evidence.adjacencies()))
    solution = solution_for(ends, lam, graph.kind, evidence, options.prove, tell)
    tell("verifying")
    root = _root_after(graph, lam, solution.added, solution.removed, choices)
    mended = Repair(root, solution.added, solution.removed, 0, solution.witnesses, 0)
    return replace(_weighed(mended, evidence), remove_cost=None)


def _repair_probabilities(
    graph: Graph, options: RepairOptions, choices: Choices, tell: Callable[[str], None]
) -> Repair:
    scores = scores_of(graph, options.remove_cost)
    rounded = replace(graph, matrix=scores.adjacencies())
    note(remark_on_probabilities(graph, rounded.matrix.nnz))
    if scores.price == math.inf:  # only pairs with no chance at all are edited, and each costs 1
        return replace(_repair(rounded, options, None, choices, tell), _is_weighed=True)
    options = replace(options, remove_cost=scores.price)
    mended = _repair(rounded, options, scores, choices, tell)
    return _weighed(mended, scores)


def _weighed(mended: Repair, scores: Scores | Evidence) -> Repair:
    """With the cost and the bound at each pair's own price."""
    cost = float(scores.costs(np.concatenate([mended.added, mended.removed])).sum())
    bound = _sum_of_cheapest_pairs(scores, mended.witnesses, mended.root.kind)
    if math.isclose(bound, cost, rel_tol=1e-12):  # the same costs, summed in another order
        bound = cost
    return replace(mended, cost=cost, lower_bound=bound, _is_weighed=True)


def _repair(
    graph: Graph,
    options: RepairOptions,
    scores: Scores | None,
    choices: Choices,
    tell: Callable[[str], None],
) -> Repair:
    price = options.remove_cost
    attempt = try_to_invert(graph, *choices)
    if attempt.edges is not None:
        no_pairs = np.empty((0, 2), np.int32)
        used = 1 if isinstance(price, str) else price
        return Repair(attempt.root(), no_pairs, no_pairs.copy(), 0, [], 0, remove_cost=used)
    lam = attempt.lam
    if not isinstance(lam, Lam):
        lam = simple_lam(graph)
    _require_search(lam.n_links, len(lam.indices))
    from .problem import solve

    added, removed, witnesses, chosen = solve(lam, graph.kind, price, scores, options.prove, tell)
    assert chosen is not None
    tell("verifying")
    root = _root_after(graph, lam, added, removed, choices)
    cost = cost_at(chosen, len(added), len(removed))
    # Each witness has a pair to add and a pair to remove, and needs one edit.
    bound = min(chosen, 1) * len(witnesses)
    return Repair(root, added, removed, cost, witnesses, bound, remove_cost=chosen)


def _require_search(n_links: int, n_entries: int) -> None:
    """Refuse an input that the compiled search cannot take."""
    if n_links > _MOST_LINKS:
        raise TooLargeError(
            f"{n_links:,} vertices are more than the {_MOST_LINKS:,} that a repair takes"
        )
    require_memory(6 * n_entries, "a repair, which copies the matrix,")
    load_backend("numba")  # which says what is wrong, if Numba cannot be imported


def _root_after(
    graph: Graph, lam: Lam, added: HostArray, removed: HostArray, choices: Choices
) -> RootGraph:
    """The input with the edits made is inverted and verified like any other."""
    is_directed = TRAITS[graph.kind].is_directed
    additions = adjacency_of(added, lam.n_links, directed=is_directed)
    removals = adjacency_of(removed, lam.n_links, directed=is_directed)
    edited = to_csr(lam) + (additions - removals)
    attempt = try_to_invert(Graph(edited, graph.labels, kind=graph.kind), *choices)
    if attempt.edges is None:
        raise RuntimeError("the repaired graph has no root; please report it as a bug")
    return attempt.root()


def _sum_of_cheapest_pairs(
    scores: Scores | Evidence, witnesses: list[tuple[int, ...]], kind: Kind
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
