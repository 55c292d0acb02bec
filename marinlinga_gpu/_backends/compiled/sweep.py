"""Relabeling and the sweep, fused into one queue loop. Only rows that open a node are read."""

from numpy import uint64

from ..._base.compiled.intrinsics import prefetch
from ..._base.compiled.jit import compiled, inlined, signed
from ..._graph import HostArray
from .first_link import NONE, queue_first_level
from .rows import prefetch_pairs, prefetch_row, read_row

# How far along the queue each stage of loading runs ahead. Each needs the stage before it.
_AHEAD_OFFSETS, _AHEAD_ROW, _AHEAD_ENDS = 24, 14, 4
# A row this many times as long as its share at the new node is mostly at a hub.
_MOSTLY = 4


@compiled
def sweep(
    source: HostArray,
    columns: HostArray,
    k3_triangle: bool,
    is_orderly: bool,
    ends: HostArray,
    degrees: HostArray,
    near: HostArray,
    queue: HostArray,
) -> bool:
    """Fill `ends` with two endnodes per link, and `degrees` by node.

    `ends` starts as `NONE` and `near` as zeros; `queue` has a spare slot. It is safe on any
    indices. Returns False if it cannot go on. A row that its first endnode accounts for is not
    followed. That is right for a line graph, and spares a hub the square of its degree.
    """
    n = len(near)
    tail = node = 0
    for seed in range(n):
        if ends[2 * seed] != NONE:
            continue
        ends[2 * seed], ends[2 * seed + 1] = node, node + 1
        head = tail + 1
        tail, split, is_triangle = queue_first_level(
            source, columns, seed, k3_triangle, near, queue, head
        )
        if tail == NONE:
            return False
        for place in range(head, tail):
            first_end = uint64(2 * queue[uint64(place)])
            if ends[first_end] != NONE:
                return False
            is_link_3 = place == head + 1
            is_on_second = place >= split or (is_triangle and is_link_3)
            ends[first_end] = node + is_on_second
        degrees[node] = 1 + split - head - is_triangle
        degrees[node + 1] = 1 + tail - split + is_triangle
        node += 2

        while head < tail:
            if head + _AHEAD_OFFSETS < tail:
                _load_ahead(source, columns, is_orderly, ends, queue, head)
            link = queue[uint64(head)]
            head += 1
            if ends[_second(link)] == NONE:
                ends[_second(link)] = node
                start, stop = read_row(source, columns, link)
                at_first = degrees[uint64(ends[_first(link)])] - 1
                beyond = signed(stop - start) - at_first
                degrees[uint64(node)] = 1 + beyond
                if beyond:
                    row = columns, start, stop
                    tail = _meet_at(node, link, row, beyond, is_orderly, ends, queue, tail)
                if tail == NONE:
                    return False
                node += 1
        if tail == n:
            break
    return True


@inlined
def _first(link: int) -> uint64:
    """Where a link's first endnode is in `ends`."""
    return uint64(link) + uint64(link)


@inlined
def _second(link: int) -> uint64:
    return uint64(link) + uint64(link) + uint64(1)


@inlined
def _meet_at(
    node: int,
    link: int,
    row: tuple[HostArray, uint64, uint64],
    beyond: int,
    is_orderly: bool,
    ends: HostArray,
    queue: HostArray,
    tail: int,
) -> int:
    """Give `node` to the `beyond` links in its opener's row that are not on its first endnode."""
    columns, entry, stop = row
    own_first = ends[_first(link)]
    is_easy_to_guess = is_orderly or _MOSTLY * beyond < signed(stop - entry)
    while entry < stop:
        other = uint64(columns[entry])
        entry += uint64(1)
        if other >= uint64(len(queue) - 1):
            return NONE
        first, second = ends[_first(other)], ends[_second(other)]
        if not is_easy_to_guess:  # which case holds is a coin toss, so this has no branches
            is_new = first == NONE
            ends_here = (first != NONE) & (first != own_first) & (second == NONE)
            ends[_first(other)] = first + is_new * (node - NONE)
            ends[_second(other)] = second + ends_here * (node - NONE)
            queue[uint64(tail)] = other
            tail += is_new
        elif (first != own_first) & (second != own_first):
            if first == NONE:
                ends[_first(other)] = node
                queue[uint64(tail)] = other
                tail += 1
            elif second == NONE:
                ends[_second(other)] = node
            beyond -= 1
            if not beyond:
                break
    return tail


@inlined
def _load_ahead(
    source: HostArray,
    columns: HostArray,
    is_orderly: bool,
    ends: HostArray,
    queue: HostArray,
    head: int,
) -> None:
    """Hide the cache misses of the links that come next. Most of the sweep's time is those."""
    link = queue[uint64(head + _AHEAD_OFFSETS)]
    prefetch(ends, _first(link))
    prefetch(source, link)
    link = queue[uint64(head + _AHEAD_ROW)]
    if ends[_second(link)] == NONE:
        prefetch_row(source, columns, link)
    if is_orderly:  # the level before has brought in the neighbours' ends
        return
    link = queue[uint64(head + _AHEAD_ENDS)]
    if ends[_second(link)] == NONE:
        prefetch_pairs(source, columns, link, ends)


@compiled
def fill_label_order(
    source: HostArray, columns: HostArray, found: HostArray, near: HostArray, queue: HostArray
) -> None:
    """Fill `queue` with the links in label order. The LAM is simple, but may have no root."""
    tail = 0
    for seed in range(len(near)):
        if found[seed]:
            continue
        queue[tail] = seed
        head = tail + 1
        tail, _, _ = queue_first_level(source, columns, seed, False, near, queue, head)
        for place in range(head - 1, tail):
            found[queue[place]] = True
        while head < tail < len(near):
            start, stop = read_row(source, columns, queue[head])
            for entry in range(start, stop):
                other = columns[entry]
                queue[uint64(tail)] = other  # which stays only if the tail moves on
                tail += not found[other]
                found[other] = True
            head += 1
