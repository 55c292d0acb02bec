"""Forbidden subgraphs of a small graph, by the criterion of van Rooij and Wilf.

A triangle is odd if some vertex is next to one or all three of its corners. A graph is a line graph
unless it holds a claw, or two odd triangles that share an edge and make no K4. Sets of vertices are
the bits of integers here, so this needs no backend, and shares nothing with the methods.
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from .._graph import MULTIGRAPH, SIMPLE, HostArray


def find_minimal(adjacency: HostArray, kind: str = SIMPLE) -> list[int]:
    """Vertices that have no root, though any fewer of them do; or none, for a line graph."""
    rows = _bit_rows(adjacency)

    def shrunk(kept: int) -> int:
        if kind == SIMPLE:
            return _find_obstruction(rows, kept)
        return kept if _find_obstruction(rows, _without_twins(rows, kept, kind)) else 0

    kept = shrunk((1 << len(rows)) - 1)
    for vertex in _members(kept):
        if kept >> vertex & 1:
            kept = shrunk(kept ^ 1 << vertex) or kept
    return list(_members(kept))


def twins_in(adjacency: HostArray, kind: str) -> list[tuple[int, int]]:
    rows = [row | (kind == MULTIGRAPH) << k for k, row in enumerate(_bit_rows(adjacency))]
    return [(a, b) for a, b in combinations(range(len(rows)), 2) if rows[a] == rows[b]]


def _bit_rows(adjacency: HostArray) -> list[int]:
    packed = np.packbits(adjacency, axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in packed]


def _without_twins(rows: list[int], kept: int, kind: str) -> int:
    by_row = {(rows[k] | (kind == MULTIGRAPH) << k) & kept: 1 << k for k in _members(kept)}
    return sum(by_row.values())


def _find_obstruction(rows: list[int], kept: int) -> int:
    """At most six of the kept vertices that have no root, or 0."""
    for centre in _members(kept):
        near = rows[centre] & kept
        for a in _members(near):
            apart = near & ~rows[a] & -(2 << a)
            for b in _members(apart):
                fork = 1 << centre | 1 << a | 1 << b
                if third := apart & ~rows[b] & -(2 << b):
                    return fork | _lowest(third)
                for spine in _members(near & rows[a] & rows[b]):
                    either = rows[centre] ^ rows[spine]
                    odd_a, odd_b = (either ^ rows[a]) & kept, (either ^ rows[b]) & kept
                    if odd_a and odd_b:
                        return fork | 1 << spine | _lowest(odd_a) | _lowest(odd_b)
    return 0


def _lowest(vertices: int) -> int:
    return vertices & -vertices


def _members(vertices: int) -> Iterator[int]:
    while vertices:
        yield _lowest(vertices).bit_length() - 1
        vertices &= vertices - 1
