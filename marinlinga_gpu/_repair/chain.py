"""A root that wanders among those that could have given the input."""

import math

import numpy as np
from scipy.special import gammaln

from .._base.threads import split_range
from .._graph import TRAITS, Csr, HostArray, Kind
from .compiled import sampling
from .compiled.draft import DEGREE, RANDOM
from .fit import Fit
from .levels import Levels
from .searched import as_lam

# A bond takes at most so many nats of a pair's worth. The rest still guides the group's move.
_STRONGEST_BOND = 2.0
_WORK_PER_ENTRY = 8


class Chain:
    """`searched` is the matrix of the levels, as the search takes it."""

    def __init__(
        self, ends: HostArray, kind: Kind, levels: Levels, searched: Csr, seed: int
    ) -> None:
        self._levels, self._entry_levels = levels, searched.data
        self._fit = Fit(as_lam(searched), None, kind, 1)
        self._fit.place(ends)
        draft = self._fit.draft
        draft.facts[RANDOM] = np.random.default_rng(seed).integers(2**63)
        most_options = min(sampling.LARGEST_GROUP * len(draft.options), len(draft.nodes))
        self._move = sampling.Move(
            group=np.empty(sampling.LARGEST_GROUP + 1, np.int64),
            nodes=np.empty(most_options + 2, np.int32),
            worths=np.zeros(most_options + 2),
        )

    def ends(self) -> HostArray:
        return self._fit.ends()

    def advance(self) -> None:
        """Learn the noise and the degrees from the root as it is, and move by them."""
        self._sweep(self._worths(), *_worth_of_nodes(self._fit))

    def cool(self, sharpnesses: tuple[float, ...]) -> None:
        """Move to a likeliest root nearby, with the probabilities raised to ever higher powers."""
        worths = self._worths()
        per_node, by_degree = _worth_of_nodes(self._fit)
        for power in sharpnesses:
            self._sweep(power * worths, power * per_node, power * by_degree)

    def _worths(self) -> HostArray:
        n_met = self._fit.count_met_by_level(self._entry_levels, self._levels)
        return self._levels.worths(n_met)

    def _sweep(self, worths: HostArray, per_node: float, by_degree: HostArray) -> None:
        """Offer a move to each end, and then to groups."""
        lam = self._fit.lam
        bonuses = worths - worths[0]
        work = _WORK_PER_ENTRY * (len(lam.indices) + lam.n_links)
        for has_bonds in False, True:
            bonds = np.minimum(bonuses, _STRONGEST_BOND if has_bonds else 0)
            chances = 1 - np.exp(-bonds)
            model = sampling.Model(
                self._entry_levels, worths[0], bonuses - bonds, chances, per_node, by_degree
            )
            for start, stop in split_range(lam.n_links, work):  # so that Ctrl-C is heard
                sampling.offer_moves(self._fit.draft, model, self._move, has_bonds, start, stop)


def _worth_of_nodes(fit: Fit) -> tuple[float, HostArray]:
    """The log-worth of a node, and that of each degree.

    The latter is how common the degree is, times its ways to order the ends.
    """
    degrees = fit.draft.nodes[:, DEGREE]
    if TRAITS[fit.kind].is_directed:  # each node has two sides, of which one may be empty
        sides = degrees.reshape(-1, 2)
        sides = sides[sides.any(axis=1)]
    else:
        sides = degrees[degrees > 0]
    counts = np.bincount(sides.ravel(), minlength=2 * sides.max() + 4 * sampling.LARGEST_GROUP)
    all_degrees = np.arange(len(counts))
    by_degree = np.log(_smoothed(counts) / sides.size) + gammaln(all_degrees + 1)
    if not TRAITS[fit.kind].is_directed:
        by_degree[0] = 0
    return math.log(len(sides)), by_degree


def _smoothed(counts: HostArray) -> HostArray:
    """The mean count of the degrees within a fifth of each, and a little for any degree at all."""
    degrees = np.arange(len(counts))
    lowest = degrees - degrees // 5
    beyond = np.minimum(degrees + degrees // 5 + 1, len(counts))
    totals = np.append(0, np.cumsum(counts))
    return (totals[beyond] - totals[lowest]) / (beyond - lowest) + 2 / (degrees + 1) ** 2
