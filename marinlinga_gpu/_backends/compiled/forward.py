"""The loops that build a line graph."""

from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from numpy import uint64

from ..._base.compiled.intrinsics import RUN, copy_run, prefetch
from ..._base.compiled.jit import compiled, inlined, signed
from ..._base.threads import interruptibly, over_spans, split_range
from ..._graph import DIRECTED, FERMION, ONWARD, HostArray, Lam
from .rows import open_rows, read_row

_AHEAD = 8


class ForwardSteps:
    def group(self, nodes: HostArray, n_nodes: int) -> Lam:
        starts, places = np.zeros(n_nodes + 2, np.int32), np.empty(len(nodes), np.int32)
        interruptibly(partial(_group, np.ascontiguousarray(nodes), starts, places), 8 * len(nodes))
        return Lam(starts[:-1], places)

    def fill_rows(self, edges: HostArray, at_nodes: Lam, rule: str, marks: Any, lam: Lam) -> None:
        given = *open_rows(Lam(edges.ravel(), at_nodes.indices)), at_nodes.indptr
        if rule == ONWARD and marks is None:
            fill = partial(_copy_others, *given, *lam)
        elif rule in (DIRECTED, ONWARD):
            marks = marks if rule == ONWARD else np.empty(0, np.int32)
            fill = partial(_copy_rows, *given, marks, *lam)
        else:
            fill = partial(_merge_rows, *given, rule == FERMION, *lam)
        # Spans of equal work, which leave out the empty rows at either end.
        work = lam.indices.nbytes // (3 if rule == DIRECTED else 1)
        goals = np.array(
            [stop for _, stop in split_range(len(lam.indices), work)], lam.indptr.dtype
        )
        first = lam.indptr.searchsorted(goals.dtype.type(0), "right") - 1
        cuts = np.maximum(lam.indptr.searchsorted(goals), first).tolist()
        over_spans(fill, list(pairwise([int(first), *cuts])))

    def number_entries(self, indptr: HostArray, rows: HostArray) -> None:
        spans = split_range(len(indptr) - 1, rows.nbytes // 3)
        over_spans(partial(_number_entries, indptr, rows), spans)


@compiled
def _number_entries(indptr: HostArray, rows: HostArray, first_link: int, last_link: int) -> None:
    span_stop = indptr[last_link]
    for link in range(first_link, last_link):
        entry, stop = signed(indptr[link]), indptr[link + 1]
        while entry < stop and entry + RUN <= span_stop:  # too much, as in `_copy_rows`
            for offset in range(RUN):
                rows[uint64(entry + offset)] = link
            entry += RUN
        for rest in range(entry, stop):
            rows[rest] = link


@compiled
def _group(nodes: HostArray, starts: HostArray, places: HostArray) -> None:
    for place in range(len(nodes)):
        starts[uint64(nodes[place] + 2)] += 1
    for node in range(2, len(starts)):
        starts[node] += starts[node - 1]
    for place in range(len(nodes)):
        after = uint64(nodes[place] + 1)
        places[uint64(starts[after])] = place
        starts[after] += 1


@compiled
def _merge_rows(
    ends: HostArray,
    node_links: HostArray,
    node_starts: HostArray,
    skips_parallels: bool,
    indptr: HostArray,
    indices: HostArray,
    first_link: int,
    last_link: int,
) -> None:
    """Each row is the merge of the links at two nodes. Those at both are it, or parallel to it."""
    final = uint64(len(node_links) - 1)
    for link in range(first_link, last_link):
        for side in range(2):
            _load_ahead(ends, node_links, node_starts, 2 * link + side)
        left, left_stop = read_row(node_starts, node_links, ends[2 * link])
        right, right_stop = read_row(node_starts, node_links, ends[2 * link + 1])
        entry, stop = read_row(indptr, indices, link)
        while entry < stop:  # which list comes next is a coin toss, so this has no branches
            a = uint64(node_links[min(left, final)]) | uint64(-signed(left >= left_stop))
            b = uint64(node_links[min(right, final)]) | uint64(-signed(right >= right_stop))
            indices[entry] = min(a, b)
            entry += uint64((a != b) | ((a != uint64(link)) & (not skips_parallels)))
            left, right = left + uint64(a <= b), right + uint64(b <= a)


@compiled
def _copy_rows(
    ends: HostArray,
    node_links: HostArray,
    node_starts: HostArray,
    marks: HostArray,
    indptr: HostArray,
    indices: HostArray,
    first_link: int,
    last_link: int,
) -> None:
    """Each row is the arcs that leave its head, but for any that have the mark to leave out."""
    span_stop = signed(indptr[last_link])
    for link in range(first_link, last_link):
        _load_ahead(ends, node_links, node_starts, 2 * link + 1)
        place, _ = read_row(node_starts, node_links, ends[2 * link + 1])
        entry, stop = read_row(indptr, indices, link)
        # Copying too much is quicker than a loop of unknown length, and later rows overwrite it.
        has_room = (signed(stop) + RUN <= span_stop) & (
            signed(place + stop - entry) + RUN <= len(node_links)
        )
        while entry < stop and has_room and not len(marks):
            copy_run(indices, entry, node_links, place)
            entry, place = entry + uint64(RUN), place + uint64(RUN)
        unwanted = signed(ends[2 * link])
        while entry < stop:
            indices[entry] = other = node_links[place]
            entry += uint64(not len(marks) or marks[other] != unwanted)
            place += uint64(1)


@compiled
def _copy_others(
    ends: HostArray,
    node_links: HostArray,
    node_starts: HostArray,
    indptr: HostArray,
    indices: HostArray,
    first_link: int,
    last_link: int,
) -> None:
    """Each row is the arcs at a node but its own. They rise, so each entry stands alone."""
    for link in range(first_link, last_link):
        _load_ahead(ends, node_links, node_starts, 2 * link + 1)
        place, _ = read_row(node_starts, node_links, ends[2 * link + 1])
        start, stop = read_row(indptr, indices, link)
        for k in range(stop - start):
            this, following = node_links[place + k], node_links[place + k + uint64(1)]
            indices[start + k] = this if signed(this) < link else following


@inlined
def _load_ahead(ends: HostArray, node_links: HostArray, node_starts: HostArray, end: int) -> None:
    if end + 4 * _AHEAD < len(ends):
        prefetch(node_starts, ends[uint64(end + 4 * _AHEAD)])
        prefetch(node_links, node_starts[ends[uint64(end + 2 * _AHEAD)]])
