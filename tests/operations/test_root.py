"""Using a root, and loading it again."""

import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import marinlinga_gpu as mg
from marinlinga_gpu._graph import KINDS

from .. import judge
from ..judge_kinds import line_dense
from .test_verify import WRITTEN, named, noisy, random_edges


def root_of(kind, seed=0):
    return mg.invert(line_dense(random_edges(kind, seed), kind), kind=kind)


@pytest.mark.parametrize("kind", KINDS)
def test_its_parts_are_those_of_networkx(kind):
    root = root_of(kind)
    graph = root.to_networkx()
    nodes = range(root.n_nodes)
    assert root.n_links == graph.number_of_edges()
    assert root.degrees.tolist() == [graph.degree[node] for node in nodes]
    links = graph.edges(data="link")
    assert root.cliques() == [sorted(own for *ends, own in links if node in ends) for node in nodes]
    keys = {"keys": True} if graph.is_multigraph() else {}
    edge_of = {edge[-1]: edge[:-1] for edge in graph.edges(data="link", **keys)}
    in_order = [edge_of[link] for link in range(root.n_links)]
    expected = nx.incidence_matrix(graph, nodes, in_order, oriented=kind == "directed")
    assert root.incidence().format == "csr"
    assert np.array_equal(root.incidence().toarray(), expected.toarray())
    assert root.to_pandas().to_numpy().tolist() == np.c_[root.edges, root.vertices].tolist()


def test_a_line_subgraph_speaks_of_the_input():
    dense = noisy("simple", 0)
    root = mg.line_subgraph(dense)
    assert root.to_pandas()["link"].tolist() == root.vertices.tolist() != list(range(root.n_links))
    assert set().union(*root.cliques()) == set(root.vertices.tolist())
    with_names = mg.line_subgraph(named(dense, range(len(dense))))
    assert with_names.cliques() == [[f"v{own}" for own in clique] for clique in root.cliques()]
    assert list(with_names.to_pandas()) == ["source", "target", "link"]


def test_an_empty_root():
    root = mg.invert(np.zeros((0, 0)))
    assert (root.n_links, len(root.degrees), root.cliques()) == (0, 0, [])
    assert (root.incidence().shape, len(root.to_pandas())) == ((0, 0), 0)


@pytest.mark.parametrize("degree", [127, 128])
def test_a_high_degree(degree):
    star = mg.invert(1 - np.eye(degree))
    assert (star.incidence() @ star.incidence().T).max() == degree
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert star.to_scipy().dtype == np.int8
        advised = star.to_scipy(dtype=float)
    assert ["dtype=float" in str(own.message) for own in caught] == [True] * (degree > 127)
    assert (advised @ advised).max() == degree


@pytest.mark.parametrize("suffix", WRITTEN)
@pytest.mark.parametrize("kind", KINDS)
def test_it_comes_back(kind, suffix, tmp_path):
    root = root_of(kind)
    odd = ["=1+1", "007", "a,b", 'say "x"', "NA", "two\nlines", " é ", "1.0", "True"]
    for labels in None, odd + [f"v{own}" for own in range(len(odd), root.n_links)]:
        written = mg.RootGraph(root.edges, labels, "numpy", kind=kind)
        mg.write(tmp_path / f"root.{suffix}", written)
        found = mg.read_root(tmp_path / f"root.{suffix}")
        assert (found.kind, found.labels, found.edges.dtype) == (kind, labels, np.int32)
        assert np.array_equal(found.edges, root.edges)


@pytest.mark.parametrize("suffix", WRITTEN)
def test_an_empty_root_comes_back(suffix, tmp_path):
    mg.write(tmp_path / f"root.{suffix}", mg.invert(np.zeros((0, 0))))
    assert mg.read_root(tmp_path / f"root.{suffix}").edges.shape == (0, 2)


@pytest.mark.parametrize("suffix", WRITTEN)
def test_a_line_subgraph_comes_back(suffix, tmp_path):
    root = mg.line_subgraph(noisy("simple", 0))
    mg.write(tmp_path / f"root.{suffix}", root)
    found = mg.read_root(tmp_path / f"root.{suffix}")
    assert list(map(int, found.labels)) == root.vertices.tolist()
    assert np.array_equal(found.edges, root.edges)


@pytest.mark.parametrize("path", sorted(judge.DATA.glob("format-*/*root.*")), ids=lambda p: p.name)
def test_the_roots_of_each_release(path):
    root = mg.read_root(path)
    assert root.kind == (path.name.rpartition("-")[0] or "simple")
    for line_graph in path.parent.glob(path.name.replace("root", "line-graph")):
        assert mg.verify(line_graph, root) is None
    assert len(root.labels) == root.n_links >= 4


def test_parquet_has_the_columns_of_the_csv(tmp_path):
    root = mg.invert(named(line_dense([[0, 1], [1, 2]], "simple"), [0, 1]))
    for suffix in "csv", "parquet":
        mg.write(tmp_path / f"root.{suffix}", root)
    frame = pd.read_parquet(tmp_path / "root.parquet")
    assert frame.to_dict() == pd.read_csv(tmp_path / "root.csv").to_dict()


def test_a_line_graph_is_no_root(tmp_path):
    for suffix in "csv", "npz":
        mg.write(tmp_path / f"L.{suffix}", mg.line_graph([(0, 1), (1, 2)]))
        with pytest.raises(mg.InvalidGraphError, match="no root"):
            mg.read_root(tmp_path / f"L.{suffix}")


def test_a_multigraph_may_have_loops(backend):
    for seed in range(5):
        edges = np.random.default_rng(seed).integers(0, 4, (12, 2))
        meet = [[bool(set(a) & set(b)) for b in edges.tolist()] for a in edges.tolist()]
        expected = np.array(meet) & ~np.eye(12, dtype=bool)
        found = mg.line_graph(edges, kind="multigraph", backend=backend)
        on_host = found.get() if backend == "cupy" else found
        assert np.array_equal(on_host.toarray(), expected)
        assert mg.verify(expected, edges, kind="multigraph", backend=backend) is None
