"""The numpy backend. Its results are what the kernels are tested against."""

import numpy as np

from ..._base.machine import require_memory
from ..._gate.packs import has_nan, rows_of_cells
from ..._gate.pattern import is_lopsided, pattern_of
from ..._gate.symmetry import mirror_or_refuse
from ..._graph import BackendName, Graph, HostArray, Lam
from ..host import HostBackend
from .kinds import KindSteps
from .local import name_endnodes, number_nodes
from .relabel import relabeling, sweep
from .rows import adjacent, all_entries


class NumpyBackend(HostBackend, KindSteps):
    name: BackendName = "numpy"

    def compact(self, graph: Graph) -> Lam:
        indptr, indices = pattern_of(graph, is_canonical)
        if not indices.flags.aligned:  # or each `take` would copy them
            require_memory(indices.nbytes, "the numpy backend, which copies a mapped matrix,")
        return Lam(indptr, np.require(indices, requirements="A"))

    def compact_stack(self, cells: HostArray) -> Lam | None:
        sizes = np.full(len(cells), cells.shape[1])
        return None if has_nan(cells) else rows_of_cells(cells.ravel(), sizes)

    def mend(self, graph: Graph, lam: Lam) -> Lam:
        return lam if not is_lopsided(lam) and is_mirrored(lam) else mirror_or_refuse(graph, lam)

    def relabel(self, lam: Lam) -> HostArray:
        relabeled = relabeling(lam, False)
        assert relabeled is not None, "a search reaches every link of a symmetric LAM"
        return relabeled.order

    def sweep(self, lam: Lam, k3_triangle: bool) -> HostArray | None:
        relabeled = None if is_lopsided(lam) else relabeling(lam, k3_triangle)
        return None if relabeled is None else sweep(lam, relabeled)

    def name_endnodes(self, lam: Lam, k3_triangle: bool) -> HostArray:
        return name_endnodes(lam, k3_triangle)

    def number_nodes(self, names: HostArray) -> HostArray:
        return number_nodes(names)

    def quicker_method(self, lam: Lam) -> str:
        return "local"

    def invert_parts(self, lam: Lam, starts: HostArray, k3_triangle: bool) -> None:
        return None

    def verify(self, lam: Lam, edges: HostArray) -> bool:
        is_ordered = ((edges[:, 0] >= 0) & (edges[:, 0] < edges[:, 1])).all()
        return bool(is_ordered) and self.first_misfit(lam, edges) is None

    def first_misfit(self, lam: Lam, names: HostArray) -> int | None:
        first, second = names.T.copy()
        degrees = np.bincount(names.ravel())
        misfits = np.flatnonzero(degrees[first] + degrees[second] - 2 != np.diff(lam.indptr))[:1]
        for rows, columns in all_entries(lam):
            a, b, c, d = first[rows], second[rows], first[columns], second[columns]
            wrong = rows[((a == c) | (a == d)) == ((b == c) | (b == d))][:1]
            if len(wrong) or (len(misfits) and misfits[0] <= rows[-1]):
                misfits = np.concatenate([misfits, wrong])
                break
        return int(misfits.min()) if len(misfits) else None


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
