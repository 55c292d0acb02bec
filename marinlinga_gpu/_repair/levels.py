"""Pairs by level, and what each level says for two links meeting. Level 0 is not listed."""

from typing import NamedTuple

import numpy as np

from .._graph import TRAITS, Csr, HostArray, Kind

_GROWTH = 1.5
_MOST_ENTRIES_PER_LINK = 400
_LEAST_EVIDENCE = 1e-3


class Levels(NamedTuple):
    """`matrix` is CSR of uint8, and `sizes` counts the pairs of each level."""

    matrix: Csr
    sizes: HostArray

    def worths(self, n_met: HostArray) -> HostArray:
        """The log of each level's likelihood ratio, in a root that joins so many of its pairs."""
        from scipy.optimize import isotonic_regression
        from scipy.special import logit

        rates = (n_met + 0.5) / (self.sizes + 1)
        rising = isotonic_regression(rates, weights=self.sizes + 1).x
        base_rate = (n_met.sum() + 0.5) / (self.sizes.sum() + 1)
        worths = logit(rising) - logit(base_rate)
        # Whatever the root, a pair that is not listed speaks against it, and the best pair for it.
        worths[0] = min(worths[0], -_LEAST_EVIDENCE)
        if len(worths) > 1:
            worths[-1] = max(worths[-1], _LEAST_EVIDENCE)
        return worths


class Evidence(NamedTuple):
    """The worth of each level in `matrix`. A pair is adjacent if its worth is positive."""

    matrix: Csr
    worths: HostArray

    def adjacencies(self) -> Csr:
        lowest_level = np.count_nonzero(self.worths <= 0)
        return self.matrix >= lowest_level

    def gains(self, levels: HostArray) -> HostArray:
        return self.worths[levels]

    def extremes(self) -> HostArray:
        """The gains of a pair that is not listed, and of the best."""
        return self.worths[[0, -1]]

    def costs(self, pairs: HostArray) -> HostArray:
        """The cost of editing each pair."""
        if not len(pairs):
            return np.zeros(0)
        return abs(self.gains(self.matrix[pairs[:, 0], pairs[:, 1]]))


def levels_of_adjacencies(matrix: Csr, kind: Kind) -> Levels:
    """The two levels of a CSR pattern: adjacent, and not."""
    return _levels(matrix, np.ones(matrix.nnz, np.uint8), kind)


def levels_of_scores(matrix: Csr, kind: Kind, n_best: int = 0) -> Levels:
    """Bin the stored values by rank. The bins grow from the top down, and ties share one.

    One bin is cut in two after the `n_best` pairs.
    """
    n = matrix.shape[0]
    values, counts = np.unique(matrix.data, return_counts=True)
    ranks = matrix.nnz - np.cumsum(counts) + counts / 2  # of the middle of each tie, from the top
    first_size = n / 2 * TRAITS[kind].entries_per_pair
    bins = np.floor(np.log1p(ranks * (_GROWTH - 1) / first_size) / np.log(_GROWTH))
    bins += ranks > n_best * TRAITS[kind].entries_per_pair
    is_listed = ranks <= _MOST_ENTRIES_PER_LINK * n
    is_listed[-1:] = True  # however many share the best score
    if matrix.nnz == TRAITS[kind].count_cells(n):
        is_listed &= values > values[:1]  # with no pair left out, the lowest take the level 0
    _, starts = np.unique(bins[is_listed], return_index=True)
    least_values = np.sort(values[is_listed][starts])
    levels = least_values.searchsorted(matrix.data, "right").astype(np.uint8)
    return _levels(matrix, levels, kind)


def _levels(matrix: Csr, levels: HostArray, kind: Kind) -> Levels:
    from scipy.sparse import csr_array

    listed = csr_array((levels, matrix.indices, matrix.indptr), matrix.shape, copy=True)
    listed.eliminate_zeros()
    sizes = np.bincount(listed.data, minlength=1) // TRAITS[kind].entries_per_pair
    n_pairs = TRAITS[kind].count_cells(matrix.shape[0]) // TRAITS[kind].entries_per_pair
    sizes[0] = n_pairs - sizes.sum()
    return Levels(listed, sizes)
