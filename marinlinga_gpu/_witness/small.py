"""Forbidden subgraphs of a small graph, by the criterion of van Rooij and Wilf.

A triangle is odd if some vertex is next to one or all three of its corners. A graph is a line graph
unless it holds a claw, or two odd triangles that share an edge and make no K4. Sets of vertices are
the bits of integers here, so this needs no backend, and shares nothing with the methods.
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from .._graph import SIMPLE, TRAITS, HostArray

_BITS = 1 << np.arange(63)


def find_minimal(adjacency: HostArray, kind: str = SIMPLE) -> list[int]:
    """Vertices that have no root, though any fewer of them do; or none, for a line graph."""
    rows = _bit_rows(adjacency)

    def shrunk(kept: int) -> int:
        if not TRAITS[kind].has_parallels:
            return _find_obstruction(rows, kept)
        if _find_obstruction(rows, _without_twins(rows, kept, kind)):
            return kept
        return 0

    everything = (1 << len(rows)) - 1
    kept = shrunk(everything)
    for vertex in _members(kept):
        bit = 1 << vertex
        if kept & bit and kept.bit_count() > 4:  # any three vertices have a root
            kept = shrunk(kept ^ bit) or kept
    return list(_members(kept))


def twins_in(adjacency: HostArray, kind: str) -> list[tuple[int, int]]:
    rows = _as_twins_compare(_bit_rows(adjacency), kind)
    return [(a, b) for a, b in combinations(range(len(rows)), 2) if rows[a] == rows[b]]


def _as_twins_compare(rows: list[int], kind: str) -> list[int]:
    """The rows in the form in which those of twins are equal.

    In a multigraph, twins are adjacent, so each vertex counts as its own neighbour.
    """
    if not TRAITS[kind].parallels_meet:
        return rows
    return [row | (1 << vertex) for vertex, row in enumerate(rows)]


def _bit_rows(adjacency: HostArray) -> list[int]:
    if len(adjacency) <= len(_BITS):
        return (adjacency @ _BITS[: len(adjacency)]).tolist()
    packed = np.packbits(adjacency, axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in packed]


def _without_twins(rows: list[int], kept: int, kind: str) -> int:
    rows = _as_twins_compare(rows, kind)
    one_for_each_row = {rows[vertex] & kept: 1 << vertex for vertex in _members(kept)}
    return sum(one_for_each_row.values())


def _find_obstruction(rows: list[int], kept: int) -> int:
    """At most six of the kept vertices that have no root, or 0.

    It seeks two neighbours a and b of a centre that are not adjacent, and then what spoils them.
    Its loops take members out by hand, as generators would slow every refusal of a small graph.
    """
    for centre in _members(kept):
        near = later = rows[centre] & kept
        while later:
            a = _first_member(later)
            later &= later - 1
            apart = later & ~rows[a]
            while apart:
                b = _first_member(apart)
                apart &= apart - 1
                fork = (1 << centre) | (1 << a) | (1 << b)
                third_leaves = apart & ~rows[b]
                if third_leaves:
                    return fork | _lowest(third_leaves)
                # A spine is the other end of an edge from the centre that two triangles share.
                spines = near & rows[a] & rows[b]
                while spines:
                    next_to_one_end = rows[centre] ^ rows[_first_member(spines)]
                    odd_for_a = (next_to_one_end ^ rows[a]) & kept
                    odd_for_b = (next_to_one_end ^ rows[b]) & kept
                    if odd_for_a and odd_for_b:
                        return fork | _lowest(spines) | _lowest(odd_for_a) | _lowest(odd_for_b)
                    spines &= spines - 1
    return 0


def _lowest(vertices: int) -> int:
    return vertices & -vertices


def _first_member(vertices: int) -> int:
    return (vertices & -vertices).bit_length() - 1


def _members(vertices: int) -> Iterator[int]:
    while vertices:
        yield _first_member(vertices)
        vertices &= vertices - 1
