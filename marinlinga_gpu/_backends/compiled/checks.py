"""Loops that hold a LAM against a root, or against its own mirror image."""

from numpy import uint32, uint64

from ..._base.compiled.intrinsics import LANES, all_meet_once, prefetch
from ..._base.compiled.jit import compiled, inlined, signed
from ..._graph import HostArray
from .rows import move_on, read_row, row_span, seek

FAILED = -1
_AHEAD = 32
_INDICES_AHEAD = 1024
_LANES_PER_TEST = 4 * LANES
_TILE_ROWS = 64
_LONG_ROW = 64
_FIRST_FACTOR = uint64(0xBF58476D1CE4E5B9)
_SECOND_FACTOR = uint64(0x94D049BB133111EB)
# For the two halves of a word: their width, a one in each, and the sign bit of each.
_HALF = uint64(32)
_ONES = uint64(0x0000_0001_0000_0001)
_SIGNS = uint64(0x8000_0000_8000_0000)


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
    source: HostArray,
    columns: HostArray,
    pairs: HostArray,
    is_scattered: bool,
    first_link: int,
    last_link: int,
) -> int:
    """The number of entries in these rows, or `FAILED` if one has no place in the line graph.

    `pairs` holds both endnodes of each link in one 64-bit word. If the rows reach all over it,
    it is prefetched.
    """
    total, link = signed(0), first_link
    while link < last_link:
        # Vectors need more than a short row, so order and range are checked for a tile of those.
        start, end = read_row(source, columns, link)
        stop, last = end, link + 1
        if source.ndim == 1 and end - start < _LONG_ROW:
            last = min(link + _TILE_ROWS, last_link)
            end = uint64(source[uint64(last)])
        falls = _count_falls(columns, start, end, len(pairs))
        if falls == FAILED:
            return FAILED
        total += signed(end - start)
        ahead = entries_ahead(columns, end, is_scattered)
        least = uint64(0)
        while link < last:
            if source.ndim == 1:
                stop = uint64(source[uint64(link + 1)])
            if start < stop:
                falls -= uint64(columns[start]) < least  # a new row may start lower
                least = uint64(columns[stop - uint64(1)]) + uint64(1)
                if not all_meet(columns, start, stop, pairs, pairs[uint64(link)], ahead):
                    return FAILED
            start = stop
            link += 1
        if falls:
            return FAILED
    return total


@compiled
def count_meeting_entries(
    indptr: HostArray,
    indices: HostArray,
    pairs: HostArray,
    is_scattered: bool,
    first_link: int,
    last_link: int,
) -> int:
    """The same, for rows that are known to be canonical."""
    start = uint64(indptr[first_link])
    for link in range(uint64(first_link), uint64(last_link)):
        stop = uint64(indptr[link + uint64(1)])
        ahead = entries_ahead(indices, stop, is_scattered)
        if not all_meet(indices, start, stop, pairs, pairs[link], ahead):
            return FAILED
        start = stop
    return signed(start - uint64(indptr[first_link]))


@compiled
def find_misfit_row(
    source: HostArray,
    columns: HostArray,
    pairs: HostArray,
    degrees: HostArray,
    first_link: int,
    last_link: int,
) -> int:
    """The first of these links whose canonical row is not the root's, or `FAILED`."""
    for link in range(first_link, last_link):
        start, stop = read_row(source, columns, link)
        own = pairs[link]
        right_length = degrees[own >> _HALF] + degrees[uint32(own)] - 2
        if signed(stop - start) != right_length:
            return link
        if not all_meet(columns, start, stop, pairs, own, entries_ahead(columns, stop, True)):
            return link
    return FAILED


@inlined
def entries_ahead(columns: HostArray, stop: uint64, is_wanted: bool) -> uint64:
    """How far ahead a row that ends at `stop` may prefetch: not at all, near the end."""
    has_room = signed(stop) + _AHEAD <= len(columns)
    return uint64(_AHEAD * (is_wanted & has_room))


@inlined
def _count_falls(columns: HostArray, start: uint64, stop: uint64, n: int) -> int:
    """How many indices are not above the one before, or `FAILED` if one is out of range."""
    if start == stop:
        return 0
    falls, highest = uint64(0), columns[start]
    for entry in range(start + uint64(1), stop):
        falls += uint64(columns[entry - uint64(1)] >= columns[entry])
        highest = max(highest, columns[entry])
    if uint64(highest) >= uint64(n):
        return FAILED
    return signed(falls)


@inlined
def all_meet(
    columns: HostArray, start: uint64, stop: uint64, pairs: HostArray, own: uint64, ahead: uint64
) -> bool:
    """Whether these links, which are in range, each share exactly one endnode with `own`."""
    if stop - start < LANES:
        swapped = (own << _HALF) | (own >> _HALF)
        while start < stop:
            prefetch(pairs, columns[start + ahead])
            # Four comparisons at once: a half that is zero borrows, and so sets its sign bit.
            pair = pairs[columns[start]]
            straight = (pair ^ own) - _ONES
            crossed = (pair ^ swapped) - _ONES
            meets = (straight | crossed) & _SIGNS
            if not meets or pair == own:
                return False
            start += uint64(1)
        return True
    while not ahead and start + uint64(_LANES_PER_TEST) < stop:
        prefetch(columns, start + uint64(_INDICES_AHEAD))
        fits = True
        for lane in range(0, _LANES_PER_TEST, LANES):
            fits &= all_meet_once(columns, start + uint64(lane), pairs, own)
        if not fits:
            return False
        start += uint64(_LANES_PER_TEST)
    last_start = stop - uint64(LANES)
    while True:
        start = min(start, last_start)
        if ahead:
            for lane in range(LANES):
                prefetch(pairs, columns[start + ahead + uint64(lane)])
        if not all_meet_once(columns, start, pairs, own):
            return False
        if start == last_start:
            return True
        start += uint64(LANES)


@compiled
def is_canonical(indptr: HostArray, indices: HostArray, first_link: int, last_link: int) -> bool:
    """Whether the indices of these rows are in range, and rise."""
    for first in range(first_link, last_link, _TILE_ROWS):
        last = min(first + _TILE_ROWS, last_link)
        start, end = uint64(indptr[uint64(first)]), uint64(indptr[uint64(last)])
        falls = _count_falls(indices, start, end, len(indptr) - 1)
        for link in range(first + 1, last):  # a new row may start lower
            entry, stop = read_row(indptr, indices, link)
            if start < entry < stop:
                falls -= indices[entry - uint64(1)] >= indices[entry]
        if falls:
            return False
    return True


@compiled
def sum_asymmetry(
    indptr: HostArray, indices: HostArray, salt: int, first_link: int, last_link: int
) -> tuple[bool, uint64]:
    """Whether these rows have no loop; and a sum of hashes of their entries, which are in range.

    An entry cancels its mirror image, so the sum over a symmetric LAM is zero. That of any other is
    zero only by a chance of about 2^-64 in the salt. The witness that follows is true even then.
    """
    total, has_loop = uint64(0), False
    for link in range(first_link, last_link):
        start, stop = read_row(indptr, indices, link)
        for entry in range(start, stop):
            other = signed(indices[entry])
            pair = (min(link, other) << 32) + max(link, other)
            bits = scrambled(pair + salt)
            total += bits if link < other else -bits
            has_loop |= link == other
    return not has_loop, total


@inlined
def scrambled(number: int) -> uint64:
    """The number with its bits mixed, by SplitMix64's finaliser."""
    bits = uint64(number)
    bits ^= bits >> uint64(30)
    bits *= _FIRST_FACTOR
    bits ^= bits >> uint64(27)
    bits *= _SECOND_FACTOR
    return bits ^ (bits >> uint64(31))


@compiled
def is_simple(
    source: HostArray, columns: HostArray, cursor: HostArray, first_link: int, last_link: int
) -> bool:
    """Whether these rows are canonical, and mirror their columns down to an empty diagonal.

    `cursor` starts as zeros, and counts the entries of each row that earlier rows have matched.
    """
    if not len(columns):
        return True
    for link in range(last_link):
        if link >= first_link:
            start, stop = read_row(source, columns, link)
            unmatched = start + uint64(cursor[link])
            if _count_falls(columns, start, stop, len(cursor)) or unmatched > stop:
                return False
            if unmatched < stop and signed(columns[unmatched]) <= link:
                return False
        at, stop = row_span(source, link)
        at, other = seek(source, columns, last_link, at, stop, max(first_link, link + 1))
        while other < last_link:
            if not _is_next_in_row(source, columns, cursor, other, link):
                return False
            cursor[uint64(other)] += 1
            at, other = move_on(source, columns, last_link, at, stop, other, True)
    return True


@inlined
def _is_next_in_row(
    source: HostArray, columns: HostArray, cursor: HostArray, row: int, link: int
) -> bool:
    if source.ndim == 2:
        cell = source[uint64(row), uint64(link)]
        is_nan = cell != cell
        return cell != 0 and not is_nan
    start = uint64(source[uint64(row)])
    entry = start + uint64(cursor[uint64(row)])
    return signed(entry) < len(columns) and signed(columns[entry]) == link
