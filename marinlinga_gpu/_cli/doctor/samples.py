"""Inputs for the self-test and the timings, on the host or a GPU.

The benchmark draws on them too.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from ..._base.device import load_cupy, with_cusparse
from ..._base.edges import pairs_in_triangle
from ..._errors import BackendUnavailableError
from ..._graph import HostArray
from ..._root import RootGraph

_SMALL_NODES = 12
_SMALL_LINKS = 24


def shuffled(edges: HostArray, seed: int = 0) -> HostArray:
    """The edges in random order, which shuffles the vertices of their line graph."""
    return np.random.default_rng(seed).permutation(edges)


def random_graph(nodes: int, edges: int, seed: int = 0) -> HostArray:
    n_pairs = nodes * (nodes - 1) // 2
    places = np.random.default_rng(seed).choice(n_pairs, edges, replace=False)
    return pairs_in_triangle(places)


def path(links: int) -> HostArray:
    nodes = np.arange(links + 1)
    return np.column_stack([nodes[:-1], nodes[1:]])


def grid(side: int) -> HostArray:
    nodes = np.arange(side * side).reshape(side, side)
    across = np.column_stack([nodes[:, :-1].ravel(), nodes[:, 1:].ravel()])
    down = np.column_stack([nodes[:-1].ravel(), nodes[1:].ravel()])
    return np.concatenate([across, down])


def small_line_graphs(count: int, refused: float = 0, seed: int = 0) -> HostArray:
    """A bool stack, from roots of 24 links on 12 nodes. That share has a claw put in."""
    rng = np.random.default_rng(seed)
    pairs = np.argwhere(np.tri(_SMALL_NODES, k=-1))
    orders = rng.random((count, len(pairs))).argsort()
    edges = pairs[orders[:, :_SMALL_LINKS]]
    # The ends of each row's link are a and b, and those of each column's are c and d.
    a, b = edges[:, :, None, 0], edges[:, :, None, 1]
    c, d = edges[:, None, :, 0], edges[:, None, :, 1]
    meet_at_a = (a == c) | (a == d)
    meet_at_b = (b == c) | (b == d)
    stack = meet_at_a != meet_at_b

    claw = np.zeros((4, 4), bool)
    claw[0, 1:] = claw[1:, 0] = True
    for graph in np.flatnonzero(rng.random(count) < refused):
        links = rng.choice(_SMALL_LINKS, 4, replace=False)
        stack[graph][np.ix_(links, links)] = claw
    return stack


def essence(outcomes: Iterable[RootGraph | Exception]) -> list[object]:
    """What two ways of inverting the same inputs must agree on."""
    found: list[object] = []
    for outcome in outcomes:
        if isinstance(outcome, RootGraph):
            found.append(outcome.edges.tolist())
        else:
            found.append(str(outcome))
    return found


def on_gpu(matrix: Any) -> Any:
    if isinstance(matrix, np.ndarray):
        return load_cupy().asarray(matrix)
    with with_cusparse() as sparse:
        return sparse.csr_array(matrix)


def why_no_cusparse() -> str | None:
    try:
        on_gpu(csr_array(np.ones((1, 1))))
    except BackendUnavailableError as error:
        return str(error)
    return None
