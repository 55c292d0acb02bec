"""The local method as array work. docs/algorithm.md has the rule, and the names of endnodes."""

import numpy as np

from ..._base.arrays import side_by_side
from ..._graph import HostArray, Lam
from .rows import adjacent, all_entries, entries_of

# A star leaves at most six links next to exactly two of its three: those, and three across.
_MOST_EVEN = 6


def name_endnodes(lam: Lam, k3_triangle: bool) -> HostArray:
    n = lam.n_links
    links = np.arange(n, dtype=np.int32)
    first = _item(lam, links, 0)
    link_3 = np.full(n, n, np.int32)
    closes = np.zeros(n, bool)
    # The lowest two at each endnode, where a link stands in for those that are not below it.
    second_shared = links.copy()
    lowest_other = links.copy()
    second_other = links.copy()

    for rows, columns in all_entries(lam):
        below = (first[rows] < columns) & (columns < rows)
        rows, columns = rows[below], columns[below].astype(np.int32)
        is_shared = adjacent(lam, first[rows], columns)
        common = np.flatnonzero(is_shared)
        np.minimum.at(link_3, rows[common], columns[common])
        is_third = columns[common] == link_3[rows[common]]
        thirds, later = common[is_third], common[~is_third]
        own = rows[thirds]
        closes[own] = _is_triangle(lam, own, first[own], link_3[own], k3_triangle)
        is_shared[thirds] = ~closes[own]
        is_shared[later] = closes[rows[later]] | adjacent(lam, link_3[rows[later]], columns[later])

        np.minimum.at(second_shared, rows[is_shared], columns[is_shared])
        rows, columns = rows[~is_shared], columns[~is_shared]
        np.minimum.at(lowest_other, rows, columns)
        np.minimum.at(second_other, rows, np.where(columns > lowest_other[rows], columns, n))

    lowest_shared = np.minimum(first, links)
    side_of_shared = (first < links) & (second_shared != first[lowest_shared])
    side_of_other = (lowest_other == links) | (second_other != first[lowest_other])
    return side_by_side(np, 2 * lowest_shared + side_of_shared, 2 * lowest_other + side_of_other)


def number_nodes(names: HostArray) -> HostArray:
    lowest, side = names >> 1, names & 1
    links = np.arange(len(names), dtype=np.int32)
    opened = (lowest[:, 0] == links).view(np.uint8) + (lowest[:, 1] == links)
    node_counts = np.cumsum(opened, dtype=np.int32)
    return node_counts[lowest] - 2 + side


def _is_triangle(
    lam: Lam, a: HostArray, b: HostArray, c: HostArray, k3_triangle: bool
) -> HostArray:
    """The reading of each three adjacent links, of which `b` is the lowest."""
    is_triangle = _is_even(lam, a, b, c)
    even = np.flatnonzero(is_triangle)
    a, b, c = a[even], b[even], c[even]
    by_a, by_b = _lowest_other(lam, a, b, c), _lowest_other(lam, b, a, c)
    fourth = np.minimum(by_a, by_b)
    is_k3 = fourth == lam.n_links
    is_triangle[even[is_k3]] = k3_triangle
    one = np.where(by_a == fourth, a, c)
    other = np.where(by_b == fourth, b, c)
    whitney = ~is_k3 & _is_even(lam, one, other, np.where(is_k3, a, fourth))

    # In Whitney's exceptions, each exchange of a link turns a triangle into a star, or back.
    link_1, which = np.unique(np.minimum(fourth, b)[whitney], return_inverse=True)  # may be a hub
    link_2 = _item(lam, link_1, 0)
    link_3 = np.full(len(link_1), lam.n_links, lam.indices.dtype)
    for places, columns in entries_of(lam, link_1):
        common = adjacent(lam, link_2[places], columns)
        np.minimum.at(link_3, places[common], columns[common])
    firsts = link_1[which], link_2[which], link_3[which]
    kept = sum(ours[whitney] == link for ours in (a, b, c) for link in firsts)
    is_triangle[even[whitney]] = kept % 2 == 1
    return is_triangle


def _is_even(lam: Lam, *three: HostArray) -> HostArray:
    """Whether no link is next to just one, or to all three. The heads of their rows decide it."""
    rows = np.array(three)
    cursors = np.zeros(rows.shape, np.int32)
    is_even = np.ones(rows.shape[1], bool)
    undecided = np.arange(len(is_even))
    for _ in range(_MOST_EVEN + 1):
        heads = _item(lam, rows, cursors)
        lowest = heads.min(axis=0)
        is_next = heads == lowest
        is_left = lowest < lam.n_links
        is_odd = is_next[0] ^ is_next[1] ^ is_next[2]
        is_even[undecided[is_left & is_odd]] = False
        goes_on = is_left & ~is_odd
        if not goes_on.any():
            break
        undecided = undecided[goes_on]
        rows = rows[:, goes_on]
        cursors = (cursors + is_next)[:, goes_on]
    return is_even


def _lowest_other(lam: Lam, links: HostArray, a: HostArray, b: HostArray) -> HostArray:
    heads = _item(lam, links, np.arange(3)[:, None])
    return np.where((heads == a) | (heads == b), lam.n_links, heads).min(axis=0)


def _item(lam: Lam, links: HostArray, place: HostArray | int) -> HostArray:
    """The neighbour at that place in each row, or n beyond its end."""
    entries = lam.indptr[links] + np.asarray(place, np.int64)
    if not len(lam.indices):
        return np.full(entries.shape, lam.n_links, np.int32)
    found = lam.indices.take(entries, mode="clip").astype(np.int32)
    return np.where(entries < lam.indptr[links + 1], found, np.int32(lam.n_links))
