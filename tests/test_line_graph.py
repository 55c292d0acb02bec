import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import rustworkx
import scipy.sparse as sp

import marinlinga_gpu as mg
from bench import graphs

from .judge import line_matrix
from .judge_kinds import KINDS, line_dense


@pytest.mark.parametrize("edges", [graphs.gnp(25, 0.4), graphs.star(40), graphs.path(1), []])
def test_matches_the_definition(edges):
    matrix = mg.line_graph(edges)
    assert (matrix.format, matrix.has_canonical_format) == ("csr", True)
    assert (matrix != line_matrix(edges)).nnz == 0
    assert (mg.line_graph(mg.invert(matrix)) != matrix).nnz == 0


@pytest.mark.parametrize(
    "edges",
    [
        np.array([[10**18, 5], [5, -7], [8, 9]]),
        np.array([[2**64 - 1, 2**64 - 2], [2**64 - 2, 0], [2**64 - 3, 1]], np.uint64),
        [[2**63, 2**63 + 1], [2**63 + 1, -1], [2**63 + 2, 10**30]],
        np.array([[1.0, 2.0], [2.0, 3.0], [4.0, 5.0]], order="F"),
        np.array([[0, 1], [1, 2], [3, 4]], ">i2"),
    ],
)
def test_takes_any_integer_ids(edges):
    assert mg.line_graph(edges).toarray().tolist() == [[0, 1, 0], [1, 0, 0], [0, 0, 0]]


@pytest.mark.parametrize(
    ("edges", "message"),
    [
        ([(1, 2), (7, 7)], "edge 1 is a loop at node 7"),
        ([(10, 20), (1, 2), (20, 10)], "edge 2 repeats edge 0: both join nodes 10 and 20"),
        ([(0, 1), (1, 2.5)], "edge 1 .* must be integers"),
        (np.array([(0, np.nan)]), "edge 0 .* must be integers"),
        ([("a", "b")], "edge 0 .* must be integers"),
        ([(0, 1, 2)], r"not of shape \(1, 3\)"),
        ([(0, 1), (2,)], r"\(m, 2\) array"),
        (None, r"\(m, 2\) array"),
    ],
)
def test_refuses_bad_edges_by_name(edges, message):
    with pytest.raises(mg.InvalidGraphError, match=message):
        mg.line_graph(edges)


def test_refuses_an_output_beyond_memory():
    with pytest.raises(MemoryError, match=r"999,999,000,000 entries, needs 9,000.0 GB"):
        mg.line_graph(graphs.star(10**6))


@pytest.mark.parametrize(
    ("kind", "backtracking"), [*((kind, True) for kind in KINDS), ("directed", False)]
)
def test_each_kind_on_each_backend(kind, backtracking, backend):
    for seed, (nodes, links) in enumerate([(3, 0), (2, 9), (4, 150), (30, 200), (10**9, 20)]):
        edges = np.random.default_rng(seed).integers(nodes, size=(links, 2))
        edges = edges if kind == "directed" else edges[edges[:, 0] != edges[:, 1]]
        edges = graphs.shuffled(np.unique(np.sort(edges), axis=0)) if kind == "simple" else edges
        matrix = mg.line_graph(edges, kind=kind, backtracking=backtracking, backend=backend)
        matrix = matrix.get() if backend == "cupy" else matrix
        assert matrix.has_canonical_format
        assert np.array_equal(matrix.toarray(), line_dense(edges, kind, backtracking))


def test_on_the_device(cupy, monkeypatch):
    arcs = np.random.default_rng(0).integers(-9, 9, size=(2, 80))
    for backtracking in True, False:
        expected = np.argwhere(line_dense(arcs.T, "directed", backtracking)).T
        for library in np, cupy:
            found = mg.line_edge_index(library.asarray(arcs), backtracking=backtracking)
            assert (type(found), found.dtype) == (library.ndarray, np.int64)
            assert found.tolist() == expected.tolist()
    with pytest.raises(mg.InvalidGraphError, match="edge 1 repeats edge 0"):
        mg.line_graph(cupy.asarray([[5, 7], [7, 5]]), backend="cupy")
    monkeypatch.setenv("MARINLINGA_BACKEND", "cupy")
    assert sp.issparse(mg.line_graph(cupy.asarray([[5, 7]])))


def test_it_follows_the_object():
    edges, names = [(0, 1), (1, 0), (1, 2)], np.array(["x", "y", "z"])
    named = names[edges].tolist()
    in_rust = rustworkx.PyDiGraph(), rustworkx.PyGraph()
    for graph in in_rust:
        graph.extend_from_edge_list(edges)
    for kind, sources in {
        "directed": [nx.DiGraph(named), igraph.Graph(edges, directed=True), in_rust[0]],
        "multigraph": [nx.MultiGraph(named), igraph.Graph(edges), in_rust[1]],
    }.items():
        for source in sources:
            assert np.array_equal(mg.line_graph(source).toarray(), line_dense(edges, kind))
    frame = pd.DataFrame({"w": 1.5, "target": names[[1, 0, 2]], "source": names[[0, 1, 1]]})
    found = mg.line_graph(frame, kind="directed").toarray()
    assert np.array_equal(found, line_dense(edges, "directed"))
    assert mg.line_graph(nx.Graph(named)).nnz == 2
    for call, message in [
        (lambda: mg.line_graph(frame), "both join nodes x and y"),
        (lambda: mg.line_graph(frame.rename(columns=str.title).add_prefix("a")), "which of"),
        (lambda: mg.line_graph(pd.DataFrame([["a", None]])), "edge 0 lacks"),
        (lambda: mg.line_graph(nx.Graph(named), kind="directed"), "is undirected"),
        (lambda: mg.line_graph([(0, 1)], backtracking=False), "only for"),
        (lambda: mg.line_edge_index(edges), r"shape \(2, m\)"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


@pytest.mark.parametrize("name", ["numba", "numpy"])
def test_an_edge_index_that_threads_share(name, monkeypatch):
    monkeypatch.setenv("MARINLINGA_BACKEND", name)
    arcs = (6000 * np.random.default_rng(0).random((2, 60_000)) ** 2).astype(int)
    expected = mg.line_graph(arcs.T, kind="directed", backend="numpy").nonzero()
    assert len(expected[0]) > 10**6
    assert np.array_equal(mg.line_edge_index(arcs), expected)


def test_ids_are_never_rounded_or_unmasked():
    huge = [[2**63, 2**63 + 1, 5], [2**63 + 2, -1, 2**63 + 1]]
    assert mg.line_edge_index(huge).tolist() == [[2], [1]]
    masked = np.ma.masked_equal([[0, 1], [1, 9]], 9)
    for build in mg.line_graph, mg.line_edge_index:
        with pytest.raises(mg.InvalidGraphError, match=r"\[1, 1\] is masked"):
            build(masked)


def test_a_frame_that_is_indexed_by_its_endpoints():
    index = pd.MultiIndex.from_tuples([(7, 8, 0), (8, 9, 0), (5, 6, 0)], names=["u", "v", "key"])
    frame = pd.DataFrame({"length": [1, 2, 3], "lanes": [4, 5, 4]}, index)
    assert np.argwhere(mg.line_graph(frame).toarray()).tolist() == [[0, 1], [1, 0]]


@pytest.mark.parametrize("copies", [3, 40])
def test_bundles_of_parallel_links(copies, backend):
    """Past some size, one row is built for each bundle, and copied."""
    edges = graphs.shuffled(np.array([(0, 1), (1, 0)] * copies + [(1, 2), (3, 0), (4, 5)]))
    for kind, backtracking in ("fermion", True), ("directed", False):
        found = mg.line_graph(edges, kind=kind, backtracking=backtracking, backend=backend)
        found = found.get() if backend == "cupy" else found
        assert (found.toarray() == line_dense(edges, kind, backtracking)).all()
