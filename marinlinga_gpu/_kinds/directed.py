"""Directed roots. There is one exactly when any two rows are equal or disjoint.

A node is named by the lowest arc that leaves it, so a row's first column names its head.
"""

from typing import NamedTuple

from .._backends.protocol import Backend, LamT
from .._graph import DIRECTED, Array
from .arrays import lowest_with_same, side_by_side, tally


class Reading(NamedTuple):
    """What the rows suggest.

    Attributes:
        edges: The tail and the head of each arc.
        leaders: For each row, the lowest with the same first column.
        holders: For each column, the lowest leader that holds it, or n.
    """

    edges: Array
    leaders: Array
    holders: Array


def find_root(engine: Backend[LamT], lam: LamT) -> Array | None:
    edges = read_arcs(engine, lam).edges
    return None if misfits(engine, lam, edges).any() else edges  # wait


def read_arcs(engine: Backend[LamT], lam: LamT) -> Reading:
    """Nodes are numbered by the lowest arc that leaves each; then come the sinks, by their arcs."""
    xp, (indptr, indices) = engine.xp, engine.rows(lam)
    links = xp.arange(n := len(indptr) - 1, dtype=xp.int32)
    sinks = xp.flatnonzero(is_sink := indptr[1:] == indptr[:-1])  # wait
    # A sink's name is n, and it leads nothing.
    firsts = xp.full(n + 1, n, xp.int32)
    if len(indices):
        firsts[:n] = indices[xp.where(is_sink, 0, indptr[:-1])]
        firsts[sinks] = n
    leaders = lowest_with_same(xp, firsts[:n], n + 1)
    chosen = xp.flatnonzero(leaders == links)  # wait
    holders = engine.lowest_holders(lam, chosen)
    tails = xp.where(holders == n, links, firsts[holders])

    is_name = xp.zeros(n + 1, bool)
    is_name[:n], is_name[firsts[chosen]], is_name[n] = holders == n, True, True
    numbers = xp.cumsum(is_name, dtype=xp.int32) - 1
    heads = numbers[firsts[:n]]
    heads[sinks] += xp.arange(len(sinks), dtype=xp.int32)
    return Reading(side_by_side(xp, numbers[tails], heads), leaders, holders)


def misfits(engine: Backend[LamT], lam: LamT, edges: Array) -> Array:
    """For each arc, whether its row is not exactly the arcs that start where it ends."""
    indptr, leaving = engine.rows(lam).indptr, tally(engine.xp, edges[:, 0], edges.size)
    is_wrong_length = indptr[1:] - indptr[:-1] != leaving[edges[:, 1]]
    return is_wrong_length | engine.has_stray(lam, edges, DIRECTED)
