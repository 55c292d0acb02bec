"""What the two CPU backends share."""

from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np

from .._graph import Graph, HostArray, Lam, to_csr

_FEW_LINKS = 64


class HostBackend:
    xp: Any = np

    def running(self, graph: Graph) -> AbstractContextManager[object]:
        return nullcontext()

    def download(self, array: HostArray) -> HostArray:
        return array

    def as_matrix(self, rows: Lam, values: HostArray) -> Any:
        return to_csr(rows, values)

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
        if (n := lam.n_links) <= _FEW_LINKS:  # a few calls in all, and not two for each row
            cells = np.zeros((n, n), bool)
            cells[np.arange(n).repeat(lam.indptr[1:] - lam.indptr[:-1]), lam.indices] = True
            return cells.take(links, 0).take(links, 1)
        rows = (self.neighbours(lam, link) for link in links.tolist())
        return np.array(
            [row.searchsorted(links, "right") > row.searchsorted(links) for row in rows]
        )
