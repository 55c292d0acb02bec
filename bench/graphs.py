"""Root graphs as `(m, 2)` arrays. The benchmark and the tests both draw on them."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from marinlinga_gpu._cli.doctor.samples import grid as grid
from marinlinga_gpu._cli.doctor.samples import path as path
from marinlinga_gpu._cli.doctor.samples import random_graph as random_graph
from marinlinga_gpu._cli.doctor.samples import shuffled as shuffled
from marinlinga_gpu._cli.doctor.samples import small_line_graphs as small_line_graphs

Edges: TypeAlias = NDArray[Any]


def gnp(nodes: int, p: float, seed: int = 0) -> Edges:
    return np.argwhere(np.triu(np.random.default_rng(seed).random((nodes, nodes)) < p, 1))


def power_law(edges: int, seed: int = 0) -> Edges:
    """Chung and Lu's model with exponent 3, and a mean degree of about 6."""
    rng = np.random.default_rng(seed)
    ends = (edges // 3 * rng.random((2 * edges, 2)) ** 2).astype(np.int64)
    ends = np.sort(ends[ends[:, 0] != ends[:, 1]], axis=1)
    _, first_seen = np.unique(ends[:, 0] << 32 | ends[:, 1], return_index=True)
    return ends[np.sort(first_seen)[:edges]]


def honeycomb(side: int) -> Edges:
    """A brick wall: the grid without every other edge down."""
    edges = grid(side)
    row, column = np.divmod(edges[:, 0], side)
    return edges[(edges[:, 1] == edges[:, 0] + 1) | ((row + column) % 2 == 0)]


def with_hub(edges: Edges, degree: int, seed: int = 0) -> Edges:
    """The graph with one more node, joined to that many of the others."""
    hub = edges.max() + 1
    spokes = np.random.default_rng(seed).choice(hub, degree, replace=False)
    return np.concatenate([edges, np.column_stack([spokes, np.full(degree, hub)])])


def star(edges: int) -> Edges:
    return np.column_stack([np.zeros(edges, np.int64), np.arange(1, edges + 1)])


def small_components(count: int, seed: int = 0) -> Edges:
    """Connected graphs on 6 nodes: a random tree, plus each other pair one time in five."""
    rng = np.random.default_rng(seed)
    joined = np.tril(rng.random((count, 6, 6)) < 0.2, -1)
    for node in range(1, 6):
        joined[np.arange(count), node, rng.integers(node, size=count)] = True
    component, a, b = np.nonzero(joined)
    return np.column_stack([6 * component + a, 6 * component + b])


def incidence(edges: Edges, sides: slice = slice(None)) -> Any:
    """R, with a row for each edge and a one for each of its ends, or only for those `sides`."""
    from scipy.sparse import csr_array

    ends = edges[:, sides].astype(np.int32)
    indptr = np.arange(0, ends.size + 1, ends.shape[1], dtype=np.int32)
    return csr_array((np.ones(ends.size), ends.ravel(), indptr), (len(edges), edges.max() + 1))
