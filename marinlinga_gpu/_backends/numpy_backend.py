"""The array form on NumPy. Each step that reads rows is the twin of a CUDA kernel."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext

import numpy as np

from .._gate.pattern import pattern_of
from .._gate.symmetry import mirror_or_refuse
from .._graph import Graph, HostArray, Lam
from . import host_steps
from .array_form import ArrayBackend, Relabeling

_BLOCK_ENTRIES = 1 << 16


class NumpyBackend(ArrayBackend):
    name = "numpy"
    xp = np

    def running(self, graph: Graph) -> AbstractContextManager[None]:
        return nullcontext()

    def compact(self, graph: Graph) -> Lam:
        return pattern_of(graph, self.is_canonical)

    def mend(self, graph: Graph, lam: Lam) -> Lam:
        return lam if self.is_mirrored(lam) else mirror_or_refuse(graph, lam)

    def to_host(self, lam: Lam) -> Lam:
        return lam

    def download(self, array: HostArray) -> HostArray:
        return array

    def is_canonical(self, lam: Lam) -> bool:
        return all(
            columns.min() >= 0
            and columns.max() < lam.n_links
            and ((columns[1:] > columns[:-1]) | (rows[1:] != rows[:-1])).all()
            for rows, columns in _all_entries(lam)
        )

    def is_mirrored(self, lam: Lam) -> bool:
        return all(
            (rows != columns).all() and _adjacent(lam, columns, rows).all()
            for rows, columns in _all_entries(lam)
        )

    def hook(self, lam: Lam, leader: HostArray) -> HostArray:
        hooked = leader.copy()
        for rows, columns in _all_entries(lam):
            np.minimum.at(hooked, leader[rows], leader[columns])
        return hooked

    def neighbours_of(self, lam: Lam, links: HostArray) -> HostArray:
        near = np.zeros(lam.n_links, bool)
        for _, columns in _entries_of(lam, links):
            near[columns] = True
        return near

    def next_level(
        self, lam: Lam, queue: HostArray, parent: HostArray, head: int, tail: int
    ) -> int:
        for places, columns in _entries_of(lam, queue[head:tail]):
            fresh = parent[columns] == host_steps.UNREACHED
            finders, found = (head + places[fresh]).astype(np.int32), columns[fresh]
            np.minimum.at(parent, found, finders)
            # Entries come by (finder, link), so each link's first sighting is in label order.
            found = found[parent[found] == finders]
            queue[tail : tail + len(found)] = found
            tail += len(found)
        return tail

    def finish_search(
        self, lam: Lam, queue: HostArray, parent: HostArray, head: int, tail: int
    ) -> int:
        views = lam.indptr.data, lam.indices.data, queue.data, parent.data
        return host_steps.finish_search(*views, head, tail)

    def find_openers(self, lam: Lam, relabeling: Relabeling) -> HostArray:
        order, label, first_end = relabeling
        opener = np.arange(lam.n_links, dtype=np.int32)
        for links, others in _all_entries(lam):
            end, other_label = first_end[links], label[others]
            between = (end >> 1 < other_label) & (other_label < label[links])
            between &= first_end[others] != end
            links, others, parent_label = links[between], others[between], end[between] >> 1
            parents = order[parent_label]
            parent_end = first_end[parents]
            is_candidate = (parent_end == 2 * parent_label) | (first_end[others] == parent_end)
            is_candidate |= ~_adjacent(lam, parents, others)
            np.minimum.at(opener, label[links[is_candidate]], label[others[is_candidate]])
        return opener

    def entries_share_one_endnode(self, lam: Lam, edges: HostArray) -> bool:
        first, second = edges.T.copy()
        for rows, columns in _all_entries(lam):
            a, b, c, d = first[rows], second[rows], first[columns], second[columns]
            if (((a == c) | (a == d)) == ((b == c) | (b == d))).any():
                return False
        return True


def _blocks(offsets: HostArray) -> Iterator[tuple[int, int]]:
    """Runs of whole rows, none empty, that hold about a block of entries each."""
    start, total = 0, int(offsets[-1])
    while offsets[start] < total:
        goal = min(int(offsets[start]) + _BLOCK_ENTRIES, total)
        stop = int(offsets.searchsorted(offsets.dtype.type(goal)))
        yield start, stop
        start = stop


def _all_entries(lam: Lam) -> Iterator[tuple[HostArray, HostArray]]:
    """The row and the column of every entry, a block at a time."""
    for start, stop in _blocks(lam.indptr):
        offsets = lam.indptr[start : stop + 1]
        columns = lam.indices[offsets[0] : offsets[-1]].astype(np.intp)
        yield np.repeat(np.arange(start, stop), np.diff(offsets)), columns


def _entries_of(lam: Lam, links: HostArray) -> Iterator[tuple[HostArray, HostArray]]:
    """For the entries in the rows of `links`: the place in `links`, and the column."""
    starts = lam.indptr[links]
    lengths = lam.indptr[links + 1] - starts
    offsets = np.zeros(len(links) + 1, np.int64)
    np.cumsum(lengths, out=offsets[1:])
    shifts = starts - offsets[:-1]
    for start, stop in _blocks(offsets):
        places = np.repeat(np.arange(start, stop), lengths[start:stop])
        yield places, lam.indices[np.arange(offsets[start], offsets[stop]) + shifts[places]]


def _adjacent(lam: Lam, rows: HostArray, columns: HostArray) -> HostArray:
    """Whether each row holds its column, by one binary search per pair, all in step."""
    low, end = lam.indptr[rows].astype(np.intp), lam.indptr[rows + 1]
    for power in reversed(range(int((end - low).max(initial=0)).bit_length())):
        probe = low + (1 << power)
        advance = (probe < end) & (lam.indices.take(probe, mode="clip") <= columns)
        low = np.where(advance, probe, low)
    return (low < end) & (lam.indices.take(low, mode="clip") == columns)
