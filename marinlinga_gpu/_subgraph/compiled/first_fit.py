"""Sharing vertices out among line graphs: each in turn goes to the first part that it fits.

That is the same as filling one part after another, and reads each row only once. The parts are
separate components of one growing root. The LAM must be mended.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy import uint64

from ..._backends.compiled.first_link import NONE
from ..._backends.compiled.rows import open_rows, prefetch_row, read_row, serial_work
from ..._base.compiled.intrinsics import prefetch
from ..._base.compiled.jit import compiled, inlined, signed
from ..._base.machine import require_memory
from ..._base.threads import interruptibly
from ..._graph import TRAITS, HostArray, Lam, index_type_for
from .growing import FIRST_LINK, Root, add_beside, empty_root, number_next_link, prefetch_link
from .growing_twins import MET, SIZE, add_among_twins, is_isolated

# For each part: the vertex whose neighbours it last listed, the head of that list, and the link
# that stood for its isolated vertices.
_LISTED_FOR, _HEAD, _ISOLATED = 0, 1, 2
_AHEAD, _ENTRIES_AHEAD = 4, 32


class _Scratch(NamedTuple):
    placed_bits: HostArray  # small enough to stay in the cache
    part_of: HostArray
    link_of: HostArray  # only among twins: in a simple root, links go by their vertices
    neighbours: HostArray  # of one vertex
    next_in_part: HostArray
    met: HostArray
    near: HostArray
    sets: HostArray
    parts: HostArray


def first_fit(
    lam: Lam | HostArray, order: HostArray, kind: str, most_parts: int
) -> tuple[HostArray, int]:
    """Each vertex's part, or -1; and the number of entries within parts."""
    n = len(order)
    scratch = _Scratch(
        placed_bits=np.zeros(n // 8 + 1, np.uint8),
        part_of=np.full(n, NONE, np.int32),
        link_of=np.empty(n, np.int32),
        neighbours=np.empty(n, np.int32),
        next_in_part=np.empty(n, np.int32),
        met=np.empty(n, np.int32),
        near=np.empty(n, np.int32),
        sets=np.zeros((FIRST_LINK + n, 2), np.int32),
        parts=np.full((most_parts, 3), NONE, np.int32),
    )
    has_twins, is_fermion = TRAITS[kind].has_twins, TRAITS[kind].has_twins_apart
    fit = partial(_fit_all, *open_rows(lam), order, empty_root(n), scratch, has_twins, is_fermion)
    n_entries = interruptibly(fit, 8 * serial_work(lam))
    return scratch.part_of, n_entries


def within_parts(
    lam: Lam | HostArray, n: int, members: HostArray, bounds: HostArray, n_entries: int
) -> Lam:
    """The LAM among `members`, less the entries between parts. Each part starts at a bound."""
    places = np.full(n, NONE, np.int32)
    places[members] = np.arange(len(members), dtype=np.int32)
    indptr = np.zeros(len(members) + 1, index_type_for(n_entries))
    require_memory(5 * n_entries, "a copy of the part that fits")
    indices = np.empty(n_entries + 1, np.int32)
    copy = partial(_copy_within, *open_rows(lam), members, bounds, places, indptr, indices)
    interruptibly(copy, serial_work(lam))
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
    n_entries = 0
    for turn in range(len(order)):
        if source.ndim == 1:
            _load_ahead(source, columns, order, turn, root, scratch, has_twins)
        vertex = order[turn]
        _list_neighbours_by_part(source, columns, vertex, scratch)
        for part in range(len(scratch.parts)):
            head = _head_of_list(scratch.parts, part, vertex)
            if has_twins:
                link, count = _fit_among_twins(root, scratch, head, part, is_fermion)
                scratch.link_of[vertex] = link
            else:
                link, count = _fit(root, scratch, head, vertex)
            if link != NONE:
                scratch.placed_bits[vertex >> 3] |= 1 << (vertex & 7)
                scratch.part_of[vertex] = part
                n_entries += 2 * count
                break
    return n_entries


@inlined
def _load_ahead(
    source: HostArray,
    columns: HostArray,
    order: HostArray,
    turn: int,
    root: Root,
    scratch: _Scratch,
    has_twins: bool,
) -> None:
    """Prefetch what the next vertices will need. Each load needs the one before."""
    last = len(order) - 1
    prefetch(source, order[min(turn + 3 * _AHEAD, last)])
    prefetch_row(source, columns, order[min(turn + 2 * _AHEAD, last)])
    start, stop = read_row(source, columns, order[min(turn + _AHEAD, last)])
    for entry in range(start, stop):
        other = signed(columns[entry])
        other *= _is_placed(scratch.placed_bits, other)  # or else vertex 0, with no branch
        if has_twins:
            prefetch(scratch.link_of, other)
        else:
            prefetch_link(root, FIRST_LINK + other)


@inlined
def _list_neighbours_by_part(
    source: HostArray, columns: HostArray, vertex: int, scratch: _Scratch
) -> None:
    """Those that are placed already, as a linked list for each part."""
    parts = scratch.parts
    count = 0
    start, stop = read_row(source, columns, vertex)
    for entry in range(start, stop):
        scratch.neighbours[uint64(count)] = columns[entry]  # which stays only if it counts
        count += _is_placed(scratch.placed_bits, signed(columns[entry]))
    for at in range(count):
        part = 0
        if len(parts) > 1:
            part = scratch.part_of[scratch.neighbours[at]]
        scratch.next_in_part[at] = _head_of_list(parts, part, vertex)
        parts[part, _LISTED_FOR] = vertex
        parts[part, _HEAD] = at


@inlined
def _head_of_list(parts: HostArray, part: int, vertex: int) -> int:
    if parts[part, _LISTED_FOR] != vertex:
        return NONE
    return signed(parts[part, _HEAD])


@inlined
def _is_placed(bits: HostArray, vertex: int) -> int:
    byte = signed(bits[uint64(vertex >> 3)])
    return (byte >> (vertex & 7)) & 1


@inlined
def _fit(root: Root, scratch: _Scratch, head: int, vertex: int) -> tuple[int, int]:
    """The new vertex's link or `NONE`, and the number of its neighbours in the part."""
    count = signed(0)
    while head != NONE:
        scratch.near[count] = FIRST_LINK + scratch.neighbours[uint64(head)]
        head = scratch.next_in_part[uint64(head)]
        count += 1
    number_next_link(root, FIRST_LINK + vertex)
    return add_beside(root, scratch.near, count), count


@inlined
def _fit_among_twins(
    root: Root, scratch: _Scratch, head: int, part: int, is_fermion: bool
) -> tuple[int, int]:
    sets, met = scratch.sets, scratch.met
    at = head
    count = signed(0)
    n_neighbours = 0
    while at != NONE:
        link = scratch.link_of[scratch.neighbours[at]]
        met[count] = link  # which stays only if it is the first of its set
        count += sets[link, MET] == 0
        sets[link, MET] += 1
        n_neighbours += 1
        at = scratch.next_in_part[at]

    # Isolated fermions are twins too, with no neighbour to find each other by.
    is_lone = is_fermion and count == 0
    link = signed(scratch.parts[part, _ISOLATED])
    joins_the_isolated = is_lone and link != NONE and is_isolated(root, link)
    if not joins_the_isolated:
        link = add_among_twins(root, sets, met, scratch.near, count, is_fermion)
    if is_lone:
        scratch.parts[part, _ISOLATED] = link

    if link != NONE:
        sets[link, SIZE] += 1
        _move_met_twins(scratch, head, count)
    for place in range(count):
        sets[met[place], MET] = 0
    return link, n_neighbours


@inlined
def _move_met_twins(scratch: _Scratch, head: int, count: int) -> None:
    """Move the twins that were met from the links in `met` to those in `near`.

    The two differ where a set was split.
    """
    sets = scratch.sets
    for place in range(count):
        old, new = scratch.met[place], scratch.near[place]
        sets[old, SIZE] -= sets[old, MET]
        sets[new, SIZE] += sets[old, MET]
        sets[old, MET] = new  # for the next loop only
    while head != NONE:
        twin = scratch.neighbours[head]
        scratch.link_of[twin] = sets[scratch.link_of[twin], MET]
        head = scratch.next_in_part[head]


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
                if source.ndim == 1:
                    prefetch(places, columns[min(signed(entry) + _ENTRIES_AHEAD, len(columns) - 1)])
                other = places[columns[entry]]
                indices[count] = other
                count += (first <= other) & (other < last)
            indptr[place + 1] = count
