"""The best place for one link.

An end at a node gains the bonuses of the link's neighbours there, less the price of an addition
for each link at that node. When all edits cost 1, and `c` of its `d` links are neighbours, that is
`2c - d`.
"""

from numpy import uint64

from ..._backends.compiled.first_link import NONE
from ..._base.compiled.jit import inlined, signed, step
from .draft import (
    ADD,
    DEGREE,
    FIRST,
    FLIP,
    GAINED,
    HAS_PARALLELS,
    NEXT,
    OPTION,
    WORK,
    Draft,
    attach,
    bonus_of,
    ends_of,
    fresh_node,
    is_at,
    lift,
    random_below,
)

# The columns of `options`.
_NODE, _GAIN, _SHARED, _RANK = range(4)
_FIRST_ENDS_TRIED = 3
# A rank is a gain with a few random bits below it, which break ties. Those of two ends never carry.
_TIE_BITS, _TIES, _RANK_OF_FRESH = 4, 8, 4
_RULED_OUT = 1 << 56
# A walk of about the length of a row is counted with that row.
_SHORT_WALK = 512


@step
def settle(draft: Draft, link: int) -> bool:
    """Put a link in its best place, unless it has one that is as good. True if it moved."""
    flip = draft.facts[FLIP]
    first, second = ends_of(draft.ends, link)
    lift(draft, link)
    gain_now = 0
    if first != NONE:
        gain_now = gain_at(draft, link, first, second)
    n_options = _list_options(draft, link)
    best_gain, best_first, best_second = _best_place(draft, link, n_options)
    moves = first == NONE or best_gain > gain_now
    if moves:
        draft.facts[GAINED] += best_gain - gain_now
        first, second = best_first ^ flip, best_second
        if best_first == NONE:
            first = fresh_node(draft, link)
    attach(draft, 2 * link, first)
    if second == NONE and not flip:
        second = fresh_node(draft, link)
    attach(draft, 2 * link + 1, second)
    return moves


@step
def gain_at(draft: Draft, link: int, first: int, second: int) -> int:
    """What a lifted link gains on these nodes, over meeting nothing."""
    ends, nodes, flip = draft.ends, draft.nodes, draft.facts[FLIP]
    n_met = signed(nodes[first ^ flip, DEGREE])
    if not flip:
        n_met += nodes[second, DEGREE]
    if draft.facts[HAS_PARALLELS]:
        n_met -= _count_between(draft, first, second)
    gain = -draft.facts[ADD] * n_met
    for entry in range(draft.listed_indptr[link], draft.listed_indptr[link + 1]):
        other = signed(draft.listed_indices[entry])
        is_met = is_at(ends, other, first ^ flip) | is_at(ends, other, second)
        gain += bonus_of(draft, entry) * is_met
    return gain


@inlined
def _count_between(draft: Draft, first: int, second: int) -> int:
    nodes = draft.nodes
    smaller, larger = second, first
    if nodes[first, DEGREE] < nodes[second, DEGREE]:
        smaller, larger = first, second
    draft.facts[WORK] += nodes[smaller, DEGREE]
    count, end = 0, nodes[smaller, FIRST]
    for _ in range(nodes[smaller, DEGREE]):
        count += draft.ends[end ^ 1] == larger
        end = draft.chain[end, NEXT]
    return count


@inlined
def _option_of(draft: Draft, node: int, n_options: int) -> int:
    """The node's place among the options, or else `n_options`. Nothing needs clearing."""
    place = signed(draft.nodes[uint64(node), OPTION])
    if place < n_options and draft.options[uint64(place), _NODE] == node:
        return place
    return n_options


@inlined
def _list_options(draft: Draft, link: int) -> int:
    nodes, options, add = draft.nodes, draft.options, draft.facts[ADD]
    start, stop = draft.listed_indptr[link], draft.listed_indptr[link + 1]
    draft.facts[WORK] += 8 + stop - start
    n_options = signed(0)
    for entry in range(start, stop):
        other = signed(draft.listed_indices[uint64(entry)])
        bonus = bonus_of(draft, entry)
        for node in ends_of(draft.ends, other):
            if node == NONE:
                continue
            place = _option_of(draft, node, n_options)
            if place == n_options:
                n_options += 1
                nodes[uint64(node), OPTION] = place
                options[uint64(place), _NODE] = node
                options[uint64(place), _GAIN] = -add * signed(nodes[uint64(node), DEGREE])
            options[uint64(place), _GAIN] += bonus
    for place in range(n_options):
        tie = random_below(draft.facts, _TIES)
        options[place, _RANK] = (options[place, _GAIN] << _TIE_BITS) + tie
    return n_options


@inlined
def _best_place(draft: Draft, link: int, n_options: int) -> tuple[int, int, int]:
    """The gain and the nodes, where `NONE` is a new one. Only the best few first ends are tried."""
    options, flip = draft.options, draft.facts[FLIP]
    best_rank = signed(2 * _RANK_OF_FRESH)
    best_first = best_second = signed(NONE)
    for _ in range(1 if flip else _FIRST_ENDS_TRIED):
        place, rank = _highest_option(draft, n_options)
        if place == NONE:
            break
        cannot_win = rank + max(rank, _RANK_OF_FRESH) <= best_rank
        if cannot_win and not draft.facts[HAS_PARALLELS]:
            break
        options[place, _RANK] = -_RULED_OUT
        first = options[place, _NODE]
        second, second_rank = signed(NONE), signed(_RANK_OF_FRESH)
        if not flip:
            second, second_rank = _best_second(draft, link, first, n_options)
        if rank + second_rank > best_rank:
            best_rank = rank + second_rank
            best_first, best_second = first, second
    return best_rank >> _TIE_BITS, best_first, best_second


@inlined
def _highest_option(draft: Draft, n_options: int) -> tuple[int, int]:
    """Its place and its rank, if it loses nothing."""
    best_place, best_rank = signed(NONE), signed(-1)
    for place in range(n_options):
        if draft.options[place, _RANK] > best_rank:
            best_place, best_rank = place, draft.options[place, _RANK]
    return best_place, best_rank


@inlined
def _best_second(draft: Draft, link: int, first: int, n_options: int) -> tuple[int, int]:
    """Its node and its rank."""
    options = draft.options
    _note_shared(draft, link, first, n_options)
    best_node, best_rank = signed(NONE), signed(_RANK_OF_FRESH)
    for place in range(n_options):
        rank = options[place, _RANK] - (options[place, _SHARED] << _TIE_BITS)
        if rank > best_rank:
            best_node, best_rank = options[place, _NODE], rank
    return best_node, best_rank


@inlined
def _note_shared(draft: Draft, link: int, first: int, n_options: int) -> None:
    """What each second end loses by the links that join it to `first`.

    In a multigraph they would count twice. In a simple root they rule it out.
    """
    options, ends = draft.options, draft.ends
    has_parallels = draft.facts[HAS_PARALLELS]
    for place in range(n_options + 1):
        options[place, _SHARED] = 0
    loss = -draft.facts[ADD] if has_parallels else (_RULED_OUT >> _TIE_BITS)
    if draft.nodes[first, DEGREE] > _SHORT_WALK + 2 * n_options:  # as at a very high price
        draft.facts[WORK] += draft.nodes[first, DEGREE]
    end = draft.nodes[first, FIRST]
    while end != NONE:
        far_node = signed(ends[end ^ 1])
        options[_option_of(draft, far_node, n_options), _SHARED] += loss
        end = draft.chain[end, NEXT]
    if not has_parallels:
        return
    for entry in range(draft.listed_indptr[link], draft.listed_indptr[link + 1]):
        one, other = ends_of(ends, signed(draft.listed_indices[entry]))
        if first in (one, other):
            far_node = one + other - first
            options[_option_of(draft, far_node, n_options), _SHARED] += bonus_of(draft, entry)
