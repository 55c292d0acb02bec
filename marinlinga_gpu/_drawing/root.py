"""A line graph beside its root, with each clique in the colour of the node that it became."""

from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba

from .._base.edges import adjacency_of, number_ids
from .._forward.line_graph import line_graph
from .._graph import K3, SIMPLE, TRAITS, Backend, Graph, HostArray, Kind
from .._invert import invert
from .._relabel import relabel
from .._root import RootGraph
from .canvas import (
    FAINT,
    INK,
    MOST_LABELS,
    draw_arrows,
    draw_dots,
    draw_labels,
    draw_lines,
    finish,
    route,
    two_panels,
)
from .layout import lay_out

MOST_LINKS = 250
_MOST_ARROWS = 3000
# Strong colours first. Grey is for nodes that stand for no clique, and red and pink for faults.
_PALETTE = colormaps["tab20"]([2 * hue + pale for pale in (0, 1) for hue in (0, 1, 2, 4, 5, 8, 9)])
LARGE_PANEL = (10.0, 10.0)
_MOST_NODES = 8000
_MOST_LINKS_IN_ALL = 100_000
_BLUE = "#1f77b4"


class Drawn(NamedTuple):
    """For each link, its vertex on the left, and the points along it on the right."""

    vertices: HostArray
    curves: HostArray


def plot_root(
    A: Any, ax: Any = None, *, backend: Backend = "auto", k3: K3 = "star", kind: Kind = SIMPLE
) -> tuple[Axes, Axes]:
    """Draw a line graph beside its root, with each clique in the colour of its node.

    Beyond 250 vertices, only those nearest to the first are drawn, and the titles say so.

    Args:
        A: Anything that `invert` takes; or the `RootGraph`, which is then drawn as it is.
        ax: A pair of axes, or one to split in two. With None, a new figure is made.
        backend: As in `invert`.
        k3: As in `invert`.
        kind: As in `invert`.

    Returns:
        The two axes that were drawn on.

    Raises:
        NotALineGraphError: There is no root.
        InvalidGraphError: `A` is malformed.

    Examples:
        >>> import marinlinga_gpu as mg
        >>> left, right = mg.plot.plot_root([[0, 1], [1, 0]])
    """
    if isinstance(A, RootGraph):
        root = A
    else:
        root = invert(A, backend, k3, kind=kind)
    left, right = two_panels(ax)
    draw_root(root, nearest_links(root), left, right)
    return left, right


def draw_root(root: RootGraph, links: HostArray, left: Axes, right: Axes) -> Drawn:
    """Draw these links on both sides, and tell where they are."""
    is_directed = TRAITS[root.kind].is_directed
    nodes, edges = number_ids(root.edges[links])
    graph = nx.Graph(edges.tolist())
    node_at = lay_out(edges, len(nodes))
    colours = _colour_nodes(graph, np.bincount(edges.ravel()))
    curves = route(node_at, edges)
    halfway = curves.shape[1] // 2
    middles = curves[:, halfway]
    # Slightly off centre, since the edges of a regular figure can share a midpoint.
    link_at = curves[:, halfway - 1]
    size = min(1.0, 6 / np.sqrt(len(links) + 1))

    pairs, meets_at = _meetings(edges, root.kind)
    joins = route(link_at, pairs)
    for node in graph:
        width = 2.8 * size * min(1, 9 / np.count_nonzero(edges == node))
        draw_lines(left, joins[meets_at == node], [colours[node]], max(width, 0.2))
    draw_dots(left, link_at, INK, 70 * size**2)
    draw_lines(right, curves, INK, 1.4 * size)
    draw_dots(right, node_at, colours, 260 * size**2)
    if is_directed:
        draw_arrows(left, joins[:_MOST_ARROWS], colours[meets_at[:_MOST_ARROWS]], 18 * size)
        draw_arrows(right, curves, INK, 18 * size)
    if len(links) <= MOST_LABELS:
        names = root.labels or root.vertices.tolist()
        labels = [names[link] for link in links]
        draw_labels(left, link_at, labels, 8)
        draw_labels(right, middles, labels, 8)

    def count(shown: int, total: int) -> str:
        return f"{total:,}" if shown == total else f"{shown:,} of {total:,}"

    finish(left, f"Line graph: {count(len(links), len(root.edges))} vertices", node_at)
    finish(right, f"Root: {count(len(nodes), root.n_nodes)} nodes", node_at)
    return Drawn(link_at, curves)


def _meetings(edges: HostArray, kind: Kind) -> tuple[HostArray, HostArray]:
    """The pairs of links that are adjacent, and the node at which each pair meets."""
    pairs = np.argwhere(line_graph(edges, kind=kind, backend="numpy").toarray())
    if TRAITS[kind].is_directed:
        return pairs, edges[pairs[:, 0], 1]
    pairs = pairs[pairs[:, 0] < pairs[:, 1]]
    own, others = edges[pairs[:, 0]], edges[pairs[:, 1]]
    meet_at_second = (own[:, 1:] == others).any(axis=1)
    return pairs, np.where(meet_at_second, own[:, 1], own[:, 0])


def nearest_links(root: RootGraph) -> HostArray:
    """The links to draw: the first that a search from node 0 meets, whatever the numbering."""
    if len(root.edges) <= MOST_LINKS:
        return np.arange(len(root.edges))
    joined = adjacency_of(root.edges[root.edges[:, 0] != root.edges[:, 1]], root.n_nodes)
    rank = np.argsort(relabel(Graph(joined, known_simple=True)))
    met_at = rank[root.edges].max(axis=1)
    return np.sort(np.argsort(met_at, kind="stable")[:MOST_LINKS])


def _colour_nodes(graph: nx.Graph, degrees: HostArray) -> HostArray:
    """A colour for each node. They are given in turn, skipping those of its neighbours."""
    colours = np.tile(to_rgba(FAINT), (len(graph), 1))
    given: dict[int, int] = {}
    for node in sorted(graph, key=graph.degree, reverse=True):
        if degrees[node] > 1:
            taken = {given.get(neighbour) for neighbour in graph[node]}
            turn = np.roll(np.arange(len(_PALETTE)), -len(given)).tolist()
            given[node] = next((colour for colour in turn if colour not in taken), turn[0])
            colours[node] = _PALETTE[given[node]]
    return colours


def is_drawn_whole(root: RootGraph) -> bool:
    return MOST_LINKS < len(root.edges) <= _MOST_LINKS_IN_ALL and root.n_nodes <= _MOST_NODES


def draw_whole(root: RootGraph, ax: Axes) -> HostArray:
    """A node's area grows with its degree. Returns the two ends of each link."""
    at = lay_out(root.edges, root.n_nodes)
    degrees = np.bincount(root.edges.ravel())
    size = min(1.0, 30 / np.sqrt(root.n_nodes))
    opacity = min(0.8, 1.2 / np.sqrt(degrees.mean()))
    draw_lines(ax, at[root.edges], (INK, opacity), 0.6 * size)
    draw_dots(ax, at, _BLUE, 7 * size**2 * degrees**0.7)
    finish(ax, f"Root: {root.n_nodes:,} nodes and {len(root.edges):,} links", at)
    return at[root.edges]
