"""The steps for other kinds of root, as array work."""

import numpy as np

from ..._base.arrays import lowest_with_key
from ..._graph import TRAITS, HostArray, Lam, index_type_for
from .rows import all_entries, entries_of


class KindSteps:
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


def are_adjacent(edges: HostArray, links: HostArray, others: HostArray, kind: str) -> HostArray:
    a, b = edges[links].T
    c, d = edges[others].T
    if TRAITS[kind].is_directed:
        return b == c
    meet_at_a = (a == c) | (a == d)
    meet_at_b = (b == c) | (b == d)
    if TRAITS[kind].parallels_meet:
        return (meet_at_a | meet_at_b) & (links != others)
    return meet_at_a != meet_at_b


def _scrambled(bits: HostArray) -> HostArray:
    """SplitMix64's finaliser."""
    bits = bits ^ (bits >> np.uint64(30))
    bits *= np.uint64(0xBF58476D1CE4E5B9)
    bits ^= bits >> np.uint64(27)
    bits *= np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))
