"""How well each link of a draft fits the input, and which pairs are wrong."""

from numpy import uint64

from ..._backends.compiled.first_link import NONE
from ..._base.compiled.intrinsics import prefetch
from ..._base.compiled.jit import compiled, inlined, signed
from ..._graph import HostArray
from .draft import (
    ADD,
    DEGREE,
    FIRST,
    FLIP,
    HAS_PARALLELS,
    NEXT,
    REMOVE,
    Draft,
    bonus_of,
    ends_of,
    is_at,
    meets,
)

# What `standing` says of a link: it has no wrong pair; it has, but no move can gain; a move can
# gain only by way of parallel links; or it is loosely held.
FITS, STAYS, MAY_MOVE, LOOSE = range(4)
_IN_ROW = 4  # a bit of `flags`; `search.py` has the others
_AHEAD, ENTRIES_AHEAD = 8, 32


@compiled
def note_standings(draft: Draft, standings: HostArray, first_link: int, last_link: int) -> None:
    for link in range(first_link, last_link):
        ahead = min(link + _AHEAD, last_link - 1)
        for node in ends_of(draft.ends, ahead):
            prefetch(draft.nodes, 3 * node)
        standings[link] = standing(draft, link)


@inlined
def standing(draft: Draft, link: int) -> int:
    ends, indices, facts = draft.ends, draft.indices, draft.facts
    flip = facts[FLIP]
    first, second = ends_of(ends, link)
    if first == NONE:
        return LOOSE
    at_first = at_second = elsewhere = signed(0)
    for entry in range(draft.indptr[link], draft.indptr[link + 1]):
        ahead = min(entry + ENTRIES_AHEAD, len(indices) - 1)
        prefetch(ends, 2 * indices[uint64(ahead)])
        other = signed(indices[uint64(entry)])
        is_at_first = is_at(ends, other, first ^ flip)
        is_at_second = is_at(ends, other, second)
        at_first += is_at_first
        at_second += is_at_second
        elsewhere += not (is_at_first | is_at_second)
    if flip:
        missed_first, missed_second = draft.nodes[first ^ 1, DEGREE] - at_first, 0
    else:
        missed_first = draft.nodes[first, DEGREE] - 1 - at_first
        missed_second = draft.nodes[second, DEGREE] - 1 - at_second
    if elsewhere + missed_first + missed_second == 0:
        return FITS
    if len(draft.bonuses):
        return LOOSE
    gain_first = facts[REMOVE] * at_first - facts[ADD] * missed_first
    gain_second = facts[REMOVE] * at_second - facts[ADD] * missed_second
    if flip:
        stays = gain_first >= facts[REMOVE] * elsewhere
    else:
        # Another node holds at most the neighbours elsewhere, and one link from each of these two.
        each_stays = min(gain_first, gain_second) >= facts[REMOVE] * (elsewhere + 1)
        both_stay = gain_first + gain_second >= facts[REMOVE] * (elsewhere + 4)
        stays = each_stays and both_stay
    if not stays:
        return LOOSE
    return MAY_MOVE if facts[HAS_PARALLELS] else STAYS


@compiled
def sum_bonuses(
    draft: Draft, ends: HostArray, sums: HostArray, first_link: int, last_link: int
) -> None:
    """What each link would earn in a root with these `ends`."""
    indices, flip = draft.listed_indices, draft.facts[FLIP]
    for link in range(first_link, last_link):
        total = 0
        for entry in range(draft.listed_indptr[link], draft.listed_indptr[link + 1]):
            is_met = meets(ends, flip, link, signed(indices[uint64(entry)]))
            total += bonus_of(draft, entry) * is_met
        sums[link] = total


@compiled
def list_edits(draft: Draft, links: HostArray, edits: HostArray) -> int:
    """Each wrong pair of these links with a higher one, and 1 if it is to be added.

    Returns their number, even if `edits` has no room for them all.
    """
    ends, flags, flip = draft.ends, draft.flags, draft.facts[FLIP]
    count = 0
    for link in links:
        row = draft.indices[draft.indptr[link] : draft.indptr[link + 1]]
        first, second = ends_of(ends, link)
        missed = signed(draft.nodes[first ^ flip, DEGREE])
        if not flip:
            missed += draft.nodes[second, DEGREE] - 2
        for other in row:
            flags[other] |= _IN_ROW
            missed -= is_at(ends, signed(other), first ^ flip)
            missed -= is_at(ends, signed(other), second)
            if other > link and not meets(ends, flip, link, signed(other)):
                count = _append(edits, count, link, signed(other), 0)
        if missed:
            count = _list_additions(draft, link, first ^ flip, NONE, edits, count)
        if missed and not flip:
            count = _list_additions(draft, link, second, first, edits, count)
        for other in row:
            flags[other] &= ~_IN_ROW
    return count


@inlined
def _list_additions(
    draft: Draft, link: int, node: int, listed_node: int, edits: HostArray, count: int
) -> int:
    """The links at `node` that are not in the row. Those at `listed_node` too are done."""
    end = draft.nodes[node, FIRST]
    for _ in range(draft.nodes[node, DEGREE]):
        other = end // 2
        is_listed = listed_node != NONE and draft.ends[end ^ 1] == listed_node
        if other > link and not draft.flags[other] & _IN_ROW and not is_listed:
            count = _append(edits, count, link, other, 1)
        end = draft.chain[end, NEXT]
    return count


@inlined
def _append(edits: HostArray, count: int, link: int, other: int, is_added: int) -> int:
    if count < len(edits):
        edits[count, 0] = link
        edits[count, 1] = other
        edits[count, 2] = is_added
    return count + 1
