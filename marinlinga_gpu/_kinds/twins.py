"""Multigraph and fermion roots: merge the twins, invert what is left, and make them parallel.

Twins have equal rows: with the diagonal set for a multigraph root, and as they are for fermions.
"""

from collections.abc import Callable, Iterator
from itertools import count
from typing import Generic, NamedTuple

from .._backends import Backend, LamT
from .._graph import MULTIGRAPH, Array
from .arrays import lowest_with_same, number_keys, tally


class Merged(NamedTuple, Generic[LamT]):
    """`lam` is among the `kept` links, no two of which are twins. Link i went to `places[i]`."""

    lam: LamT
    kept: Array
    places: Array


def find_root(
    engine: Backend[LamT],
    lam: LamT,
    kind: str,
    invert_simple: Callable[[LamT], Array | None],
    is_well_formed: Callable[[], bool],
) -> Array | None:
    """The verified edges, or None if the LAM is malformed or has no root."""
    for merged in mergers(engine, lam, kind):
        if (edges := invert_simple(merged.lam)) is None or merged.lam is lam:
            return edges
        copies = tally(engine.xp, merged.places, len(edges))[merged.places]
        # Gathering both endnodes as one word is several times quicker.
        edges = edges.ravel().view(engine.xp.int64)[merged.places].view(engine.xp.int32)
        if _verify(engine, lam, edges := edges.reshape(-1, 2), copies, kind):
            return edges
        if not is_well_formed():
            break
    return None


def mergers(engine: Backend[LamT], lam: LamT, kind: str) -> Iterator[Merged[LamT]]:
    """By one hash after another. Twins always merge, and other rows do if their hashes collide."""
    xp, n = engine.xp, engine.rows(lam).n_links
    for salt in count():
        hashes = engine.hash_rows(lam, salt, kind == MULTIGRAPH)
        lowest = lowest_with_same(xp, number_keys(xp, hashes), n)
        is_kept = lowest == xp.arange(n, dtype=xp.int32)
        kept, places = xp.flatnonzero(is_kept), xp.cumsum(is_kept, dtype=xp.int32) - 1  # wait
        if len(kept) == n:
            yield Merged(lam, kept, places)
        else:
            rest = engine.restrict(lam, kept, xp.where(is_kept, places, -1).astype(xp.int32))
            yield Merged(rest, kept, places[lowest])


def row_lengths(edges: Array, degrees: Array, copies: Array | int, kind: str) -> Array:
    """In the line graph of links that each come in so many `copies`."""
    at_either_end = degrees[edges[:, 0]] + degrees[edges[:, 1]]
    return at_either_end - copies - (1 if kind == MULTIGRAPH else copies)


def _verify(engine: Backend[LamT], lam: LamT, edges: Array, copies: Array, kind: str) -> bool:
    """A row is right if it is as long as it should be, and holds nothing that it should not."""
    indptr, degrees = engine.rows(lam).indptr, tally(engine.xp, edges.ravel(), edges.size)
    lengths = row_lengths(edges, degrees, copies, kind)
    are_as_long = bool((indptr[1:] - indptr[:-1] == lengths).all())  # wait
    return are_as_long and engine.first_stray(lam, edges, kind) is None
