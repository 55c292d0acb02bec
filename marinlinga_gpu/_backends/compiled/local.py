"""The local method: each link names its own endnodes. It is safe on any indices.

A name is `2 * f` or `2 * f + 1`, for the endnode's lowest link f. docs/algorithm.md has the rule.
"""

from numpy import uint64

from ..._base.compiled.intrinsics import prefetch
from ..._base.compiled.jit import compiled, inlined, signed, step
from ..._graph import HostArray
from .first_link import NONE
from .rows import lowest_neighbour, move_on, row_span, seek

# A star leaves at most six links next to exactly two of its three: those, and three across.
_MOST_EVEN = 6
_AHEAD_OFFSETS = 24
_AHEAD_ROWS = 12
_AHEAD_COUNTS = 64
_PREFETCHED_ROWS = 4


@compiled
def name_endnodes(
    source: HostArray,
    columns: HostArray,
    k3_triangle: bool,
    names: HostArray,
    first_link: int,
    last_link: int,
) -> None:
    """Fill in two names for each of these links."""
    n = len(names) // 2
    for link in range(first_link, last_link):
        if source.ndim == 1 and link + _AHEAD_OFFSETS < last_link:
            _load_ahead(source, columns, link)
        shared, other = _names_of(source, columns, n, link, k3_triangle)
        names[uint64(2 * link)] = shared
        names[uint64(2 * link + 1)] = other


@inlined
def _names_of(
    source: HostArray, columns: HostArray, n: int, link: int, k3_triangle: bool
) -> tuple[int, int]:
    link_2 = lowest_neighbour(source, columns, n, link)
    if link_2 >= link:
        return 2 * link, 2 * link + 1
    own, own_stop = row_span(source, link)
    near_2, stop_2 = row_span(source, link_2)
    near_3, stop_3 = near_2, stop_2
    in_2 = in_3 = link_3 = signed(NONE)
    closes = False

    # The lowest two at each endnode, where `link` stands in for those not yet found.
    second_shared = lowest_other = second_other = link
    own, other = move_on(source, columns, n, own, own_stop, link_2, True)
    while other < link:
        if source.ndim == 1 or in_2 < other:  # a dense row's zeros are worth scanning only once
            near_2, in_2 = seek(source, columns, n, near_2, stop_2, other)
        is_shared = in_2 == other
        if is_shared and link_3 == NONE:
            link_3 = other
            if _is_even(source, columns, n, link, link_2, link_3):
                closes = _is_triangle(source, columns, n, link, link_2, link_3, k3_triangle)
            near_3, stop_3 = row_span(source, link_3)
            is_shared = not closes
        elif is_shared and not closes:
            if source.ndim == 1 or in_3 < other:
                near_3, in_3 = seek(source, columns, n, near_3, stop_3, other)
            is_shared = in_3 == other
        if is_shared:
            second_shared = min(second_shared, other)
        elif lowest_other == link:
            lowest_other = other
        else:
            second_other = min(second_other, other)
        if second_other < link and second_shared < link:
            break
        own, other = move_on(source, columns, n, own, own_stop, other, True)

    shared_name = 2 * link_2 + (second_shared != lowest_neighbour(source, columns, n, link_2))
    if lowest_other == link:
        return shared_name, 2 * link + 1
    first_of_other = lowest_neighbour(source, columns, n, lowest_other)
    return shared_name, 2 * lowest_other + (second_other != first_of_other)


@step
def _is_triangle(
    source: HostArray, columns: HostArray, n: int, a: int, b: int, c: int, k3_triangle: bool
) -> bool:
    """The reading of an even three, of which `b` is the lowest."""
    by_a = _lowest_other(source, columns, n, a, b, c)
    by_b = _lowest_other(source, columns, n, b, a, c)
    fourth = min(by_a, by_b)
    if fourth == n:
        return k3_triangle
    one = a if by_a == fourth else c
    other = b if by_b == fourth else c
    if not _is_even(source, columns, n, one, other, fourth):
        return True
    # One of Whitney's exceptions. Each exchange of a link turns a triangle into a star, or back.
    link_1 = min(fourth, b)
    link_2 = lowest_neighbour(source, columns, n, link_1)
    if link_2 < n:
        link_3 = _lowest_common(source, columns, n, link_1, link_2)
    else:  # only in a malformed LAM
        link_3 = _lowest_common(source, columns, n, link_1, link_1)
    keeps_1 = link_1 == b
    keeps_2 = (link_2 == a) | (link_2 == b) | (link_2 == c)
    keeps_3 = (link_3 == a) | (link_3 == b) | (link_3 == c)
    return keeps_1 ^ keeps_2 ^ keeps_3


@inlined
def _is_even(source: HostArray, columns: HostArray, n: int, a: int, b: int, c: int) -> bool:
    """Whether no link is next to just one, or to all three. The heads of their rows decide it."""
    i, stop_a = row_span(source, a)
    j, stop_b = row_span(source, b)
    k, stop_c = row_span(source, c)
    x = lowest_neighbour(source, columns, n, a)
    y = lowest_neighbour(source, columns, n, b)
    z = lowest_neighbour(source, columns, n, c)
    for _ in range(_MOST_EVEN + 1):
        link = min(x, min(y, z))
        if (x == link) ^ (y == link) ^ (z == link):
            return link == n
        i, x = move_on(source, columns, n, i, stop_a, x, x == link)
        j, y = move_on(source, columns, n, j, stop_b, y, y == link)
        k, z = move_on(source, columns, n, k, stop_c, z, z == link)
    return True


@step
def _lowest_other(source: HostArray, columns: HostArray, n: int, link: int, a: int, b: int) -> int:
    cursor, stop = row_span(source, link)
    other = signed(NONE)
    while (other == NONE) | (other == a) | (other == b):
        cursor, other = seek(source, columns, n, cursor, stop, other + 1)
    return other


@step
def _lowest_common(source: HostArray, columns: HostArray, n: int, a: int, b: int) -> int:
    i, stop_a = row_span(source, a)
    j, stop_b = row_span(source, b)
    x, y = signed(NONE), signed(0)
    while x != y:
        i, x = seek(source, columns, n, i, stop_a, y)
        j, y = seek(source, columns, n, j, stop_b, x)
    return x


@inlined
def _load_ahead(source: HostArray, columns: HostArray, link: int) -> None:
    """Hide the cache misses on the lowest neighbours' rows, which are most of the time."""
    far = uint64(source[link + _AHEAD_OFFSETS])
    near = uint64(source[link + _AHEAD_ROWS])
    if signed(far) + _PREFETCHED_ROWS <= len(columns):
        # Running on into the next row does no harm, and a loop of fixed length needs no guess.
        for place in range(_PREFETCHED_ROWS):
            far_row = min(uint64(columns[far + uint64(place)]), uint64(link))
            prefetch(source, far_row)
            row = min(uint64(columns[near + uint64(place)]), uint64(link))
            prefetch(columns, source[row])
            prefetch(columns, source[row + uint64(1)] - 1)


@compiled
def count_named(names: HostArray, node_counts: HostArray, first_link: int, last_link: int) -> int:
    """The running total, over these links, of the nodes that each is the lowest at."""
    total = 0
    for link in range(first_link, last_link):
        for end in range(2):
            lowest = names[uint64(2 * link + end)] >> 1
            total += lowest == link
        node_counts[uint64(link)] = total
    return total


@compiled
def number_nodes(names: HostArray, node_counts: HostArray, first_link: int, last_link: int) -> None:
    """Turn these links' names into numbers, in place."""
    for end in range(2 * first_link, 2 * last_link):
        coming = min(end + _AHEAD_COUNTS, 2 * last_link - 1)
        prefetch(node_counts, names[uint64(coming)] >> 1)
        name = names[uint64(end)]
        lowest, side = name >> 1, name & 1
        names[uint64(end)] = node_counts[uint64(lowest)] - 2 + side
