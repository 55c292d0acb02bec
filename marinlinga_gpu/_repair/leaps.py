"""Other roots than the draft, which no move of a single link would reach."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from .._backends.compiled.first_link import NONE
from .._base.arrays import lowest_with_key
from .._base.edges import number_ids, pair_keys
from .._graph import TRAITS, HostArray
from .compiled.components import number_components
from .fit import Fit

_CHEAPER, _PASSES = 4, 10
_MOST_MERGERS = 32


def leap(fit: Fit, doubtful: HostArray, edits: HostArray) -> bool:
    """Move each component of the input to the best of these roots. True if any moved."""
    components = np.empty(fit.lam.n_links, np.int32)
    number_components(fit.draft, components)
    start = best = fit.ends()
    rivals = [_with_cheap_additions(fit, doubtful), _filled_in(fit, components)]
    removed = edits[edits[:, 2] == 0]
    if fit.price > 1 and not TRAITS[fit.kind].is_directed and len(removed):
        rivals.append(_merged(fit, start, removed))
    lowest = np.bincount(components, fit.costs(start))
    for rival in rivals:
        costs = np.bincount(components, fit.costs(rival))
        is_cheaper = costs < lowest
        if is_cheaper.any():
            best = _mixed(fit, best, rival, is_cheaper[components])
            lowest = np.minimum(costs, lowest)
    # Links of different components may have met, which no component's own cost shows in full.
    has_moved = best is not start and (fit.costs(best) - fit.costs(start)).sum() < 0
    fit.place(best if has_moved else start)
    return has_moved


def _with_cheap_additions(fit: Fit, doubtful: HostArray) -> HostArray:
    """The pieces of a thinned clique grow together, and stay so at the true price."""
    links, price = np.unique(doubtful[:, :2]), fit.price
    fit.set_price(_CHEAPER * price)
    fit.descend_from(links, _PASSES)
    fit.set_price(price)
    fit.descend(_PASSES)
    return fit.ends()


def _filled_in(fit: Fit, components: HostArray) -> HostArray:
    """All links of a component meet at one node. For a directed root, no other removes nothing."""
    n = len(components)
    if TRAITS[fit.kind].is_directed:
        is_column = np.arange(n) >= n // 2
        return np.column_stack([2 * components + is_column, np.full(n, NONE)]).astype(np.int32)
    return np.column_stack([components, n + np.arange(n)]).astype(np.int32)


def _merged(fit: Fit, start: HostArray, removed: HostArray) -> HostArray:
    """Each removed pair meets after all, as the smaller nodes of its two links become one."""
    n = len(start)
    _, ends = number_ids(start)
    degrees = np.bincount(ends.ravel())
    smaller = ends[np.arange(n), degrees[ends].argmin(axis=1)]
    mergers = smaller[removed[:, :2]]
    for _ in range(_MOST_MERGERS):
        ends = _with_mergers(ends, mergers)
        is_parallel = lowest_with_key(np, pair_keys(ends)) != np.arange(n)
        if TRAITS[fit.kind].has_parallels or not is_parallel.any():
            return ends
        mergers = ends[is_parallel]
    return start


def _with_mergers(ends: HostArray, mergers: HostArray) -> HostArray:
    """A link that would become a loop gets a new second node."""
    n_nodes = int(ends.max()) + 1
    joins = coo_array((np.ones(len(mergers), bool), tuple(mergers.T)), (n_nodes, n_nodes))
    n_merged, merged = connected_components(joins, directed=False)
    ends = merged[ends]
    loops = np.flatnonzero(ends[:, 0] == ends[:, 1])
    ends[loops, 1] = n_merged + np.arange(len(loops))
    return ends


def _mixed(fit: Fit, ends: HostArray, others: HostArray, takes_other: HostArray) -> HostArray:
    """A root in which some links come from the other.

    The nodes of the two roots are kept apart, and numbered anew.
    """
    mixed = ends.astype(np.int64)
    mixed[takes_other] = others[takes_other].astype(np.int64) + len(fit.draft.nodes)
    if not TRAITS[fit.kind].is_directed:
        return number_ids(mixed)[1]
    junctions, sides = np.divmod(mixed[:, 0], 2)
    nodes = 2 * number_ids(junctions)[1] + sides
    return np.column_stack([nodes, np.full_like(nodes, NONE)]).astype(np.int32)
