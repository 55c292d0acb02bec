"""The numpy backend. Its results are what the kernels are tested against."""

from contextlib import AbstractContextManager, nullcontext

import numpy as np

from ..._gate.pattern import pattern_of
from ..._gate.symmetry import mirror_or_refuse
from ..._graph import Graph, HostArray, Lam
from .relabel import relabeling, sweep
from .rows import adjacent, all_entries


class NumpyBackend:
    name = "numpy"

    def running(self, graph: Graph) -> AbstractContextManager[object]:
        return nullcontext()

    def compact(self, graph: Graph) -> Lam:
        return pattern_of(graph, is_canonical)

    def mend(self, graph: Graph, lam: Lam) -> Lam:
        return lam if is_mirrored(lam) else mirror_or_refuse(graph, lam)

    def relabel(self, lam: Lam) -> HostArray:
        relabeled = relabeling(lam, False)
        assert relabeled is not None, "a search reaches every link of a symmetric LAM"
        return relabeled.order

    def sweep(self, lam: Lam, k3_triangle: bool) -> HostArray | None:
        relabeled = None if _is_lopsided(lam) else relabeling(lam, k3_triangle)
        return None if relabeled is None else sweep(lam, relabeled)

    def verify(self, lam: Lam, edges: HostArray) -> bool:
        degrees = np.bincount(edges.ravel())
        return (
            int((degrees * (degrees - 1)).sum()) == len(lam.indices)
            and bool((edges[:, 0] < edges[:, 1]).all())
            and _entries_share_one_endnode(lam, edges)
        )

    def download(self, array: HostArray) -> HostArray:
        return array

    def to_host(self, lam: Lam) -> Lam:
        return lam


def is_canonical(lam: Lam) -> bool:
    return all(
        columns.min() >= 0
        and columns.max() < lam.n_links
        and ((columns[1:] > columns[:-1]) | (rows[1:] != rows[:-1])).all()
        for rows, columns in all_entries(lam)
    )


def is_mirrored(lam: Lam) -> bool:
    return all(
        (rows != columns).all() and adjacent(lam, columns, rows).all()
        for rows, columns in all_entries(lam)
    )


def _entries_share_one_endnode(lam: Lam, edges: HostArray) -> bool:
    first, second = edges.T.copy()
    for rows, columns in all_entries(lam):
        a, b, c, d = first[rows], second[rows], first[columns], second[columns]
        if (((a == c) | (a == d)) == ((b == c) | (b == d))).any():
            return False
    return True


def _is_lopsided(lam: Lam) -> bool:
    """A quick sign of asymmetry that every one-sided LAM shows, to spare it a search in vain."""
    if not len(lam.indices):
        return False
    first_and_last = lam.indices[[0, -1]]
    return bool((lam.indptr[first_and_last] == lam.indptr[first_and_last + 1]).any())
