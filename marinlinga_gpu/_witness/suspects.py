"""From a whole LAM to a few links that have no root, by reading a few rows through the backend.

The local method names a link's endnodes from a few of the lowest links around it. Take two links
whose names do not fit their adjacency, with the links that decided those names. Among these alone
the method would give the same names. It is right on every line graph, so these are none.
"""

from collections.abc import Iterator

import numpy as np

from .._backends.protocol import Backend, LamT
from .._graph import HostArray

# So few links are all suspects.
_FEW_LINKS = 32
# How far the star-or-triangle test reads into a row.
_HEAD = 7


def ever_wider_suspects(engine: Backend[LamT], lam: LamT, n: int) -> Iterator[HostArray]:
    """Rising links. The first or second set has no root, unless a four-node reading was in play."""
    if n <= _FEW_LINKS:
        yield np.arange(n)
        return
    traced = set(_misfit_pair(engine, lam))
    suspects = {cause for link in traced for cause in _causes(engine, lam, link)}
    yield np.array(sorted(suspects))
    # An endnode's name also rests on the lowest neighbour of its lowest link.
    suspects.update(*[engine.neighbours(lam, link, 1).tolist() for link in suspects])
    yield np.array(sorted(suspects))
    while newest := suspects - traced:
        traced |= newest
        suspects.update(*[_causes(engine, lam, link) for link in newest])
        yield np.array(sorted(suspects))


def _misfit_pair(engine: Backend[LamT], lam: LamT) -> tuple[int, ...]:
    """Two links whose adjacency is not what the names of their endnodes say."""
    names = engine.name_endnodes(lam, False)
    if (link := engine.first_misfit(lam, names)) is None:
        return ()
    ends = names.ravel()
    at_a, at_b = (
        engine.download((ends == name).nonzero()[0]) >> 1
        for name in engine.download(names[link]).tolist()
    )
    is_at_both = _are_in(at_a, at_b)
    at_one = np.sort(np.concatenate([at_a[~is_at_both], at_b[~_are_in(at_b, at_a)]]), kind="stable")
    misfit = first_difference(at_one, engine.neighbours(lam, link))
    parallel = (other for other in at_a[is_at_both][:2].tolist() if other != link)
    return link, min(other for other in (misfit, *parallel) if other is not None)


def first_difference(a: HostArray, b: HostArray) -> int | None:
    """The lowest link that just one of two rising rows holds."""
    a, b = sorted((a, b), key=len)
    differs = a != b[: len(a)]
    if differs.any():
        return int(min(a[place := differs.argmax()], b[place]))
    return int(b[len(a)]) if len(a) < len(b) else None


def _are_in(links: HostArray, row: HostArray) -> HostArray:
    """For rising links. The shorter side searches the longer, so a hub costs one pass."""
    if len(links) <= len(row):
        return row.take(row.searchsorted(links), mode="clip") == links
    found = np.zeros(len(links), bool)
    found[links.searchsorted(row[_are_in(row, links)])] = True
    return found


def _causes(engine: Backend[LamT], lam: LamT, link: int) -> list[int]:
    """The link, and the links in its own row and two others that decide its endnodes."""
    if not len(own := engine.neighbours(lam, link)):
        return [link]
    near_2 = engine.neighbours(lam, int(own[0]))
    kinds, rows = _are_in(own, near_2).astype(np.int8), [own, near_2]
    if kinds.any():
        rows.append(engine.neighbours(lam, int(own[kinds.argmax()])))
        kinds[_are_in(own, rows[-1])] += 2
    heads = np.unique(np.concatenate([row[:_HEAD] for row in rows]))[:_HEAD]
    lowest_of_each_kind = (own[kinds == kind][:3] for kind in range(4))
    return [link, *np.concatenate([heads, *lowest_of_each_kind]).tolist()]
