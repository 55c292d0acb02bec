"""Sharing vertices out among line graphs: each in turn goes to the first part that it fits.

That is the same as filling one part after another, and reads each row only once. The parts are
separate components of one growing root. The LAM must be mended.
"""

from typing import NamedTuple

import numpy as np

from ..._graph import FERMION, SIMPLE, HostArray, Lam, index_type_for
from .first_link import NONE
from .growing import Root, add_beside, empty_root
from .growing_twins import MET, SIZE, add_among_twins, is_isolated
from .intrinsics import prefetch
from .jit import compiled, signed, step
from .rows import open_rows, prefetch_pairs, prefetch_row, read_row

_PART, _LINK = 0, 1
# For each part: the vertex whose neighbours it last listed, the head of that list, and the link
# that stood for its isolated vertices.
_LISTED_FOR, _HEAD, _ISOLATED = 0, 1, 2
_VERTEX, _NEXT = 0, 1
_AHEAD = 4


class _Scratch(NamedTuple):
    placed: HostArray  # for each vertex, its part and its link
    parts: HostArray
    listed: HostArray  # the neighbours of one vertex, chained part by part
    sets: HostArray
    met: HostArray
    near: HostArray


def first_fit(
    lam: Lam | HostArray, order: HostArray, kind: str, most_parts: int
) -> tuple[HostArray, int]:
    """Each vertex's part, or -1; and the number of entries within parts."""
    n = len(order)
    scratch = _Scratch(
        np.full((n, 2), NONE, np.int32),
        np.full((most_parts, 3), NONE, np.int32),
        np.empty((n, 2), np.int32),
        np.zeros((n, 2), np.int32),
        *np.empty((2, n), np.int32),
    )
    facts = kind != SIMPLE, kind == FERMION
    n_entries = _fit_all(*open_rows(lam), order, empty_root(n), scratch, *facts)
    return scratch.placed[:, _PART], n_entries


def within_parts(
    lam: Lam | HostArray, n: int, members: HostArray, bounds: HostArray, n_entries: int
) -> Lam:
    """The rows of `members`, each cut down to its own part and numbered within it."""
    places = np.full(n, NONE, np.int32)
    places[members] = np.arange(len(members), dtype=np.int32)
    indptr = np.zeros(len(members) + 1, index_type_for(n_entries))
    indices = np.empty(n_entries + 1, np.int32)
    _copy_within(*open_rows(lam), members, bounds, places, indptr, indices)
    return Lam(indptr, indices[:n_entries])


@compiled
def _fit_all(
    source: HostArray,
    columns: HostArray,
    order: HostArray,
    root: Root,
    scratch: _Scratch,
    has_twins: bool,
    is_fermion: bool,
) -> int:
    placed, parts, listed = scratch.placed, scratch.parts, scratch.listed
    n_entries, last = 0, len(order) - 1
    for turn in range(len(order)):
        prefetch_row(source, columns, order[min(turn + 2 * _AHEAD, last)])
        prefetch_pairs(source, columns, order[min(turn + _AHEAD, last)], placed)
        vertex, count = order[turn], 0
        start, stop = read_row(source, columns, vertex)
        for entry in range(start, stop):
            part = placed[columns[entry], _PART]
            if part != NONE:
                prefetch(root.ends, 4 * signed(placed[columns[entry], _LINK]))
                listed[count, _VERTEX] = columns[entry]
                is_first = parts[part, _LISTED_FOR] != vertex
                listed[count, _NEXT] = NONE if is_first else parts[part, _HEAD]
                parts[part, _LISTED_FOR], parts[part, _HEAD] = vertex, count
                count += 1
        for part in range(len(parts)):
            head = parts[part, _HEAD] if parts[part, _LISTED_FOR] == vertex else NONE
            if has_twins:
                link, count = _fit_among_twins(root, scratch, head, part, is_fermion)
            else:
                link, count = _fit(root, scratch, head)
            if link != NONE:
                placed[vertex, _PART], placed[vertex, _LINK] = part, link
                n_entries += 2 * count
                break
    return n_entries


@step
def _fit(root: Root, scratch: _Scratch, head: int) -> tuple[int, int]:
    """The new vertex's link or `NONE`, and the number of its neighbours in the part."""
    count = signed(0)
    while head != NONE:
        scratch.near[count] = scratch.placed[scratch.listed[head, _VERTEX], _LINK]
        head, count = scratch.listed[head, _NEXT], count + 1
    return add_beside(root, scratch.near, count), count


@step
def _fit_among_twins(
    root: Root, scratch: _Scratch, head: int, part: int, is_fermion: bool
) -> tuple[int, int]:
    placed, parts, listed, sets, met, near = scratch
    at, count, n_neighbours = head, signed(0), 0
    while at != NONE:
        link = met[count] = placed[listed[at, _VERTEX], _LINK]
        count += sets[link, MET] == 0
        sets[link, MET] += 1
        at, n_neighbours = listed[at, _NEXT], n_neighbours + 1

    # Isolated fermions are twins too, with no neighbour to find each other by.
    is_lone, link = is_fermion and count == 0, signed(parts[part, _ISOLATED])
    if not (is_lone and link != NONE and is_isolated(root, link)):
        link = add_among_twins(root, sets, met, near, count, is_fermion)
    if is_lone:
        parts[part, _ISOLATED] = link

    if link != NONE:
        sets[link, SIZE] += 1
        for place in range(count):
            sets[met[place], SIZE] -= sets[met[place], MET]
            sets[near[place], SIZE] += sets[met[place], MET]
            sets[met[place], MET] = near[place]  # for the next loop only
        while head != NONE:
            neighbour, head = listed[head, _VERTEX], listed[head, _NEXT]
            placed[neighbour, _LINK] = sets[placed[neighbour, _LINK], MET]
    for place in range(count):
        sets[met[place], MET] = 0
    return link, n_neighbours


@compiled
def _copy_within(
    source: HostArray,
    columns: HostArray,
    members: HostArray,
    bounds: HostArray,
    places: HostArray,
    indptr: HostArray,
    indices: HostArray,
) -> None:
    count = 0
    for part in range(len(bounds) - 1):
        first, last = bounds[part], bounds[part + 1]
        for place in range(first, last):
            start, stop = read_row(source, columns, members[place])
            for entry in range(start, stop):
                other = places[columns[entry]]
                indices[count] = other - first
                count += (first <= other) & (other < last)
            indptr[place + 1] = count
