"""Reading the rows of a canonical LAM, a block of entries at a time."""

from collections.abc import Iterator

import numpy as np

from ..._base.arrays import starts_of
from ..._graph import TRAITS, HostArray, Lam

_BLOCK_ENTRIES = 1 << 16


def _blocks(offsets: HostArray) -> Iterator[tuple[int, int]]:
    """Runs of whole rows, none empty, that hold about a block of entries each."""
    start, total = 0, int(offsets[-1])
    while offsets[start] < total:
        goal = min(int(offsets[start]) + _BLOCK_ENTRIES, total)
        stop = int(offsets.searchsorted(offsets.dtype.type(goal)))
        yield start, stop
        start = stop


def all_entries(lam: Lam) -> Iterator[tuple[HostArray, HostArray]]:
    """The row and the column of every entry, a block at a time."""
    for start, stop in _blocks(lam.indptr):
        offsets = lam.indptr[start : stop + 1]
        columns = lam.indices[offsets[0] : offsets[-1]].astype(np.intp)
        yield np.repeat(np.arange(start, stop), np.diff(offsets)), columns


def entries_of(lam: Lam, links: HostArray) -> Iterator[tuple[HostArray, HostArray]]:
    """Yield blocks of the entries in the rows of `links`: their places in it, and their columns."""
    starts = lam.indptr[links]
    lengths = lam.indptr[links + 1] - starts
    offsets = starts_of(np, lengths)
    shifts = starts - offsets[:-1]
    for start, stop in _blocks(offsets):
        places = np.repeat(np.arange(start, stop), lengths[start:stop])
        yield places, lam.indices[np.arange(offsets[start], offsets[stop]) + shifts[places]]


def adjacent(lam: Lam, rows: HostArray, columns: HostArray) -> HostArray:
    """Whether each row holds its column, by one binary search per pair, all in step."""
    low, end = lam.indptr[rows].astype(np.intp), lam.indptr[rows + 1]
    longest = int((end - low).max(initial=0))
    for power in reversed(range(longest.bit_length())):
        probe = low + (1 << power)
        advance = (probe < end) & (lam.indices.take(probe, mode="clip") <= columns)
        low = np.where(advance, probe, low)
    return (low < end) & (lam.indices.take(low, mode="clip") == columns)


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
