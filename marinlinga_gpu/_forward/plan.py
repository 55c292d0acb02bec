"""A plan for a line graph, in memory that follows its root."""

from types import ModuleType
from typing import NamedTuple

import numpy as np

from .._base.arrays import lowest_with_key, side_by_side, starts_of, tally
from .._base.device import placed_for
from .._base.edges import arc_keys, number_ids, with_loops_opened
from .._base.limits import require_room_for
from .._graph import DIRECTED, ONWARD, TRAITS, Array, EdgeList, Lam
from .._kinds.twins import row_lengths
from .inputs import Advice, explain_fault
from .steps import Steps

_TAIL, _HEAD = 0, 1


class Plan(NamedTuple):
    """The first four are what `Steps.fill_rows` takes.

    Attributes:
        indptr: Where each row starts, in 64 bits.
        originals: The lowest link with the same row as each, if it pays to build that just once.
    """

    edges: Array
    at_nodes: Lam
    rule: str
    marks: Array | None
    indptr: Array
    n_entries: int
    originals: Array | None = None


def plan_for(
    steps: Steps,
    listed: EdgeList,
    advice: Advice,
    backtracking: bool = True,
    shifts: Array | None = None,
    shared: int | None = None,
) -> Plan:
    """Check the edges, and work out where each row of their line graph will lie.

    `shared` pairs the arcs that have the same tail (0) or head (1).
    """
    if not backtracking and not TRAITS[listed.kind].is_directed:
        raise ValueError(f"backtracking=False is only for a directed graph; {advice.as_arcs}")
    require_room_for(len(listed.ids))
    xp = steps.xp
    edges, n_nodes = _numbered(xp, listed.ids)
    if not TRAITS[listed.kind].is_directed:
        return _plan_for_links(steps, edges, n_nodes, listed, advice)

    # The row of an arc has the arcs whose `their_end` is its `own_end`.
    own_end, their_end = (_HEAD, _TAIL) if shared is None else (shared, shared)
    at_nodes = steps.group(edges[:, their_end], n_nodes)
    nodes = edges[:, own_end]
    lengths = _degrees(at_nodes)[nodes]
    if backtracking and shared is None:
        return _plan(xp, edges, at_nodes, DIRECTED, None, lengths)
    if backtracking:  # each arc leaves out only itself
        arcs = xp.arange(len(edges), dtype=xp.int32)
        return _plan(xp, side_by_side(xp, arcs, nodes), at_nodes, ONWARD, None, lengths - 1)

    originals, reverses = _find_reverses(xp, edges, n_nodes, shifts)
    unwanted = reverses if shared is None else originals
    passed = tally(xp, originals, 2 * len(edges))[unwanted]
    marked = side_by_side(xp, unwanted, nodes)
    plan = _plan(xp, marked, at_nodes, ONWARD, originals, lengths - passed)
    return _copying_rows_if_it_pays(plan, originals, passed)


def _plan_for_links(
    steps: Steps, edges: Array, n_nodes: int, listed: EdgeList, advice: Advice
) -> Plan:
    xp, kind = steps.xp, listed.kind
    if TRAITS[kind].has_loops:
        edges, n_nodes = with_loops_opened(xp, edges, n_nodes)
    at_nodes = steps.group(edges.ravel(), n_nodes)
    at_nodes.indices[:] >>= 1  # from ends to their links
    originals, copies = _find_copies(xp, edges, listed, advice)
    lengths = row_lengths(edges, _degrees(at_nodes), copies, kind)
    plan = _plan(xp, edges, at_nodes, kind, None, lengths)
    if TRAITS[kind].has_twins_apart:
        return _copying_rows_if_it_pays(plan, originals, copies)
    return plan


def _plan(
    xp: ModuleType, edges: Array, at_nodes: Lam, rule: str, marks: Array | None, lengths: Array
) -> Plan:
    indptr = starts_of(xp, lengths)
    return Plan(edges, at_nodes, rule, marks, indptr, n_entries=int(indptr[-1]))  # wait


def _copying_rows_if_it_pays(plan: Plan, originals: Array, passed: Array) -> Plan:
    """A row passes over the links that are parallel to it, or lead straight back.

    Where that would take longer than the rows themselves, parallel links copy one row.
    """
    work_of_rows = plan.n_entries + len(plan.edges)
    if int(passed.sum()) > 2 * work_of_rows:  # wait
        return plan._replace(originals=originals)
    return plan


def _degrees(at_nodes: Lam) -> Array:
    return at_nodes.indptr[1:] - at_nodes.indptr[:-1]


def _numbered(xp: ModuleType, ids: Array) -> tuple[Array, int]:
    """Contiguous int32 edges where the backend works, and a bound on their nodes."""
    if not isinstance(ids, np.ndarray):
        ends = lowest_with_key(xp, xp.ascontiguousarray(ids).ravel())
        return ends.reshape(-1, 2), ids.size
    edges, n_nodes = _numbered_on_host(ids)
    return placed_for(xp, edges), n_nodes


def _numbered_on_host(ids: Array) -> tuple[Array, int]:
    if ids.dtype.kind in "iu" and ids.size and ids.min() >= 0:
        highest = int(ids.max())
        if highest < ids.size:  # so the ids can serve as they are
            return np.ascontiguousarray(ids, np.int32), highest + 1
    distinct, edges = number_ids(np.ascontiguousarray(ids))
    return edges, len(distinct)


def _find_copies(
    xp: ModuleType, edges: Array, listed: EdgeList, advice: Advice
) -> tuple[Array, Array]:
    """The lowest link on the same two nodes as each, and how many there are.

    Raises for what the kind does not allow.
    """
    a, b = edges[:, 0], edges[:, 1]
    if (a == b).any():  # wait
        raise explain_fault(listed, advice)
    keys = arc_keys(xp.minimum(a, b), xp.maximum(a, b))
    if TRAITS[listed.kind].has_parallels:
        originals = lowest_with_key(xp, keys)
        return originals, tally(xp, originals, len(edges))[originals]
    keys.sort()  # wait
    if (keys[1:] == keys[:-1]).any():  # wait
        raise explain_fault(listed, advice)
    return None, 1


def _find_reverses(
    xp: ModuleType, edges: Array, n_nodes: int, shifts: Array | None
) -> tuple[Array, Array]:
    """For each arc, the lowest that is parallel to it; and the lowest that leads straight back.

    Where none does, that is a number of m or more.
    """
    m = len(edges)
    tails, heads = edges[:, 0], edges[:, 1]
    # A key for each arc, and then one for each arc's reverse.
    keys = xp.concatenate([tails, heads]).astype(xp.int64) * n_nodes
    keys += xp.concatenate([heads, tails])
    bound = n_nodes**2
    if shifts is not None and shifts.size:
        reach = max(int(shifts.max()), -int(shifts.min()))  # wait
        n_shifts = 2 * reach + 1
        for axis in range(shifts.shape[1]):
            if bound * n_shifts >= 2**63:  # renumber them, before they overflow
                keys = lowest_with_key(xp, keys).astype(xp.int64)
                bound = 2 * m
            keys *= n_shifts
            keys[:m] += shifts[:, axis]
            keys[m:] -= shifts[:, axis]
            bound *= n_shifts
    numbers = lowest_with_key(xp, keys)
    return numbers[:m], numbers[m:]
