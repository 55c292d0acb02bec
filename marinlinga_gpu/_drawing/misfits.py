"""The vertices that `line_subgraph` dropped, over the line graph that it kept."""

from typing import Any

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from scipy.sparse.csgraph import breadth_first_order

from .._backends.choice import simple_lam
from .._graph import SIMPLE, Graph, HostArray, Kind, to_csr
from .._io.inputs import admit_input
from .._root import RootGraph
from .._subgraph import dropped_by, line_subgraph
from .canvas import MOST_LABELS, RED, draw_labels, finish, two_panels
from .root import MOST_LINKS, draw_root, nearest_links


def plot_misfits(
    A: Any, ax: Any = None, *, root: RootGraph | None = None, kind: Kind = SIMPLE
) -> tuple[Axes, Axes]:
    """Draw the part of `A` that is a line graph, and its root. Dropped vertices are red crosses.

    Beyond 250 vertices, only those nearest to the first dropped one are drawn.

    Args:
        A: Anything that `invert` takes.
        ax: A pair of axes, or one to split in two. With None, a new figure is made.
        root: What `line_subgraph` gave, with whatever weights and kind it took.
        kind: As in `line_subgraph`, if there is no `root`.

    Returns:
        The two axes that were drawn on.

    Raises:
        ValueError: `root` is that of a larger graph, or `A` is malformed.

    Examples:
        >>> import marinlinga_gpu as mg
        >>> claw = [[0, 1, 1, 1], [1, 0, 0, 0], [1, 0, 0, 0], [1, 0, 0, 0]]
        >>> left, right = mg.plot.plot_misfits(claw)
    """
    if root is not None:
        kind = root.kind
    graph = admit_input(A, kind)
    if root is None:
        root = line_subgraph(graph, kind=kind)
    matrix = to_csr(simple_lam(graph))
    n = matrix.shape[0]
    if root.vertices.max(initial=-1) >= n:
        raise ValueError(f"the root is of another graph: this one has only {n} vertices")
    left, right = two_panels(ax)
    dropped = dropped_by(root, n)
    if not len(dropped):
        draw_root(root, nearest_links(root), left, right)
        return left, right
    near: HostArray = np.arange(n)
    if n > MOST_LINKS:
        near, _ = breadth_first_order(matrix, dropped[0])
    links = np.flatnonzero(np.isin(root.vertices, near[:MOST_LINKS]))
    misfits = np.intersect1d(dropped, near[:MOST_LINKS])
    shown = np.concatenate([root.vertices[links], misfits])
    joined = nx.from_scipy_sparse_array(matrix[shown][:, shown])
    at = _lay_out_among(joined, draw_root(root, links, left, right).vertices)

    segments = [at[[a, b]] for a, b in joined.edges if max(a, b) >= len(links)]
    left.add_collection(LineCollection(segments, colors=RED, linewidths=0.9, linestyles="dashed"))
    x, y = at[len(links) :].T
    left.scatter(x, y, 170, RED, marker="X", edgecolors="white", zorder=4)
    if len(misfits) <= MOST_LABELS:
        extent = np.ptp(at, axis=0).max()
        above = np.column_stack([x, y + 0.045 * extent])
        draw_labels(left, above, [graph.label(vertex) for vertex in misfits], 8)
    title = f"{left.get_title()}; {len(dropped):,} dropped"
    if len(misfits) < len(dropped):
        title += f", {len(misfits):,} of them here"
    finish(left, title, at)
    return left, right


def mark_misfits(graph: Graph, root: RootGraph, ax: Axes, at: HostArray) -> None:
    """Draw a cross for each dropped vertex, on a central neighbour of it.

    The whole root has been drawn, with its links `at` these places.
    """
    dropped = dropped_by(root, graph.matrix.shape[0])
    near = to_csr(simple_lam(graph))[dropped][:, root.vertices]
    rows = np.split(near.indices, near.indptr[1:-1])
    central = [_most_central(at[row]) for row in rows if len(row)]
    x, y = np.reshape(central, (-1, 2)).T
    area = np.clip(600 / np.sqrt(len(x) + 1), 15, 90)
    ax.scatter(x, y, area, RED, marker="x", zorder=4)
    ax.set_title(f"{ax.get_title()}; {len(dropped):,} dropped", fontsize=11)


def _most_central(points: HostArray) -> HostArray:
    distances = abs(points - np.median(points, axis=0)).sum(axis=1)
    return points[distances.argmin()]


def _lay_out_among(graph: nx.Graph, fixed: HostArray) -> HostArray:
    """The first nodes stay at `fixed`, and the others settle near their neighbours."""
    start = dict(enumerate(fixed))
    layout = nx.spring_layout(
        graph, k=0.5, pos=start or None, fixed=list(start) or None, iterations=100, seed=0
    )
    return np.array([layout[node] for node in range(len(graph))])
