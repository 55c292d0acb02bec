"""The loops for other kinds of root. Their LAM is sparse and canonical."""

from functools import partial

import numpy as np
from numpy import uint32, uint64

from ..._base.compiled.intrinsics import prefetch
from ..._base.compiled.jit import compiled, signed
from ..._base.machine import require_memory
from ..._base.threads import interruptibly, over_spans, split_range
from ..._graph import TRAITS, HostArray, Kind, Lam, index_type_for
from ..host import HostEngine
from .checks import all_meet, entries_ahead, scrambled
from .rows import open_rows, read_row

_AHEAD = 32
_HALF = uint64(32)
_EMPTY = -1


class KindLoops(HostEngine):
    def hash_rows(self, lam: Lam | HostArray, salt: int, with_diagonal: bool) -> HostArray:
        rows = self.rows(lam)
        hashes = np.empty(rows.n_links, np.uint64)
        offset = 1 + (salt << 32)
        work = partial(_hash_rows, *open_rows(rows), offset, with_diagonal, hashes)
        over_spans(work, split_range(rows.n_links, len(rows.indices)))
        return hashes

    def lowest_with_hash(self, hashes: HostArray) -> HostArray:
        lowest = np.empty(len(hashes), np.int32)
        n_slots = 1 << (3 * len(hashes) // 2).bit_length()
        table = np.full(n_slots, _EMPTY, np.int32)
        interruptibly(partial(_find_lowest, hashes, table, lowest), 8 * len(hashes))
        return lowest

    def restrict(self, lam: Lam | HostArray, kept: HostArray, places: HostArray) -> Lam:
        rows = self.rows(lam)
        spans = split_range(len(kept), len(rows.indices))
        indptr = np.zeros(len(kept) + 1, index_type_for(len(rows.indices)))
        over_spans(partial(_count_kept, *open_rows(rows), kept, places >= 0, indptr), spans)
        np.cumsum(indptr, out=indptr)
        count = int(indptr[-1])
        require_memory(4 * count, "merging twins, which copies the matrix,")
        indices = np.empty(count, np.int32)
        over_spans(partial(_copy_kept, *open_rows(rows), kept, places, indptr, indices), spans)
        return Lam(indptr, indices)

    def lowest_holders(self, lam: Lam | HostArray, chosen: HostArray) -> HostArray:
        rows = self.rows(lam)
        holders = np.full(rows.n_links, rows.n_links, np.int32)
        interruptibly(partial(_note_holders, *open_rows(rows), chosen, holders), 8 * rows.n_links)
        return holders

    def has_stray(self, lam: Lam | HostArray, edges: HostArray, kind: Kind) -> HostArray:
        rows = self.rows(lam)
        flags = np.empty(rows.n_links, bool)
        if TRAITS[kind].is_directed:
            tails, heads = edges.T.copy()  # the tails alone are more likely to stay in the cache
            search = partial(_flag_wrong_turns, *open_rows(rows), tails, heads, flags)
        else:
            pairs = edges.ravel().view(uint64)
            search = partial(
                _flag_strays, *open_rows(rows), pairs, TRAITS[kind].parallels_meet, flags
            )
        over_spans(search, split_range(rows.n_links, len(rows.indices)))
        return flags


@compiled
def _hash_rows(
    indptr: HostArray,
    indices: HostArray,
    salt: int,
    with_diagonal: bool,
    hashes: HostArray,
    first_link: int,
    last_link: int,
) -> None:
    for link in range(first_link, last_link):
        entry, stop = read_row(indptr, indices, link)
        total = uint64(0)
        if with_diagonal:
            total = scrambled(link + salt)
        while entry < stop:
            total += scrambled(signed(indices[entry]) + salt)
            entry += uint64(1)
        hashes[link] = total


@compiled
def _find_lowest(hashes: HostArray, table: HostArray, lowest: HostArray) -> None:
    """Fill `lowest` with the first place that has each place's hash.

    `table` has a power of two of empty slots, and more than there are hashes.
    """
    mask = uint64(len(table) - 1)
    for place in range(len(hashes)):
        if place + 2 * _AHEAD < len(hashes):
            prefetch(table, scrambled(hashes[place + 2 * _AHEAD]) & mask)
            prefetch(hashes, table[scrambled(hashes[place + _AHEAD]) & mask])
        slot = scrambled(hashes[place]) & mask
        while table[slot] != _EMPTY and hashes[table[slot]] != hashes[place]:
            slot = (slot + uint64(1)) & mask
        if table[slot] == _EMPTY:
            table[slot] = place
        lowest[place] = table[slot]


@compiled
def _count_kept(
    indptr: HostArray,
    indices: HostArray,
    kept: HostArray,
    is_kept: HostArray,
    counts: HostArray,
    first: int,
    last: int,
) -> None:
    for place in range(first, last):
        entry, stop = read_row(indptr, indices, kept[place])
        count = 0
        while entry < stop:
            count += is_kept[indices[entry]]
            entry += uint64(1)
        counts[place + 1] = count


@compiled
def _copy_kept(
    indptr: HostArray,
    indices: HostArray,
    kept: HostArray,
    places: HostArray,
    new_indptr: HostArray,
    new_indices: HostArray,
    first: int,
    last: int,
) -> None:
    final = uint64(len(indices) - 1)
    written, end = uint64(new_indptr[first]), uint64(new_indptr[last])
    for place in range(first, last):
        entry, stop = read_row(indptr, indices, kept[place])
        while entry < stop and written < end:
            prefetch(places, indices[min(entry + uint64(_AHEAD), final)])
            # A dropped column is overwritten by the next, which is quicker than a branch.
            column = places[indices[entry]]
            new_indices[written] = column
            written += uint64(column >= 0)
            entry += uint64(1)


@compiled
def _note_holders(
    indptr: HostArray, indices: HostArray, chosen: HostArray, holders: HostArray
) -> None:
    for place in range(len(chosen) - 1, -1, -1):
        start, stop = read_row(indptr, indices, chosen[place])
        for entry in range(start, stop):
            holders[indices[entry]] = chosen[place]


@compiled
def _flag_strays(
    indptr: HostArray,
    indices: HostArray,
    pairs: HostArray,
    do_parallels_meet: bool,
    flags: HostArray,
    first_link: int,
    last_link: int,
) -> None:
    for link in range(first_link, last_link):
        entry, stop = read_row(indptr, indices, link)
        own = pairs[uint64(link)]
        ahead = entries_ahead(indices, stop, True)
        if all_meet(indices, entry, stop, pairs, own, ahead):
            flags[uint64(link)] = False
            continue
        a, b = uint32(own), uint32(own >> _HALF)
        while entry < stop:
            other = indices[entry]
            c, d = uint32(pairs[other]), uint32(pairs[other] >> _HALF)
            at_a = (a == c) | (a == d)
            at_b = (b == c) | (b == d)
            is_parallel = at_a and at_b and signed(other) != link
            if at_a == at_b and not (is_parallel and do_parallels_meet):
                break
            entry += uint64(1)
        flags[uint64(link)] = entry < stop


@compiled
def _flag_wrong_turns(
    indptr: HostArray,
    indices: HostArray,
    tails: HostArray,
    heads: HostArray,
    flags: HostArray,
    first_link: int,
    last_link: int,
) -> None:
    final = uint64(len(indices) - 1)
    for link in range(first_link, last_link):
        entry, stop = read_row(indptr, indices, link)
        head = heads[uint64(link)]
        is_wrong = False
        while entry < stop:
            prefetch(tails, indices[min(entry + uint64(_AHEAD), final)])
            is_wrong |= tails[indices[entry]] != head
            entry += uint64(1)
        flags[uint64(link)] = is_wrong
