"""The numba backend: sets up the arrays for the compiled loops, and spreads them over threads."""

from functools import partial
from itertools import accumulate
from typing import TypeAlias

import numpy as np

from ..._gate.pattern import by_rows, canonical_pattern, is_lopsided, pattern_of, seems_sorted
from ..._gate.symmetry import mirror_or_refuse
from ..._graph import Graph, HostArray, Lam
from ..._threads import over_spans, split_range
from ..host import HostBackend
from . import checks, local, sweep
from .first_link import NONE
from .rows import can_read_in_place, open_rows

# A pattern, or a dense matrix that is read in place.
HostLam: TypeAlias = Lam | HostArray

# Scanning this many bytes of a dense matrix takes about as long as checking one entry, and a row
# costs about as much as this many entries.
_DENSE_BYTES_PER_ENTRY, _ENTRIES_PER_ROW = 4, 4
# Rows this short make for deep searches, which wait for memory at every step.
_SHORT_ROW = 4


class NumbaBackend(HostBackend):
    name = "numba"

    def compact(self, graph: Graph) -> HostLam:
        if isinstance(graph.matrix, np.ndarray) and can_read_in_place(
            cells := by_rows(graph.matrix)
        ):
            return cells
        # The loops check each index as they follow it.
        return pattern_of(graph, seems_sorted)

    def mend(self, graph: Graph, lam: HostLam) -> HostLam:
        if _is_simple(lam):
            return lam
        lam = canonical_pattern(graph)
        return lam if _is_simple(lam) else mirror_or_refuse(graph, lam)

    def relabel(self, lam: HostLam) -> HostArray:
        n = _n_links(lam)
        found, queue = np.zeros(n, bool), np.empty(n + 1, np.uint32)
        sweep.relabel(*open_rows(lam), found, np.zeros(n, np.uint8), queue)
        return queue[:n].view(np.int32)

    def sweep(self, lam: HostLam, k3_triangle: bool) -> HostArray | None:
        if isinstance(lam, Lam) and is_lopsided(lam):
            return None
        n = _n_links(lam)
        ends, degrees = np.empty(2 * n, np.int32), np.empty(2 * n, np.int32)
        ends.fill(NONE)
        arrays = ends, degrees, np.zeros(n, np.uint8), np.empty(n + 1, np.uint32)
        return ends.reshape(n, 2) if sweep.sweep(*open_rows(lam), k3_triangle, *arrays) else None

    def name_endnodes(self, lam: HostLam, k3_triangle: bool) -> HostArray:
        names = np.empty((_n_links(lam), 2), np.int32)
        name = partial(local.name_endnodes, *open_rows(lam), k3_triangle, names.ravel())
        over_spans(name, _spans(lam))
        return names

    def number_nodes(self, names: HostArray) -> HostArray:
        n, ends = len(names), names.ravel()
        node_counts, spans = np.empty(n, np.int32), split_range(n, _ENTRIES_PER_ROW * n)
        totals = over_spans(partial(local.count_named, ends, node_counts), spans)
        before = dict(zip(spans, accumulate(totals, initial=0), strict=False))

        def add_earlier_spans(start: int, stop: int) -> None:
            node_counts[start:stop] += before[start, stop]

        over_spans(add_earlier_spans, spans[1:])
        over_spans(partial(local.number_nodes, ends, node_counts), spans)
        return names

    def quicker_method(self, lam: HostLam) -> str:
        is_thin = isinstance(lam, Lam) and len(lam.indices) < _SHORT_ROW * lam.n_links
        return "local" if is_thin and len(_spans(lam)) > 1 else "sweep"

    def verify(self, lam: HostLam, edges: HostArray) -> bool:
        n, ends = len(edges), edges.ravel()

        def count_entries(first_link: int, last_link: int) -> int:
            pairs = ends.view(np.uint64)
            return checks.count_fitting_entries(*open_rows(lam), pairs, first_link, last_link)

        count_expected = partial(checks.count_meeting_pairs, ends, np.zeros(2 * n, np.int32))
        if len(spans := _spans(lam)) == 1:
            return count_entries(0, n) == count_expected() != checks.FAILED
        expected, *counts = over_spans(count_entries, spans, count_expected)
        return checks.FAILED not in counts and sum(counts) == expected

    def first_misfit(self, lam: HostLam, names: HostArray) -> int | None:
        ends, degrees = names.ravel(), np.zeros(names.size, np.int32)
        checks.count_meeting_pairs(ends, degrees)

        def search(first_link: int, last_link: int) -> int:
            pairs = ends.view(np.uint64)
            return checks.find_misfit_row(*open_rows(lam), pairs, degrees, first_link, last_link)

        found = over_spans(search, _spans(lam))
        return next((link for link in found if link != checks.FAILED), None)


def _spans(lam: HostLam) -> list[tuple[int, int]]:
    n = _n_links(lam)
    size = len(lam.indices) if isinstance(lam, Lam) else lam.nbytes // _DENSE_BYTES_PER_ENTRY
    return split_range(n, size + _ENTRIES_PER_ROW * n)


def _is_simple(lam: HostLam) -> bool:
    return checks.is_simple(*open_rows(lam), np.zeros(_n_links(lam), np.uint32))


def _n_links(lam: HostLam) -> int:
    return lam.n_links if isinstance(lam, Lam) else len(lam)
