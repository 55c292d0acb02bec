"""Loops that hold a LAM against a root, or against its own mirror image."""

from numpy import uint32, uint64

from ..._graph import HostArray
from .intrinsics import LANES, all_meet_once, prefetch
from .jit import compiled, inlined, signed
from .rows import read_row

FAILED = -1
_AHEAD = 32
# Vectors win on long rows while `pairs` stays in the cache. Beyond that, prefetching does.
_LONG_ROW, _CACHED_PAIRS = 48, 1 << 18
_HALF, _ONES, _SIGNS = uint64(32), uint64(1 << 32 | 1), uint64(1 << 63 | 1 << 31)


@compiled
def count_meeting_pairs(ends: HostArray, degrees: HostArray) -> int:
    """Fill in the root's degrees, and return how many entries its line graph has.

    Returns `FAILED` unless each link has two endnodes, in range and the lower first.
    """
    pairs = 0
    for link in range(len(ends) // 2):
        a, b = uint64(ends[2 * link]), uint64(ends[2 * link + 1])
        if not a < b < uint64(len(degrees)):
            return FAILED
        pairs += signed(degrees[a]) + signed(degrees[b])
        degrees[a] += 1
        degrees[b] += 1
    return 2 * pairs


@compiled
def count_fitting_entries(
    source: HostArray, columns: HostArray, pairs: HostArray, first_link: int, last_link: int
) -> int:
    """The number of entries in these rows, or `FAILED` if one has no place in the line graph.

    `pairs` holds both endnodes of each link in one 64-bit word.
    """
    total = 0
    for link in range(first_link, last_link):
        start, stop = read_row(source, columns, link)
        if not _row_fits(columns, start, stop, pairs, link):
            return FAILED
        total += signed(stop - start)
    return total


@compiled
def find_misfit_row(
    source: HostArray,
    columns: HostArray,
    pairs: HostArray,
    degrees: HostArray,
    first_link: int,
    last_link: int,
) -> int:
    """The first of these links whose row differs from the root's line graph, or `FAILED`."""
    for link in range(first_link, last_link):
        start, stop = read_row(source, columns, link)
        expected = degrees[pairs[link] >> _HALF] + degrees[uint32(pairs[link])] - 2
        if signed(stop - start) != expected or not _row_fits(columns, start, stop, pairs, link):
            return link
    return FAILED


@inlined
def _row_fits(columns: HostArray, start: uint64, stop: uint64, pairs: HostArray, link: int) -> bool:
    """Whether the indices rise, are in range, and each share exactly one endnode with `link`."""
    own = pairs[uint64(link)]
    if stop - start >= _LONG_ROW and len(pairs) <= _CACHED_PAIRS:
        return _long_row_fits(columns, start, stop, pairs, own)
    swapped = own << _HALF | own >> _HALF
    ahead = uint64(_AHEAD if stop + uint64(_AHEAD) <= uint64(len(columns)) else 0)
    lowest = uint64(0)
    for entry in range(start, stop):
        prefetch(pairs, columns[entry + ahead])
        other = uint64(columns[entry])
        if not lowest <= other < uint64(len(pairs)):
            return False
        lowest = other + uint64(1)
        # Four comparisons at once: a half that is zero borrows, and so sets its sign bit.
        pair = pairs[other]
        meets = (((pair ^ own) - _ONES) | ((pair ^ swapped) - _ONES)) & _SIGNS
        if not meets or pair == own:
            return False
    return True


@inlined
def _long_row_fits(
    columns: HostArray, start: uint64, stop: uint64, pairs: HostArray, own: uint64
) -> bool:
    in_order = uint64(columns[stop - uint64(1)]) < uint64(len(pairs))
    for entry in range(start + uint64(1), stop):
        in_order &= columns[entry - uint64(1)] < columns[entry]
    if not in_order:
        return False
    last_start = stop - uint64(LANES)
    while start < last_start:
        if not all_meet_once(columns, start, pairs, own):
            return False
        start += uint64(LANES)
    return all_meet_once(columns, last_start, pairs, own)


@compiled
def is_simple(source: HostArray, columns: HostArray, cursor: HostArray) -> bool:
    """Whether the LAM is canonical and symmetric, with an empty diagonal.

    `cursor` starts as zeros, and counts the entries of each row that earlier rows have matched.
    """
    n = len(cursor)
    for link in range(n):
        start, stop = read_row(source, columns, link)
        previous = signed(link)
        if uint64(cursor[link]) > stop - start:
            return False
        for entry in range(start + uint64(cursor[link]), stop):
            other = signed(columns[entry])
            if not previous < other < n or not _is_next_in_row(
                source, columns, cursor, other, link
            ):
                return False
            cursor[uint64(other)] += 1
            previous = other
    return True


@inlined
def _is_next_in_row(
    source: HostArray, columns: HostArray, cursor: HostArray, row: int, link: int
) -> bool:
    if source.ndim == 2:
        cell = source[uint64(row), uint64(link)]
        return cell != 0 and cell == cell
    entry = uint64(source[uint64(row)]) + uint64(cursor[uint64(row)])
    return signed(entry) < len(columns) and signed(columns[entry]) == link
