"""The steps for other kinds of root, and for going forward, as array work."""

from itertools import pairwise
from typing import Any

import numpy as np

from ..._base.arrays import lowest_with_key
from ..._base.rows import row_of_each_entry
from ..._graph import DIRECTED, MULTIGRAPH, ONWARD, HostArray, Lam, index_type_for
from .rows import all_entries, entries_of

_BLOCK_ENTRIES = 1 << 16


class KindSteps:
    def hash_rows(self, lam: Lam, salt: int, with_diagonal: bool) -> HostArray:
        # SplitMix64's finaliser.
        of_link = np.arange(1, lam.n_links + 1, dtype=np.uint64) + np.uint64(salt << 32)
        for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1):
            of_link = (of_link ^ of_link >> np.uint64(shift)) * np.uint64(factor)
        hashes = of_link * np.uint64(with_diagonal)
        for rows, columns in all_entries(lam):
            np.add.at(hashes, rows, of_link[columns])
        return hashes

    def lowest_with_hash(self, hashes: HostArray) -> HostArray:
        return lowest_with_key(np, hashes)

    def restrict(self, lam: Lam, kept: HostArray, places: HostArray) -> Lam:
        indptr = np.zeros(len(kept) + 1, index_type_for(len(lam.indices)))
        parts = [np.empty(0, np.int32)]
        for rows, columns in entries_of(lam, kept):
            stays = (columns := places[columns]) >= 0
            np.add.at(indptr[1:], rows[stays], indptr.dtype.type(1))
            parts.append(columns[stays])
        return Lam(np.cumsum(indptr, out=indptr), np.concatenate(parts))

    def lowest_holders(self, lam: Lam, chosen: HostArray) -> HostArray:
        holders, chosen = np.full(lam.n_links, lam.n_links, np.int32), chosen.astype(np.int32)
        for rows, columns in entries_of(lam, chosen):
            np.minimum.at(holders, columns, chosen[rows])
        return holders

    def has_stray(self, lam: Lam, edges: HostArray, kind: str) -> HostArray:
        flags = np.zeros(lam.n_links, bool)
        for rows, columns in all_entries(lam):
            flags[rows[~_are_adjacent(edges, rows, columns, kind)]] = True
        return flags

    def group(self, nodes: HostArray, n_nodes: int) -> Lam:
        starts = np.append(0, np.cumsum(np.bincount(nodes, minlength=n_nodes)))
        return Lam(starts, np.argsort(nodes, kind="stable").astype(np.int32))

    def number_entries(self, indptr: HostArray, rows: HostArray) -> None:
        rows[:] = row_of_each_entry(indptr)

    def fill_rows(self, edges: HostArray, at_nodes: Lam, rule: str, marks: Any, lam: Lam) -> None:
        filled = np.flatnonzero(np.diff(lam.indptr))
        sides = edges[filled, 1:] if rule in (DIRECTED, ONWARD) else edges[filled]
        work = np.cumsum(np.diff(at_nodes.indptr)[sides].sum(axis=1))
        goals = np.arange(0, work[-1] if len(work) else 0, _BLOCK_ENTRIES)
        written = 0
        for start, stop in pairwise([0, *work.searchsorted(goals), len(filled)]):
            nodes, parts = sides[start:stop].ravel(), [np.empty(0, np.int64)]
            for places, others in entries_of(at_nodes, nodes):
                links = filled[start + places // sides.shape[1]]
                if rule == ONWARD:
                    kept: Any = (others if marks is None else marks[others]) != edges[links, 0]
                else:
                    kept = ... if rule == DIRECTED else _are_adjacent(edges, links, others, rule)
                parts.append((links << 32 | others)[kept])
            keys = np.sort(np.concatenate(parts))
            keys = keys[np.diff(keys, prepend=-1) > 0]  # a parallel link is at both ends
            lam.indices[written : written + len(keys)] = keys & 0xFFFFFFFF
            written += len(keys)


def _are_adjacent(edges: HostArray, links: HostArray, others: HostArray, rule: str) -> HostArray:
    (a, b), (c, d) = edges[links].T, edges[others].T
    if rule == DIRECTED:
        return b == c
    at_a, at_b = (a == c) | (a == d), (b == c) | (b == d)
    return (at_a | at_b) & (links != others) if rule == MULTIGRAPH else at_a != at_b
