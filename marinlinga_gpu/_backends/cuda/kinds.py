"""Launching `kernels/kinds.cu`."""

from typing import Any

import numpy as np

from ..._base.arrays import lowest_with_key
from ..._graph import ONWARD, RULES, Array, Lam
from .entries import rows_of
from .lam import DeviceLam, survey_canonical
from .runtime import launch, team_shift


class KindSteps:
    xp: Any

    def rows(self, lam: DeviceLam) -> Lam:
        return Lam(lam.indptr, lam.indices)

    def hash_rows(self, lam: DeviceLam, salt: int, with_diagonal: bool) -> Array:
        hashes = self.xp.empty(lam.n_links, self.xp.uint64)
        facts = np.uint64(1 + (salt << 32)), np.int32(with_diagonal)
        lam.for_rows(self.xp, "hash_rows", lam.n_links, *facts, hashes)
        return hashes

    def lowest_with_hash(self, hashes: Array) -> Array:
        return lowest_with_key(self.xp, hashes)

    def restrict(self, lam: DeviceLam, kept: Array, places: Array) -> DeviceLam:
        cp, count = self.xp, len(kept)
        given, lengths = (kept, np.int32(count), places), cp.zeros(count + 1, cp.int32)
        lam.for_rows(cp, "count_kept", count, *given, lengths[1:])
        indptr = cp.cumsum(lengths, dtype=cp.int64)
        indices = cp.empty(int(indptr[-1]), cp.int32)  # wait
        lam.for_rows(cp, "copy_kept", count, *given, indptr, indices)
        return survey_canonical(cp, Lam(indptr, indices))

    def lowest_holders(self, lam: DeviceLam, chosen: Array) -> Array:
        holders = self.xp.full(lam.n_links, lam.n_links, self.xp.int32)
        lam.for_rows(self.xp, "note_holders", len(chosen), chosen, np.int32(len(chosen)), holders)
        return holders

    def has_stray(self, lam: DeviceLam, edges: Array, kind: str) -> Array:
        flags = self.xp.zeros(lam.n_links, self.xp.int32)
        lam.for_entries(self.xp, "flag_strays", edges, np.int32(RULES.index(kind)), flags)
        return flags != 0

    def group(self, nodes: Array, n_nodes: int) -> Lam:
        cp = self.xp
        places = cp.argsort(nodes, kind="stable")  # wait
        starts = cp.searchsorted(nodes[places], cp.arange(n_nodes + 1, dtype=cp.int32))
        return Lam(starts, places.astype(cp.int32))

    def number_entries(self, indptr: Array, rows: Array) -> None:
        rows[:] = rows_of(self.xp, indptr, len(rows))

    def fill_rows(self, edges: Array, at_nodes: Lam, rule: str, marks: Array, lam: Lam) -> None:
        n, shift = len(edges), team_shift(len(lam.indices), len(edges))
        lists = *at_nodes, np.int32(1), np.int32(at_nodes.n_links), np.int32(shift)
        marks = self.xp.arange(n * (rule == ONWARD), dtype=np.int32) if marks is None else marks
        facts = np.int32(n), np.int32(RULES.index(rule)), marks
        indptr = lam.indptr.astype(self.xp.int64, copy=False)
        # Links have 32 bits, even where their rows' offsets, and so the result's type, need more.
        is_wide = lam.indices.itemsize > 4
        indices = self.xp.empty(len(lam.indices), self.xp.int32) if is_wide else lam.indices
        launch(self.xp, "fill_rows", n << shift, *lists, edges, *facts, indptr, indices)
        if is_wide:
            lam.indices[:] = indices
