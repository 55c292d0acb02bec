"""Launching `kernels/kinds.cu`."""

from typing import Any

import numpy as np

from ..._base.arrays import lowest_with_key
from ..._graph import RULES, Array, Lam
from .lam import DeviceLam, survey_canonical


class KindSteps:
    xp: Any

    def rows(self, lam: DeviceLam) -> Lam:
        return Lam(lam.indptr, lam.indices)

    def hash_rows(self, lam: DeviceLam, salt: int, with_diagonal: bool) -> Array:
        hashes = self.xp.empty(lam.n_links, self.xp.uint64)
        offset = np.uint64(1 + (salt << 32))
        lam.for_rows(self.xp, "hash_rows", lam.n_links, offset, np.int32(with_diagonal), hashes)
        return hashes

    def lowest_with_hash(self, hashes: Array) -> Array:
        return lowest_with_key(self.xp, hashes)

    def restrict(self, lam: DeviceLam, kept: Array, places: Array) -> DeviceLam:
        cp, count = self.xp, len(kept)
        given = kept, np.int32(count), places
        lengths = cp.zeros(count + 1, cp.int32)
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
