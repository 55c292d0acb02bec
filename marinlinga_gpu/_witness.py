"""The proof that a simple graph has no root: a few vertices that induce a forbidden graph.

The sweep places each link by looking at the links that opened its endnodes, and at links 1, 2 and
3. So a pair of links that it gets wrong, with their openers, those links' openers and so on, has
no root either. The first few generations nearly always suffice, however large the input.
"""

from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np

from ._backends.compiled.backend import NumbaBackend, Sweep, find_misfit_row, run_sweep
from ._beineke import describe
from ._errors import NotALineGraphError
from ._graph import Graph, HostArray, Lam

_FIRST_GENERATIONS = 4


def explain_refusal(graph: Graph, lam: Lam | HostArray) -> NotALineGraphError:
    """The error for a canonical, symmetric LAM on the host that has no root."""
    witness = _shrink(lam, _find_suspects(lam))
    labels = [graph.label(vertex) for vertex in witness]
    adjacency = np.array([np.isin(witness, _neighbours(lam, vertex)) for vertex in witness])
    name, sentence = describe(adjacency, labels)
    return NotALineGraphError(f"not a line graph: {sentence}", witness.tolist(), labels, name)


def _find_suspects(lam: Lam | HostArray) -> HostArray:
    """A small set of links that has no root."""
    # The argument needs a sweep that skips no row, but the quick one is usually as good.
    first_guess = islice(_ever_wider_suspects(lam, skip_leaves=True), 1)
    guesses = chain(first_guess, _ever_wider_suspects(lam, skip_leaves=False))
    return next(links for links in guesses if not _has_root(_induced(lam, links)))


def _ever_wider_suspects(lam: Lam | HostArray, skip_leaves: bool) -> Iterator[HostArray]:
    swept = run_sweep(lam, False, skip_leaves)
    if swept.stuck_at < 0:
        newest = _misfit_pair(lam, swept.edges)
        suspects = set(newest)
    else:
        # The sweep missed this link, though it finished a component that the link is next to.
        beside = _neighbours(lam, swept.stuck_at)
        newest = {int(beside[np.argmax(swept.edges[beside, 1] >= 0)])}
        suspects = newest | {swept.stuck_at}
    generations = _FIRST_GENERATIONS
    while newest:
        for _ in range(generations):
            newest = {cause for link in newest for cause in _causes(lam, swept, link)} - suspects
            suspects |= newest
        yield np.array(sorted(suspects))
        generations *= 2


def _misfit_pair(lam: Lam | HostArray, edges: HostArray) -> set[int]:
    """Two links whose adjacency is not what their endnodes say."""
    link = find_misfit_row(lam, edges)
    if link < 0:
        raise RuntimeError("the backends disagree on this input; please report it as a bug")
    a, b = edges[link]
    shared = ((edges == a) | (edges == b)).view(np.int8)
    misfit = shared[:, 0] + shared[:, 1]
    misfit[link] = 0
    misfit[_neighbours(lam, link)] -= 1
    return {link, int(np.argmax(misfit != 0))}


def _causes(lam: Lam | HostArray, swept: Sweep, link: int) -> Iterable[int]:
    """The links that decided where `link` was put."""
    if swept.edges[link, 1] < 0:  # a stuck sweep never placed it
        return []
    openers = swept.openers[swept.edges[link]].tolist()
    if openers[0] != link:
        return openers
    # This is link 1 of a component: add links 2 and 3, and a link that shows them to be a star.
    near_1 = _neighbours(lam, link)
    near_2 = _neighbours(lam, near_1[0])
    common = np.intersect1d(near_1, near_2, assume_unique=True)
    if not len(common):
        return [int(near_1[0])]
    either = np.setxor1d(near_1, near_2, assume_unique=True)
    odd = np.setxor1d(either, _neighbours(lam, common[0]), assume_unique=True)
    return [int(near_1[0]), int(common[0]), *odd[:1].tolist()]


def _shrink(lam: Lam | HostArray, links: HostArray) -> HostArray:
    """Drop links while the rest has no root. By Beineke's theorem, one of his nine is left."""
    small = _induced(lam, links)
    kept = np.ones(len(links), bool)
    rows = np.repeat(np.arange(len(links)), np.diff(small.indptr))
    run = len(links)
    while run > 1:
        run = max(run // 8, 1)
        candidates = np.flatnonzero(kept)
        for start in range(0, len(candidates), run):
            trial = kept.copy()
            trial[candidates[start : start + run]] = False
            # Dropped links stay behind as isolated vertices, which change no verdict.
            inside = trial[rows] & trial[small.indices]
            indptr = rows[inside].searchsorted(np.arange(len(links) + 1)).astype(np.int32)
            if not _has_root(Lam(indptr, small.indices[inside])):
                kept = trial
    return links[kept]


def _induced(lam: Lam | HostArray, links: HostArray) -> Lam:
    """The subgraph on `links`, which rise."""
    rows = []
    for link in links:
        neighbours = _neighbours(lam, link)
        places = np.minimum(links.searchsorted(neighbours), len(links) - 1)
        rows.append(places[links[places] == neighbours])
    return Lam(
        np.cumsum([0, *map(len, rows)], dtype=np.int32), np.concatenate(rows, dtype=np.int32)
    )


def _neighbours(lam: Lam | HostArray, link: int) -> HostArray:
    if isinstance(lam, Lam):
        return lam.indices[lam.indptr[link] : lam.indptr[link + 1]]
    return np.flatnonzero(lam[link])


def _has_root(lam: Lam) -> bool:
    engine = NumbaBackend()
    edges = engine.sweep(lam, False)
    return edges is not None and engine.verify(lam, edges)
