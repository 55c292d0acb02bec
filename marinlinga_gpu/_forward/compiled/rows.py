"""The loops that build a line graph."""

from numpy import uint64

from ..._backends.compiled.rows import read_row
from ..._base.compiled.intrinsics import RUN, copy_run, prefetch
from ..._base.compiled.jit import compiled, inlined, signed
from ..._graph import HostArray

_AHEAD = 8


@compiled
def number_entries(indptr: HostArray, rows: HostArray, first_link: int, last_link: int) -> None:
    span_stop = indptr[last_link]
    for link in range(first_link, last_link):
        entry, stop = signed(indptr[link]), indptr[link + 1]
        while entry < stop and entry + RUN <= span_stop:  # too much, as in `copy_rows`
            for offset in range(RUN):
                rows[uint64(entry + offset)] = link
            entry += RUN
        for rest in range(entry, stop):
            rows[rest] = link


@compiled
def group(nodes: HostArray, starts: HostArray, places: HostArray) -> None:
    for place in range(len(nodes)):
        starts[uint64(nodes[place] + 2)] += 1
    for node in range(2, len(starts)):
        starts[node] += starts[node - 1]
    for place in range(len(nodes)):
        after = uint64(nodes[place] + 1)
        places[uint64(starts[after])] = place
        starts[after] += 1


@compiled
def merge_rows(
    ends: HostArray,
    node_links: HostArray,
    node_starts: HostArray,
    skips_parallels: bool,
    indptr: HostArray,
    indices: HostArray,
    first_link: int,
    last_link: int,
) -> None:
    """Write each row as the merge of the links at its two nodes.

    Those at both are the link itself, or are parallel to it.
    """
    for link in range(first_link, last_link):
        for side in range(2):
            _load_ahead(ends, node_links, node_starts, 2 * link + side)
        left, left_stop = read_row(node_starts, node_links, ends[2 * link])
        right, right_stop = read_row(node_starts, node_links, ends[2 * link + 1])
        entry, stop = read_row(indptr, indices, link)
        while entry < stop:  # which list comes next is a coin toss, so this has no branches
            a = _link_or_highest(node_links, left, left_stop)
            b = _link_or_highest(node_links, right, right_stop)
            indices[entry] = min(a, b)
            is_wanted_parallel = (a != uint64(link)) & (not skips_parallels)
            entry += uint64((a != b) | is_wanted_parallel)
            left += uint64(a <= b)
            right += uint64(b <= a)


@inlined
def _link_or_highest(node_links: HostArray, place: uint64, stop: uint64) -> uint64:
    """The link at this place, or all ones at the end of its list."""
    last = uint64(len(node_links) - 1)
    ones_if_at_end = uint64(-signed(place >= stop))
    return uint64(node_links[min(place, last)]) | ones_if_at_end


@compiled
def copy_rows(
    ends: HostArray,
    node_links: HostArray,
    node_starts: HostArray,
    marks: HostArray,
    indptr: HostArray,
    indices: HostArray,
    first_link: int,
    last_link: int,
) -> None:
    """Write each row as the arcs that leave its head, but for any with the mark to leave out."""
    span_stop = signed(indptr[last_link])
    for link in range(first_link, last_link):
        _load_ahead(ends, node_links, node_starts, 2 * link + 1)
        place, _ = read_row(node_starts, node_links, ends[2 * link + 1])
        entry, stop = read_row(indptr, indices, link)
        # Copying too much is quicker than a loop of unknown length, and later rows overwrite it.
        has_room_to_write = signed(stop) + RUN <= span_stop
        has_room_to_read = signed(place + stop - entry) + RUN <= len(node_links)
        has_room = has_room_to_write & has_room_to_read
        while entry < stop and has_room and not len(marks):
            copy_run(indices, entry, node_links, place)
            entry += uint64(RUN)
            place += uint64(RUN)
        unwanted = signed(ends[2 * link])
        while entry < stop:
            other = node_links[place]
            indices[entry] = other
            entry += uint64(not len(marks) or marks[other] != unwanted)
            place += uint64(1)


@compiled
def copy_others(
    ends: HostArray,
    node_links: HostArray,
    node_starts: HostArray,
    indptr: HostArray,
    indices: HostArray,
    first_link: int,
    last_link: int,
) -> None:
    """Write each row as the other arcs at its node. They rise, so each entry stands alone."""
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
