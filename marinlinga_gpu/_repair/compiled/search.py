"""Moving links while any gains, and shaking the places where that was not enough.

Each loop stops once `facts[WORK]`, which counts entries read, reaches a limit.
"""

from numpy import uint64

from ..._backends.compiled.first_link import NONE
from ..._base.compiled.intrinsics import prefetch
from ..._base.compiled.jit import compiled, inlined, signed, step
from ..._graph import HostArray
from .counting import ENTRIES_AHEAD, MAY_MOVE, standing
from .draft import (
    DEGREE,
    FIRST,
    FLIP,
    GAINED,
    HEAD,
    NEXT,
    NOTED,
    WAITING,
    WORK,
    Draft,
    attach,
    ends_of,
    lift,
    random_below,
)
from .placing import gain_at, settle

# Bits of `flags`.
QUEUED, _IN_JOURNAL = 1, 2
# The columns of `journal`.
_LINK, _FIRST_END, _SECOND_END = range(3)
# For `random_neighbour`, beside the two ends of a link.
IN_THE_INPUT = 2
_AHEAD = 8
_SMALL_REGION, _LARGE_REGION, _WORK_PER_SHAKE = 6, 30, 1 << 18
_LONGEST_WALK = 12


@compiled
def attach_all(draft: Draft, first_end: int, last_end: int) -> None:
    ends = draft.ends
    for end in range(first_end, last_end):
        ahead = min(end + ENTRIES_AHEAD, last_end - 1)
        prefetch(draft.nodes, 3 * signed(ends[ahead]))
        attach(draft, end, signed(ends[end]))


@compiled
def descend(draft: Draft, most_work: int, keeps_journal: bool) -> None:
    """Visit the queued links, and then the neighbours of those that moved."""
    facts, indptr = draft.facts, draft.indptr
    while facts[WAITING] and facts[WORK] < most_work:
        if facts[WAITING] > 2 * _AHEAD and facts[HEAD] + 2 * _AHEAD < len(draft.queue):
            _load_ahead(draft, facts[HEAD])
        link = _dequeue(draft)
        start, stop = indptr[link], indptr[link + 1]
        facts[WORK] += 2 + (stop - start) // 4
        if standing(draft, link) < MAY_MOVE:
            continue
        if keeps_journal:
            _note(draft, link)
        if settle(draft, link):
            for entry in range(start, stop):
                _enqueue(draft, signed(draft.indices[entry]))


@inlined
def _load_ahead(draft: Draft, head: int) -> None:
    """Prefetch what the next links in the queue will need. Each load needs the one before."""
    indptr, indices = draft.indptr, draft.indices
    far = signed(draft.queue[head + 2 * _AHEAD])
    prefetch(indptr, far)
    prefetch(draft.ends, 2 * far)
    nearer = signed(draft.queue[head + _AHEAD])
    prefetch(indices, indptr[nearer])
    prefetch(indices, indptr[nearer + 1] - 1)
    for node in ends_of(draft.ends, nearer):
        prefetch(draft.nodes, 3 * node)
    nearest = draft.queue[head + 2]
    start, stop = indptr[nearest], indptr[nearest + 1]
    for entry in range(start, min(stop, start + ENTRIES_AHEAD)):
        prefetch(draft.ends, 2 * indices[entry])


@compiled
def shake(draft: Draft, pairs: HostArray, most_work: int) -> int:
    """Lift some links around each wrong pair, and place them anew. Undo that if it lost.

    Returns how many of the pairs it got through.
    """
    facts = draft.facts
    for turn in range(len(pairs)):
        if facts[WORK] >= most_work:
            return turn
        gained_before = facts[GAINED]
        _note_region(draft, pairs[turn])
        _place_noted_anew(draft)
        # A literal True would have `descend` compiled a second time.
        descend(draft, facts[WORK] + _WORK_PER_SHAKE, facts[NOTED] > 0)
        while facts[WAITING]:
            _dequeue(draft)
        if facts[GAINED] < gained_before:
            facts[GAINED] = gained_before
            _put_noted_back(draft)
        for place in range(facts[NOTED]):
            draft.flags[draft.journal[place, _LINK]] &= ~_IN_JOURNAL
        facts[NOTED] = 0
    return len(pairs)


@inlined
def _note_region(draft: Draft, pair: HostArray) -> None:
    facts = draft.facts
    side = random_below(facts, 2)
    _note(draft, signed(pair[side]))
    _note(draft, signed(pair[1 - side]))
    most = _LARGE_REGION if random_below(facts, 2) else _SMALL_REGION
    for _ in range(random_below(facts, most)):
        among_first = 1 + random_below(facts, facts[NOTED])  # which keeps the region compact
        member = signed(draft.journal[random_below(facts, among_first), _LINK])
        _note(draft, random_neighbour(draft, member, random_below(facts, 3)))


@inlined
def _place_noted_anew(draft: Draft) -> None:
    facts, journal = draft.facts, draft.journal
    count = facts[NOTED]
    for place in range(count):
        link = signed(journal[place, _LINK])
        first, second = ends_of(draft.ends, link)
        lift(draft, link)
        facts[GAINED] -= gain_at(draft, link, first, second)
    start = random_below(facts, count)
    if not random_below(facts, 2):
        start = 0
    for place in range(count):
        link = signed(journal[(start + place) % count, _LINK])
        settle(draft, link)
        _enqueue(draft, link)


@inlined
def _put_noted_back(draft: Draft) -> None:
    journal = draft.journal
    for place in range(draft.facts[NOTED]):
        lift(draft, signed(journal[place, _LINK]))
    for place in range(draft.facts[NOTED]):
        link = journal[place, _LINK]
        attach(draft, 2 * link, signed(journal[place, _FIRST_END]))
        attach(draft, 2 * link + 1, signed(journal[place, _SECOND_END]))


@step
def random_neighbour(draft: Draft, link: int, side: int) -> int:
    """One at that end in the root, or one `IN_THE_INPUT`. It may be `link` itself.

    The row favours a hub, and the root reaches a small node beside it.
    """
    facts = draft.facts
    if side == IN_THE_INPUT:
        start, stop = draft.indptr[link], draft.indptr[link + 1]
        if start == stop:
            return link
        return signed(draft.indices[start + random_below(facts, stop - start)])
    if facts[FLIP]:
        end, node = NONE, draft.ends[2 * link] ^ 1
        n_others = signed(draft.nodes[node, DEGREE])
    else:
        end = 2 * link + side
        node = signed(draft.ends[end])
        n_others = draft.nodes[node, DEGREE] - 1
    if not n_others:
        return link
    for _ in range(1 + random_below(facts, min(n_others, _LONGEST_WALK))):
        if end != NONE:
            end = signed(draft.chain[end, NEXT])
        if end == NONE:
            end = signed(draft.nodes[node, FIRST])
    return end // 2


@inlined
def _enqueue(draft: Draft, link: int) -> None:
    if draft.flags[uint64(link)] & QUEUED:
        return
    draft.flags[uint64(link)] |= QUEUED
    place = draft.facts[HEAD] + draft.facts[WAITING]
    if place >= len(draft.queue):
        place -= len(draft.queue)
    draft.queue[place] = link
    draft.facts[WAITING] += 1


@inlined
def _dequeue(draft: Draft) -> int:
    facts = draft.facts
    link = signed(draft.queue[facts[HEAD]])
    facts[HEAD] += 1
    if facts[HEAD] == len(draft.queue):
        facts[HEAD] = 0
    facts[WAITING] -= 1
    draft.flags[uint64(link)] &= ~QUEUED
    return link


@inlined
def _note(draft: Draft, link: int) -> None:
    """Keep where the link is, unless that is kept already."""
    if draft.flags[link] & _IN_JOURNAL:
        return
    draft.flags[link] |= _IN_JOURNAL
    place = draft.facts[NOTED]
    draft.journal[place, _LINK] = link
    draft.journal[place, _FIRST_END] = draft.ends[2 * link]
    draft.journal[place, _SECOND_END] = draft.ends[2 * link + 1]
    draft.facts[NOTED] += 1
