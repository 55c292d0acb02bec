"""The large inputs, and the yardstick and target of each."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

import marinlinga_gpu as mg

from . import graphs
from .graphs import Edges

MATVEC, COMPONENTS, COUNT = "A @ x", "connected_components", "count_nonzero"


class Case(NamedTuple):
    """`root` takes a scale, which is 1 at full size."""

    name: str
    root: Callable[[float], Edges]
    yardstick: str
    at_most: float

    def matrix(self, scale: float) -> Any:
        """The input: float64 CSR, which is what the yardsticks want too, or dense bool."""
        matrix = mg.line_graph(graphs.shuffled(self.root(scale)))
        if self.yardstick == COUNT:
            # The copy writes every page; untouched ones would all be one page in the cache.
            return matrix.astype(bool).toarray().copy()
        matrix.data = matrix.data.astype(np.float64)
        return matrix

    def yardstick_on(self, matrix: Any) -> Callable[[], object]:
        vector = np.ones(matrix.shape[0])
        return {
            MATVEC: lambda: matrix @ vector,
            COMPONENTS: lambda: connected_components(matrix, connection="strong"),
            COUNT: lambda: np.count_nonzero(matrix),
        }[self.yardstick]


def _random(nodes: int, edges: int, growth: float = 1) -> Callable[[float], Edges]:
    return lambda scale: graphs.random_graph(int(nodes * scale**growth), int(edges * scale))


CASES = [
    Case("dense random root", _random(1000, 90_000, growth=0.5), MATVEC, 1),
    Case("sparse random root", _random(250_000, 10**6), MATVEC, 5),
    Case("power-law root", lambda scale: graphs.power_law(int(600_000 * scale)), MATVEC, 5),
    Case("grid root", lambda scale: graphs.grid(int(700 * scale**0.5)), MATVEC, 6),
    Case("path", lambda scale: graphs.path(int(10**6 * scale)), COMPONENTS, 1),
    Case("small components", lambda s: graphs.small_components(int(10**5 * s)), COMPONENTS, 1),
    Case("dense bool input", _random(2000, 25_000, growth=0.5), COUNT, 1.5),
]
HONEYCOMB = Case("honeycomb root", lambda s: graphs.honeycomb(int(800 * s**0.5)), MATVEC, 6)
HUB = Case(
    "sparse random root with a hub",
    lambda scale: graphs.with_hub(CASES[1].root(scale), int(3000 * scale**0.5)),
    MATVEC,
    5,
)
QUICK_SCALE = 0.002


def check_root(root: mg.RootGraph, matrix: Any) -> None:
    """A benchmark of wrong answers would be worthless."""
    from scipy.sparse import csr_array

    rebuilt, given = mg.line_graph(root), csr_array(matrix)
    for name in "indptr", "indices":
        if not np.array_equal(getattr(rebuilt, name), getattr(given, name)):
            raise AssertionError("the root's line graph is not the input")
