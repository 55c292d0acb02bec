"""A simple root that grows by one link at a time, in time linear in that link's neighbours.

After Degiorgi and Simon: the neighbours of a new link must be exactly the links at one or two
nodes, and only a component of up to four nodes has a second root to try.
"""

from typing import NamedTuple

import numpy as np

from ..._graph import HostArray
from .first_link import NONE
from .jit import inlined, signed, step

_NODE, _NEXT = 0, 1
_DEGREE, _FIRST = 0, 1
_N_LINKS, _N_NODES, _FREE_NODE = 0, 1, 2
_FEW_NODES = 4


class Root(NamedTuple):
    """Link k has the ends 2k and 2k + 1. The ends at a node form a list, newest first."""

    ends: HostArray  # the node, and the next end there
    nodes: HostArray  # the degree, and the first end; or for a free node, the next free one
    tallies: HostArray
    few: HostArray  # the nodes of a small component, and new ones for them
    few_links: HostArray  # its links, each with the places in `few` of the nodes that it misses


def empty_root(most_links: int) -> Root:
    ends, nodes = np.empty((2, 2 * most_links, 2), np.int32)
    few, few_links = np.empty(_FEW_NODES, np.int32), np.empty((6, 3), np.int32)
    return Root(ends, nodes, np.array([0, 0, NONE]), few, few_links)


@inlined
def n_links(root: Root) -> int:
    return root.tallies[_N_LINKS]


@inlined
def node_of(root: Root, end: int) -> int:
    return signed(root.ends[end, _NODE])


@inlined
def degree(root: Root, node: int) -> int:
    return signed(root.nodes[node, _DEGREE])


@inlined
def first_end(root: Root, node: int) -> int:
    return signed(root.nodes[node, _FIRST])


@inlined
def next_end(root: Root, end: int) -> int:
    return signed(root.ends[end, _NEXT])


@step
def add_link(root: Root, a: int, b: int) -> int:
    """`NONE` stands for a new node."""
    link = n_links(root)
    root.tallies[_N_LINKS] += 1
    _attach(root, 2 * link, a)
    _attach(root, 2 * link + 1, b)
    return link


@step
def keep_links(root: Root, count: int) -> None:
    """Take back all but the first `count`."""
    for end in range(2 * n_links(root) - 1, 2 * count - 1, -1):
        _detach(root, end)
    root.tallies[_N_LINKS] = count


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
    for turn in range(0 if one == NONE else 1 if other == NONE else 3):
        swap_root(root, other if turn == 1 else one)
        link = _add_as_rooted(root, near, count)
        if link != NONE:
            break
    return link


@step
def split_at(root: Root, near: HostArray, count: int, node: int) -> tuple[int, int, int]:
    """How many of these links miss the node, and the up to two nodes that all of those share."""
    rest, p, q = signed(0), signed(NONE), signed(NONE)
    for place in range(count):
        c, d = node_of(root, 2 * near[place]), node_of(root, 2 * near[place] + 1)
        if c != node and d != node:
            if rest == 0:
                p, q = c, d
            p = p if p in (c, d) else NONE
            q = q if q in (c, d) else NONE
            rest += 1
    return rest, p, q


@step
def add_opposite(root: Root, link: int) -> int:
    """A new link on the other two nodes of a small component, or `NONE` in a larger one."""
    if not _find_few(root, link):
        return NONE
    return add_link(root, signed(root.few[2]), signed(root.few[3]))


@step
def swap_root(root: Root, link: int) -> bool:
    """Give the link's component its other root, if it is small.

    On four nodes, two links meet exactly when the pairs that they miss do. So each link moves to
    that pair, which turns stars into triangles and back.
    """
    count = _find_few(root, link)
    for place in range(2 * count):
        _detach(root, 2 * root.few_links[place // 2, 0] + place % 2)
    for place in range(_FEW_NODES):
        root.few[place] = NONE
    for place in range(2 * count):
        end, missed = 2 * root.few_links[place // 2, 0], root.few_links[place // 2, 1 + place % 2]
        root.few[missed] = _attach(root, end + place % 2, signed(root.few[missed]))
    return count > 0


@step
def _add_as_rooted(root: Root, near: HostArray, count: int) -> int:
    if count == 0:
        return add_link(root, signed(NONE), signed(NONE))
    for side in range(2):
        a = node_of(root, 2 * near[0] + side)
        if degree(root, a) > count:
            continue
        rest, p, q = split_at(root, near, count, a)
        if count - rest == degree(root, a):
            b = p if p != NONE and degree(root, p) == rest else q
            if rest == 0 or (b != NONE and degree(root, b) == rest):
                return add_link(root, a, b)
    return NONE


@step
def _lowest_if_ambiguous(root: Root, link: int) -> int:
    """The lowest link of the component, if that is small and has three or more."""
    count = _find_few(root, link)
    lowest = link if count >= 3 else NONE
    for place in range(count):
        lowest = min(lowest, root.few_links[place, 0])
    return lowest


@step
def _find_few(root: Root, link: int) -> int:
    """List the link's component, its own nodes first. The count of links, or 0 if it is large."""
    few = root.few
    few[0], few[1], few[2], few[3] = (
        node_of(root, 2 * link),
        node_of(root, 2 * link + 1),
        NONE,
        NONE,
    )
    if max(degree(root, few[0]), degree(root, few[1])) >= _FEW_NODES:
        return 0
    count = 0
    for here in range(_FEW_NODES):
        end = NONE if few[here] == NONE else first_end(root, few[here])
        while end != NONE:
            node, there = node_of(root, end ^ 1), 0
            while few[there] != node and few[there] != NONE:
                there += 1
                if there == _FEW_NODES:
                    return 0
            few[there] = node
            if here < there:
                missed = 0 if here > 0 else 1 if there > 1 else 2
                root.few_links[count, 0], root.few_links[count, 1] = end // 2, missed
                root.few_links[count, 2] = 6 - here - there - missed
                count += 1
            end = next_end(root, end)
    return count


@step
def _attach(root: Root, end: int, node: int) -> int:
    if node == NONE:
        node = root.tallies[_FREE_NODE]
        if node == NONE:
            node = root.tallies[_N_NODES]
            root.tallies[_N_NODES] += 1
        else:
            root.tallies[_FREE_NODE] = first_end(root, node)
        root.nodes[node, _DEGREE], root.nodes[node, _FIRST] = 0, NONE
    root.ends[end, _NODE], root.ends[end, _NEXT] = node, first_end(root, node)
    root.nodes[node, _DEGREE] += 1
    root.nodes[node, _FIRST] = end
    return node


@step
def _detach(root: Root, end: int) -> None:
    """Quick, as the end is either its node's newest or in a small component."""
    node = node_of(root, end)
    before = first_end(root, node)
    if before == end:
        root.nodes[node, _FIRST] = next_end(root, end)
    else:
        while next_end(root, before) != end:
            before = next_end(root, before)
        root.ends[before, _NEXT] = next_end(root, end)
    root.nodes[node, _DEGREE] -= 1
    if degree(root, node) == 0:
        root.nodes[node, _FIRST], root.tallies[_FREE_NODE] = root.tallies[_FREE_NODE], node
