"""A simple root that grows by one link at a time, in time linear in that link's neighbours.

After Degiorgi and Simon: the neighbours of a new link must be exactly the links at one or two
nodes, and only a component of up to four nodes has a second root to try.
"""

import numpy as np
from numpy import uint64

from ..._backends.compiled.first_link import NONE
from ..._base.compiled.intrinsics import prefetch
from ..._base.compiled.jit import inlined, signed, step
from ..._graph import HostArray, index_type_for

# A root is one array of pairs, as each further array would add seven arguments to every call.
Root = HostArray
# Link k has the pairs 2k and 2k + 1, its ends: each holds its node, and the next end there.
_NODE, _NEXT = 0, 1
# Nodes are pairs at the top: a degree, and the newest end; or if unused, the next unused node.
_DEGREE, _FIRST = 0, 1
# Below the links lie three counters, the nodes of one small component, and its up to six links,
# each with the places among those nodes of the two that it misses.
_NEXT_LINK, _LOWEST_NODE, _UNUSED_NODE = 0, 1, 2
_FEW = 4
_FEW_LINKS = 8
FIRST_LINK = 7
# A small component has at most so many nodes.
_FEW_NODES = 4


def empty_root(most_links: int) -> Root:
    n_pairs = 2 * FIRST_LINK + 4 * most_links
    root = np.empty(2 * n_pairs, index_type_for(n_pairs))
    root[_NEXT_LINK] = FIRST_LINK
    root[_LOWEST_NODE] = n_pairs
    root[_UNUSED_NODE] = NONE
    return root


@inlined
def next_link(root: Root) -> int:
    return signed(root[_NEXT_LINK])


@inlined
def number_next_link(root: Root, link: int) -> None:
    root[_NEXT_LINK] = link


@inlined
def node_of(root: Root, end: int) -> int:
    return signed(root[uint64(2 * end + _NODE)])


@inlined
def endnodes(root: Root, link: int) -> tuple[int, int]:
    return node_of(root, 2 * link), node_of(root, 2 * link + 1)


@inlined
def degree(root: Root, node: int) -> int:
    return signed(root[uint64(2 * node + _DEGREE)])


@inlined
def first_end(root: Root, node: int) -> int:
    return signed(root[uint64(2 * node + _FIRST)])


@inlined
def next_end(root: Root, end: int) -> int:
    return signed(root[uint64(2 * end + _NEXT)])


@inlined
def prefetch_link(root: Root, link: int) -> None:
    prefetch(root, 4 * link)


@step
def add_link(root: Root, a: int, b: int) -> int:
    """Join two nodes, and return the new link. `NONE` stands for a new node."""
    link = next_link(root)
    root[_NEXT_LINK] += 1
    _attach(root, 2 * link, a)
    _attach(root, 2 * link + 1, b)
    return link


@step
def take_back(root: Root, link: int) -> None:
    """Remove this link and all later ones."""
    for end in range(2 * next_link(root) - 1, 2 * link - 1, -1):
        _detach(root, end)
    root[_NEXT_LINK] = link


@step
def add_beside(root: Root, near: HostArray, count: int) -> int:
    """A new link that meets `near[:count]` and no other, or `NONE` if no root has room for one."""
    link = _add_as_rooted(root, near, count)
    if link != NONE:
        return link
    # A link joins at most two components, so more that are small would not help.
    one = other = signed(NONE)
    for place in range(count):
        lowest = _lowest_if_ambiguous(root, signed(near[place]))
        if one == NONE:
            one = lowest
        elif lowest != NONE and lowest != one:
            other = lowest
    if one == NONE:
        return NONE
    # Swapping one, then the other, and then the first back, tries each mixture of their roots.
    n_mixtures = 1 if other == NONE else 3
    for turn in range(n_mixtures):
        swap_root(root, other if turn == 1 else one)
        link = _add_as_rooted(root, near, count)
        if link != NONE:
            break
    return link


@inlined
def split_at(root: Root, near: HostArray, count: int, node: int) -> tuple[int, int, int]:
    """How many of these links miss the node, and the up to two nodes that all of those share."""
    # Which links miss it is a coin toss, so there are no branches.
    rest = signed(0)
    p = q = signed(NONE)
    for place in range(count):
        c, d = endnodes(root, signed(near[place]))
        misses = (c != node) & (d != node)
        rest += misses
        p = c if misses else p
        q = d if misses else q
    if not rest:
        return rest, p, q
    at_p = at_q = signed(0)
    for place in range(count):
        c, d = endnodes(root, signed(near[place]))
        misses = (c != node) & (d != node)
        at_p += misses & ((c == p) | (d == p))
        at_q += misses & ((c == q) | (d == q))
    if at_p != rest:
        p = NONE
    if at_q != rest:
        q = NONE
    return rest, p, q


@step
def add_opposite(root: Root, link: int) -> int:
    """A new link on the other two nodes of a small component, or `NONE` in a larger one."""
    if not _find_few(root, link):
        return NONE
    return add_link(root, signed(root[_FEW + 2]), signed(root[_FEW + 3]))


@step
def swap_root(root: Root, link: int) -> bool:
    """Give the link's component its other root, if it is small.

    On four nodes, two links meet exactly when the pairs that they miss do. So each link moves to
    that pair, which turns stars into triangles and back.
    """
    count = _find_few(root, link)
    for at in range(_FEW_LINKS, _FEW_LINKS + 3 * count, 3):
        for side in range(2):
            _detach(root, 2 * root[at] + side)
    for place in range(_FEW_NODES):
        root[_FEW + place] = NONE
    for at in range(_FEW_LINKS, _FEW_LINKS + 3 * count, 3):
        for side in range(2):
            missed = _FEW + root[at + 1 + side]
            root[missed] = _attach(root, 2 * root[at] + side, signed(root[missed]))
    return count > 0


@step
def _add_as_rooted(root: Root, near: HostArray, count: int) -> int:
    if count == 0:
        return add_link(root, signed(NONE), signed(NONE))
    for a in endnodes(root, signed(near[0])):
        if degree(root, a) > count:
            continue
        rest, p, q = split_at(root, near, count, a)
        if count - rest != degree(root, a):
            continue
        if p != NONE and degree(root, p) == rest:
            return add_link(root, a, p)
        if rest == 0 or (q != NONE and degree(root, q) == rest):
            return add_link(root, a, q)
    return NONE


@step
def _lowest_if_ambiguous(root: Root, link: int) -> int:
    """The lowest link of the component, if that is small and has three or more."""
    count = _find_few(root, link)
    if count < 3:
        return NONE
    lowest = link
    for place in range(count):
        lowest = min(lowest, root[_FEW_LINKS + 3 * place])
    return lowest


@step
def _find_few(root: Root, link: int) -> int:
    """List the link's component, its own nodes first. The count of links, or 0 if it is large."""
    a, b = endnodes(root, link)
    if max(degree(root, a), degree(root, b)) >= _FEW_NODES:
        return 0
    root[_FEW], root[_FEW + 1] = a, b
    root[_FEW + 2] = root[_FEW + 3] = NONE
    count = 0
    for here in range(_FEW_NODES):
        if root[_FEW + here] == NONE:
            break
        end = first_end(root, signed(root[_FEW + here]))
        while end != NONE:
            node = node_of(root, end ^ 1)
            there = 0
            while root[_FEW + there] not in (node, signed(NONE)):
                there += 1
                if there == _FEW_NODES:
                    return 0
            root[_FEW + there] = node
            if here < there:
                at = _FEW_LINKS + 3 * count
                root[at] = end // 2
                root[at + 1], root[at + 2] = _other_two_places(here, there)
                count += 1
            end = next_end(root, end)
    return count


@inlined
def _other_two_places(lower: int, higher: int) -> tuple[int, int]:
    """The other two of 0, 1, 2 and 3, which add up to 6."""
    first = 0
    while first in (lower, higher):
        first += 1
    return first, 6 - lower - higher - first


@inlined
def _attach(root: Root, end: int, node: int) -> int:
    if node == NONE:
        node = root[_UNUSED_NODE]
        if node == NONE:
            root[_LOWEST_NODE] -= 1
            node = root[_LOWEST_NODE]
        else:
            root[_UNUSED_NODE] = first_end(root, node)
        root[2 * node + _DEGREE] = 0
        root[2 * node + _FIRST] = NONE
    root[2 * end + _NODE] = node
    root[2 * end + _NEXT] = first_end(root, node)
    root[2 * node + _DEGREE] += 1
    root[2 * node + _FIRST] = end
    return node


@step
def _detach(root: Root, end: int) -> None:
    """Take an end off its node.

    That is quick, as the end is either its node's newest or in a small component.
    """
    before = node = node_of(root, end)
    while next_end(root, before) != end:  # a node's first end lies where an end's next does
        before = next_end(root, before)
    root[2 * before + _NEXT] = next_end(root, end)
    root[2 * node + _DEGREE] -= 1
    if degree(root, node) == 0:
        root[2 * node + _FIRST] = root[_UNUSED_NODE]
        root[_UNUSED_NODE] = node
