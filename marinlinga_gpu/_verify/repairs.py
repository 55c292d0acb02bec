"""Whether a repair's edits apply and lead to its root, and whether its proof holds."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, combinations, product
from typing import Any

import numpy as np

from .._backends.choice import load_engine, simple_lam
from .._backends.vectorised.rows import adjacent
from .._base.edges import adjacency_of, edges_of, find_repeat, number_ids
from .._errors import VerificationError
from .._forward.line_graph import line_graph
from .._graph import DIRECTED, MULTIGRAPH, TRAITS, Graph, HostArray, Lam, to_csr
from .._invert import has_root
from .._io.results import Edits
from .._options import Options
from .._repair.levels import Evidence, levels_of_scores
from .._repair.prices import Probabilities, cost_at
from .._root import Repair
from .names import require_vertices, vertices_named, vertices_of
from .proofs import false_witness, holds
from .roots import check_root

_ROUNDING = 1e-9


def edits_of(mended: Repair) -> Edits:
    return Edits(
        mended.added,
        mended.removed,
        mended.root,
        mended.witnesses,
        mended.cost,
        mended.lower_bound,
        mended.remove_cost,
        is_weighed=mended._is_weighed,
    )


def check_edits(graph: Graph, edits: Edits, options: Options) -> None:
    """Raise unless the edits, their root, their cost and their proof all hold.

    `graph` holds the values that the options keep, and else adjacencies.
    """
    edits = _by_index(edits, graph)
    weighings: Sequence[Probabilities | Evidence] = []
    if options.scores:
        weighings = [_evidence(graph, edits)]
        graph = replace(graph, matrix=weighings[0].adjacencies())
    elif options.probabilities:
        price = edits.remove_cost
        if price is not None and price != math.inf:
            # A repair does not say whether its price was given, or chosen by "auto".
            weighings = [
                Probabilities(graph.matrix, price, by_log_odds) for by_log_odds in (False, True)
            ]
        graph = replace(graph, matrix=_adjacencies(graph, edits))
    lam = simple_lam(graph)
    is_directed = TRAITS[graph.kind].is_directed
    _require_applicable(graph, lam, edits.added, is_addition=True)
    _require_applicable(graph, lam, edits.removed, is_addition=False)
    additions = adjacency_of(edits.added, lam.n_links, directed=is_directed)
    removals = adjacency_of(edits.removed, lam.n_links, directed=is_directed)
    edited = Graph(to_csr(lam) + (additions - removals), graph.labels, kind=graph.kind)
    try:
        if edits.root is not None:
            check_root(edited, edits.root, options.backend)
        elif not has_root(edited, options):  # a file of edits holds no root
            raise VerificationError("it has no root")
    except VerificationError as error:
        raise VerificationError(f"with the edits made, {error}") from None
    pairs_of_witnesses = _check_witnesses(graph, lam, edits.witnesses)
    if edits.cost is not None:
        _check_costs(edits, weighings, pairs_of_witnesses)


def _by_index(edits: Edits, graph: Graph) -> Edits:
    """The edits, with the input's own index for each vertex."""
    n = graph.matrix.shape[0]
    vertex_of_link = vertices_of(edits.root, graph) if edits.root else None
    if vertex_of_link is not None and len(vertex_of_link) != n:
        raise VerificationError(f"a repair keeps all {n:,} vertices, and this root does not")

    def indices(items: Any) -> HostArray:
        if edits.are_named:
            return vertices_named(list(chain.from_iterable(items)), graph)
        links = np.fromiter(chain.from_iterable(items), np.int64)
        require_vertices(links, n)
        return links if vertex_of_link is None else vertex_of_link[links]

    members = iter(indices(edits.witnesses).tolist())
    witnesses = [tuple(next(members) for _ in witness) for witness in edits.witnesses]
    added, removed = (indices(pairs).reshape(-1, 2) for pairs in (edits.added, edits.removed))
    return edits._replace(added=added, removed=removed, witnesses=witnesses)


def _adjacencies(graph: Graph, edits: Edits) -> Any:
    """The pairs that the edits count from: those above the price's threshold, or above any."""
    if edits.remove_cost is not None:
        return Probabilities(graph.matrix, edits.remove_cost, is_by_log_odds=False).adjacencies()
    n, is_directed = graph.matrix.shape[0], TRAITS[graph.kind].is_directed
    in_root = line_graph(
        _edges_in_order(graph, edits), kind=DIRECTED if is_directed else MULTIGRAPH
    )
    edited_pairs = np.concatenate([edits.added, edits.removed])
    before: Any = in_root != adjacency_of(edited_pairs, n, directed=is_directed)
    pairs = edges_of(before, directed=True)
    if not len(pairs):
        return before
    lowest = graph.matrix[pairs[:, 0], pairs[:, 1]].min()
    return graph.matrix >= max(lowest, math.ulp(0))


def _evidence(graph: Graph, edits: Edits) -> Evidence:
    """The worth of the scores follows from the root, so it is fitted again."""
    levels = levels_of_scores(graph.matrix, graph.kind)
    if not levels.matrix.nnz:
        return Evidence(levels.matrix, np.array([-1.0]))
    load_engine("numba")
    from .._repair.refit import evidence_for
    from .._repair.searched import ends_of_edges

    _, edges = number_ids(np.ascontiguousarray(_edges_in_order(graph, edits)))
    return evidence_for(ends_of_edges(edges, graph.kind), graph.matrix, graph.kind)


def _edges_in_order(graph: Graph, edits: Edits) -> HostArray:
    if edits.root is None:
        raise ValueError("these edits need their root: marinlinga verify INPUT ROOT --edits FILE")
    vertices = vertices_of(edits.root, graph)
    return edits.root.edges if vertices is None else edits.root.edges[np.argsort(vertices)]


def _require_applicable(graph: Graph, lam: Lam, pairs: HostArray, is_addition: bool) -> None:
    is_directed = TRAITS[graph.kind].is_directed
    is_loop = pairs[:, 0] == pairs[:, 1]
    faults = {
        "is listed twice": find_repeat(pairs, directed=is_directed),
        "is a loop": [] if is_directed else np.flatnonzero(is_loop),
    }
    is_there = _are_adjacent(lam, pairs[:, 0], pairs[:, 1])
    if is_addition:
        faults["is in the input already"] = np.flatnonzero(is_there)
    else:
        faults["is not in the input"] = np.flatnonzero(~is_there)
    for fault, places in faults.items():
        if len(places):
            a, b = map(graph.shown, pairs[places[0]])
            edit = "added" if is_addition else "removed"
            raise VerificationError(f"the {edit} pair {a} and {b} {fault}")


def _check_witnesses(graph: Graph, lam: Lam, witnesses: list[Any]) -> list[HostArray]:
    """Raise unless all hold and share no pair. For each size, return the pairs of each witness."""
    by_size = defaultdict(list)
    for witness in witnesses:
        by_size[len(witness)].append(witness)
    pairs_by_size = []
    for size, group in by_size.items():
        members = np.array(group, np.int64).reshape(len(group), size)
        rows, columns = members.repeat(size, axis=1), np.tile(members, size)
        cells = _are_adjacent(lam, rows.ravel(), columns.ravel()).reshape(len(group), size, size)
        # Witnesses have few shapes, so each shape is judged once.
        one_of_each_shape = {own.tobytes(): place for place, own in enumerate(cells)}
        for place in one_of_each_shape.values():
            if not holds(cells[place], graph.kind):
                raise false_witness(graph, members[place])
        if TRAITS[graph.kind].is_directed:
            pairs_by_size.append(members[:, list(product((0, 1), (2, 3)))])
        else:
            pairs_by_size.append(np.sort(members[:, list(combinations(range(size), 2))]))
    pairs = np.concatenate([np.empty((0, 2), int), *(own.reshape(-1, 2) for own in pairs_by_size)])
    shared = find_repeat(pairs, directed=True)
    if shared:
        a, b = map(graph.shown, pairs[shared[0]])
        raise VerificationError(f"two witnesses share the pair {a} and {b}")
    return pairs_by_size


def _check_costs(
    edits: Edits, weighings: Sequence[Probabilities | Evidence], pairs_of_witnesses: list[HostArray]
) -> None:
    """Raise unless the cost is that of the edits, and the witnesses prove the lower bound."""
    assert edits.cost is not None
    proved = edits.cost
    if weighings:
        edited_pairs = np.concatenate([edits.added, edits.removed])
        costs = [float(weighing.costs(edited_pairs).sum()) for weighing in weighings]
        nearest = int(np.argmin(np.abs(np.subtract(costs, edits.cost))))
        _require_cost(edits.cost, costs[nearest])
        proved = max(_sum_of_cheapest(own, pairs_of_witnesses) for own in weighings)
    elif edits.remove_cost is not None:
        _require_cost(edits.cost, cost_at(edits.remove_cost, len(edits.added), len(edits.removed)))
        proved = min(edits.remove_cost, 1) * len(edits.witnesses)
    if edits.lower_bound > min(proved, edits.cost) * (1 + _ROUNDING):
        raise VerificationError(
            f"the lower bound is given as {edits.lower_bound:.10g}, and no more than "
            f"{min(proved, edits.cost):.10g} is proved"
        )


def _require_cost(claimed: float, cost: float) -> None:
    if not math.isclose(claimed, cost, rel_tol=_ROUNDING):
        raise VerificationError(f"the cost is given as {claimed:.10g}, and is {cost:.10g}")


def _sum_of_cheapest(
    scores: Probabilities | Evidence, pairs_of_witnesses: list[HostArray]
) -> float:
    total = 0.0
    for pairs in pairs_of_witnesses:
        costs = scores.costs(pairs.reshape(-1, 2)).reshape(len(pairs), -1)
        total += float(costs.min(axis=1).sum())
    return total


def _are_adjacent(lam: Lam, rows: HostArray, columns: HostArray) -> HostArray:
    if not len(lam.indices):
        return np.zeros(len(rows), bool)
    return adjacent(lam, rows, columns)
