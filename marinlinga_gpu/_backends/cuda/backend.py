"""The array form on CuPy. Lines marked "wait" make the host wait for the device."""

from contextlib import AbstractContextManager
from typing import Any

import numpy as np

from ..._gate import on_host
from ..._gate.pattern import canonical_pattern, pattern_of
from ..._gate.symmetry import mirror_or_refuse
from ..._graph import Array, Graph, HostArray, Lam, index_type_for
from ..array_form import ArrayBackend, Relabeling
from . import entries
from .arrays import device_of
from .dense import compact_dense
from .runtime import BLOCK_SHIFT, WARP_SHIFT, launch, load_cupy, on_device, team_shift
from .values import NONZERO, classify

# A row gets a whole block, not a warp, only if the average row gives each lane this much to do.
_ENTRIES_PER_LANE = 8


class CupyBackend(ArrayBackend):
    """One of these serves one call."""

    name = "cupy"

    def __init__(self) -> None:
        self.xp = load_cupy()
        self._team: tuple[Lam, int] | None = None

    def running(self, graph: Graph) -> AbstractContextManager[None]:
        device = device_of(graph.matrix) if graph.on_device else self.xp.cuda.Device()
        return on_device(self.xp, device)

    def compact(self, graph: Graph) -> Lam:
        cp, matrix = self.xp, graph.matrix
        if isinstance(matrix, np.ndarray | cp.ndarray):
            return compact_dense(cp, graph)
        if not graph.on_device:
            lam = self.upload(pattern_of(graph, accept=lambda lam: True))
            return lam if self.is_canonical(lam) else self.upload(canonical_pattern(graph))
        if matrix.format != "coo":
            lam, values = entries.stored_rows(cp, graph)
            if bool((classify(cp, values) == NONZERO).all()) and self.is_canonical(lam):  # wait
                return lam
        return entries.lam_of(cp, entries.canonical_entries(cp, graph)[0], matrix.shape[0])

    def mend(self, graph: Graph, lam: Lam) -> Lam:
        if self.is_mirrored(lam):
            return lam
        cp = self.xp
        sides = entries.rows_of(cp, lam), lam.indices
        if not entries.is_one_sided(*sides):
            mirror_or_refuse(on_host(graph), self.to_host(lam))  # refuses
        keys = cp.concatenate([entries.keys_of(cp, *sides), entries.keys_of(cp, *sides[::-1])])
        keys.sort()
        return entries.lam_of(cp, keys, lam.n_links)

    def upload(self, lam: Lam) -> Lam:
        return Lam(self.xp.asarray(lam.indptr).astype(self.xp.int64), self.xp.asarray(lam.indices))

    def to_host(self, lam: Lam) -> Lam:
        index_type = index_type_for(len(lam.indices))
        return Lam(*(self.download(array).astype(index_type, copy=False) for array in lam))

    def download(self, array: Array) -> HostArray:
        return array.get()  # wait

    def is_canonical(self, lam: Lam) -> bool:
        return self._passes("check_canonical", lam)

    def is_mirrored(self, lam: Lam) -> bool:
        return self._passes("check_mirrored", lam)

    def entries_share_one_endnode(self, lam: Lam, edges: Array) -> bool:
        return self._passes("check_endnodes", lam, edges.view(self.xp.int64))

    def hook(self, lam: Lam, leader: Array) -> Array:
        hooked = leader.copy()
        self._for_rows("hook", lam, lam.n_links, leader, hooked)
        return hooked

    def neighbours_of(self, lam: Lam, links: Array) -> Array:
        near = self.xp.zeros(lam.n_links, self.xp.int32)
        self._for_rows("mark_neighbours", lam, len(links), links, near)
        return near != 0

    def next_level(self, lam: Lam, queue: Array, parent: Array, head: int, tail: int) -> int:
        cp = self.xp
        found = cp.zeros(1, cp.int32)
        self._for_rows("discover", lam, tail - head, np.int32(head), queue, parent, found)
        count = int(found[0])  # wait
        if not count:
            return tail
        level, keys = queue[tail : tail + count], cp.empty(count, cp.int64)
        launch(cp, "level_keys", None, count, level, np.int32(count), parent, keys)
        keys.sort()
        level[:] = keys.view(cp.int32)[::2]  # the lower halves
        return tail + count

    def finish_search(self, lam: Lam, queue: Array, parent: Array, head: int, tail: int) -> int:
        from ..compiled.deep_search import finish_search

        host_queue, host_parent = self.download(queue), self.download(parent)
        tail = finish_search(*self.to_host(lam), host_queue, host_parent, head, tail)
        queue.set(host_queue)
        parent.set(host_parent)
        return tail

    def find_openers(self, lam: Lam, relabeling: Relabeling) -> Array:
        opener = self.xp.arange(lam.n_links, dtype=self.xp.int32)
        self._for_rows("find_openers", lam, lam.n_links, *relabeling, opener)
        return opener

    def _passes(self, check: str, lam: Lam, *arguments: Any) -> bool:
        failed = self.xp.zeros(1, self.xp.int32)
        self._for_rows(check, lam, lam.n_links, *arguments, failed)
        return not int(failed[0])  # wait

    def _for_rows(self, kernel: str, lam: Lam, rows: int, *arguments: Any) -> None:
        if not len(lam.indices):
            return
        if self._team is None or self._team[0] is not lam:
            longest = int((lam.indptr[1:] - lam.indptr[:-1]).max())  # wait
            busy_lanes = len(lam.indices) // lam.n_links // _ENTRIES_PER_LANE
            shift = max(team_shift(longest, WARP_SHIFT), team_shift(busy_lanes, BLOCK_SHIFT))
            self._team = lam, shift
        shift = self._team[1]
        leading = *lam, np.int32(rows), np.int32(shift)
        launch(self.xp, kernel, lam.indices.dtype, rows << shift, *leading, *arguments)
