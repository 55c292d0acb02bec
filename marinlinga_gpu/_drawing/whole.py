"""A root that is too large to show beside its line graph, whole and alone."""

import numpy as np
from matplotlib.axes import Axes

from .._graph import HostArray
from .._root import RootGraph
from .canvas import INK, draw_dots, draw_lines, finish
from .layout import lay_out
from .root import MOST_LINKS

LARGE_PANEL = (10.0, 10.0)
_MOST_NODES = 8000
_MOST_LINKS_IN_ALL = 100_000
_BLUE = "#1f77b4"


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
