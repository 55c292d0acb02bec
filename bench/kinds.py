"""The other kinds of root against a simple one, and the forward direction against its peers."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import marinlinga_gpu as mg
from marinlinga_gpu._graph import DIRECTED, FERMION, MULTIGRAPH

from . import graphs
from .cases import check_root
from .timing import Row, Settings, compare


def inverse(settings: Settings) -> Iterator[Row]:
    n, rng = settings.size(10**6, 2000), np.random.default_rng(0)
    edges = graphs.shuffled(graphs.random_graph(n // 4, n))
    simple = partial(mg.invert, mg.line_graph(edges).astype(float), settings.backend)
    doubled = graphs.shuffled(np.concatenate([edges[: n - n // 10], edges[: n // 10]]))
    arcs = rng.integers(n // 16, size=(n, 2))  # as many entries as the simple one has
    for kind, root, at_most in (
        (MULTIGRAPH, doubled, 2.5),
        (FERMION, doubled, 2.5),
        (DIRECTED, arcs, 1.5),
        (DIRECTED, np.concatenate([edges, edges[:, ::-1]]), 2),
    ):
        matrix = mg.line_graph(root, kind=kind).astype(float)
        ours = partial(mg.invert, matrix, settings.backend, kind=kind)
        check_root(ours(), matrix)
        name = f"{kind}, {len(root):,} links, {matrix.nnz:,} entries"
        yield compare(name, ours, "a simple root", simple, settings.size(7, 1), at_most)


def forward(settings: Settings) -> Iterator[Row]:
    import igraph

    n = settings.size(10**6, 2000)
    edges = graphs.shuffled(graphs.random_graph(n // 4, n))
    ours, incidence = partial(mg.line_graph, edges), graphs.incidence(edges).astype(np.int8)
    name, rounds = f"simple, {n:,} edges", settings.size(5, 1)
    yield compare(name, ours, "R @ R.T", lambda: incidence @ incidence.T, rounds, 1 / 4)
    yield compare(name, ours, "igraph's linegraph", igraph.Graph(edges).linegraph, min(rounds, 3))

    m = settings.size(200_000, 2000)
    for degree in 4, 10:
        arcs = np.random.default_rng(0).integers(m // degree, size=(m, 2))
        arcs[0] = m // degree  # so that both matrices are as wide
        tails, heads = (graphs.incidence(arcs, slice(k, k + 1)).astype(np.int8) for k in (0, 1))
        product = partial(heads.__matmul__, tails.T.tocsr())
        if (product() != mg.line_graph(arcs, kind="directed")).nnz:
            raise AssertionError("the directed line graphs differ")
        for call, ours in [
            ("line_graph", partial(mg.line_graph, arcs, kind="directed")),
            ("line_edge_index", partial(mg.line_edge_index, arcs.T.copy())),
        ]:
            name = f"{call}, {m:,} arcs, {degree} to a node"
            yield compare(name, ours, "H @ T.T", product, settings.rounds, 1 / 2)
