"""Positions for the nodes of a graph, so that distances on the page follow those in the graph."""

import math

import networkx as nx
import numpy as np
from scipy.sparse.csgraph import connected_components, shortest_path

from .._base.edges import adjacency_of
from .._graph import Csr, HostArray

# NetworkX's layout is the better for a few nodes, and takes minutes for thousands.
_FEW_NODES = 150
_MOST_PAIRS = 3_000_000
_ROUNDS = 80
_PIVOTS_TO_START = 100


def lay_out(edges: HostArray, n: int) -> HostArray:
    """A position for each node. The components lie side by side in rows, the largest first."""
    adjacency = adjacency_of(edges, n)
    positions = np.zeros((n, 2))
    count, parts = connected_components(adjacency, directed=False)
    stops = np.cumsum(np.bincount(parts))
    members = np.split(np.argsort(parts, kind="stable"), stops[:-1])
    components = sorted(members[:count], key=len, reverse=True)
    widths = [math.sqrt(len(component)) + 1 for component in components]
    row_length = 1.1 * math.hypot(*widths)
    x = y = row_height = 0.0
    for component, width in zip(components, widths, strict=True):
        if x and x + width > row_length:
            y -= row_height
            x = row_height = 0.0
        centre = np.array([x + width / 2, y - width / 2])
        own = _of_component(adjacency[component][:, component])
        positions[component] = centre + 0.4 * width * own
        x += width
        row_height = max(row_height, width)
    return positions


def _of_component(adjacency: Csr) -> HostArray:
    """The positions of a connected graph's nodes, within a square from -1 to 1."""
    if adjacency.shape[0] <= _FEW_NODES:
        layout = nx.kamada_kawai_layout(nx.from_scipy_sparse_array(adjacency), weight=None)
        return np.array(list(layout.values()))
    points = _by_stress(adjacency.astype(np.float32))
    positions = np.column_stack([points.real, points.imag])
    positions -= (positions.max(axis=0) + positions.min(axis=0)) / 2
    return positions / abs(positions).max()


def _by_stress(adjacency: Csr) -> HostArray:
    """Positions by stress majorization, against some pivots and each node's own neighbours.

    Points are complex numbers.
    """
    n = adjacency.shape[0]
    rng = np.random.default_rng(0)
    pivots = rng.permutation(n)[: _MOST_PAIRS // n]
    distances = shortest_path(adjacency, unweighted=True, indices=pivots).T.astype(np.float32)
    points = _by_classical_scaling(distances, pivots)
    jitter = rng.normal(0, 0.3, (n, 2)) @ [1, 1j]
    points = (points + jitter).astype(np.complex64)

    # A pivot stands for many nodes, but no near one may outweigh an edge.
    nodes_per_pivot = n / len(pivots)
    weights = np.minimum(nodes_per_pivot / distances.clip(1) ** 2, 0.25)
    weights[distances <= 1] = 0
    totals = weights.sum(axis=1) + adjacency.sum(axis=1)
    reach = weights * distances
    rows, columns = adjacency.nonzero()
    for _ in range(_ROUNDS):
        push = reach / abs(points[:, None] - points[pivots]).clip(1e-6)
        pull = (weights - push) @ points[pivots].view(np.float32).reshape(-1, 2)
        goals = pull.view(np.complex64).ravel() + points * push.sum(axis=1)
        gaps = points[rows] - points[columns]
        np.add.at(goals, rows, points[columns] + gaps / abs(gaps).clip(1e-6))
        points = (goals / totals).astype(np.complex64)
    return points


def _by_classical_scaling(distances: HostArray, pivots: HostArray) -> HostArray:
    """A start with few folds."""
    squares = distances[:, :_PIVOTS_TO_START] ** 2
    squares = squares - squares.mean(axis=0)
    squares = squares - squares.mean(axis=1)[:, None]
    axes, lengths, _ = np.linalg.svd(squares, full_matrices=False)
    points = (axes[:, :2] * np.sqrt(lengths[:2])) @ [1, 1j]
    gaps = abs(points[:, None] - points[pivots[:_PIVOTS_TO_START]])
    return points * (distances.mean() / gaps.mean())
