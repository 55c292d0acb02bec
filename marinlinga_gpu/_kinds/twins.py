"""Multigraph and fermion roots: merge the twins, invert what is left, and make them parallel.

Twins have equal rows: with the diagonal set for a multigraph root, and as they are for fermions.
"""

from collections.abc import Callable, Iterator
from itertools import count
from typing import Generic, NamedTuple

from .._backends.protocol import Engine, LamT
from .._base.arrays import places_among, tally
from .._graph import SIMPLE, TRAITS, Array, Graph, HostArray, Kind


class Merged(NamedTuple, Generic[LamT]):
    """`lam` is among the `kept` links, no two of which are twins. Link i went to `places[i]`."""

    lam: LamT
    kept: Array
    places: Array


def root_with_twins(
    engine: Engine[LamT], graph: Graph, lam: LamT, propose: Callable[[LamT], Array | None]
) -> Array | None:
    """The verified edges, or None if the LAM is malformed or has no root.

    `propose` gives the edges of a simple root, which are right if there is one.
    """
    for merged in mergers(engine, lam, graph.kind, graph.parts):
        distinct = propose(merged.lam)
        if distinct is None:
            return None
        if merged.lam is lam:
            return distinct if engine.verify(lam, distinct) else None
        edges = _verified_copies(engine, lam, distinct, merged.places, graph.kind)
        if edges is not None:
            return edges
        # Only if the merged links have a root and the LAM is sound did two hashes collide.
        if not engine.verify(merged.lam, distinct):
            return None
        if engine.mend(graph, lam) is not lam:
            return None
    return None


def mergers(
    engine: Engine[LamT], lam: LamT, kind: Kind, parts: HostArray | None = None
) -> Iterator[Merged[LamT]]:
    """Yield the LAM with its twins merged, by one hash after another.

    Twins always merge, and other rows do if their hashes collide.
    """
    xp = engine.xp
    n = engine.rows(lam).n_links
    for salt in count():
        hashes = engine.hash_rows(lam, salt, TRAITS[kind].parallels_meet)
        if parts is not None:  # the empty rows of different parts are no twins
            hashes += xp.asarray(parts).astype(xp.uint64)
        lowest = engine.lowest_with_hash(hashes)
        is_kept = lowest == xp.arange(n, dtype=xp.int32)
        kept = xp.flatnonzero(is_kept)  # wait
        places = places_among(xp, is_kept)
        if len(kept) == n:
            yield Merged(lam, kept, places)
        else:
            yield Merged(engine.restrict(lam, kept, places), kept, places.take(lowest))


def row_lengths(edges: Array, degrees: Array, copies: Array | int, kind: Kind) -> Array:
    """The length of each row in the line graph of links that each come in so many `copies`."""
    at_either_end = degrees.take(edges[:, 0]) + degrees.take(edges[:, 1])
    # A link and its copies were counted at both ends. Only in a multigraph do they meet it.
    if TRAITS[kind].parallels_meet:
        return at_either_end - copies - 1
    return at_either_end - 2 * copies


def simple_misfits(engine: Engine[LamT], lam: LamT, edges: Array) -> Array:
    """For each link, whether its row is wrong for a simple root."""
    return misfits_of_copies(engine, lam, edges, 1, SIMPLE)


def misfits_of_copies(
    engine: Engine[LamT], lam: LamT, edges: Array, copies: Array | int, kind: Kind
) -> Array:
    """For each link, which is there in so many `copies`, whether its row is wrong."""
    degrees = tally(engine.xp, edges.ravel(), edges.size)
    return _wrong_rows(engine, lam, edges, row_lengths(edges, degrees, copies, kind), kind)


def misfit_copies(
    engine: Engine[LamT], lam: LamT, distinct: Array, places: Array, kind: Kind
) -> tuple[Array, Array]:
    """For each link, whether its row is wrong; and the edges, which are `distinct[places]`.

    Were two of `distinct` the same, their copies would be undercounted, and no row long enough.
    """
    xp = engine.xp
    # Gathering both endnodes as one word is several times quicker.
    words = distinct.ravel().view(xp.int64)
    edges = words.take(places).view(xp.int32).reshape(-1, 2)
    copies = tally(xp, places, len(distinct))
    degrees = tally(xp, edges.ravel(), distinct.size)
    lengths = row_lengths(distinct, degrees, copies, kind).take(places)
    return _wrong_rows(engine, lam, edges, lengths, kind), edges


def _wrong_rows(engine: Engine[LamT], lam: LamT, edges: Array, lengths: Array, kind: Kind) -> Array:
    """For each link, whether its row is wrong.

    A row is right if it holds nothing that it should not, and is as long as it should be.
    """
    indptr = engine.rows(lam).indptr
    is_wrong_length = indptr[1:] - indptr[:-1] != lengths
    return is_wrong_length | engine.has_stray(lam, edges, kind)


def _verified_copies(
    engine: Engine[LamT], lam: LamT, distinct: Array, places: Array, kind: Kind
) -> Array | None:
    lower, higher = distinct[:, 0], distinct[:, 1]
    is_in_range = (lower >= 0) & (higher < distinct.size)
    if not (is_in_range & (lower < higher)).all():  # wait
        return None
    is_misfit, edges = misfit_copies(engine, lam, distinct, places, kind)
    if is_misfit.any():  # wait
        return None
    return edges
