"""Moving links while any gains, and shaking the places where that was not enough.

Each loop stops once `facts[WORK]`, which counts entries read, reaches a limit.
"""

from numpy import uint64

from ..._backends.compiled.first_link import NONE
from ..._base.compiled.intrinsics import prefetch
from ..._base.compiled.jit import compiled, inlined, signed, step
from ..._graph import HostArray
from .placing import (
    DEGREE,
    FIRST,
    FLIP,
    GAINED,
    HAS_PARALLELS,
    HEAD,
    NEXT,
    NOTED,
    WAITING,
    WORK,
    Draft,
    attach,
    ends_of,
    gain_at,
    is_at,
    lift,
    meets,
    random_below,
    settle,
)

# What `standing` says of a link: it has no wrong pair; it has, but no move can gain; or neither.
FITS, STAYS, MAY_MOVE = range(3)
# The bits of `flags`.
QUEUED, _IN_JOURNAL, _IN_ROW = 1, 2, 4
_AHEAD, _ENTRIES_AHEAD = 8, 32
_SMALL_REGION, _LARGE_REGION, _WORK_PER_SHAKE = 6, 30, 1 << 18


@compiled
def attach_all(draft: Draft, first_end: int, last_end: int) -> None:
    ends = draft.ends
    for end in range(first_end, last_end):
        prefetch(draft.nodes, 3 * signed(ends[min(end + _ENTRIES_AHEAD, last_end - 1)]))
        attach(draft, end, signed(ends[end]))


@compiled
def note_standings(draft: Draft, standings: HostArray, first_link: int, last_link: int) -> None:
    for link in range(first_link, last_link):
        ahead = min(link + _AHEAD, last_link - 1)
        for node in ends_of(draft.ends, ahead):
            prefetch(draft.nodes, 3 * node)
        standings[link] = _standing(draft, link)


@inlined
def _standing(draft: Draft, link: int) -> int:
    ends, indices, flip = draft.ends, draft.indices, draft.facts[FLIP]
    a, b = ends_of(ends, link)
    if a == NONE:
        return MAY_MOVE
    at_a = at_b = rest = signed(0)
    for entry in range(draft.indptr[link], draft.indptr[link + 1]):
        prefetch(ends, 2 * indices[uint64(min(entry + _ENTRIES_AHEAD, len(indices) - 1))])
        other = signed(indices[uint64(entry)])
        is_at_a, is_at_b = is_at(ends, other, a ^ flip), is_at(ends, other, b)
        at_a, at_b, rest = at_a + is_at_a, at_b + is_at_b, rest + (not is_at_a | is_at_b)
    missed_a = draft.nodes[a ^ flip, DEGREE] - 1 + flip - at_a
    missed_b = 0 if flip else draft.nodes[b, DEGREE] - 1 - at_b
    if rest + missed_a + missed_b == 0:
        return FITS
    if len(draft.weights) or draft.facts[HAS_PARALLELS]:
        return MAY_MOVE
    # Another node holds at most the rest, and one link from each of the two.
    gain_a, gain_b = at_a - missed_a, at_b - missed_b
    stays = gain_a >= rest if flip else min(gain_a, gain_b) > rest and gain_a + gain_b >= rest + 4
    return STAYS if stays else MAY_MOVE


@compiled
def descend(draft: Draft, most_work: int, keeps_journal: bool) -> None:
    """Visit the queued links, and then the neighbours of those that moved."""
    facts, queue, indptr, indices = draft.facts, draft.queue, draft.indptr, draft.indices
    while facts[WAITING] and facts[WORK] < most_work:
        if facts[WAITING] > 2 * _AHEAD and facts[HEAD] + 2 * _AHEAD < len(queue):
            _load_ahead(draft, facts[HEAD])
        link = _dequeue(draft)
        facts[WORK] += 2 + (indptr[link + 1] - indptr[link]) // 4
        if _standing(draft, link) == MAY_MOVE:
            if keeps_journal:
                _note(draft, link)
            if settle(draft, link):
                for entry in range(indptr[link], indptr[link + 1]):
                    _enqueue(draft, signed(indices[entry]))


@inlined
def _load_ahead(draft: Draft, head: int) -> None:
    """Each of these loads needs the one before."""
    queue, indptr, indices = draft.queue, draft.indptr, draft.indices
    prefetch(indptr, queue[head + 2 * _AHEAD])
    prefetch(draft.ends, 2 * queue[head + 2 * _AHEAD])
    prefetch(indices, indptr[queue[head + _AHEAD]])
    prefetch(indices, indptr[queue[head + _AHEAD] + 1] - 1)
    for node in ends_of(draft.ends, signed(queue[head + _AHEAD])):
        prefetch(draft.nodes, 3 * node)
    start, stop = indptr[queue[head + 2]], indptr[queue[head + 2] + 1]
    for entry in range(start, min(stop, start + _ENTRIES_AHEAD)):
        prefetch(draft.ends, 2 * indices[entry])


@compiled
def shake(draft: Draft, pairs: HostArray, most_work: int) -> int:
    """Around each wrong pair, lift some links and place them anew. Undo that if it lost anything.

    Returns how many of the pairs it got through.
    """
    facts, journal = draft.facts, draft.journal
    for turn in range(len(pairs)):
        if facts[WORK] >= most_work:
            return turn
        before, count = facts[GAINED], _choose_region(draft, pairs[turn])
        for place in range(count):
            link = signed(journal[place, 0])
            lift(draft, link)
            facts[GAINED] -= gain_at(
                draft, link, signed(journal[place, 1]), signed(journal[place, 2])
            )
        first = random_below(facts, count) * random_below(facts, 2)
        for place in range(count):
            link = signed(journal[(first + place) % count, 0])
            settle(draft, link)
            _enqueue(draft, link)
        descend(draft, facts[WORK] + _WORK_PER_SHAKE, count > 0)
        while facts[WAITING]:
            _dequeue(draft)
        if facts[GAINED] < before:
            facts[GAINED] = before
            for place in range(facts[NOTED]):
                lift(draft, signed(journal[place, 0]))
            for place in range(facts[NOTED]):
                for side in range(2):
                    attach(draft, 2 * journal[place, 0] + side, signed(journal[place, 1 + side]))
        for place in range(facts[NOTED]):
            draft.flags[journal[place, 0]] &= ~_IN_JOURNAL
        facts[NOTED] = 0
    return len(pairs)


@inlined
def _choose_region(draft: Draft, pair: HostArray) -> int:
    facts, journal = draft.facts, draft.journal
    side = random_below(facts, 2)
    _note(draft, signed(pair[side]))
    _note(draft, signed(pair[1 - side]))
    for _ in range(random_below(facts, _LARGE_REGION if random_below(facts, 2) else _SMALL_REGION)):
        member = journal[random_below(facts, 1 + random_below(facts, facts[NOTED])), 0]
        _note(draft, random_neighbour(draft, signed(member), random_below(facts, 3)))
    return facts[NOTED]


@step
def random_neighbour(draft: Draft, link: int, side: int) -> int:
    """One at that end in the root, or with a `side` of 2, in the input. It may be `link` itself.

    The row favours a hub, and the root reaches a small node beside it.
    """
    facts, flip = draft.facts, draft.facts[FLIP]
    start, stop = draft.indptr[link], draft.indptr[link + 1]
    if side == 2:
        return (
            signed(draft.indices[start + random_below(facts, stop - start)])
            if start < stop
            else link
        )
    own = 2 * link + side * (1 - flip)
    node = draft.ends[own] ^ flip
    others, end = draft.nodes[node, DEGREE] - 1 + flip, NONE if flip else own
    for _ in range(1 + random_below(facts, min(others, 12)) if others else 0):
        end = NONE if end == NONE else signed(draft.chain[end, NEXT])
        end = signed(draft.nodes[node, FIRST]) if end == NONE else end
    return end // 2 if others else link


@compiled
def list_edits(draft: Draft, links: HostArray, edits: HostArray) -> int:
    """Each wrong pair of these links with a higher one, and 1 if it is to be added.

    Returns their number, even if `edits` has no room for them all.
    """
    ends, flags, flip, count = draft.ends, draft.flags, draft.facts[FLIP], 0
    for link in links:
        start, stop = draft.indptr[link], draft.indptr[link + 1]
        a, b = ends_of(ends, link)
        missed = draft.nodes[a ^ flip, DEGREE] + (0 if flip else draft.nodes[b, DEGREE] - 2)
        for entry in range(start, stop):
            other = signed(draft.indices[entry])
            flags[other] |= _IN_ROW
            missed -= is_at(ends, other, a ^ flip) + is_at(ends, other, b)
            if other > link and not meets(ends, flip, link, other):
                count = _append(edits, count, link, other, 0)
        for side in range(2 - flip if missed else 0):
            node = ends[2 * link + side] ^ flip
            end = draft.nodes[node, FIRST]
            for _ in range(draft.nodes[node, DEGREE]):
                is_seen = side and ends[end ^ 1] == a
                if end // 2 > link and not flags[end // 2] & _IN_ROW and not is_seen:
                    count = _append(edits, count, link, end // 2, 1)
                end = draft.chain[end, NEXT]
        for entry in range(start, stop):
            flags[draft.indices[entry]] &= ~_IN_ROW
    return count


@inlined
def _append(edits: HostArray, count: int, link: int, other: int, is_added: int) -> int:
    if count < len(edits):
        edits[count, 0], edits[count, 1], edits[count, 2] = link, other, is_added
    return count + 1


@inlined
def _enqueue(draft: Draft, link: int) -> None:
    if not draft.flags[uint64(link)] & QUEUED:
        draft.flags[uint64(link)] |= QUEUED
        place = draft.facts[HEAD] + draft.facts[WAITING]
        draft.queue[place - len(draft.queue) * (place >= len(draft.queue))] = link
        draft.facts[WAITING] += 1


@inlined
def _dequeue(draft: Draft) -> int:
    facts = draft.facts
    link = signed(draft.queue[facts[HEAD]])
    facts[HEAD] = facts[HEAD] + 1 if facts[HEAD] + 1 < len(draft.queue) else 0
    facts[WAITING] -= 1
    draft.flags[uint64(link)] &= ~QUEUED
    return link


@inlined
def _note(draft: Draft, link: int) -> None:
    """Keep where the link is, unless that is kept already."""
    if not draft.flags[link] & _IN_JOURNAL:
        draft.flags[link] |= _IN_JOURNAL
        kept = draft.journal[draft.facts[NOTED]]
        kept[0], kept[1], kept[2] = link, draft.ends[2 * link], draft.ends[2 * link + 1]
        draft.facts[NOTED] += 1
