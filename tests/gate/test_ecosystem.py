from functools import partial
from importlib.metadata import entry_points

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import marinlinga_gpu as mg

from .. import judge

needs_install = pytest.mark.skipif(
    "marinlinga" not in entry_points(group="networkx.backends").names,
    reason="NetworkX finds the backend only if the package is installed",
)


def inverse(graph):
    return nx.inverse_line_graph(graph, backend="marinlinga")


@pytest.mark.filterwarnings("error")
@needs_install
def test_networkx_backend_keeps_the_conventions():
    graph = nx.line_graph(nx.karate_club_graph())
    ours, theirs = inverse(graph), nx.inverse_line_graph(graph)
    assert all(type(node) is tuple for node in ours)
    assert nx.utils.graphs_equal(*(nx.relabel_nodes(g, frozenset) for g in (ours, theirs)))
    assert nx.utils.graphs_equal(inverse(graph), ours)
    for trivial in nx.Graph(), nx.empty_graph(["v"]):
        assert nx.utils.graphs_equal(inverse(trivial), nx.inverse_line_graph(trivial))
    for refused, cause in (nx.star_graph(3), "claw"), (nx.Graph([(0, 0)]), "self-loop"):
        with pytest.raises(nx.NetworkXError, match=cause):
            inverse(refused)
    with pytest.raises(nx.NetworkXNotImplemented):
        inverse(nx.DiGraph([(0, 1)]))


@needs_install
def test_backend_priority_on_disconnected_mixed_labels():
    graph = nx.Graph([(1, "a"), ("a", (2, 3)), (4.5, frozenset())])
    graph.add_nodes_from(["lone", 0])
    with nx.config.backend_priority(generators=["marinlinga"]):
        root = nx.inverse_line_graph(graph)
    assert nx.is_isomorphic(root, nx.disjoint_union_all(map(nx.path_graph, [4, 3, 2, 2])))
    assert root.has_edge((1, "a"), ("a", (2, 3)))


@needs_install
def test_importing_networkx_stays_light():
    script = """
import sys, networkx
heavy = {"numpy", "scipy", "numba"} & set(sys.modules)
print("marinlinga" in networkx.inverse_line_graph.backends, *heavy)
"""
    assert judge.run_python("-c", script).stdout == "True\n"


def test_igraph():
    root = mg.invert(igraph.Graph.Formula("a-b-c, d"))
    assert (root.labels, root.edges.tolist()) == ([*"abcd"], [[0, 1], [0, 2], [2, 3], [4, 5]])
    assert mg.invert(igraph.Graph.Ring(5)).labels is None
    for graph, cause in [
        (igraph.Graph([(0, 1)], directed=True), "directed"),
        (igraph.Graph([(0, 1), (1, 0)]), "multigraph: 0 and 1"),
        (igraph.Graph([(0, 1), (1, 1)]), "vertex 1 has a self-loop"),
    ]:
        with pytest.raises(mg.InvalidGraphError, match=cause):
            mg.invert(graph)


def test_rustworkx():
    rustworkx = pytest.importorskip("rustworkx")
    graph = rustworkx.PyGraph()
    graph.add_nodes_from(["a", "gone", "b", {"name": "c"}])
    graph.add_edges_from_no_data([(0, 1), (0, 2), (2, 3)])
    graph.remove_node(1)
    root = mg.invert(graph)
    assert root.labels == ["a", "b", {"name": "c"}]
    assert root.edges.tolist() == [[0, 1], [0, 2], [2, 3]]
    assert mg.invert(rustworkx.generators.cycle_graph(4)).labels == [0, 1, 2, 3]
    graph.add_edge(2, 0, None)
    for refused, cause in (graph, "multigraph: a and b"), (rustworkx.PyDiGraph(), "directed"):
        with pytest.raises(mg.InvalidGraphError, match=cause):
            mg.invert(refused)


def test_dlpack_on_the_cpu():
    array = np.array([[0, 1], [1, 0]], np.int8)

    class Foreign:
        def __dlpack__(self, **keywords):
            return array.__dlpack__(**keywords)

        def __dlpack_device__(self):
            return array.__dlpack_device__()

    root = mg.invert(Foreign())
    assert (root.backend, root.n_nodes) == ("numba", 3)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph, nx.DiGraph, nx.MultiDiGraph])
@needs_install
def test_line_graph_has_networkxs_own_names(kind):
    names = ["a", 3, (1, 2), 0.5, None.__class__, "z"]
    for seed in range(10):
        pairs = np.random.default_rng(seed).integers(6, size=(2 * seed, 2))
        graph = kind((names[a], names[b]) for a, b in pairs)
        ours, theirs = nx.line_graph(graph, backend="marinlinga"), nx.line_graph(graph)
        assert type(ours) is kind
        assert set(ours) == set(theirs)
        assert nx.utils.graphs_equal(nx.DiGraph(ours), nx.DiGraph(theirs))


@needs_install
def test_networkxs_own_tests_of_line_graph(monkeypatch):
    from networkx.generators.tests.test_line import TestGeneratorLine

    monkeypatch.setattr(nx, "line_graph", partial(nx.line_graph, backend="marinlinga"))
    names = [name for name in dir(TestGeneratorLine) if name.startswith("test_")]
    assert len(names) > 8
    for name in names:
        getattr(TestGeneratorLine(), name)()


def test_a_multigraph_with_no_parallel_edges():
    streets = nx.MultiDiGraph([(0, 1), (1, 2), (2, 0), (1, 0)])
    root = mg.invert(nx.line_graph(streets), kind="directed")
    assert nx.is_isomorphic(root.to_networkx(), streets)
    assert mg.invert(nx.MultiGraph([(0, 1)])).n_nodes == 3


def test_weights_may_hold_further_names():
    claw, weights = nx.star_graph("hxyz"), {"other": 9, "z": 3, "y": 2, "x": 1, "h": 4}
    for named in weights, pd.Series(weights):
        assert mg.line_subgraph(claw, named).labels == list("hyz")
