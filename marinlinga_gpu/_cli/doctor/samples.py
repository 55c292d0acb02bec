"""Inputs for the self-test and the timings. The benchmark draws on them too."""

import numpy as np

from ..._graph import HostArray


def shuffled(edges: HostArray, seed: int = 0) -> HostArray:
    """The edges in random order, which shuffles the vertices of their line graph."""
    return np.random.default_rng(seed).permutation(edges)


def random_graph(nodes: int, edges: int, seed: int = 0) -> HostArray:
    pairs = np.random.default_rng(seed).choice(nodes * (nodes - 1) // 2, edges, replace=False)
    high = ((1 + np.sqrt(1 + 8 * pairs)) // 2).astype(np.int64)
    return np.column_stack([pairs - high * (high - 1) // 2, high])


def grid(side: int) -> HostArray:
    nodes = np.arange(side * side).reshape(side, side)
    across = np.column_stack([nodes[:, :-1].ravel(), nodes[:, 1:].ravel()])
    down = np.column_stack([nodes[:-1].ravel(), nodes[1:].ravel()])
    return np.concatenate([across, down])


def small_line_graphs(count: int, refused: float = 0, seed: int = 0) -> HostArray:
    """A bool stack, from roots of 24 links on 12 nodes. That share has a claw put in."""
    rng = np.random.default_rng(seed)
    pairs = np.argwhere(np.tri(12, k=-1))
    a, b = pairs[rng.random((count, len(pairs))).argsort()[:, :24]].transpose(2, 0, 1)[..., None]
    c, d = a.transpose(0, 2, 1), b.transpose(0, 2, 1)
    stack = ((a == c) | (a == d)) != ((b == c) | (b == d))
    claw = np.zeros((4, 4), bool)
    claw[0, 1:] = claw[1:, 0] = True
    for graph in np.flatnonzero(rng.random(count) < refused):
        stack[graph][np.ix_(*[rng.choice(24, 4, replace=False)] * 2)] = claw
    return stack
