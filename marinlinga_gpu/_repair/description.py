"""How well a root explains the input: the length of a description of it, and of the noise."""

from math import lgamma, log
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from .._base.edges import arc_keys
from .._graph import DIRECTED, HostArray
from .fit import Fit


class Pairs(NamedTuple):
    """How many are adjacent in a root's line graph; and how many the input lacks, and adds."""

    in_root: int
    missing: int
    spurious: int


def count_pairs(fit: Fit, ends: HostArray) -> Pairs:
    in_root = int(fit.count_met(ends).sum()) // 2
    in_input = len(fit.lam.indices) // 2
    in_both = int(fit.count_kept(ends).sum()) // 2
    return Pairs(in_root, in_root - in_both, in_input - in_both)


def description_length(fit: Fit, ends: HostArray) -> float:
    """In nats: the root, then which of its pairs are missing, then the spurious ones."""
    n = len(ends)
    all_pairs = n * (n - 1) // 2
    if fit.kind == DIRECTED:  # only a row and a column can be a pair
        all_pairs = (n // 2) ** 2
    pairs = count_pairs(fit, ends)
    missing = _log_choose(pairs.in_root, pairs.missing)
    spurious = _log_choose(all_pairs - pairs.in_root, pairs.spurious)
    return _length_of_root(fit, ends) + missing + spurious


def _length_of_root(fit: Fit, ends: HostArray) -> float:
    """The ways to deal the ends out to nodes of these degrees, less a constant; and the degrees."""
    degrees = np.bincount(ends[ends >= 0], minlength=len(fit.draft.nodes))
    shapes = degrees
    if fit.kind == DIRECTED:
        shapes = arc_keys(degrees[0::2], degrees[1::2])
    shapes = shapes[shapes > 0]
    _, alike = np.unique(shapes, return_counts=True)
    with_degree = np.bincount(degrees)
    orders_at_nodes = with_degree @ gammaln(np.arange(len(with_degree)) + 1)
    orders_of_nodes = gammaln(alike + 1).sum()
    return float(len(alike) * log(len(shapes)) - orders_at_nodes - orders_of_nodes)


def _log_choose(total: int, chosen: int) -> float:
    return lgamma(total + 1) - lgamma(chosen + 1) - lgamma(total - chosen + 1)
