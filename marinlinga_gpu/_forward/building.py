"""A plan for a line graph, in memory that follows its root; and any of its rows from that plan."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from .._backends.choice import load_backend, resolve_name
from .._backends.protocol import Backend
from .._base.arrays import lowest_with_key, side_by_side, tally
from .._base.device import upload
from .._base.edges import number_ids
from .._base.limits import require_room_for
from .._base.machine import require_memory
from .._gate.edge_lists import EdgeList, explain_fault
from .._graph import DIRECTED, FERMION, ONWARD, SIMPLE, Array, BackendChoice, Lam, index_type_for
from .._kinds.twins import row_lengths

_WORK_PER_EDGE = 200  # in the command; rows may be long
_BLOCK_ENTRIES = 1 << 22


class Plan(NamedTuple):
    """The first four are what `Backend.fill_rows` takes.

    Attributes:
        indptr: Where each row starts, in 64 bits.
        originals: The lowest link with the same row as each, if it pays to build that just once.
    """

    edges: Array
    at_nodes: Lam
    rule: str
    marks: Array
    indptr: Array
    n_entries: int
    originals: Array


def choose(backend: BackendChoice, listed: EdgeList) -> Backend[Any]:
    name = resolve_name(backend, work=lambda: _WORK_PER_EDGE * len(listed.ids))
    return load_backend("numba" if name == "cupy" != backend else name)


def plan_for(
    engine: Backend[Any],
    listed: EdgeList,
    backtracking: bool = True,
    shifts: Array = None,
    shared: int | None = None,
) -> Plan:
    """`shared` pairs the arcs that have the same tail (0) or head (1)."""
    if not backtracking and listed.kind != DIRECTED:
        raise ValueError(f"backtracking=False is only for a directed graph; {listed.as_arcs}")
    xp, m = engine.xp, len(listed.ids)
    rule: str = listed.kind
    require_room_for(m)
    edges, n_nodes = _numbered(xp, listed.ids)
    at_nodes = engine.group(edges[:, shared or 0] if rule == DIRECTED else edges.ravel(), n_nodes)
    degrees = at_nodes.indptr[1:] - at_nodes.indptr[:-1]
    # A row passes over the links that are parallel to it, or lead straight back.
    originals: Array = None
    passed: Array = 0
    if rule != DIRECTED:
        at_nodes.indices[:] >>= 1  # from ends to their links
        originals, passed = _find_copies(xp, edges, listed)
        lengths = row_lengths(edges, degrees, passed, listed.kind)
    else:
        if shared is not None and backtracking:
            unwanted, passed = xp.arange(m, dtype=xp.int32), 1
        elif not backtracking:
            originals, reverses = _find_reverses(xp, edges, n_nodes, shifts)
            unwanted = reverses if shared is None else originals
            passed = tally(xp, originals, 2 * m)[unwanted]
        if shared is not None or not backtracking:
            rule, edges = (
                ONWARD,
                side_by_side(xp, unwanted, edges[:, 1 if shared is None else shared]),
            )
        lengths = degrees[edges[:, 1]] - passed

    indptr = _starts(xp, lengths)
    n_entries, marks = int(indptr[-1]), originals if rule == ONWARD else None  # wait
    # Where passing over would take longer than the rows themselves, parallel links copy one row.
    copies_rows = rule in (FERMION, ONWARD) and originals is not None
    copies_rows = copies_rows and int(passed.sum()) > 2 * (n_entries + m)  # wait
    return Plan(edges, at_nodes, rule, marks, indptr, n_entries, originals if copies_rows else None)


def require_room(xp: Any, plan: Plan, bytes_each: int) -> None:
    what = f"the line graph, with {len(plan.edges):,} vertices and {plan.n_entries:,} entries,"
    require_memory(plan.n_entries * bytes_each if xp is np else 0, what)


def fill(engine: Backend[Any], plan: Plan, indices: Array) -> Lam:
    """Write all rows."""
    lam = Lam(plan.indptr.astype(index_type_for(plan.n_entries), copy=False), indices)
    _fill(engine, plan, lam, slice(None))
    return lam


def blocks(engine: Backend[Any], plan: Plan) -> Iterator[tuple[int, Lam]]:
    """On the host: the first of each run of rows, and those rows."""
    indptr, size = plan.indptr, max(_BLOCK_ENTRIES, 2 * len(plan.edges))
    cuts = indptr.searchsorted(np.append(np.arange(0, plan.n_entries, size), plan.n_entries))
    for first, last in pairwise(np.unique(cuts).tolist()):
        start, stop = indptr[first], indptr[last]
        own = (indptr.clip(start, stop) - start).astype(index_type_for(stop - start))
        _fill(engine, plan, lam := Lam(own, np.empty(stop - start, np.int32)), slice(first, last))
        yield first, Lam(own[first : last + 1], lam.indices)


def _fill(engine: Backend[Any], plan: Plan, lam: Lam, rows: slice) -> None:
    xp, (edges, at_nodes, rule, marks) = engine.xp, plan[:4]
    if (originals := plan.originals) is not None:
        is_copied = xp.zeros(len(edges), bool)
        is_copied[originals[rows]] = True
        starts = _starts(xp, (plan.indptr[1:] - plan.indptr[:-1]) * is_copied)
        once = Lam(starts, xp.empty(int(starts[-1]), xp.int32))  # wait
        engine.fill_rows(edges, at_nodes, rule, marks, once)
        edges, at_nodes, rule = side_by_side(xp, originals, originals), once, DIRECTED
    engine.fill_rows(edges, at_nodes, rule, marks, lam)


def _starts(xp: Any, lengths: Array) -> Array:
    indptr = xp.zeros(len(lengths) + 1, xp.int64)
    indptr[1:] = xp.cumsum(lengths, dtype=xp.int64)
    return indptr


def _numbered(xp: Any, ids: Array) -> tuple[Array, int]:
    """Contiguous int32 edges where the backend works, and a bound on their nodes."""
    if not isinstance(ids, np.ndarray):
        return lowest_with_key(xp, xp.ascontiguousarray(ids).ravel()).reshape(-1, 2), ids.size
    if ids.dtype.kind in "iu" and ids.size and ids.min() >= 0 and (top := ids.max()) < ids.size:
        edges, n_nodes = np.ascontiguousarray(ids, np.int32), int(top) + 1
    else:
        distinct, edges = number_ids(np.ascontiguousarray(ids))
        n_nodes = len(distinct)
    return edges if xp is np else upload(xp, edges), n_nodes


def _find_copies(xp: Any, edges: Array, listed: EdgeList) -> tuple[Array, Array]:
    """The lowest link on the same two nodes as each, and how many there are.

    Raises for what the kind does not allow.
    """
    a, b = edges[:, 0], edges[:, 1]
    keys = _keys(xp, xp.where(a < b, a, b), xp.where(a < b, b, a))
    if listed.kind == SIMPLE:
        keys.sort()  # wait
    if (a == b).any() or (listed.kind == SIMPLE and (keys[1:] == keys[:-1]).any()):  # wait
        raise explain_fault(listed)
    if listed.kind == SIMPLE:
        return None, 1
    originals = lowest_with_key(xp, keys)
    return originals, tally(xp, originals, len(edges))[originals]


def _find_reverses(xp: Any, edges: Array, n_nodes: int, shifts: Array) -> tuple[Array, Array]:
    """For each arc, the lowest that is parallel to it; and the lowest that leads straight back.

    Where none does, that is a number of m or more.
    """
    m, bound, tails, heads = len(edges), n_nodes**2, edges[:, 0], edges[:, 1]
    keys = xp.concatenate([tails, heads]).astype(xp.int64) * n_nodes
    keys += xp.concatenate([heads, tails])
    if shifts is not None and shifts.size:
        reach = max(int(shifts.max()), -int(shifts.min()))  # wait
        for axis in range(shifts.shape[1]):
            if bound * (2 * reach + 1) >= 2**63:
                keys, bound = lowest_with_key(xp, keys).astype(xp.int64), 2 * m
            keys *= 2 * reach + 1
            keys[:m] += shifts[:, axis]
            keys[m:] -= shifts[:, axis]
            bound *= 2 * reach + 1
    numbers = lowest_with_key(xp, keys)
    return numbers[:m], numbers[m:]


def _keys(xp: Any, upper: Array, lower: Array) -> Array:
    return upper.astype(xp.int64) << 32 | lower
