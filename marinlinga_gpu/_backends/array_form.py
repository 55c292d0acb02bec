"""MARINLINGA as array work, written once for NumPy and CuPy.

A subclass gives the array module `xp` and the steps that read rows of the LAM. Those get a
canonical pattern that need not be symmetric, and must stay in bounds on any such pattern.
Lines marked "wait" make the host wait for a device.
"""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

from .._graph import Array, HostArray, Lam
from .host_steps import UNREACHED, sweep_compacted

# A level costs the same few calls however narrow it is, so a deep search ends in a host loop.
_FREE_LEVELS = 512
_ENTRIES_PER_EXTRA_LEVEL = 1 << 16


class FirstLevel(NamedTuple):
    """The neighbours of each component's link 1, in label order."""

    links: Array
    on_first_endnode: Array


class Relabeling(NamedTuple):
    """`order` gives each label's link, `label` each link's label, and `first_end` is by link."""

    order: Array
    label: Array
    first_end: Array


class ArrayBackend(ABC):
    xp: Any

    @abstractmethod
    def download(self, array: Array) -> HostArray: ...

    @abstractmethod
    def hook(self, lam: Lam, leader: Array) -> Array:
        """A copy of `leader`, with each leader lowered to the lowest next to a link it leads."""

    @abstractmethod
    def neighbours_of(self, lam: Lam, links: Array) -> Array:
        """A mask of the links that are adjacent to any of `links`."""

    @abstractmethod
    def next_level(self, lam: Lam, queue: Array, parent: Array, head: int, tail: int) -> int:
        """Queue what `queue[head:tail]` finds, by (parent, link), and return the new tail."""

    @abstractmethod
    def finish_search(self, lam: Lam, queue: Array, parent: Array, head: int, tail: int) -> int:
        """The same, for all remaining levels."""

    @abstractmethod
    def find_openers(self, lam: Lam, relabeling: Relabeling) -> Array:
        """For each label, the lowest label in its candidate set, or itself if that is empty."""

    @abstractmethod
    def entries_share_one_endnode(self, lam: Lam, edges: Array) -> bool: ...

    def relabel(self, lam: Lam) -> Array:
        relabeling = self.relabeling(lam, False)
        assert relabeling is not None, "a search reaches every link of a symmetric LAM"
        return relabeling.order

    def sweep(self, lam: Lam, k3_triangle: bool) -> HostArray | None:
        relabeling = self.relabeling(lam, k3_triangle)
        if relabeling is None:
            return None
        return sweep_compacted(*map(self.download, self.compacted(lam, relabeling)))  # wait

    def compacted(self, lam: Lam, relabeling: Relabeling) -> tuple[Array, Array, Array]:
        """All that the host needs: three integers per link."""
        order = relabeling.order
        return order, relabeling.first_end[order], self.find_openers(lam, relabeling)

    def verify(self, lam: Lam, edges: HostArray) -> bool:
        if not len(edges):
            return True
        ends = self.xp.asarray(edges)
        degrees = self.xp.bincount(ends.ravel())  # wait
        return (
            int((degrees * (degrees - 1)).sum()) == len(lam.indices)  # wait
            and bool((ends[:, 0] != ends[:, 1]).all())  # wait
            and self.entries_share_one_endnode(lam, ends)
        )

    def relabeling(self, lam: Lam, k3_triangle: bool) -> Relabeling | None:
        """Search all components at once. None means that the LAM is not symmetric."""
        xp, n = self.xp, lam.n_links
        links = xp.arange(n, dtype=xp.int32)
        if _is_lopsided(lam):
            return None
        leader = self._find_leaders(lam, links)
        seeds = links[leader == links]  # wait
        first_level = self._split_first_level(lam, leader, seeds, k3_triangle)

        queue, parent = xp.empty(n, xp.int32), xp.full(n, UNREACHED, xp.int32)
        head, tail = len(seeds), len(seeds) + len(first_level.links)
        queue[:head], queue[head:tail] = seeds, first_level.links
        parent[seeds] = links[:head]
        parent[first_level.links] = parent[leader[first_level.links]]
        if self._search(lam, queue, parent, head, tail) < n:
            return None

        order = queue if len(seeds) < 2 else queue[xp.argsort(leader[queue], kind="stable")]
        label = xp.empty(n, xp.int32)
        label[order] = links
        first_end = 2 * label[queue[parent]] + 1
        first_end[seeds] -= 1
        first_end[first_level.links] -= first_level.on_first_endnode
        return Relabeling(order, label, first_end)

    def _find_leaders(self, lam: Lam, links: Array) -> Array:
        """For each link, the lowest link of its component."""
        leader = links
        # Two rounds at least halve the groups of a symmetric LAM. The cap ends any other.
        for _ in range(2 * len(links).bit_length()):
            hooked = self.hook(lam, leader)
            if bool((hooked == leader).all()):  # wait
                break
            while not bool((hooked == (leader := hooked[hooked])).all()):  # wait
                hooked = leader
        return leader

    def _split_first_level(
        self, lam: Lam, leader: Array, seeds: Array, k3_triangle: bool
    ) -> FirstLevel:
        """Order the neighbours of each link 1, and tell which of its endnodes each is on."""
        xp, n = self.xp, lam.n_links

        def lowest_in_each_component(mask: Array) -> Array:
            members = xp.flatnonzero(mask).astype(xp.int32)  # wait
            lowest = xp.full(n, UNREACHED, xp.int32)
            xp.minimum.at(lowest, leader[members], members)
            return lowest[lowest < UNREACHED]  # wait

        def mask_of(chosen: Array) -> Array:
            mask = xp.zeros(n, bool)
            mask[chosen] = True
            return mask

        near_1, is_seed = self.neighbours_of(lam, seeds), mask_of(seeds)
        links_2 = lowest_in_each_component(near_1)
        near_2 = self.neighbours_of(lam, links_2)
        links_3 = lowest_in_each_component(near_1 & near_2)
        near_3 = self.neighbours_of(lam, links_3)
        is_2, is_3 = mask_of(links_2), mask_of(links_3)

        # Links 1, 2 and 3 are a triangle unless some link is next to one or all three of them.
        is_triangle = mask_of(leader[links_3]) & ~mask_of(leader[near_1 ^ near_2 ^ near_3])  # wait
        if not k3_triangle:
            is_triangle &= mask_of(leader[(near_1 | near_2) & ~(is_seed | is_2 | is_3)])  # wait

        links = xp.flatnonzero(near_1 & ~is_seed)  # wait
        leads = (is_2 | is_3 | (near_2 & near_3))[links]
        group = xp.where(leads, 0, xp.where(near_2[links], 1, 2))
        on_first = xp.where(is_triangle[leader[links]], is_2[links] | (group == 1), leads)
        by_group = xp.argsort(leader[links].astype(xp.int64) * 3 + group, kind="stable")
        return FirstLevel(links[by_group].astype(xp.int32), on_first[by_group].astype(xp.int32))

    def _search(self, lam: Lam, queue: Array, parent: Array, head: int, tail: int) -> int:
        levels_left = _FREE_LEVELS + len(lam.indices) // _ENTRIES_PER_EXTRA_LEVEL
        while head < tail < len(queue):
            if levels_left == 0:
                return self.finish_search(lam, queue, parent, head, tail)
            head, tail = tail, self.next_level(lam, queue, parent, head, tail)
            levels_left -= 1
        return tail


def _is_lopsided(lam: Lam) -> bool:
    """A quick sign of asymmetry that every one-sided LAM shows, to spare it a search in vain."""
    if not len(lam.indices):
        return False
    first_and_last = lam.indices[:1], lam.indices[-1:]
    return any(bool(lam.indptr[link] == lam.indptr[link + 1]) for link in first_and_last)  # wait
