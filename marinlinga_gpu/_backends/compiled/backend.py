"""The numba backend: sets up the arrays for the compiled loops, and spreads them over threads."""

import secrets
from collections.abc import Callable
from functools import partial
from itertools import accumulate, pairwise
from typing import TypeAlias

import numpy as np

from ..._base.arrays import has_nan
from ..._base.machine import thread_count
from ..._base.threads import interruptibly, over_spans, run_together, split_range, tasks_on
from ..._gate.pattern import (
    by_rows,
    canonical_pattern,
    checks_of_values,
    is_lopsided,
    pattern_of,
    refuse_nan,
    seems_sorted,
    unchecked_pattern,
)
from ..._gate.symmetry import mirror_or_refuse
from ..._graph import TRAITS, BackendName, Graph, HostArray, Lam, Method, Parts
from ..protocol import Engine, Swept
from . import checks, local, small, sweep
from .first_link import NONE
from .kinds import KindLoops
from .mirror import mirrored_by_counting
from .rows import can_read_in_place, open_rows, serial_work

# A pattern, or a dense matrix that is read in place.
HostLam: TypeAlias = Lam | HostArray

# Scanning this many bytes of a dense matrix takes about as long as checking one entry.
_DENSE_BYTES_PER_ENTRY = 4
# A row costs about as much as this many entries.
_ENTRIES_PER_ROW = 4
# Rows this short make for deep searches, which wait for memory at every step.
_SHORT_ROW = 4
_LONG_ROW = 256
# Up to this mean length of a row, the sweep lasts long enough to hide a pass over the indices.
_LONG_SWEEP = 100
# So small an input is quickly converted, which spares compiling the loops for its own type.
_FEW_LINKS = 256
# Beyond the cache, looking up each entry's mirror image takes several times as long as inverting.
_ENTRIES_TO_STREAM = 1 << 20
_CACHED_LINKS = 1 << 16
_SAMPLED_ROWS = 63
_NEARBY_LINKS = 256


class CanonicalLam(Lam):
    """A pattern whose indices were seen to be in range, and to rise along each row."""


class NumbaEngine(KindLoops, Engine[HostLam]):
    name: BackendName = "numba"

    def compact(self, graph: Graph, canonical: bool = False) -> HostLam:
        is_dense = isinstance(graph.matrix, np.ndarray)
        is_small = graph.matrix.shape[0] <= _FEW_LINKS
        if is_dense and is_small:
            refuse_nan(graph)
            return small.compact(graph.matrix)
        if canonical or TRAITS[graph.kind].has_parallels:
            lam = pattern_of(graph, _is_canonical)
        elif is_dense and can_read_in_place(by_rows(graph)):
            return by_rows(graph)
        else:  # the loops for a simple root check each index as they follow it
            lam = pattern_of(graph, seems_sorted)
        if is_small and np.int64 in (lam.indptr.dtype, lam.indices.dtype):
            return _narrowed(canonical_pattern(graph))
        return lam

    def compact_stack(self, cells: HostArray) -> Lam | None:
        if has_nan(cells):
            return None
        return small.compact_stack(cells)

    def mend(self, graph: Graph, lam: HostLam) -> HostLam:
        if _is_simple(lam):
            return lam
        if isinstance(lam, Lam) and lam.n_links > _FEW_LINKS and _is_canonical(lam):
            return mirror_or_refuse(graph, lam, mirrored_by_counting)
        lam = canonical_pattern(graph)
        if lam.n_links <= _FEW_LINKS:
            lam = _narrowed(lam)
        if _is_simple(lam):
            return lam
        return mirror_or_refuse(graph, lam)

    def relabel(self, lam: HostLam) -> HostArray:
        n = _n_links(lam)
        found = np.zeros(n, bool)
        near = np.zeros(n, np.uint8)
        queue = np.empty(n + 1, np.uint32)
        interruptibly(
            partial(sweep.fill_label_order, *open_rows(lam), found, near, queue), serial_work(lam)
        )
        return queue[:n].view(np.int32)

    def sweep(self, lam: HostLam, k3_triangle: bool) -> HostArray | None:
        n = _n_links(lam)
        if n > _FEW_LINKS and isinstance(lam, Lam) and is_lopsided(lam):
            return None
        ends = np.empty(2 * n, np.int32)
        ends.fill(NONE)  # which for a small graph is quicker than `np.full`
        degrees = np.empty(2 * n, np.int32)
        near = np.zeros(n, np.uint8)
        queue = np.empty(n + 1, np.uint32)
        is_orderly = n > _CACHED_LINKS and _is_orderly(lam)
        arguments = *open_rows(lam), k3_triangle, is_orderly, ends, degrees, near, queue
        if n <= _FEW_LINKS:  # the general way would add a twentieth to the whole inversion
            is_complete = sweep.sweep(*arguments)
        else:
            is_complete = interruptibly(partial(sweep.sweep, *arguments), serial_work(lam))
        if not is_complete:
            return None
        return ends.reshape(n, 2)

    def compact_and_sweep(self, graph: Graph, k3_triangle: bool) -> Swept[HostLam]:
        """Compact the matrix, and propose its edges.

        The sweep takes one thread, so the others check a large matrix meanwhile.
        """
        stored = unchecked_pattern(graph)
        if stored is not None:
            of_rows = _checks_that_a_sweep_hides(stored)
            of_values = checks_of_values(graph.matrix.data[: len(stored.indices)])
            run_sweep = partial(self.sweep, stored, k3_triangle)
            edges, *passed = run_together(run_sweep, *of_rows, *of_values)
            if all(passed):
                return Swept(CanonicalLam(*stored) if of_rows else stored, edges)
        lam = self.compact(graph)
        return Swept(lam, self.sweep(lam, k3_triangle))

    def name_endnodes(self, lam: HostLam, k3_triangle: bool) -> HostArray:
        names = np.empty((_n_links(lam), 2), np.int32)
        name = partial(local.name_endnodes, *open_rows(lam), k3_triangle, names.ravel())
        over_spans(name, _spans(lam))
        return names

    def number_nodes(self, names: HostArray) -> HostArray:
        n, ends = len(names), names.ravel()
        node_counts = np.empty(n, np.int32)
        spans = split_range(n, _ENTRIES_PER_ROW * n)
        totals = over_spans(partial(local.count_named, ends, node_counts), spans)
        nodes_before = dict(zip(spans, accumulate(totals, initial=0), strict=False))

        def add_earlier_spans(start: int, stop: int) -> None:
            node_counts[start:stop] += nodes_before[start, stop]

        over_spans(add_earlier_spans, spans[1:])
        over_spans(partial(local.number_nodes, ends, node_counts), spans)
        return names

    def quicker_method(self, graph: Graph) -> Method:
        if isinstance(graph.matrix, np.ndarray):
            return "sweep"
        n, n_entries = graph.matrix.shape[0], len(graph.matrix.data)
        is_thin = n_entries < _SHORT_ROW * n
        if is_thin and len(_spans_of_rows(n, n_entries)) > 1:
            return "local"
        return "sweep"

    def invert_parts(self, lam: HostLam, starts: HostArray, k3_triangle: bool) -> Parts:
        return small.invert_parts(self.rows(lam), starts, k3_triangle)

    def verify(self, lam: HostLam, edges: HostArray) -> bool:
        n, ends = len(edges), edges.ravel()
        pairs = ends.view(np.uint64)
        degrees = np.zeros(2 * n, np.int32)
        if n <= _FEW_LINKS:  # as in `sweep`
            counted = checks.count_fitting_entries(*open_rows(lam), pairs, False, 0, n)
            return counted != checks.FAILED and counted == checks.count_meeting_pairs(ends, degrees)

        is_scattered = n > 4 * _CACHED_LINKS and not _is_orderly(lam)
        count = checks.count_fitting_entries
        if isinstance(lam, CanonicalLam):
            count = checks.count_meeting_entries
        counts: list[int] = []

        def count_entries(first_link: int, last_link: int) -> None:
            if checks.FAILED not in counts:
                counts.append(count(*open_rows(lam), pairs, is_scattered, first_link, last_link))

        count_expected = partial(checks.count_meeting_pairs, ends, degrees)
        spans = _spans(lam)
        if len(spans) == 1:  # which is not worth waking a thread for
            count_entries(0, n)
            expected = count_expected()
        else:
            count_pairs = partial(interruptibly, count_expected, _ENTRIES_PER_ROW * n)
            expected, *_ = run_together(count_pairs, *tasks_on(count_entries, spans))
        return checks.FAILED not in counts and sum(counts) == expected

    def first_misfit(self, lam: HostLam, names: HostArray) -> int | None:
        ends = names.ravel()
        pairs = ends.view(np.uint64)
        degrees = np.zeros(names.size, np.int32)
        interruptibly(partial(checks.count_meeting_pairs, ends, degrees), 2 * names.size)
        misfits: list[int] = []

        def search(first_link: int, last_link: int) -> None:
            if misfits and min(misfits) < first_link:
                return
            link = checks.find_misfit_row(*open_rows(lam), pairs, degrees, first_link, last_link)
            if link != checks.FAILED:
                misfits.append(link)

        over_spans(search, _spans(lam))
        return min(misfits, default=None)


def _checks_that_a_sweep_hides(lam: Lam) -> list[Callable[[], bool]]:
    """Tasks that tell whether the rows are canonical; or none, if they would outlast the sweep."""
    if len(lam.indices) > _LONG_SWEEP * lam.n_links or thread_count() == 1:
        return []
    return tasks_on(partial(checks.is_canonical, *open_rows(lam)), _spans(lam))


def _spans(lam: HostLam) -> list[tuple[int, int]]:
    return _spans_of_rows(_n_links(lam), _size(lam))


def _spans_of_rows(n: int, n_entries: int) -> list[tuple[int, int]]:
    return split_range(n, n_entries + _ENTRIES_PER_ROW * n)


def _is_orderly(lam: HostLam) -> bool:
    """Whether rows that follow each other mostly reach the same places, as in a mesh or a map."""
    if not isinstance(lam, Lam) or not len(lam.indices):
        return False
    rows = np.linspace(0, lam.n_links - 2, _SAMPLED_ROWS, dtype=np.intp)
    pairs_of_rows = rows[:, None] + np.arange(2)
    last_entry = len(lam.indices) - 1
    # `take` would copy indices that are not aligned.
    lowest = lam.indices[lam.indptr[pairs_of_rows].clip(0, last_entry)]
    highest = lam.indices[(lam.indptr[pairs_of_rows + 1] - 1).clip(0, last_entry)]
    distances = abs(np.diff(lowest)) + abs(np.diff(highest))
    return bool(np.median(distances) < _NEARBY_LINKS)


def _is_canonical(lam: Lam) -> bool:
    if isinstance(lam, CanonicalLam):
        return True
    return all(over_spans(partial(checks.is_canonical, *open_rows(lam)), _spans(lam)))


def _is_simple(lam: HostLam) -> bool:
    if isinstance(lam, Lam) and len(lam.indices) >= _ENTRIES_TO_STREAM:
        return _is_canonical(lam) and _hashes_cancel(lam)
    return _matches_its_mirror(lam)


def _hashes_cancel(lam: Lam) -> bool:
    salt = secrets.randbits(62)
    sums = over_spans(partial(checks.sum_asymmetry, *open_rows(lam), salt), _spans(lam))
    has_no_loop = all(has_none for has_none, _ in sums)
    total = sum(own for _, own in sums)
    return has_no_loop and total % 2**64 == 0


def _matches_its_mirror(lam: HostLam) -> bool:
    n = _n_links(lam)
    cursor = np.zeros(n, np.uint32)
    # Each task looks into all earlier rows, so only long rows make many tasks worthwhile.
    worthwhile = max(thread_count(), _size(lam) // (_LONG_ROW * n + 1))
    tasks = min(len(_spans(lam)), worthwhile)
    cuts = [int(n * (task / tasks) ** 0.5) for task in range(tasks + 1)]

    def check(first_link: int, last_link: int) -> bool:
        return checks.is_simple(*open_rows(lam), cursor, first_link, last_link)

    check_all = partial(over_spans, check, list(pairwise(cuts)))
    return all(interruptibly(check_all, serial_work(lam)))


def _narrowed(canonical: Lam) -> Lam:
    indptr, indices = canonical
    return Lam(indptr.astype(np.int32, copy=False), indices.astype(np.int32, copy=False))


def _size(lam: HostLam) -> int:
    if isinstance(lam, Lam):
        return len(lam.indices)
    return lam.nbytes // _DENSE_BYTES_PER_ENTRY


def _n_links(lam: HostLam) -> int:
    if isinstance(lam, Lam):
        return lam.n_links
    return len(lam)
