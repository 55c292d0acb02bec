"""Growing a multigraph or fermion root: one link of a simple root stands for each set of twins.

A new vertex never makes twins of older ones. It joins a set, or starts its own; and then each set
that it meets only in part splits in two, which takes a second link with the same neighbours.
"""

from ..._backends.compiled.first_link import NONE
from ..._base.compiled.jit import inlined, signed, step
from ..._graph import HostArray
from .growing import (
    Root,
    add_beside,
    add_link,
    add_opposite,
    degree,
    endnodes,
    first_end,
    next_end,
    next_link,
    node_of,
    split_at,
    swap_root,
    take_back,
)

# For each link: how many vertices it stands for, and how many of them the new vertex meets.
SIZE, MET = 0, 1


@step
def add_among_twins(
    root: Root, sets: HostArray, met: HostArray, near: HostArray, count: int, is_fermion: bool
) -> int:
    """The link of a vertex that meets some twins of each link in `met[:count]`, or `NONE`.

    `near` gets the links that those twins stand for from now on.
    """
    before = next_link(root)
    for place in range(count):
        link = signed(met[place])
        if sets[link, MET] < sets[link, SIZE]:
            link = _add_twin(root, link, is_fermion)
            if link == NONE:
                take_back(root, before)
                return NONE
        near[place] = link
    link = signed(NONE)
    was_a_set_split = next_link(root) != before
    if count > 0 and not was_a_set_split:
        link = _find_twin(root, sets, near, count, is_fermion)
    if link == NONE:
        link = add_beside(root, near, count)
    if link == NONE:
        take_back(root, before)
    return link


@inlined
def _add_twin(root: Root, link: int, is_fermion: bool) -> int:
    if is_fermion:
        return add_opposite(root, link)
    return _add_adjacent_twin(root, link)


@inlined
def is_isolated(root: Root, link: int) -> bool:
    a, b = endnodes(root, link)
    return degree(root, a) == degree(root, b) == 1


@step
def _find_twin(root: Root, sets: HostArray, near: HostArray, count: int, is_fermion: bool) -> int:
    """The link whose neighbours are `near`. Unless it is a fermion, it is among them itself."""
    for a in endnodes(root, signed(near[0])):
        rest, p, q = split_at(root, near, count, a)
        if count - rest + is_fermion != degree(root, a):
            continue
        end = first_end(root, a)
        while end != NONE:
            b = node_of(root, end ^ 1)
            is_met = sets[end // 2, MET] > 0
            has_the_rest = degree(root, b) == rest + 1 and (rest == 0 or b in (p, q))
            if has_the_rest and is_met != is_fermion:
                return end // 2
            end = next_end(root, end)
    return NONE


@step
def _add_adjacent_twin(root: Root, link: int) -> int:
    """A twin shares one node. Its other is new, or closes a triangle that only that node leaves."""
    for is_swapped in range(2):
        for end in range(2 * link, 2 * link + 2):
            shared, a = node_of(root, end ^ 1), node_of(root, end)
            if degree(root, a) == 1:
                return add_link(root, shared, signed(NONE))
            onward = first_end(root, a)
            if onward == end:
                onward = next_end(root, end)
            beyond = node_of(root, onward ^ 1)
            if degree(root, a) == 2 and degree(root, beyond) == 1:
                return add_link(root, shared, beyond)
        if is_swapped or not swap_root(root, link):
            break
    return NONE
