"""The numba backend: sets up the arrays for the compiled loops, and spreads them over threads."""

from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._gate.pattern import by_rows, canonical_pattern, pattern_of
from ..._gate.symmetry import mirror_or_refuse
from ..._graph import Graph, HostArray, Lam
from ..._machine import run_threaded, split_range
from . import checks, sweep
from .first_link import NONE
from .rows import can_read_in_place, open_rows

# Scanning this many bytes of a dense matrix takes about as long as checking one entry.
_DENSE_BYTES_PER_ENTRY = 4


class Sweep(NamedTuple):
    edges: HostArray
    openers: HostArray
    stuck_at: int


class NumbaBackend:
    name = "numba"

    def running(self, graph: Graph) -> AbstractContextManager[None]:
        return nullcontext()

    def compact(self, graph: Graph) -> Lam | HostArray:
        if isinstance(graph.matrix, np.ndarray) and can_read_in_place(
            cells := by_rows(graph.matrix)
        ):
            return cells
        # The loops check each index as they follow it.
        return pattern_of(graph, accept=lambda lam: True)

    def mend(self, graph: Graph, lam: Lam | HostArray) -> Lam | HostArray:
        if _is_simple(lam):
            return lam
        lam = canonical_pattern(graph)
        return lam if _is_simple(lam) else mirror_or_refuse(graph, lam)

    def relabel(self, lam: Lam | HostArray) -> HostArray:
        n = _n_links(lam)
        found, queue = np.zeros(n, bool), np.empty(n + 1, np.uint32)
        sweep.relabel(*open_rows(lam), found, np.zeros(n, np.uint8), queue)
        return queue[:n].view(np.int32)

    def sweep(self, lam: Lam | HostArray, k3_triangle: bool) -> HostArray | None:
        swept = run_sweep(lam, k3_triangle, skip_leaves=True)
        return swept.edges if swept.stuck_at == NONE else None

    def verify(self, lam: Lam | HostArray, edges: HostArray) -> bool:
        n, ends = len(edges), edges.ravel()
        size = len(lam.indices) if isinstance(lam, Lam) else lam.nbytes // _DENSE_BYTES_PER_ENTRY

        def count_entries(first_link: int, last_link: int) -> int:
            pairs = ends.view(np.uint64)
            return checks.count_fitting_entries(*open_rows(lam), pairs, first_link, last_link)

        count_expected = partial(checks.count_meeting_pairs, ends, np.zeros(2 * n, np.int32))
        if len(spans := split_range(n, size)) == 1:
            return count_entries(0, n) == count_expected() != checks.FAILED
        tasks = [count_expected, *(partial(count_entries, *span) for span in spans)]
        expected, *counts = run_threaded(tasks)
        return checks.FAILED not in counts and sum(counts) == expected

    def download(self, array: HostArray) -> HostArray:
        return array

    def to_host(self, lam: Lam | HostArray) -> Lam | HostArray:
        return lam


def run_sweep(lam: Lam | HostArray, k3_triangle: bool, skip_leaves: bool) -> Sweep:
    n = _n_links(lam)
    edges, openers = np.empty((n, 2), np.int32), np.empty(2 * n, np.uint32)
    edges.fill(NONE)
    near, queue = np.zeros(n, np.uint8), np.empty(n + 1, np.uint32)
    arrays = edges.ravel(), openers, np.empty(2 * n, np.int32), near, queue
    stuck_at = sweep.sweep(*open_rows(lam), k3_triangle, skip_leaves, *arrays)
    return Sweep(edges, openers, stuck_at)


def find_misfit_row(lam: Lam | HostArray, edges: HostArray) -> int:
    ends, degrees = edges.ravel(), np.zeros(edges.size, np.int32)
    checks.count_meeting_pairs(ends, degrees)
    return checks.find_misfit_row(*open_rows(lam), ends.view(np.uint64), degrees)


def _is_simple(lam: Lam | HostArray) -> bool:
    return checks.is_simple(*open_rows(lam), np.zeros(_n_links(lam), np.uint32))


def _n_links(lam: Lam | HostArray) -> int:
    return lam.n_links if isinstance(lam, Lam) else len(lam)
