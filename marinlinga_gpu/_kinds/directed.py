"""Directed roots. There is one exactly when any two rows are equal or disjoint.

A node is named by the lowest arc that leaves it, so a row's first column names its head.
"""

from typing import NamedTuple

from .._backends.protocol import Engine, LamT
from .._base.arrays import lowest_in_groups, side_by_side, tally
from .._graph import DIRECTED, Array


class SuggestedArcs(NamedTuple):
    """What the rows suggest.

    Attributes:
        edges: The tail and the head of each arc.
        leaders: For each column, the lowest row that starts with it, or n.
        holders: For each column, the lowest leader that holds it, or n.
    """

    edges: Array
    leaders: Array
    holders: Array


def verified_arcs(engine: Engine[LamT], lam: LamT) -> Array | None:
    """The edges of the directed root, or None if there is none."""
    edges = read_arcs(engine, lam).edges
    if misfit_arcs(engine, lam, edges).any():  # wait
        return None
    return edges


def read_arcs(engine: Engine[LamT], lam: LamT) -> SuggestedArcs:
    """Read off the arcs that the rows suggest.

    Nodes are numbered by the lowest arc that leaves each; then come the sinks, by their arcs.
    """
    xp = engine.xp
    indptr, indices = engine.rows(lam)
    n = len(indptr) - 1
    sinks = xp.flatnonzero(indptr[1:] == indptr[:-1])  # wait

    # A sink's name is n, and it leads nothing.
    head_names = xp.full(n, n, xp.int32)
    if len(indices):
        head_names[:] = indices.take(xp.minimum(indptr[:-1], len(indices) - 1))
        head_names[sinks] = n
    leaders = lowest_in_groups(xp, head_names, n + 1)[:n]
    is_head = leaders < n
    chosen = leaders[is_head].astype(xp.int64)  # wait
    chosen.sort()  # wait
    holders = engine.lowest_holders(lam, chosen)
    # An arc that no row holds leaves a node of its own.
    sources = xp.flatnonzero(holders == n)  # wait

    is_name = xp.ones(n + 1, bool)
    is_name[:n] = is_head
    is_name[sources] = True
    numbers = xp.cumsum(is_name, dtype=xp.int32) - 1
    heads = numbers.take(head_names)
    tails = heads.take(xp.minimum(holders, n - 1))
    tails[sources] = numbers[sources]
    edges = side_by_side(xp, tails, heads)
    edges[sinks, 1] += xp.arange(len(sinks), dtype=xp.int32)
    return SuggestedArcs(edges, leaders, holders)


def misfit_arcs(engine: Engine[LamT], lam: LamT, edges: Array) -> Array:
    """For each arc, whether its row is not exactly the arcs that start where it ends."""
    indptr = engine.rows(lam).indptr
    leaving = tally(engine.xp, edges[:, 0], edges.size)
    is_wrong_length = indptr[1:] - indptr[:-1] != leaving.take(edges[:, 1])
    return is_wrong_length | engine.has_stray(lam, edges, DIRECTED)
