"""Multigraph and fermion roots: merge the twins, invert what is left, and make them parallel.

Twins have equal rows: with the diagonal set for a multigraph root, and as they are for fermions.
"""

from collections.abc import Callable, Iterator
from itertools import count
from typing import Generic, NamedTuple

from .._backends.protocol import Backend, LamT
from .._base.arrays import tally
from .._graph import MULTIGRAPH, Array, Graph, Kind


class Merged(NamedTuple, Generic[LamT]):
    """`lam` is among the `kept` links, no two of which are twins. Link i went to `places[i]`."""

    lam: LamT
    kept: Array
    places: Array


def find_root(
    engine: Backend[LamT],
    lam: LamT,
    graph: Graph,
    propose: Callable[[LamT], Array | None],
    is_well_formed: Callable[[], bool],
) -> Array | None:
    """The verified edges, or None if the LAM is malformed or has no root.

    `propose` gives the edges of a simple root, which are right if there is one.
    """
    kind = graph.kind
    for merged in mergers(engine, lam, kind, graph.parts):
        if (distinct := propose(merged.lam)) is None:
            break
        if merged.lam is lam:
            return distinct if engine.verify(lam, distinct) else None
        if (edges := _verified_copies(engine, lam, distinct, merged.places, kind)) is not None:
            return edges
        if not engine.verify(merged.lam, distinct) or not is_well_formed():
            break
    return None


def mergers(
    engine: Backend[LamT], lam: LamT, kind: Kind, parts: Array | None = None
) -> Iterator[Merged[LamT]]:
    """By one hash after another. Twins always merge, and other rows do if their hashes collide."""
    xp, n = engine.xp, engine.rows(lam).n_links
    for salt in count():
        hashes = engine.hash_rows(lam, salt, kind == MULTIGRAPH)
        if parts is not None:  # the empty rows of different parts are no twins
            hashes += xp.asarray(parts).astype(xp.uint64)
        lowest = engine.lowest_with_hash(hashes)
        is_kept = lowest == xp.arange(n, dtype=xp.int32)
        kept, places = xp.flatnonzero(is_kept), xp.cumsum(is_kept, dtype=xp.int32) - 1  # wait
        if len(kept) == n:
            yield Merged(lam, kept, places)
        else:
            rest = engine.restrict(lam, kept, xp.where(is_kept, places, -1).astype(xp.int32))
            yield Merged(rest, kept, places.take(lowest))


def row_lengths(edges: Array, degrees: Array, copies: Array | int, kind: Kind) -> Array:
    """In the line graph of links that each come in so many `copies`."""
    at_either_end = degrees.take(edges[:, 0]) + degrees.take(edges[:, 1])
    return at_either_end - copies - (1 if kind == MULTIGRAPH else copies)


def misfits(
    engine: Backend[LamT], lam: LamT, distinct: Array, places: Array | None, kind: Kind
) -> tuple[Array, Array]:
    """For each link, whether its row is wrong; and the edges, which are `distinct[places]`.

    A row is right if it holds nothing that it should not, and is as long as it should be. Were two
    of `distinct` the same, their copies would be undercounted, and no row long enough.
    """
    xp, indptr, edges = engine.xp, engine.rows(lam).indptr, distinct
    copies: Array = 1
    if places is not None:
        # Gathering both endnodes as one word is several times quicker.
        edges = distinct.ravel().view(xp.int64).take(places).view(xp.int32).reshape(-1, 2)
        copies = tally(xp, places, len(distinct))
    lengths = row_lengths(distinct, tally(xp, edges.ravel(), distinct.size), copies, kind)
    is_wrong_length = indptr[1:] - indptr[:-1] != (
        lengths if places is None else lengths.take(places)
    )
    return is_wrong_length | engine.has_stray(lam, edges, kind), edges


def _verified_copies(
    engine: Backend[LamT], lam: LamT, distinct: Array, places: Array, kind: Kind
) -> Array | None:
    a, b = distinct[:, 0], distinct[:, 1]
    if not ((a >= 0) & (a < b) & (b < distinct.size)).all():  # wait
        return None
    is_misfit, edges = misfits(engine, lam, distinct, places, kind)
    return None if is_misfit.any() else edges  # wait
