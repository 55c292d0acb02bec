"""A root for scores. The root and the worth of each level are fitted to each other in turn."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .._graph import Csr, HostArray, Kind
from .chain import Chain
from .description import description_by_levels
from .fit import Fit
from .levels import Evidence, Levels, levels_of_scores
from .problem import first_guess, fit_to_scores
from .searched import as_lam, as_searched, count_met

# A search keeps near the density that it starts from, so several are tried.
_PAIRS_PER_LINK = 0.5, 1, 3, 9, 27, 81, 243
_SEARCHES_FOR_EACH_START, _MOST_SEARCHES = 3, 12
_PASSES_TO_DESCEND, _PASSES_TO_SHAKE = 20, 2
# A search that moves no more than this share of the pairs is the last.
_SETTLED = 0.01
_SAMPLES = 24, 2
_SHARPNESSES = 1.2, 1.5, 2, 3, 5, 100, 100


class _Described(NamedTuple):
    """A root, its pairs of each level, and the length of its description."""

    ends: HostArray
    n_met: HostArray
    length: float


def fitted_root(matrix: Csr, levels: Levels, kind: Kind, tell: Callable[[str], None]) -> HostArray:
    """Its ends. The search ignores degrees, and joins leaves by chance, which a chain mends."""
    ends = _best_search(levels, kind, tell)
    for n_samples in _SAMPLES:
        levels = _levels_for(ends, matrix, kind)
        chain = Chain(ends, kind, levels, as_searched(levels.matrix, kind), seed=0)
        for turn in range(n_samples):
            tell(f"fitting the degrees too, round {turn + 1} of {n_samples}")
            chain.advance()
        chain.cool(_SHARPNESSES)
        ends = chain.ends()
    # A likelier set of degrees is no reason to give up a root that agrees with every score.
    literal = ends
    for _ in range(2):
        levels = _levels_for(literal, matrix, kind)
        literal = _search(levels, kind, literal, _count(literal, levels, kind), shakes=True).ends
    return literal if _agrees_with_all(literal, matrix, kind) else ends


def evidence_for(ends: HostArray, matrix: Csr, kind: Kind) -> Evidence:
    """What each score is worth, if this is the true root."""
    levels = _levels_for(ends, matrix, kind)
    return Evidence(levels.matrix, levels.worths(_count(ends, levels, kind)))


def _levels_for(ends: HostArray, matrix: Csr, kind: Kind) -> Levels:
    """One level ends after as many pairs as the root has, since good scores may leap there."""
    return levels_of_scores(matrix, kind, n_best=int(count_met(ends, kind).sum()) // 2)


def _count(ends: HostArray, levels: Levels, kind: Kind) -> HostArray:
    """For each level, its pairs that meet."""
    searched = as_searched(levels.matrix, kind)
    fit = Fit(as_lam(searched), None, kind, 1)
    fit.place(ends)
    return fit.count_met_by_level(searched.data, levels)


def _agrees_with_all(ends: HostArray, matrix: Csr, kind: Kind) -> bool:
    levels = _levels_for(ends, matrix, kind)
    n_met = _count(ends, levels, kind)
    lowest = int(np.argmax(n_met > 0))
    return lowest > 0 and np.array_equal(n_met[lowest:], levels.sizes[lowest:])


def _best_search(levels: Levels, kind: Kind, tell: Callable[[str], None]) -> HostArray:
    best = min(_starts(levels, kind, tell), key=lambda draft: draft.length)
    for turn in range(_MOST_SEARCHES):
        tell(f"fitting the worth of the scores, round {turn + 1}")
        before, best = best.n_met, _search(levels, kind, best.ends, best.n_met, shakes=True)
        if abs(best.n_met - before).sum() <= _SETTLED * before.sum():
            break
    return best.ends


def _starts(levels: Levels, kind: Kind, tell: Callable[[str], None]) -> Iterator[_Described]:
    for density in _PAIRS_PER_LINK:
        tell(f"trying a root with {density} pairs for each link")
        n_pairs = density * levels.matrix.shape[0]
        n_met = _guessed_counts(levels, n_pairs)
        adjacencies = Evidence(levels.matrix, levels.worths(n_met)).adjacencies()
        draft = _Described(first_guess(as_lam(adjacencies), kind), n_met, np.inf)
        for _ in range(_SEARCHES_FOR_EACH_START):
            draft = _search(levels, kind, draft.ends, draft.n_met, shakes=False)
        yield draft
        if n_pairs > levels.sizes[1:].sum():
            return


def _search(
    levels: Levels, kind: Kind, ends: HostArray, n_met: HostArray, shakes: bool
) -> _Described:
    """A better root, sought from these ends with the worths that these counts give."""
    evidence = Evidence(levels.matrix, levels.worths(n_met))
    fit = fit_to_scores(as_lam(evidence.adjacencies()), evidence, kind)
    fit.place(ends)
    fit.descend(_PASSES_TO_DESCEND)
    if shakes:
        fit.shake(fit.edits(), _PASSES_TO_SHAKE)
    ends = fit.ends()
    n_met = _count(ends, levels, kind)
    return _Described(ends, n_met, description_by_levels(fit, ends, levels.sizes, n_met))


def _guessed_counts(levels: Levels, n_pairs: float) -> HostArray:
    """Guess the root's pairs at each level, before there is a root.

    Most of its pairs are the best ones, and the others lie anywhere.
    """
    ranks = np.append(0, np.cumsum(levels.sizes[::-1]))
    among_the_best = 0.8 * np.minimum(ranks, n_pairs) + 0.2 * ranks * min(n_pairs / ranks[-1], 1)
    return np.diff(among_the_best)[::-1]
