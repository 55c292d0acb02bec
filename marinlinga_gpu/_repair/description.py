"""How well a root explains the input: the length of a description of it, and of the noise."""

from math import log
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from .._base.edges import arc_keys
from .._graph import TRAITS, HostArray
from .fit import Fit
from .searched import count_met


class Pairs(NamedTuple):
    """How many are adjacent in a root's line graph; and how many the input lacks, and adds."""

    in_root: int
    missing: int
    spurious: int


def count_pairs(fit: Fit, ends: HostArray) -> Pairs:
    in_root = int(count_met(ends, fit.kind).sum()) // 2
    in_input = len(fit.lam.indices) // 2
    in_both = int(fit.count_kept(ends).sum()) // 2
    return Pairs(in_root, in_root - in_both, in_input - in_both)


def description_length(fit: Fit, ends: HostArray) -> float:
    """The length in nats of the description of input of 0 and 1, which has two levels."""
    n = len(ends)
    all_pairs = n * (n - 1) // 2
    if TRAITS[fit.kind].is_directed:  # only a row and a column can be a pair
        all_pairs = (n // 2) ** 2
    n_adjacent = len(fit.lam.indices) // 2
    pairs = count_pairs(fit, ends)
    sizes = np.array([all_pairs - n_adjacent, n_adjacent])
    n_met = np.array([pairs.missing, pairs.in_root - pairs.missing])
    return description_by_levels(fit, ends, sizes, n_met)


def description_by_levels(fit: Fit, ends: HostArray, sizes: HostArray, n_met: HostArray) -> float:
    """The length of the description, in nats.

    It gives the root, then the levels of the pairs that meet in it, then those of the others.
    """
    return _length_of_root(fit, ends) + _log_orders(n_met) + _log_orders(sizes - n_met)


def _length_of_root(fit: Fit, ends: HostArray) -> float:
    """The ways to deal the ends out to nodes of these degrees, less a constant; and the degrees."""
    degrees = np.bincount(ends[ends >= 0], minlength=len(fit.draft.nodes))
    shapes = degrees
    if TRAITS[fit.kind].is_directed:
        shapes = arc_keys(degrees[0::2], degrees[1::2])
    shapes = shapes[shapes > 0]
    _, alike = np.unique(shapes, return_counts=True)
    with_degree = np.bincount(degrees)
    orders_at_nodes = with_degree @ gammaln(np.arange(len(with_degree)) + 1)
    orders_of_nodes = gammaln(alike + 1).sum()
    return float(len(alike) * log(len(shapes)) - orders_at_nodes - orders_of_nodes)


def _log_orders(counts: HostArray) -> float:
    """The log of the number of ways to arrange so many items of each sort."""
    return float(gammaln(counts.sum() + 1) - gammaln(counts + 1).sum())
