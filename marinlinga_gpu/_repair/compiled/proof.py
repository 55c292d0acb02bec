"""Witnesses that share no pair. Each needs an edit of its own, so their number bounds the cost.

A set grows at random from a wrong pair, until it has no root. The draft only guides that: each set
is judged by the input's own entries. Within a set, links are the bits of a word.
"""

from typing import NamedTuple

from numpy import uint64

from ..._backends.compiled.first_link import NONE
from ..._base.compiled.intrinsics import lowest_bit
from ..._base.compiled.jit import compiled, inlined, signed, step
from ..._graph import HostArray
from .placing import FLIP, HAS_PARALLELS, ONE, Draft, ends_of, is_at, meets, random_below
from .search import random_neighbour

MOST_MEMBERS = 8
_PICKS = 14


class Packing(NamedTuple):
    """`taken` is a hash table of the pairs in use. The others are room for one set."""

    taken: HostArray
    members: HostArray
    rows: HostArray
    merged: HostArray


@compiled
def take_back_in(draft: Draft, packing: Packing, witnesses: HostArray, is_kept: HostArray) -> None:
    """Take the pairs of each earlier witness that holds just one of the draft's edits."""
    for turn in range(len(witnesses)):
        members, count, edits = witnesses[turn], 0, 0
        while count < MOST_MEMBERS and members[count] != NONE:
            for other in members[:count]:
                link = signed(members[count])
                is_met = meets(draft.ends, draft.facts[FLIP], link, signed(other))
                edits += is_met != (_find(draft.indptr, draft.indices, link, signed(other)) >= 0)
            count += 1
        is_kept[turn] = edits == 1
        if edits == 1:
            _take(draft, packing.taken, members, count)


@compiled
def prove(
    draft: Draft,
    packing: Packing,
    edits: HostArray,
    tries: int,
    is_strict: bool,
    room: int,
    found: HostArray,
    is_open: HostArray,
) -> int:
    """Seek a witness for each edit that is in none, and return how many were `found`.

    One that `is_strict` holds no other edit, and so leaves room for theirs. `room` is the number
    of pairs that may still be taken.
    """
    count = 0
    for turn in range(len(edits)):
        u, v = signed(edits[turn, 0]), signed(edits[turn, 1])
        is_open[turn] = not packing.taken[_slot(draft, packing.taken, u, v)]
        for attempt in range(tries if is_open[turn] and room > MOST_MEMBERS**2 else 0):
            # A witness counts for its cheapest pair, so at first none may be cheaper than the edit.
            least = (
                _cost(draft, u, v) * max(tries - 1 - attempt, 0) // tries
                if len(draft.weights)
                else 0
            )
            size = _grow(draft, packing, u, v, attempt, is_strict, least)
            if size:
                room -= size * (size - 1) // 2
                _take(draft, packing.taken, packing.members, size)
                for place in range(MOST_MEMBERS):
                    found[count, place] = packing.members[place] if place < size else NONE
                count, is_open[turn] = count + 1, False
                break
    return count


@compiled
def worth(draft: Draft, witnesses: HostArray) -> int:
    """The sum of each one's cheapest pair."""
    total = 0
    for turn in range(len(witnesses)):
        least, members = ONE, witnesses[turn]
        for place in range(MOST_MEMBERS):
            for other in members[: place * (members[place] != NONE)]:
                least = min(least, _cost(draft, signed(members[place]), signed(other)))
        total += least
    return total


@inlined
def _grow(
    draft: Draft, packing: Packing, u: int, v: int, attempt: int, is_strict: bool, least: int
) -> int:
    """The size of a minimal witness in `members`, or 0."""
    facts, ends, members, rows = draft.facts, draft.ends, packing.members, packing.rows
    members[0], members[1] = (v, u) if attempt & 1 else (u, v)
    is_spurious = _find(draft.indptr, draft.indices, u, v) >= 0
    rows[0], rows[1], size = 2 * is_spurious, is_spurious, 2
    for pick in range(_PICKS):
        member, side = random_below(facts, size), min(random_below(facts, 4), 2)
        if pick < 2 and is_strict and attempt % 3 < 2 and not facts[FLIP]:
            # Most edits are in a claw. Its centre is on a spurious pair, or meets a missing one.
            member, side = 0 if is_spurious else pick * (size - 1), pick
            if not is_spurious:
                shared = is_at(ends, signed(members[1]), ends_of(ends, signed(members[member]))[1])
                side = signed(shared) ^ pick
        link = random_neighbour(draft, signed(members[member]), side)
        row = _row_among(draft, packing, link, size, is_strict, least)
        if row > 0:
            for place in range(size):
                rows[place] |= (row >> place & 1) << size
            members[size], rows[size], size = link, row, size + 1
            if size > 3 and _has_no_root(facts, packing, (1 << size) - 1):
                return _shrink(facts, packing, size)
            if size == MOST_MEMBERS:
                break
    return 0


@inlined
def _row_among(
    draft: Draft, packing: Packing, link: int, size: int, is_strict: bool, least: int
) -> int:
    """The members that the link is next to, or 0 if it may not join them."""
    row = 0
    for place in range(size):
        member = signed(packing.members[place])
        is_next = _find(draft.indptr, draft.indices, member, link) >= 0
        if (
            member == link
            or (is_strict and is_next != meets(draft.ends, draft.facts[FLIP], member, link))
            or packing.taken[_slot(draft, packing.taken, member, link)]
            or (least and _cost(draft, member, link) < least)
        ):
            return 0
        row |= is_next << place
    return row


@inlined
def _shrink(facts: HostArray, packing: Packing, size: int) -> int:
    kept = (1 << size) - 1
    for place in range(size - 1 if size > 4 else 0):
        if _has_no_root(facts, packing, kept ^ 1 << place):
            kept ^= 1 << place
    count = 0
    for place in range(size):
        packing.members[count] = packing.members[place]
        count += kept >> place & 1
    return count


@step
def _has_no_root(facts: HostArray, packing: Packing, kept: int) -> bool:
    """By unequal rows that overlap, or else by the criterion of van Rooij and Wilf."""
    rows, given = packing.merged, packing.rows
    for a in range(MOST_MEMBERS):
        for b in range(a if kept >> a & 1 and facts[HAS_PARALLELS] else 0):
            if kept >> b & 1 and (given[a] ^ given[b]) & kept == 1 << a | 1 << b:
                kept ^= 1 << b  # a twin
    for a in range(MOST_MEMBERS):
        rows[a] = given[a] & kept if kept >> a & 1 else 0
    for a in range(MOST_MEMBERS):
        for b in range(a):
            common = 0 if rows[a] >> b & 1 else rows[a] & rows[b]
            if facts[FLIP] and common and rows[a] != rows[b]:
                return True
            while common and not facts[FLIP]:
                centre = rows[lowest_bit(uint64(common))]
                common &= common - 1
                if centre & ~(rows[a] | rows[b] | 1 << a | 1 << b):
                    return True
                spines = common & centre
                while spines:
                    either = centre ^ rows[lowest_bit(uint64(spines))]
                    spines &= spines - 1
                    if either != rows[a] and either != rows[b]:
                        return True
    return False


@inlined
def _find(indptr: HostArray, indices: HostArray, link: int, other: int) -> int:
    """The entry of a pair, or `NONE`."""
    low, high = indptr[link], indptr[link + 1]
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if indices[uint64(middle)] < other else (low, middle)
    return low if low < indptr[link + 1] and indices[uint64(low)] == other else NONE


@step
def _cost(draft: Draft, link: int, other: int) -> int:
    entry = _find(draft.weighted_indptr, draft.weighted_indices, link, other)
    return ONE if entry == NONE else abs(2 * signed(draft.weights[entry]) - ONE)


@inlined
def _key(draft: Draft, link: int, other: int) -> int:
    """A row and a column of a directed input count as their vertex."""
    n = len(draft.flags) >> draft.facts[FLIP]
    link, other = link - n * (link >= n), other - n * (other >= n)
    return (min(link, other) << 32 | max(link, other)) + 1


@inlined
def _slot(draft: Draft, taken: HostArray, link: int, other: int) -> uint64:
    """Where the pair is in the table, or would go."""
    key, last = _key(draft, link, other), uint64(len(taken) - 1)
    slot = uint64(key) * uint64(0x9E3779B97F4A7C15)
    slot = (slot ^ slot >> uint64(32)) & last
    while taken[slot] and taken[slot] != key:
        slot = (slot + uint64(1)) & last
    return slot


@step
def _take(draft: Draft, taken: HostArray, members: HostArray, size: int) -> None:
    for a in range(size):
        for b in range(a):
            link, other = signed(members[a]), signed(members[b])
            taken[_slot(draft, taken, link, other)] = _key(draft, link, other)
