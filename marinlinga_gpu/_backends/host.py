"""What backends share on the host: the base of both CPU engines, and the sequential sweep."""

from contextlib import AbstractContextManager, nullcontext
from types import ModuleType

import numpy as np

from .._base.rows import row_of_each_entry
from .._graph import Graph, HostArray, Lam

_FEW_LINKS = 64


class HostEngine:
    xp: ModuleType = np

    def running(self, graph: Graph) -> AbstractContextManager[object]:
        return nullcontext()

    def download(self, array: HostArray) -> HostArray:
        return array

    def rows(self, lam: Lam | HostArray) -> Lam:
        assert isinstance(lam, Lam), "only a simple root is sought in a dense matrix"
        return lam

    def neighbours(self, lam: Lam | HostArray, link: int, most: int | None = None) -> HostArray:
        if isinstance(lam, Lam):
            return lam.indices[lam.indptr[link] : lam.indptr[link + 1]][:most]
        return np.flatnonzero(lam[link])[:most]

    def induced(self, lam: Lam | HostArray, links: HostArray) -> HostArray:
        if not isinstance(lam, Lam):
            return lam[links[:, None], links] != 0
        n = lam.n_links
        # For a small graph, a few calls in all are quicker than two for each row.
        if n <= _FEW_LINKS:
            cells = np.zeros((n, n), bool)
            cells[row_of_each_entry(lam.indptr), lam.indices] = True
            return cells.take(links, axis=0).take(links, axis=1)
        adjacency = np.empty((len(links), len(links)), bool)
        for place, link in enumerate(links.tolist()):
            row = self.neighbours(lam, link)
            adjacency[place] = row.searchsorted(links, "right") > row.searchsorted(links)
        return adjacency


def sweep_compacted(opened: HostArray) -> HostArray:
    """Hand out node numbers in label order, in one streaming pass.

    From how many nodes each label opens, this gives how many there are once it has done so.
    """
    return np.cumsum(opened, dtype=np.int32)
