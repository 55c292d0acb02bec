"""Witnesses that share no pair. Each needs an edit of its own, so together they bound the cost.

A set grows at random from a wrong pair, until it has no root. The draft only guides that: each set
is judged by the input's own entries.
"""

from typing import NamedTuple

from numpy import uint64

from ..._backends.compiled.first_link import NONE
from ..._base.compiled.jit import compiled, inlined, signed, step
from ..._graph import HostArray
from .draft import ADD, FLIP, ONE, Draft, ends_of, is_at, meets, random_below
from .judging import MOST_MEMBERS, has_bit, has_no_root
from .search import IN_THE_INPUT, random_neighbour

_PICKS = 14
_FEWEST_MEMBERS = 4
_GOLDEN = 0x9E3779B97F4A7C15


class Packing(NamedTuple):
    """`taken` is a hash table of the pairs in use. The others are room for one set."""

    taken: HostArray
    members: HostArray
    rows: HostArray
    kept_rows: HostArray


@compiled
def take_back_in(draft: Draft, packing: Packing, witnesses: HostArray, is_kept: HostArray) -> None:
    """Take the pairs of each earlier witness that holds just one of the draft's edits."""
    for turn in range(len(witnesses)):
        members = witnesses[turn]
        size, n_edits = _size_of(members), 0
        for place in range(size):
            link = signed(members[place])
            for other in members[:place]:
                is_met = meets(draft.ends, draft.facts[FLIP], link, signed(other))
                n_edits += is_met != _is_adjacent(draft, link, signed(other))
        is_kept[turn] = n_edits == 1
        if is_kept[turn]:
            _take(draft, packing.taken, members, size)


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
        link, other = signed(edits[turn, 0]), signed(edits[turn, 1])
        is_open[turn] = not _is_taken(draft, packing.taken, link, other)
        if not is_open[turn] or room <= MOST_MEMBERS**2:
            continue
        size = _seek(draft, packing, link, other, tries, is_strict)
        if size:
            room -= size * (size - 1) // 2
            _take(draft, packing.taken, packing.members, size)
            for place in range(MOST_MEMBERS):
                found[count, place] = packing.members[place] if place < size else NONE
            is_open[turn] = False
            count += 1
    return count


@compiled
def worth(draft: Draft, witnesses: HostArray) -> int:
    """The sum of each witness's cheapest pair, for input with probabilities."""
    total = 0
    for turn in range(len(witnesses)):
        members, least = witnesses[turn], ONE
        for place in range(_size_of(members)):
            for other in members[:place]:
                least = min(least, _cost(draft, signed(members[place]), signed(other)))
        total += least
    return total


@inlined
def _seek(
    draft: Draft, packing: Packing, link: int, other: int, tries: int, is_strict: bool
) -> int:
    """The size of a minimal witness in `members`, or 0."""
    for attempt in range(tries):
        # A witness counts for its cheapest pair, so at first none may be cheaper than the edit.
        least_cost = 0
        if len(draft.bonuses):
            tries_left = tries - 1 - attempt
            least_cost = _cost(draft, link, other) * tries_left // tries
        packing.members[attempt % 2] = link
        packing.members[1 - attempt % 2] = other
        # Most edits are in a claw.
        aims_at_claw = is_strict and attempt % 3 < 2 and not draft.facts[FLIP]
        size = _grow(draft, packing, aims_at_claw, is_strict, least_cost)
        if size:
            return size
    return 0


@inlined
def _grow(
    draft: Draft, packing: Packing, aims_at_claw: bool, is_strict: bool, least_cost: int
) -> int:
    """Add random neighbours to the first two `members`, until they have no root.

    It returns their number, or 0 if it gives up.
    """
    facts, members, rows = draft.facts, packing.members, packing.rows
    is_spurious = _is_adjacent(draft, signed(members[0]), signed(members[1]))
    rows[0], rows[1] = is_spurious << 1, is_spurious
    size = 2
    for pick in range(_PICKS):
        member = random_below(facts, size)
        side = min(random_below(facts, 4), IN_THE_INPUT)
        if aims_at_claw and pick < 2:
            member, side = _towards_claw(draft, members, size, pick, is_spurious)
        link = random_neighbour(draft, signed(members[member]), side)
        row = _row_among(draft, packing, link, size, is_strict, least_cost)
        if not row:
            continue
        for place in range(size):
            rows[place] |= has_bit(row, place) << size
        members[size], rows[size] = link, row
        size += 1
        everyone = (1 << size) - 1
        if size >= _FEWEST_MEMBERS and has_no_root(facts, rows, everyone, packing.kept_rows):
            return _shrink(facts, packing, size)
        if size == MOST_MEMBERS:
            break
    return 0


@inlined
def _towards_claw(
    draft: Draft, members: HostArray, size: int, pick: int, is_spurious: bool
) -> tuple[int, int]:
    """The next member and end. A centre is in a spurious pair, or meets a missing one."""
    if is_spurious:
        return 0, pick
    member = 0 if pick == 0 else size - 1
    _, second_node = ends_of(draft.ends, signed(members[member]))
    shared_side = signed(is_at(draft.ends, signed(members[1]), second_node))
    return member, shared_side ^ pick


@inlined
def _row_among(
    draft: Draft, packing: Packing, link: int, size: int, is_strict: bool, least_cost: int
) -> int:
    """The members that the link is next to, or 0 if it may not join them."""
    row = 0
    for place in range(size):
        member = signed(packing.members[place])
        if member == link:
            return 0
        is_adjacent = _is_adjacent(draft, member, link)
        if is_strict and is_adjacent != meets(draft.ends, draft.facts[FLIP], member, link):
            return 0
        if _is_taken(draft, packing.taken, member, link):
            return 0
        if least_cost and _cost(draft, member, link) < least_cost:
            return 0
        row |= is_adjacent << place
    return row


@inlined
def _shrink(facts: HostArray, packing: Packing, size: int) -> int:
    """Drop the members that the witness can do without, and return how many are left.

    The last member is always needed.
    """
    kept = (1 << size) - 1
    if size > _FEWEST_MEMBERS:
        for place in range(size - 1):
            fewer = kept ^ (1 << place)
            if has_no_root(facts, packing.rows, fewer, packing.kept_rows):
                kept = fewer
    count = 0
    for place in range(size):
        packing.members[count] = packing.members[place]
        count += has_bit(kept, place)
    return count


@inlined
def _size_of(members: HostArray) -> int:
    size = 0
    while size < MOST_MEMBERS and members[size] != NONE:
        size += 1
    return size


@inlined
def _is_adjacent(draft: Draft, link: int, other: int) -> bool:
    return _find(draft.indptr, draft.indices, link, other) != NONE


@inlined
def _find(indptr: HostArray, indices: HostArray, link: int, other: int) -> int:
    """The entry of a pair, or `NONE`."""
    low, high = indptr[link], indptr[link + 1]
    while low < high:
        middle = (low + high) >> 1
        if indices[uint64(middle)] < other:
            low = middle + 1
        else:
            high = middle
    if low < indptr[link + 1] and indices[uint64(low)] == other:
        return low
    return NONE


@step
def _cost(draft: Draft, link: int, other: int) -> int:
    entry = _find(draft.listed_indptr, draft.listed_indices, link, other)
    if entry == NONE:
        return draft.facts[ADD]
    return abs(draft.bonuses[entry] - draft.facts[ADD])


@inlined
def _key(draft: Draft, link: int, other: int) -> int:
    """The key of a pair, which is never 0.

    A row and a column of a directed input count as their vertex.
    """
    n_vertices = len(draft.flags) >> draft.facts[FLIP]
    if link >= n_vertices:
        link -= n_vertices
    if other >= n_vertices:
        other -= n_vertices
    return (min(link, other) << 32) + max(link, other) + 1


@inlined
def _slot(taken: HostArray, key: int) -> uint64:
    """Where the key is in the table, or would go."""
    last = uint64(len(taken) - 1)
    mixed = uint64(key) * uint64(_GOLDEN)
    slot = (mixed ^ (mixed >> uint64(32))) & last
    while taken[slot] and taken[slot] != key:
        slot = (slot + uint64(1)) & last
    return slot


@inlined
def _is_taken(draft: Draft, taken: HostArray, link: int, other: int) -> bool:
    return taken[_slot(taken, _key(draft, link, other))] != 0


@step
def _take(draft: Draft, taken: HostArray, members: HostArray, size: int) -> None:
    for place in range(size):
        for other in members[:place]:
            key = _key(draft, signed(members[place]), signed(other))
            taken[_slot(taken, key)] = key
