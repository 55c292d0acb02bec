"""A line graph beside its root, with each clique in the colour of the node that it became."""

from itertools import combinations
from typing import Any

import networkx as nx
import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba

from .._edges import number_ids
from .._graph import Graph, HostArray
from .._invert import invert
from .._relabel import relabel
from .._root import RootGraph
from .canvas import (
    FAINT,
    INK,
    MOST_LABELS,
    draw_dots,
    draw_labels,
    draw_lines,
    finish,
    lay_out,
    two_panels,
)

MOST_LINKS = 250
# Strong colours first, and no greys: grey is for nodes that stand for no clique.
_PALETTE = colormaps["tab20"]([k for first in (0, 1) for k in range(first, 20, 2) if k // 2 != 7])


def plot_root(
    A: Any, ax: Any = None, *, backend: str = "auto", k3: str = "star"
) -> tuple[Axes, Axes]:
    """Draw a line graph and its root. `A` may also be the `RootGraph`.

    Beyond 250 vertices, only those nearest to the first are drawn, and the titles say so.
    """
    root = A if isinstance(A, RootGraph) else invert(A, backend, k3)
    links = _nearest_links(root)
    nodes, edges = number_ids(root.edges[links])
    graph = nx.Graph(edges.tolist())
    node_at, colours = lay_out(graph), _colour_nodes(graph)
    link_at = _beside_midpoints(node_at[edges])
    size = min(1.0, 6 / np.sqrt(len(links) + 1))

    left, right = two_panels(ax)
    for node in graph:
        members = np.flatnonzero((edges == node).any(axis=1))
        pairs = np.array(list(combinations(members, 2)), int).reshape(-1, 2)
        width = 2.8 * size * min(1, 3 / np.sqrt(len(members))) ** 2
        draw_lines(left, link_at[pairs], [colours[node]], max(width, 0.2))
    draw_dots(left, link_at, INK, 70 * size**2)
    draw_lines(right, node_at[edges], INK, 1.4 * size)
    draw_dots(right, node_at, colours, 260 * size**2)
    if len(links) <= MOST_LABELS:
        labels = [root.labels[link] if root.labels else link for link in links]
        draw_labels(left, link_at, labels, 8)
        draw_labels(right, node_at[edges].mean(axis=1), labels, 8)

    def count(shown: int, total: int) -> str:
        return f"{total:,}" if shown == total else f"{shown:,} of {total:,}"

    finish(left, f"Line graph: {count(len(links), len(root.edges))} vertices", node_at)
    finish(right, f"Root: {count(len(nodes), root.n_nodes)} nodes", node_at)
    return left, right


def _nearest_links(root: RootGraph) -> HostArray:
    """The links to draw: the first that a search from node 0 meets, whatever the numbering."""
    if len(root.edges) <= MOST_LINKS:
        return np.arange(len(root.edges))
    rank = np.argsort(relabel(Graph(root.to_scipy(), known_simple=True)))
    return np.sort(np.argsort(rank[root.edges].max(axis=1), kind="stable")[:MOST_LINKS])


def _beside_midpoints(segments: HostArray) -> HostArray:
    """Slightly off centre, since the edges of a regular figure can share a midpoint."""
    return 0.54 * segments[:, 0] + 0.46 * segments[:, 1]


def _colour_nodes(graph: Any) -> HostArray:
    """Colours in turn, skipping those of a node's neighbours."""
    colours = np.tile(to_rgba(FAINT), (len(graph), 1))
    given: dict[int, int] = {}
    for node in sorted(graph, key=graph.degree, reverse=True):
        if graph.degree(node) > 1:
            taken = {given.get(neighbour) for neighbour in graph[node]}
            turn = [(len(given) + step) % len(_PALETTE) for step in range(len(_PALETTE))]
            given[node] = next((colour for colour in turn if colour not in taken), turn[0])
            colours[node] = _PALETTE[given[node]]
    return colours
