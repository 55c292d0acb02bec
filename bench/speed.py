"""The speed targets of `invert` on the CPU."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import networkx as nx
import numpy as np
from scipy.sparse import csr_array

import marinlinga_gpu as mg
from marinlinga_gpu._graph import Backend

from . import graphs
from .cases import CASES, QUICK_SCALE, check_root
from .timing import Row, Settings, compare, seconds

NETWORKX = "nx.inverse_line_graph"


def large_inputs(settings: Settings) -> Iterator[Row]:
    for case in CASES:
        matrix = case.matrix(QUICK_SCALE if settings.quick else 1)
        ours = partial(mg.invert, matrix, settings.backend)
        check_root(ours(), matrix)
        target = case.at_most if settings.backend == "numba" else None
        yardstick = case.yardstick_on(matrix)
        row = compare(case.name, ours, case.yardstick, yardstick, settings.rounds, target)
        yield row | {"links": matrix.shape[0], "stored": matrix.size}


def against_networkx(settings: Settings) -> Iterator[Row]:
    matrix = mg.line_graph(graphs.shuffled(graphs.gnp(settings.size(200, 20), 0.2)))
    graph, rounds = nx.from_scipy_sparse_array(matrix), settings.size(5, 1)
    theirs = partial(nx.inverse_line_graph, graph)
    check_root(mg.invert(graph), matrix)
    for name, ours, speedup in [
        ("G(200, 0.2), CSR", lambda: mg.invert(matrix, "numba"), 1000),
        ("G(200, 0.2), nx.Graph in and out", lambda: mg.invert(graph, "numba").to_networkx(), 10),
        ("G(200, 0.2), CSR, numpy backend", lambda: mg.invert(matrix, "numpy"), 20),
    ]:
        yield compare(name, ours, NETWORKX, theirs, rounds, 1 / speedup)

    roots = (graphs.gnp(10, 0.5, seed) for seed in range(settings.size(300, 5)))
    arrays = [mg.line_graph(graphs.shuffled(edges)).toarray() for edges in roots]
    small = [graph for graph in map(nx.Graph, arrays) if nx.is_connected(graph)]
    yield compare(
        f"{len(arrays)} of G(10, 0.5), dense",
        lambda: [mg.invert(array, "numba") for array in arrays],
        NETWORKX,
        lambda: [nx.inverse_line_graph(graph) for graph in small],
        settings.rounds,
        1 / 10,
    )
    path = mg.line_graph(graphs.shuffled(graphs.path(settings.size(10**6, 2000))))
    yield {"name": "path, numpy backend", "seconds": seconds(lambda: mg.invert(path, "numpy"))}


def refusals(settings: Settings) -> Iterator[Row]:
    """The cost of a "no", against inverting a valid input of the same size."""
    yield from _one_wrong_pair(settings)
    yield from _other_refusals(settings)


def _one_wrong_pair(settings: Settings) -> Iterator[Row]:
    """A pair in the last row is the worst case, as verification meets it last."""
    sparse, dense = settings.size(10**6, 2000), settings.size(10**5, 1000)
    for shape, edges in [
        ("sparse root", graphs.random_graph(sparse // 4, sparse)),
        ("dense root", graphs.random_graph(settings.size(1000, 100), dense)),
    ]:
        valid, n = mg.line_graph(graphs.shuffled(edges), dtype=float), len(edges)
        yardstick = partial(mg.invert, valid, settings.backend)
        for change, other in ("added", n // 2), ("removed", valid.indices[-1]):
            broken = _toggled(valid, other, n - 1)
            verdict = partial(mg.is_line_graph, broken, settings.backend)
            if verdict():
                raise AssertionError("a graph with no root was accepted")
            refusal = partial(_refuse, broken, settings.backend)
            for work, ours, at_most in ("verdict", verdict, 2), ("witness", refusal, 5):
                name = f"{shape}, edge {change}, {work}"
                yield compare(name, ours, "a valid input", yardstick, settings.rounds, at_most)


def _other_refusals(settings: Settings) -> Iterator[Row]:
    n, clique = settings.size(10**6, 2000), settings.size(4000, 60)
    wide = mg.line_graph(graphs.shuffled(graphs.random_graph(n // 4, n)))
    grid = mg.line_graph(graphs.shuffled(graphs.grid(int((n / 2) ** 0.5))))
    full = mg.line_graph(graphs.star(clique))
    holed = _toggled(full, clique - 2, clique - 1)
    pairs = graphs.random_graph(n, wide.nnz // 2).astype(np.int32)
    random = csr_array((np.ones(len(pairs), np.int8), tuple(pairs.T)), shape=wide.shape)
    for name, valid, broken in [
        ("grid root, edge added", grid, _toggled(grid, n // 2, grid.shape[0] - 1)),
        ("clique, edge removed", full, holed),
        ("dense clique, edge removed", full.toarray(), holed.toarray()),
        ("random graph", wide, random + random.T),
    ]:
        ours = partial(_refuse, broken, settings.backend)
        yardstick = partial(mg.invert, valid, settings.backend)
        yield compare(name, ours, "a valid input", yardstick, settings.size(5, 1), 10)


def _toggled(matrix: Any, a: int, b: int) -> Any:
    step = -1 if matrix[a, b] else 1
    places = np.array([a, b], np.int32), np.array([b, a], np.int32)
    return matrix + csr_array((np.full(2, step, np.int8), places), shape=matrix.shape)


def _refuse(matrix: Any, backend: Backend) -> tuple[int, ...]:
    try:
        mg.invert(matrix, backend)
    except mg.NotALineGraphError as refusal:
        return refusal.witness
    raise AssertionError("a graph with no root was accepted")
