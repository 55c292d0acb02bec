"""Drawing other roots that could have given the input. docs/algorithm.md has the model.

A move takes a group of ends off their node, and draws a node for them in proportion to its
probability. The group is one end, or all that are bonded to it, as in Swendsen and Wang's method.
"""

import math
from typing import NamedTuple

from numpy import uint64

from ..._backends.compiled.first_link import NONE
from ..._base.compiled.intrinsics import prefetch
from ..._base.compiled.jit import compiled, inlined, signed, step
from ..._graph import HostArray
from .counting import ENTRIES_AHEAD
from .draft import (
    DEGREE,
    FIRST,
    FLIP,
    HAS_PARALLELS,
    NEXT,
    OPTION,
    Draft,
    attach,
    detach,
    ends_of,
    fresh_node,
    is_at,
    meets,
    random_below,
)

LARGEST_GROUP = 12
_NEVER, _NEGLIGIBLE = -1e300, -16.0
_STEPS_OF_CHANCE = 1 << 31


class Model(NamedTuple):
    """What a root is worth, in nats. The draft's adjacencies are the pairs that are listed.

    Attributes:
        levels: That of each entry.
        per_pair: The worth of joining two links whose pair is not listed.
        bonuses: For each level, what its pairs are worth beyond that, and beyond their bond.
        bond_chances: For each level, the chance that a pair at one node moves together.
        per_node, by_degree: The worth of having a node, and of the degree of each of its sides.
    """

    levels: HostArray
    per_pair: float
    bonuses: HostArray
    bond_chances: HostArray
    per_node: float
    by_degree: HostArray


class Move(NamedTuple):
    """For one move: the ends of the `group`, and the `nodes` it may go to, with their `worths`."""

    group: HostArray
    nodes: HostArray
    worths: HostArray


@compiled
def offer_moves(
    draft: Draft, model: Model, move: Move, has_bonds: bool, first_link: int, last_link: int
) -> None:
    """Offer each end of these links a move."""
    indices = draft.indices
    for link in range(first_link, last_link):
        if link + 2 < last_link:
            start, stop = draft.indptr[link + 1], draft.indptr[link + 2]
            for entry in range(start, min(stop, start + ENTRIES_AHEAD)):
                prefetch(draft.ends, 2 * indices[entry])
        for end in range(2 * link, 2 * link + 2 - draft.facts[FLIP]):
            move.group[0] = end
            size = signed(1)
            if has_bonds:
                size = _gather(draft, model, move.group)
            if size:
                _make_move(draft, model, move, size)


@inlined
def _chance(draft: Draft) -> float:
    return (random_below(draft.facts, _STEPS_OF_CHANCE) + 0.5) / _STEPS_OF_CHANCE


@inlined
def _gather(draft: Draft, model: Model, group: HostArray) -> int:
    """Add the ends that are bonded to the first, and return their number, or 0 for no move.

    Each of a group's k ends may start it, so it goes on with a chance near 2 / k.
    """
    ends, flags = draft.ends, draft.flags
    most = min(signed(2 / _chance(draft)), LARGEST_GROUP)
    flags[group[0] // 2] = 1
    size, done = signed(1), signed(0)
    while done < size <= most:
        end = signed(group[done])
        done += 1
        facing, far = ends[end] ^ draft.facts[FLIP], signed(ends[end ^ 1])
        for entry in range(draft.indptr[end // 2], draft.indptr[end // 2 + 1]):
            other = signed(draft.indices[uint64(entry)])
            if not is_at(ends, other, facing) or flags[other] or is_at(ends, other, far):
                continue
            if _chance(draft) < model.bond_chances[model.levels[entry]]:
                flags[other] = 1
                group[size] = 2 * other + (ends[2 * other] != facing)
                size += 1
                if size > most:
                    break
    for place in range(size):
        flags[group[place] // 2] = 0
    return size if size <= most else 0


@inlined
def _make_move(draft: Draft, model: Model, move: Move, size: int) -> None:
    group = move.group
    home = signed(draft.ends[group[0]])
    n_across = signed(0)
    for place in range(size):
        n_across += _is_across(draft, group, place)
        detach(draft, signed(group[place]))
    n_options = _list_options(draft, model, move, size)
    n_options = _add_one_for_the_rest(draft, move, n_options, home)
    if draft.facts[HAS_PARALLELS]:
        _discount_parallels(draft, model, move, size, n_options)
    for place in range(n_options):
        node = signed(move.nodes[place])
        here, across = _degrees_at(draft, node)
        move.worths[place] += _worth_of_joining(draft, model, here, across, size, n_across)
    move.nodes[n_options] = NONE
    move.worths[n_options] = _worth_of_joining(draft, model, signed(0), signed(0), size, n_across)
    target = signed(move.nodes[_draw(draft, move.worths, n_options + 1)])
    if target == NONE:
        target = fresh_node(draft, signed(group[0] // 2))
    elif target != home and not _is_allowed(draft, group, size, target):
        target = home
    for place in range(size):
        attach(draft, signed(group[place]), target ^ _is_across(draft, group, place))


@inlined
def _is_across(draft: Draft, group: HostArray, place: int) -> int:
    """1 for a column that moves with a row, or a row that moves with a column; else 0."""
    n_links = len(draft.flags)
    return draft.facts[FLIP] & ((group[place] >= n_links) != (group[0] >= n_links))


@inlined
def _degrees_at(draft: Draft, node: int) -> tuple[int, int]:
    """The degrees on this side of a node, and on the other, which only a directed root has."""
    here = signed(draft.nodes[uint64(node), DEGREE])
    if not draft.facts[FLIP]:
        return here, signed(0)
    return here, signed(draft.nodes[uint64(node ^ 1), DEGREE])


@inlined
def _place_of(draft: Draft, move: Move, node: int, n_options: int) -> int:
    """The node's place among the options, or else `n_options`."""
    place = signed(draft.nodes[uint64(node), OPTION])
    if place < n_options and move.nodes[uint64(place)] == node:
        return place
    return n_options


@inlined
def _add(draft: Draft, move: Move, node: int, worth: float, n_options: int) -> int:
    """Add to a node's worth. Returns the number of options, which it may have joined."""
    place = _place_of(draft, move, node, n_options)
    if place < n_options:
        move.worths[uint64(place)] += worth
        return n_options
    draft.nodes[uint64(node), OPTION] = place
    move.nodes[uint64(place)] = node
    move.worths[uint64(place)] = worth
    return n_options + 1


@inlined
def _list_options(draft: Draft, model: Model, move: Move, size: int) -> int:
    """The nodes of the group's listed partners, each with their bonuses."""
    ends = draft.ends
    n_options = signed(0)
    for place in range(size):
        end = signed(move.group[place])
        far = signed(ends[end ^ 1])
        turn = draft.facts[FLIP] ^ _is_across(draft, move.group, place)
        for entry in range(draft.indptr[end // 2], draft.indptr[end // 2 + 1]):
            one, other = ends_of(ends, signed(draft.indices[uint64(entry)]))
            is_in_group = one == NONE or (other == NONE and not draft.facts[FLIP])
            if is_in_group or (far != NONE and far in (one, other)):
                continue
            bonus = model.bonuses[model.levels[uint64(entry)]]
            n_options = _add(draft, move, one ^ turn, bonus, n_options)
            if other != NONE:
                n_options = _add(draft, move, other, bonus, n_options)
    return n_options


@inlined
def _add_one_for_the_rest(draft: Draft, move: Move, n_options: int, home: int) -> int:
    """The node of a random end stands for all that are no options. `home` does, if it is none."""
    flip = draft.facts[FLIP]
    node = home
    here, across = _degrees_at(draft, home)
    if here + across == 0 or _place_of(draft, move, home, n_options) < n_options:
        end = random_below(draft.facts, len(draft.ends)) & ~flip
        node = signed(draft.ends[end])
        if node == NONE:
            return n_options
        node ^= (node ^ home) & flip  # to the side that the group's first end needs
        if _place_of(draft, move, node, n_options) < n_options:
            return n_options
        here, across = _degrees_at(draft, node)
    n_ends = len(draft.ends) >> flip
    return _add(draft, move, node, math.log(n_ends / (here + across)), n_options)


@inlined
def _discount_parallels(draft: Draft, model: Model, move: Move, size: int, n_options: int) -> None:
    """Lower the worth of each node at which a moved link would be parallel to another.

    Links that meet at their far ends do not meet anew.
    """
    for member in range(size):
        far = draft.ends[move.group[member] ^ 1]
        end = draft.nodes[far, FIRST]
        while end != NONE:
            node = signed(draft.ends[end ^ 1])
            if node != NONE:
                move.worths[_place_of(draft, move, node, n_options)] -= model.per_pair
            end = draft.chain[end, NEXT]


@inlined
def _worth_of_joining(
    draft: Draft, model: Model, here: int, across: int, size: int, n_across: int
) -> float:
    """The worth of moving the group to a node with these degrees, but for the bonuses."""
    n_here = size - n_across
    by_degree = model.by_degree
    if max(here + n_here, across + n_across) >= len(by_degree):
        return _NEVER
    n_pairs = n_here * across + n_across * here if draft.facts[FLIP] else size * here
    after = by_degree[uint64(here + n_here)] + by_degree[uint64(across + n_across)]
    before = -model.per_node
    if here + across:
        before = by_degree[uint64(here)] + by_degree[uint64(across)]
    return model.per_pair * n_pairs + after - before


@inlined
def _draw(draft: Draft, worths: HostArray, count: int) -> int:
    """A place, in proportion to the exponential of its worth."""
    highest = _NEVER
    for place in range(count):
        highest = max(highest, worths[place])
    total = 0.0
    for place in range(count):
        if worths[place] - highest > _NEGLIGIBLE:
            total += math.exp(worths[place] - highest)
        worths[place] = total
    drawn = total * _chance(draft)
    place = signed(0)
    while worths[place] < drawn:
        place += 1
    return place


@step
def _is_allowed(draft: Draft, group: HostArray, size: int, node: int) -> bool:
    """Whether the move makes no loop, and no parallel links in a simple root."""
    if draft.facts[FLIP]:
        return True
    for place in range(size):
        far = draft.ends[group[place] ^ 1]
        if far == node:
            return False
        end = NONE if draft.facts[HAS_PARALLELS] else draft.nodes[far, FIRST]
        while end != NONE:
            if draft.ends[end ^ 1] == node:
                return False
            end = draft.chain[end, NEXT]
    return True


@compiled
def count_met_by_level(
    draft: Draft, levels: HostArray, counts: HostArray, first_link: int, last_link: int
) -> None:
    """Count each listed entry whose links meet."""
    indices, flip = draft.listed_indices, draft.facts[FLIP]
    for link in range(first_link, last_link):
        for entry in range(draft.listed_indptr[link], draft.listed_indptr[link + 1]):
            ahead = min(entry + ENTRIES_AHEAD, len(indices) - 1)
            prefetch(draft.ends, 2 * indices[uint64(ahead)])
            other = signed(indices[uint64(entry)])
            counts[levels[uint64(entry)]] += meets(draft.ends, flip, link, other)
