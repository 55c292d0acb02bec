"""What each edit costs."""

import math
from typing import NamedTuple

import numpy as np

from .._graph import TRAITS, Csr, Graph, HostArray
from .._options import Price

# No one pair, however sure its score, may outweigh many others.
_LEAST_LOG_ODDS, _MOST_LOG_ODDS = -10, 20
_LEAST_BASE_RATE = 1e-15


def cost_at(price: float, n_added: int, n_removed: int) -> float:
    if not n_removed:  # as infinity times 0 is no number
        return n_added
    return n_added + price * n_removed


class Probabilities(NamedTuple):
    """The probabilities of all pairs, as CSR. A pair is adjacent above `1 / (1 + price)`."""

    matrix: Csr
    price: float
    is_by_log_odds: bool

    def adjacencies(self) -> Csr:
        return self.matrix > 1 / (1 + self.price)

    def gains(self, values: HostArray) -> HostArray:
        """What it gains to join pairs that have these probabilities."""
        if not self.is_by_log_odds:
            return (self.price + 1) * values - 1
        from scipy.special import logit

        log_odds = logit(values) + math.log(self.price)
        return log_odds.clip(_LEAST_LOG_ODDS, _MOST_LOG_ODDS)

    def extremes(self) -> HostArray:
        """The gains of a pair that is not listed, and of a certain one."""
        return self.gains(np.array([0.0, 1.0]))

    def costs(self, pairs: HostArray) -> HostArray:
        """The cost of editing each pair."""
        if not len(pairs):
            return np.zeros(0)
        return abs(self.gains(self.matrix[pairs[:, 0], pairs[:, 1]]))


def probabilities_of(graph: Graph, price: Price) -> Probabilities:
    """The graph's probabilities, with their price.

    With "auto", the price is the odds against a pair, by the mean of all.
    """
    if not isinstance(price, str):
        return Probabilities(graph.matrix, price, is_by_log_odds=False)
    n = graph.matrix.shape[0]
    n_cells = TRAITS[graph.kind].count_cells(n)
    mean = float(graph.matrix.sum()) / max(n_cells, 1)
    # A pair that is more likely than not stays adjacent, even if most others are more so.
    base_rate = min(max(mean, _LEAST_BASE_RATE), 0.5)
    return Probabilities(graph.matrix, (1 - base_rate) / base_rate, is_by_log_odds=True)
