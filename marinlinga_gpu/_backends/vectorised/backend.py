"""The numpy backend. Its results are what the kernels are tested against."""

import numpy as np

from ..._base.arrays import has_nan, lowest_with_key
from ..._base.machine import require_memory
from ..._base.rows import rows_of_cells
from ..._gate.pattern import is_lopsided, pattern_of
from ..._gate.symmetry import mirror_or_refuse
from ..._graph import BackendName, Graph, HostArray, Lam, Method, index_type_for
from ..host import HostEngine
from ..protocol import Engine
from .local import name_endnodes, number_nodes
from .relabel import relabeling, sweep
from .rows import adjacent, all_entries, are_adjacent, entries_of


class NumpyEngine(HostEngine, Engine[Lam]):
    name: BackendName = "numpy"

    def compact(self, graph: Graph, canonical: bool = False) -> Lam:
        indptr, indices = pattern_of(graph, is_canonical)
        if not indices.flags.aligned:  # or each `take` would copy them
            require_memory(indices.nbytes, "the numpy backend, which copies a mapped matrix,")
        return Lam(indptr, np.require(indices, requirements="A"))

    def compact_stack(self, cells: HostArray) -> Lam | None:
        if has_nan(cells):
            return None
        sizes = np.full(len(cells), cells.shape[1])
        return rows_of_cells(cells.ravel(), sizes)

    def mend(self, graph: Graph, lam: Lam) -> Lam:
        if is_lopsided(lam) or not is_mirrored(lam):
            return mirror_or_refuse(graph, lam)
        return lam

    def relabel(self, lam: Lam) -> HostArray:
        relabeled = relabeling(lam, False)
        assert relabeled is not None, "a search reaches every link of a symmetric LAM"
        return relabeled.order

    def sweep(self, lam: Lam, k3_triangle: bool) -> HostArray | None:
        if is_lopsided(lam):
            return None
        relabeled = relabeling(lam, k3_triangle)
        if relabeled is None:
            return None
        return sweep(lam, relabeled)

    def name_endnodes(self, lam: Lam, k3_triangle: bool) -> HostArray:
        return name_endnodes(lam, k3_triangle)

    def number_nodes(self, names: HostArray) -> HostArray:
        return number_nodes(names)

    def quicker_method(self, graph: Graph) -> Method:
        return "local"

    def invert_parts(self, lam: Lam, starts: HostArray, k3_triangle: bool) -> None:
        return None

    def verify(self, lam: Lam, edges: HostArray) -> bool:
        lower, higher = edges.T
        is_ordered = (lower >= 0) & (lower < higher)
        return bool(is_ordered.all()) and self.first_misfit(lam, edges) is None

    def first_misfit(self, lam: Lam, names: HostArray) -> int | None:
        first, second = names.T.copy()
        degrees = np.bincount(names.ravel())
        right_lengths = degrees[first] + degrees[second] - 2
        misfits = np.flatnonzero(right_lengths != np.diff(lam.indptr))[:1].tolist()
        for rows, columns in all_entries(lam):
            a, b = first[rows], second[rows]
            c, d = first[columns], second[columns]
            meet_at_a = (a == c) | (a == d)
            meet_at_b = (b == c) | (b == d)
            misfits += rows[meet_at_a == meet_at_b][:1].tolist()
            if misfits and min(misfits) <= rows[-1]:
                break
        return min(misfits, default=None)

    def hash_rows(self, lam: Lam, salt: int, with_diagonal: bool) -> HostArray:
        links = np.arange(1, lam.n_links + 1, dtype=np.uint64)
        of_link = _scrambled(links + np.uint64(salt << 32))
        hashes = of_link.copy() if with_diagonal else np.zeros_like(of_link)
        for rows, columns in all_entries(lam):
            np.add.at(hashes, rows, of_link[columns])
        return hashes

    def lowest_with_hash(self, hashes: HostArray) -> HostArray:
        return lowest_with_key(np, hashes)

    def restrict(self, lam: Lam, kept: HostArray, places: HostArray) -> Lam:
        indptr = np.zeros(len(kept) + 1, index_type_for(len(lam.indices)))
        parts = [np.empty(0, np.int32)]
        for rows, columns in entries_of(lam, kept):
            new_columns = places[columns]
            stays = new_columns >= 0
            np.add.at(indptr[1:], rows[stays], indptr.dtype.type(1))
            parts.append(new_columns[stays])
        np.cumsum(indptr, out=indptr)
        return Lam(indptr, np.concatenate(parts))

    def lowest_holders(self, lam: Lam, chosen: HostArray) -> HostArray:
        holders = np.full(lam.n_links, lam.n_links, np.int32)
        chosen = chosen.astype(np.int32)
        for rows, columns in entries_of(lam, chosen):
            np.minimum.at(holders, columns, chosen[rows])
        return holders

    def has_stray(self, lam: Lam, edges: HostArray, kind: str) -> HostArray:
        flags = np.zeros(lam.n_links, bool)
        for rows, columns in all_entries(lam):
            is_stray = ~are_adjacent(edges, rows, columns, kind)
            flags[rows[is_stray]] = True
        return flags


def is_canonical(lam: Lam) -> bool:
    for rows, columns in all_entries(lam):
        if columns.min() < 0 or columns.max() >= lam.n_links:
            return False
        rises = columns[1:] > columns[:-1]
        starts_a_row = rows[1:] != rows[:-1]
        if not (rises | starts_a_row).all():
            return False
    return True


def is_mirrored(lam: Lam) -> bool:
    for rows, columns in all_entries(lam):
        if (rows == columns).any() or not adjacent(lam, columns, rows).all():
            return False
    return True


def _scrambled(bits: HostArray) -> HostArray:
    """The numbers with their bits mixed, by SplitMix64's finaliser."""
    bits = bits ^ (bits >> np.uint64(30))
    bits *= np.uint64(0xBF58476D1CE4E5B9)
    bits ^= bits >> np.uint64(27)
    bits *= np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))
