"""The start of a component: the order of link 1's neighbours, and the endnode that each is on."""

from numpy import uint64

from ..._base.compiled.jit import inlined, signed
from ..._graph import HostArray
from .rows import read_row

NONE = -1
# The bits of `near` tell which of links 1, 2 and 3 a link is adjacent to.
_NEAR_1, _NEAR_2, _NEAR_3 = 1, 2, 4
_NEAR_ALL = _NEAR_1 | _NEAR_2 | _NEAR_3
# The groups of link 1's neighbours, in label order.
_LEADING, _NEXT_TO_2, _OTHER = range(3)
_PARITY = 0b10010110  # bit k is the parity of k's bits


@inlined
def queue_first_level(
    source: HostArray,
    columns: HostArray,
    seed: int,
    k3_triangle: bool,
    near: HostArray,
    queue: HostArray,
    tail: int,
) -> tuple[int, int, bool]:
    """Queue the neighbours of `seed`, the lowest link of its component, in label order.

    Returns `(tail, split, is_triangle)`. The neighbours queued before `split` are on the seed's
    first endnode, except for link 3 if links 1, 2 and 3 form a triangle. The tail is `NONE` if
    a neighbour is out of range, repeated, or part of an earlier component.
    """
    n = len(near)
    start, stop = read_row(source, columns, seed)
    count = signed(stop - start)
    if tail + count > n:
        return NONE, NONE, False
    for entry in range(start, stop):
        link = signed(columns[entry])
        if link <= seed or link >= n or near[uint64(link)]:
            return NONE, NONE, False
        near[uint64(link)] = _NEAR_1
    if count < 2:
        if count:
            queue[tail] = columns[start]
        return tail + count, tail + count, False

    link_2 = signed(columns[start])
    link_3, odd_links, count_2 = _mark(source, columns, link_2, _NEAR_2, near, count)
    if link_3 != NONE:
        _, odd_links, _ = _mark(source, columns, link_3, _NEAR_3, near, odd_links)
    # Links 1, 2 and 3 are a triangle unless some link is next to one or all three of them.
    is_even = link_3 != NONE and odd_links == 0
    is_k3 = count + count_2 <= 4
    is_triangle = is_even and (k3_triangle or not is_k3)

    start, stop = read_row(source, columns, seed)
    split = tail
    last_on_first_endnode = _NEXT_TO_2 if is_triangle else _LEADING
    for group in range(3):
        for entry in range(start, stop):
            link = signed(columns[entry])
            queue[uint64(tail)] = link  # which stays only if the tail moves on
            tail += group == _group_of(link, link_2, link_3, near[uint64(link)])
        if group == last_on_first_endnode:
            split = tail
    return tail, split, is_triangle


@inlined
def _group_of(link: int, link_2: int, link_3: int, marks: int) -> int:
    if (link == link_2) | (link == link_3) | (marks == _NEAR_ALL):
        return _LEADING
    if marks & _NEAR_2:
        return _NEXT_TO_2
    return _OTHER


@inlined
def _mark(
    source: HostArray, columns: HostArray, link: int, bit: int, near: HostArray, odd_links: int
) -> tuple[int, int, int]:
    """Set `bit` for the neighbours of `link`.

    Returns the lowest that is next to link 1, the updated count of links with an odd number of
    bits, and the number of neighbours.
    """
    lowest_common = NONE
    start, stop = read_row(source, columns, link)
    for entry in range(start, stop):
        other = uint64(columns[entry])
        if other < uint64(len(near)):
            marks = near[other]
            near[other] = marks | bit
            was_odd = (_PARITY >> marks) & 1
            odd_links += 1 - 2 * was_odd
            if lowest_common == NONE and marks & _NEAR_1:
                lowest_common = signed(other)
    return lowest_common, odd_links, signed(stop - start)
