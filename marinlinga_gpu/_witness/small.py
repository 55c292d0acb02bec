"""Forbidden subgraphs of a small graph, by the criterion of van Rooij and Wilf.

A triangle is odd if some vertex is next to one or all three of its corners. A graph is a line graph
unless it holds a claw, or two odd triangles that share an edge and make no K4. Sets of vertices are
the bits of integers here, so this needs no backend, and shares nothing with the methods.
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from .._graph import MULTIGRAPH, SIMPLE, HostArray

_BITS = 1 << np.arange(63)


def find_minimal(adjacency: HostArray, kind: str = SIMPLE) -> list[int]:
    """Vertices that have no root, though any fewer of them do; or none, for a line graph."""
    rows = _bit_rows(adjacency)

    def shrunk(kept: int) -> int:
        if kind == SIMPLE:
            return _find_obstruction(rows, kept)
        return kept if _find_obstruction(rows, _without_twins(rows, kept, kind)) else 0

    kept = shrunk((1 << len(rows)) - 1)
    for vertex in _members(kept):
        if kept >> vertex & 1 and kept.bit_count() > 4:  # any three vertices have a root
            kept = shrunk(kept ^ 1 << vertex) or kept
    return list(_members(kept))


def twins_in(adjacency: HostArray, kind: str) -> list[tuple[int, int]]:
    rows = [row | (kind == MULTIGRAPH) << k for k, row in enumerate(_bit_rows(adjacency))]
    return [(a, b) for a, b in combinations(range(len(rows)), 2) if rows[a] == rows[b]]


def _bit_rows(adjacency: HostArray) -> list[int]:
    if len(adjacency) <= len(_BITS):
        return (adjacency @ _BITS[: len(adjacency)]).tolist()
    packed = np.packbits(adjacency, axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in packed]


def _without_twins(rows: list[int], kept: int, kind: str) -> int:
    by_row = {(rows[k] | (kind == MULTIGRAPH) << k) & kept: 1 << k for k in _members(kept)}
    return sum(by_row.values())


def _find_obstruction(rows: list[int], kept: int) -> int:
    """At most six of the kept vertices that have no root, or 0."""
    for centre in _members(kept):
        near = later = rows[centre] & kept
        while later:
            a = (later & -later).bit_length() - 1
            later &= later - 1
            apart = later & ~rows[a]
            while apart:
                b = (apart & -apart).bit_length() - 1
                apart &= apart - 1
                if third := apart & ~rows[b]:
                    return 1 << centre | 1 << a | 1 << b | _lowest(third)
                spines = near & rows[a] & rows[b]
                while spines:
                    either = rows[centre] ^ rows[(spines & -spines).bit_length() - 1]
                    odd_a, odd_b = (either ^ rows[a]) & kept, (either ^ rows[b]) & kept
                    if odd_a and odd_b:
                        fork = 1 << centre | 1 << a | 1 << b
                        return fork | _lowest(spines) | _lowest(odd_a) | _lowest(odd_b)
                    spines &= spines - 1
    return 0


def _lowest(vertices: int) -> int:
    return vertices & -vertices


def _members(vertices: int) -> Iterator[int]:
    while vertices:
        yield (vertices & -vertices).bit_length() - 1
        vertices &= vertices - 1
