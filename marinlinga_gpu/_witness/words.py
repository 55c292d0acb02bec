"""The words of a refusal: the names of Beineke's nine graphs, and the ways to a root anyway."""

from collections.abc import Hashable, Sequence

import numpy as np

from .._errors import in_message
from .._graph import SIMPLE, TRAITS, HostArray

# No two of the nine have the same degrees.
_NAMES = {
    (1, 1, 1, 3): "claw",
    (2, 3, 3, 3, 3): "K4 with an edge subdivided",
    (3, 3, 4, 4, 4): "K5 minus an edge",
    (1, 1, 3, 3, 3, 3): "diamond with two tails",
    (2, 2, 3, 3, 3, 3): "diamond with a handle",
    (1, 3, 3, 3, 4, 4): "K4 with an ear and a tail",
    (2, 2, 3, 3, 4, 4): "strip of four triangles",
    (3, 3, 3, 3, 3, 5): "wheel with five spokes",
    (3, 3, 3, 3, 5, 5): "pair of K4s on one edge",
}


def describe(adjacency: HostArray, labels: Sequence[Hashable]) -> tuple[str, str]:
    """The name of a forbidden graph, and a sentence from which a reader can check it."""
    degrees = adjacency.sum(axis=1).tolist()
    name = _NAMES[tuple(sorted(degrees))]
    names = list(map(in_message, labels))
    if name == "claw":
        centre = names.pop(degrees.index(3))
        leaves = ", ".join(names)
        return name, f"vertex {centre} has three neighbours {leaves}, none adjacent: a claw"
    return name, f"{spell_edges(adjacency, labels)}: a {name}"


def spell_edges(adjacency: HostArray, labels: Sequence[Hashable]) -> str:
    names = list(map(in_message, labels))
    pairs = np.argwhere(adjacency).tolist()
    edges = ", ".join(f"{names[a]} - {names[b]}" for a, b in pairs if a < b)
    return f"among the vertices {', '.join(names)} the edges are just {edges}"


def ways_on(kind: str) -> str:
    """The end of a refusal's message."""
    call = "(A)" if kind == SIMPLE else f'(A, kind="{kind}")'
    ways = []
    if not TRAITS[kind].has_twins_apart:
        ways.append(f"repair{call} (--repair) changes a few edges")
    if not TRAITS[kind].is_directed:
        ways.append(f"line_subgraph{call} (--drop-misfits) leaves out vertices")
    return f"; to get a root anyway, {', or '.join(ways)}"
