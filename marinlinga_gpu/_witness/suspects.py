"""From a whole LAM to a few links that have no root, by reading a few rows through the backend.

The local method names a link's endnodes from a few of the lowest links around it. Take two links
whose names do not fit their adjacency, with the links that decided those names. Among these alone
the method would give the same names. It is right on every line graph, so these are none.
"""

from collections.abc import Iterator

import numpy as np

from .._backends.protocol import Engine, LamT
from .._graph import HostArray

# So few links are all suspects.
_FEW_LINKS = 32
# How far the star-or-triangle test reads into a row.
_HEAD = 7


def ever_wider_suspects(engine: Engine[LamT], lam: LamT, n: int) -> Iterator[HostArray]:
    """Yield growing sets of rising links that may have no root.

    The first or second set has none, unless a four-node reading was in play.
    """
    if n <= _FEW_LINKS:
        yield np.arange(n)
        return
    traced = set(_misfit_pair(engine, lam))
    suspects = _causes_of_all(engine, lam, traced)
    yield _rising(suspects)
    # An endnode's name also rests on the lowest neighbour of its lowest link.
    for link in list(suspects):
        suspects.update(engine.neighbours(lam, link, 1).tolist())
    yield _rising(suspects)
    while suspects - traced:
        newest = suspects - traced
        traced |= newest
        suspects |= _causes_of_all(engine, lam, newest)
        yield _rising(suspects)


def _rising(links: set[int]) -> HostArray:
    return np.array(sorted(links))


def _misfit_pair(engine: Engine[LamT], lam: LamT) -> tuple[int, ...]:
    """Two links whose adjacency is not what the names of their endnodes say."""
    names = engine.name_endnodes(lam, False)
    link = engine.first_misfit(lam, names)
    if link is None:
        return ()

    def links_at(name: int) -> HostArray:
        (ends,) = (names.ravel() == name).nonzero()
        return engine.download(ends) // 2

    a, b = engine.download(names[link]).tolist()
    at_a, at_b = links_at(a), links_at(b)
    is_at_both = _are_in(at_a, at_b)
    only_at_b = at_b[~_are_in(at_b, at_a)]
    at_just_one = np.sort(np.concatenate([at_a[~is_at_both], only_at_b]), kind="stable")
    # The other of the pair is parallel to it, or is wrongly in its row or missing from it.
    others = [other for other in at_a[is_at_both][:2].tolist() if other != link]
    misfit = first_difference(at_just_one, engine.neighbours(lam, link))
    if misfit is not None:
        others.append(misfit)
    return link, min(others)


def first_difference(a: HostArray, b: HostArray) -> int | None:
    """The lowest link that just one of two rising rows holds."""
    shorter, longer = sorted((a, b), key=len)
    differs = shorter != longer[: len(shorter)]
    if differs.any():
        place = differs.argmax()
        return int(min(shorter[place], longer[place]))
    if len(shorter) < len(longer):
        return int(longer[len(shorter)])
    return None


def _are_in(links: HostArray, row: HostArray) -> HostArray:
    """For each of the rising links, whether it is in the row.

    The shorter side searches the longer, so a hub costs one pass.
    """
    if len(links) <= len(row):
        return row.take(row.searchsorted(links), mode="clip") == links
    common = row[_are_in(row, links)]
    found = np.zeros(len(links), bool)
    found[links.searchsorted(common)] = True
    return found


def _causes_of_all(engine: Engine[LamT], lam: LamT, links: set[int]) -> set[int]:
    return {cause for link in links for cause in _causes(engine, lam, link)}


def _causes(engine: Engine[LamT], lam: LamT, link: int) -> list[int]:
    """The link, and the links in its own row and two others that decide its endnodes."""
    own = engine.neighbours(lam, link)
    if not len(own):
        return [link]
    near_2 = engine.neighbours(lam, int(own[0]))
    rows = [own, near_2]
    # A neighbour's sort has a bit for being next to link 2, and one for link 3.
    sorts = _are_in(own, near_2).astype(np.int8)
    if sorts.any():
        link_3 = int(own[sorts.argmax()])
        near_3 = engine.neighbours(lam, link_3)
        rows.append(near_3)
        sorts[_are_in(own, near_3)] += 2
    heads = np.unique(np.concatenate([row[:_HEAD] for row in rows]))[:_HEAD]
    lowest_of_each_sort = [own[sorts == sort][:3] for sort in range(4)]
    return [link, *np.concatenate([heads, *lowest_of_each_sort]).tolist()]
