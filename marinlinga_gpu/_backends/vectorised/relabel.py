"""Relabeling and candidate sets as array work. They stay in bounds on any canonical LAM."""

from typing import NamedTuple

import numpy as np

from ..._graph import HostArray, Lam
from ..host import sweep_compacted
from .rows import adjacent, all_entries, entries_of

UNREACHED = 2**31 - 1
# A level costs the same few calls however narrow it is, so a deep search ends in a plain loop.
_FREE_LEVELS = 512
_ENTRIES_PER_EXTRA_LEVEL = 1 << 16


class FirstLevel(NamedTuple):
    """The neighbours of each component's link 1, in label order."""

    links: HostArray
    on_first_endnode: HostArray


class Relabeling(NamedTuple):
    """`order` gives each label's link, `label` each link's label, and `first_end` is by link.

    `2 * label + 1` stands for that label's second endnode, and `2 * label` for the first endnode of
    a component's link 1.
    """

    order: HostArray
    label: HostArray
    first_end: HostArray


def relabeling(lam: Lam, k3_triangle: bool) -> Relabeling | None:
    """Search all components at once. None means that the LAM is not symmetric."""
    n = lam.n_links
    links = np.arange(n, dtype=np.int32)
    leader = _find_leaders(lam, links)
    seeds = links[leader == links]
    first_level = _split_first_level(lam, leader, seeds, k3_triangle)

    head = len(seeds)
    tail = head + len(first_level.links)
    queue = np.empty(n, np.int32)
    queue[:head] = seeds
    queue[head:tail] = first_level.links
    parent = np.full(n, UNREACHED, np.int32)
    parent[seeds] = links[:head]
    parent[first_level.links] = parent[leader[first_level.links]]
    if _search(lam, queue, parent, head, tail) < n:
        return None

    order = queue
    if len(seeds) > 1:
        order = queue[np.argsort(leader[queue], kind="stable")]
    label = np.empty(n, np.int32)
    label[order] = links
    first_end = 2 * label[queue[parent]] + 1
    first_end[seeds] -= 1
    first_end[first_level.links] -= first_level.on_first_endnode
    return Relabeling(order, label, first_end)


def sweep(lam: Lam, relabeled: Relabeling) -> HostArray:
    """Each link's endnodes, in the input's order."""
    order = relabeled.order
    labels = np.arange(lam.n_links, dtype=np.int32)
    first_end = relabeled.first_end[order]
    opener = _find_openers(lam, relabeled)
    opens_first = first_end == 2 * labels
    opens_second = opener == labels
    node_counts = sweep_compacted(opens_first.view(np.uint8) + opens_second)
    edges = np.empty((len(order), 2), np.int32)
    edges[order, 0] = node_counts[first_end >> 1] - 2 + (first_end & 1)
    edges[order, 1] = node_counts[opener] - 1
    return edges


def _find_openers(lam: Lam, relabeled: Relabeling) -> HostArray:
    """For each label, the lowest label in its candidate set, or itself if that is empty."""
    order, label, first_end = relabeled
    opener = np.arange(lam.n_links, dtype=np.int32)
    for links, others in all_entries(lam):
        end, other_label = first_end[links], label[others]
        between = (end >> 1 < other_label) & (other_label < label[links])
        between &= first_end[others] != end
        links, others = links[between], others[between]
        parent_label = end[between] >> 1
        parents = order[parent_label]
        parent_end = first_end[parents]
        is_candidate = (parent_end == 2 * parent_label) | (first_end[others] == parent_end)
        is_candidate |= ~adjacent(lam, parents, others)
        np.minimum.at(opener, label[links[is_candidate]], label[others[is_candidate]])
    return opener


def _find_leaders(lam: Lam, links: HostArray) -> HostArray:
    """For each link, the lowest link of its component."""
    leader = links
    # Two rounds at least halve the groups of a symmetric LAM. The cap ends any other.
    for _ in range(2 * len(links).bit_length()):
        hooked = _hook(lam, leader)
        if np.array_equal(hooked, leader):
            break
        leader = _ends_of_chains(hooked)
    return leader


def _ends_of_chains(pointers: HostArray) -> HostArray:
    while True:
        further = pointers[pointers]
        if np.array_equal(further, pointers):
            return further
        pointers = further


def _hook(lam: Lam, leader: HostArray) -> HostArray:
    """A copy of `leader`, with each leader lowered to the lowest next to a link it leads."""
    hooked = leader.copy()
    for rows, columns in all_entries(lam):
        np.minimum.at(hooked, leader[rows], leader[columns])
    return hooked


def _split_first_level(
    lam: Lam, leader: HostArray, seeds: HostArray, k3_triangle: bool
) -> FirstLevel:
    """Order the neighbours of each link 1, and tell which of its endnodes each is on."""
    n = lam.n_links

    def lowest_in_each_component(mask: HostArray) -> HostArray:
        members = np.flatnonzero(mask).astype(np.int32)
        lowest = np.full(n, UNREACHED, np.int32)
        np.minimum.at(lowest, leader[members], members)
        return lowest[lowest < UNREACHED]

    def mask_of(chosen: HostArray) -> HostArray:
        mask = np.zeros(n, bool)
        mask[chosen] = True
        return mask

    near_1, is_seed = _neighbours_of(lam, seeds), mask_of(seeds)
    links_2 = lowest_in_each_component(near_1)
    near_2 = _neighbours_of(lam, links_2)
    links_3 = lowest_in_each_component(near_1 & near_2)
    near_3 = _neighbours_of(lam, links_3)
    is_2, is_3 = mask_of(links_2), mask_of(links_3)

    # Links 1, 2 and 3 are a triangle unless some link is next to one or all three of them.
    is_odd = near_1 ^ near_2 ^ near_3
    is_triangle = mask_of(leader[links_3]) & ~mask_of(leader[is_odd])
    if not k3_triangle:
        is_a_fourth = (near_1 | near_2) & ~(is_seed | is_2 | is_3)
        is_triangle &= mask_of(leader[is_a_fourth])

    links = np.flatnonzero(near_1 & ~is_seed)
    leads = (is_2 | is_3 | (near_2 & near_3))[links]
    group = np.where(leads, 0, np.where(near_2[links], 1, 2))
    on_first = np.where(is_triangle[leader[links]], is_2[links] | (group == 1), leads)
    by_group = np.argsort(leader[links].astype(np.int64) * 3 + group, kind="stable")
    return FirstLevel(links[by_group].astype(np.int32), on_first[by_group].astype(np.int32))


def _neighbours_of(lam: Lam, links: HostArray) -> HostArray:
    near = np.zeros(lam.n_links, bool)
    for _, columns in entries_of(lam, links):
        near[columns] = True
    return near


def _search(lam: Lam, queue: HostArray, parent: HostArray, head: int, tail: int) -> int:
    levels_left = _FREE_LEVELS + len(lam.indices) // _ENTRIES_PER_EXTRA_LEVEL
    while head < tail < len(queue):
        if levels_left == 0:
            return _finish_search(
                lam.indptr.data, lam.indices.data, queue.data, parent.data, head, tail
            )
        head, tail = tail, _next_level(lam, queue, parent, head, tail)
        levels_left -= 1
    return tail


def _next_level(lam: Lam, queue: HostArray, parent: HostArray, head: int, tail: int) -> int:
    """Queue what `queue[head:tail]` finds, by (parent, link), and return the new tail."""
    for places, columns in entries_of(lam, queue[head:tail]):
        fresh = parent[columns] == UNREACHED
        finders = (head + places[fresh]).astype(np.int32)
        found = columns[fresh]
        np.minimum.at(parent, found, finders)
        # Entries come by (finder, link), so each link's first sighting is in label order.
        found = found[parent[found] == finders]
        queue[tail : tail + len(found)] = found
        tail += len(found)
    return tail


def _finish_search(
    indptr: memoryview,
    indices: memoryview,
    queue: memoryview,
    parent: memoryview,
    head: int,
    tail: int,
) -> int:
    """The same for all remaining levels. `parent` has the place of the link that found each."""
    while head < tail:
        link = queue[head]
        for neighbour in indices[indptr[link] : indptr[link + 1]]:
            if parent[neighbour] == UNREACHED:
                parent[neighbour] = head
                queue[tail] = neighbour
                tail += 1
        head += 1
    return tail
