"""The chance that each link joins the right two nodes: the share of sampled roots that agree."""

from collections.abc import Callable
from functools import partial

import numpy as np

from .._base.threads import run_together
from .._graph import TRAITS, HostArray
from .._root import RootGraph
from .chain import Chain
from .compiled.matching import note_matches
from .levels import Levels
from .searched import as_searched, edges_of_ends, ends_of_edges

# Fixed, so that the result does not depend on the number of threads.
_CHAINS, _ROUNDS, _ROUNDS_TO_SETTLE = 4, 20, 5


def confidence_in(root: RootGraph, levels: Levels, tell: Callable[[str], None]) -> HostArray:
    kind = root.kind
    start, searched = ends_of_edges(root.edges, kind), as_searched(levels.matrix, kind)
    chains = [Chain(start, kind, levels, searched, seed) for seed in range(_CHAINS)]
    judge = _Judge(root)

    def vote(chain: Chain) -> HostArray:
        return judge.right_links(edges_of_ends(chain.ends(), kind))

    votes = np.zeros(root.n_links)
    for turn in range(_ROUNDS):
        tell(f"sampling other roots, round {turn + 1} of {_ROUNDS}")
        run_together(*(chain.advance for chain in chains))
        if turn >= _ROUNDS_TO_SETTLE:
            votes += sum(run_together(*(partial(vote, chain) for chain in chains)))
    n_samples = _CHAINS * (_ROUNDS - _ROUNDS_TO_SETTLE)
    return (votes / n_samples).round(3)


class _Judge:
    """Says which links of one root are right, if another is the truth."""

    def __init__(self, root: RootGraph) -> None:
        self._is_directed = TRAITS[root.kind].is_directed
        self._starts = np.append(0, np.cumsum(root.degrees))
        self._ends_by_node = np.argsort(root.edges.ravel(), kind="stable")

    def right_links(self, truth: HostArray) -> HostArray:
        degrees = np.bincount(truth.ravel())
        # The ends of an undirected link may come in either order.
        others = truth.reshape(-1, 1) if self._is_directed else truth.repeat(2, axis=0)
        matches = np.empty(others.shape, bool)
        shared = np.zeros_like(degrees)
        note_matches(self._starts, self._ends_by_node, others, degrees, shared, matches)
        first, second = matches[0::2], matches[1::2]
        return (first[:, 0] & second[:, -1]) | (first[:, -1] & second[:, 0])
