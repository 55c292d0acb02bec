import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import scipy.sparse as sp

import marinlinga_gpu as mg
from bench import graphs
from marinlinga_gpu._cli import main

from ..judge import line_matrix
from ..judge_kinds import KINDS, line_dense
from ..libraries import polars_frame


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
        (np.array([(0, 1), (1, 2.5)]), "edge 1 .* must be integers"),
        (np.array([(0, np.nan)]), "edge 0 .* must be integers"),
        ([("a", "b"), ("b", None)], "edge 1: end 1 is missing"),
        ([("a", "b"), ("b", np.nan)], "edge 1: end 1 is missing"),
        ([("a", pd.NA)], "edge 0: end 1 is missing"),
        ([("New York", "b"), ("b", "New York")], "both join nodes 'New York' and b"),
        ([(0, 1, 2)], r"not of shape \(1, 3\)"),
        ([(0, 1), (2,)], "edge 1 is"),
        ([(0, [1])], r"edge 0: end 1 is \[1\], and no name"),
        (["ab", "bc"], "edge 0 is 'ab'"),
        (np.zeros((4, 3)), r"not of shape \(4, 3\)"),
        (np.eye(3), "vertex 0 has a self-loop"),
        (None, "got NoneType"),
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
    rustworkx = pytest.importorskip("rustworkx")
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
        (lambda: mg.line_graph(pd.DataFrame([["a", None]])), "row 0: column 2 is missing"),
        (lambda: mg.line_graph(nx.Graph(named), kind="directed"), "is undirected"),
        (lambda: mg.line_graph([(0, 1)], backtracking=False), "only for"),
        (lambda: mg.line_edge_index(edges), r"shape \(2, m\)"),
        (lambda: mg.line_edge_index([[0, 1.5], [1, 0]]), "must be integers"),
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
    with pytest.warns(UserWarning, match=r"the index \(u, v, key\) is taken"):
        assert np.argwhere(mg.line_graph(frame).toarray()).tolist() == [[0, 1], [1, 0]]


@pytest.mark.parametrize("copies", [3, 40])
def test_bundles_of_parallel_links(copies, backend):
    """Past some size, one row is built for each bundle, and copied."""
    edges = graphs.shuffled(np.array([(0, 1), (1, 0)] * copies + [(1, 2), (3, 0), (4, 5)]))
    for kind, backtracking in ("fermion", True), ("directed", False):
        found = mg.line_graph(edges, kind=kind, backtracking=backtracking, backend=backend)
        found = found.get() if backend == "cupy" else found
        assert (found.toarray() == line_dense(edges, kind, backtracking)).all()


PAW = [(0, 1), (1, 2), (0, 2), (2, 3)]


@pytest.mark.parametrize(
    "names",
    [list("abcd"), [1, "1", 1.5, b"1"], [(0, 0), (0, 1), (1, 1), ()], list(map(frozenset, "abcd"))],
    ids=range(4),
)
@pytest.mark.filterwarnings("ignore:1 and '1' are taken as two nodes")
def test_pairs_of_any_names(names):
    pairs = [(names[a], names[b]) for a, b in PAW]
    for form in pairs, iter(pairs), dict.fromkeys(pairs), pd.Series(pairs):
        assert (mg.line_graph(form) != line_matrix(PAW)).nnz == 0
    assert (mg.line_graph(np.array(list("abcd"))[PAW]) != line_matrix(PAW)).nnz == 0


def categorical_frame(columns):
    pl = pytest.importorskip("polars")
    return pl.DataFrame(columns).cast({pl.String: pl.Categorical})


def frame_in_two_chunks(columns):
    pl = pytest.importorskip("polars")
    whole = pl.DataFrame(columns)
    return pl.concat([whole[:1], whole[1:]], rechunk=False)


@pytest.mark.parametrize(
    "table",
    [
        polars_frame,
        pa.table,
        categorical_frame,
        frame_in_two_chunks,
        lambda columns: pa.table(columns).to_reader(),
    ],
    ids=range(5),
)
@pytest.mark.parametrize("names", [list("dcba"), [9, 2**62, 2**62 + 1, -1], [0.5, 1.5, 2.5, 3.5]])
def test_tables_of_polars_and_arrow(table, names):
    tails, heads = ([names[end] for end in side] for side in zip(*PAW, strict=True))
    columns = {"km": [1.5] * 4, "Target": heads, "source": tails}
    weights = dict(zip(names, [1, 2, 3, 4], strict=True))
    for kind in "simple", "directed":
        found = mg.line_graph(table(columns), kind=kind, node_weights=weights)
        assert (found != mg.line_graph(PAW, kind=kind, node_weights=[1, 2, 3, 4])).nnz == 0
    assert mg.line_graph(table({"a": tails, "b": heads})).nnz == 10
    with pytest.raises(mg.InvalidGraphError, match="row 3: column 2 is missing"):
        mg.line_graph(table({"a": tails, "b": [*heads[:3], None]}))
    with pytest.warns(UserWarning, match="so 'a' and 'b' are taken"):
        assert mg.line_graph(table({"a": tails, "b": heads, "c": heads})).nnz == 10


@pytest.mark.parametrize("kind", KINDS)
def test_an_adjacency_matrix_counts_as_in_the_command(kind, tmp_path):
    graph = nx.gnp_random_graph(9, 0.4, 0, kind == "directed")
    np.save(tmp_path / "G.npy", cells := nx.to_numpy_array(graph))
    assert main(["line-graph", f"{tmp_path}/G.npy", "--kind", kind, "-o", f"{tmp_path}/L.npz"]) == 0
    expected = line_dense(np.argwhere(cells if kind == "directed" else np.triu(cells)), kind)
    assert (sp.load_npz(tmp_path / "L.npz").toarray() == expected).all()
    for form in cells, cells.tolist(), sp.coo_array(cells), nx.to_pandas_adjacency(graph):
        assert (mg.line_graph(form, kind=kind).toarray() == expected).all()


def test_two_by_two_is_two_edges_unless_it_is_sparse():
    cells = np.array([[0, 1], [1, 0]])
    assert mg.line_graph(cells, kind="directed").shape == (2, 2)
    assert mg.line_graph(sp.csr_array(cells)).shape == (1, 1)


@pytest.mark.parametrize("kind", KINDS)
def test_node_weights(kind, backend, monkeypatch):
    monkeypatch.setattr("marinlinga_gpu._forward.weights._BLOCK_ON_HOST", 99)
    monkeypatch.setattr("marinlinga_gpu._forward.weights._BLOCK_ON_DEVICE", 99)
    edges, rng = graphs.shuffled(graphs.gnp(9, 0.6)), np.random.default_rng(0)
    edges = edges if kind == "simple" else rng.permuted(np.vstack([edges, edges[:9]]), axis=1)
    tails, heads = np.eye(9)[edges.T]
    left, right = (heads, tails) if kind == "directed" else (tails + heads,) * 2
    for weights in rng.random(9), np.arange(9), np.full(9, 100, np.int8), np.full(9, 1j):
        found = mg.line_graph(edges, kind=kind, node_weights=weights, backend=backend)
        found = found.get() if backend == "cupy" else found
        assert found.nnz == line_dense(edges, kind).sum()
        assert np.allclose(found.toarray(), left * weights @ right.T * line_dense(edges, kind))


def test_weights_on_the_device(cupy):
    edges, weights = cupy.asarray(PAW), cupy.asarray(np.array([1, 2, 3, np.inf], np.float32))
    found = mg.line_graph(edges, node_weights=weights, backend="cupy").get()
    assert (found.dtype, found[[0]].data.tolist()) == (np.float32, [2, 1])
    assert mg.line_graph(edges, backend="cupy", dtype=bool).get().dtype == bool
    with pytest.raises(ValueError, match="hold no int8; pass dtype=float"):
        mg.line_graph(edges, backend="cupy", dtype="i1")


def test_weights_go_by_id_or_by_name(read):
    named, weights = [("c", "a"), ("a", "b")], {"z": 0, "b": 1, "a": 7, "c": 2}
    for edges, given in [
        (named, weights),
        (pd.DataFrame(named), pd.Series(weights)),
        (nx.Graph(named), [2, 7, 1]),
        (read("c a\na b\n"), weights),
        (pd.DataFrame([(3, 1), (1, 0)]), [0, 7, 0, 0]),
        (nx.Graph([(3, 1), (1, 0)]), {0: 0, 1: 7, 3: 0}),
        (mg.invert([[0, 1], [1, 0]]), np.array([7, 0, 0])),
    ]:
        assert mg.line_graph(edges, node_weights=given).data.tolist() == [7, 7]
    for edges, given, message in [
        (named, {"a": 1, "c": 1}, "no weight for node 'b'"),
        (named, [1, 2, 3], "no order; pass node_weights as a dict"),
        (named, weights | {"a": "7"}, "node 'a' is '7', not a number"),
        (nx.Graph([(2, 1), (1, 0)]), [1, 2, 3], "not 0, 1, 2, .* as a dict"),
        (nx.Graph(named), [1, 2], "2 weights for 3 nodes"),
        ([(0, -1)], [1, 2], "no weight for node -1"),
        ([(0, 1)], [[1, 2]], "one number for each node"),
    ]:
        with pytest.raises(mg.InvalidGraphError, match=message):
            mg.line_graph(edges, node_weights=given)


def test_dtypes(read):
    star, root = graphs.star(200), mg.invert(np.ones((200, 200)) - np.eye(200), kind="multigraph")
    assert mg.line_graph(star).dtype == read("1 2").to_scipy().dtype == np.int8
    matrix = mg.line_graph(star, dtype=int)
    assert (matrix @ matrix).max() == 199
    assert read("1 2").to_scipy(dtype=float).dtype == root.to_scipy(dtype=float).dtype == float
    for call, message in [
        (lambda: root.to_scipy(dtype=np.int8), "include 200, which is no int8"),
        (lambda: mg.line_graph(PAW, node_weights=[0.5] * 4, dtype=int), "include 0.5"),
        (lambda: mg.line_graph(PAW, node_weights=[1j] * 4, dtype=float), "complex"),
        (lambda: mg.line_graph(PAW, dtype=str), "holds no"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
