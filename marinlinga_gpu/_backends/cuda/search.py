"""Launching the search of `kernels/search.cuh`, and the sweep that follows it."""

import math
from types import ModuleType
from typing import Any

import numpy as np

from ..._base.device import upload
from ..._graph import Array
from ..host import sweep_compacted
from .lam import DeviceLam
from .runtime import BLOCK, MOST_NARROW_WORK, WARP, launch, striding

# One block takes a level with up to this much work. Beyond it, all blocks together are quicker.
NARROW_WORK = 4096
# A search with more wide levels than this, as on a lattice, would spend its time on launches. One
# block then takes all that it can.
_FEW_WIDE_LEVELS = 12
# A level that turns out empty costs three idle launches, which is about what a wait costs.
_WIDE_LEVELS_PER_WAIT = 3
# A display's watchdog ends a launch of two seconds, and Ctrl-C is heard only between launches.
_NARROW_LEVELS_PER_WAIT = 256
# About what the host can download and search in the time that the shortest level takes here.
_ENTRIES_PER_LEVEL = 512
_LARGEST_BLOCK = 1024
_ENTRIES_PER_THREAD = 8


class LongChain(Exception):
    """The search is so deep and narrow that the host would finish it sooner."""


class Search:
    """A finished search. Unless the LAM is asymmetric, it `is_complete`.

    Args:
        every_row: Relabel any simple graph, and find no endnodes.

    Raises:
        LongChain: After the first launch that shows it.
    """

    def __init__(
        self, cp: ModuleType, lam: DeviceLam, every_row: bool, k3_triangle: bool = False
    ) -> None:
        n = lam.n_links
        self._cp = cp
        self._lam = lam
        self._queue = cp.empty(n, cp.int32)
        self._first_end = cp.empty(n, cp.int32)
        self._opener = cp.empty(n, cp.int32)
        # Link 0's component comes first in the queue. The others are searched together.
        self._others = slice(n, n)
        self._by_component: Array | None = None
        self.is_complete = n == 0 or self._search(every_row, k3_triangle) == n

    def order(self) -> Array:
        """The links in label order."""
        return self._by_label(self._queue)

    def edges(self) -> Array:
        """The proposed edges, on the device.

        One byte per link goes down for the sweep, and its node numbers come back up.
        """
        cp, n = self._cp, self._lam.n_links
        opened = cp.empty(n, cp.uint8)
        edges = cp.empty((n, 2), cp.int32)
        launch(cp, "count_opened", n, self._first_end, self._opener, np.int32(n), opened)
        opened_by_label = self._by_label(opened).get()  # wait
        node_counts = upload(cp, sweep_compacted(opened_by_label))  # wait
        if self._by_component is not None:
            others = node_counts[self._others]
            others[self._by_component] = others.copy()
        arguments = self._queue, self._first_end, self._opener, node_counts, np.int32(n), edges
        launch(cp, "place_edges", n, *arguments)
        return edges

    def _by_label(self, by_place: Array) -> Array:
        if self._by_component is not None:
            by_place[self._others] = by_place[self._others][self._by_component]
        return by_place

    def _search(self, every_row: bool, k3_triangle: bool) -> int:
        cp, lam, n = self._cp, self._lam, self._lam.n_links
        found = cp.empty((n, 2), cp.int32)
        long_rows = cp.empty(n if lam.has_long_rows else 0, cp.int32)
        children = cp.empty(n, cp.int32)
        work = cp.empty(n, cp.uint8)
        state = found, self._queue, self._first_end, self._opener, children, work, long_rows
        levels = _LevelRunner(cp, lam, (*state, np.int32(every_row)), children, k3_triangle)
        launch(cp, "start_search", n, *levels.leading, levels.current)
        reached = levels.run()
        if reached == n:
            return n

        self._others = slice(reached, n)
        leaders = cp.arange(n, dtype=cp.int32)
        lam.for_entries(cp, "join_components", found, leaders)
        launch(cp, "seed_components", n, *levels.leading, levels.current, leaders)
        reached = levels.run()
        if reached == n:
            del found, long_rows, children, work, state, levels  # make room for the sort
            self._by_component = cp.argsort(leaders[self._queue[self._others]], kind="stable")
        return reached


class _LevelRunner:
    """Runs a search from its seeds to its end. Two `Level` records on the device take turns."""

    def __init__(
        self,
        cp: ModuleType,
        lam: DeviceLam,
        state: tuple[Any, ...],
        children: Array,
        k3_triangle: bool,
    ) -> None:
        self._cp = cp
        self._lam = lam
        self._children = children
        self._k3_triangle = np.int32(k3_triangle)
        self._shift = np.int32(lam.team_shift)
        self.leading = *lam.arguments, *state
        most_useful = max(lam.n_links << lam.team_shift, len(lam.indices) // _ENTRIES_PER_THREAD)
        self._threads = striding(most_useful)
        self._narrow_block = min(math.ceil(most_useful / WARP) * WARP, _LARGEST_BLOCK)
        self._range_starts = cp.empty(math.ceil(self._threads / BLOCK), cp.int32)
        self._head = 0
        self._n_wide_levels = 0
        records = cp.zeros(9, cp.int32)
        self.current = records[:4]
        self._next = records[4:8]
        self._blocks_finished = records[8:]

    def run(self) -> int:
        """Search to the end, and return the number of links in the queue."""
        self._wide_level("emit_first", self._k3_triangle)
        while True:
            most_work = NARROW_WORK
            if self._n_wide_levels > _FEW_WIDE_LEVELS:
                most_work = MOST_NARROW_WORK
            self._narrow_levels(most_work)
            head, tail, _, work = self.current.tolist()  # wait
            passed = head - self._head
            self._head = head
            if head == tail:
                return tail
            if work > most_work:
                for _ in range(_WIDE_LEVELS_PER_WAIT):
                    self._wide_level("emit_wide")
                continue
            # A search that is widening is judged by its last level.
            width = max(passed / _NARROW_LEVELS_PER_WAIT, tail - head)
            levels_left = (self._lam.n_links - tail) / width
            if levels_left * _ENTRIES_PER_LEVEL > len(self._lam.indices):
                raise LongChain

    def _narrow_levels(self, most_work: int) -> None:
        threads = self._narrow_block
        limits = np.int32(_NARROW_LEVELS_PER_WAIT), np.int32(most_work)
        arguments = *self.leading, self.current, self._shift, *limits
        launch(self._cp, "search_narrow", threads, *arguments, block=threads)

    def _wide_level(self, emit: str, *more: Any) -> None:
        cp, threads = self._cp, self._threads
        levels = self.current, self._next, self._range_starts
        launch(cp, "claim_wide", threads, *self.leading, self.current, self._shift)
        launch(cp, "scan_wide", threads, self._children, *levels, self._blocks_finished)
        launch(cp, emit, threads, *self.leading, *levels, self._shift, *more)
        self.current, self._next = self._next, self.current
        self._n_wide_levels += 1
