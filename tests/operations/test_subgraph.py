"""`line_subgraph` and `line_partition` give exactly what the naive loop does."""

import pickle
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import marinlinga_gpu as mg
from bench import graphs, timing
from bench.subgraphs import naive_parts

from .. import judge, judge_kinds

KINDS = judge_kinds.KINDS[:3]
CLAW = judge.dense_of(nx.star_graph(3))


@pytest.fixture(autouse=True)
def _always_compiled(monkeypatch):
    monkeypatch.setattr("marinlinga_gpu._subgraph._CALLS_BEFORE_COMPILING", 0)


def test_the_first_small_graphs_do_not_compile_the_growing_root():
    script = f"""
import sys, marinlinga_gpu as mg
kept = mg.line_subgraph({CLAW.tolist()}, [0, 1, 1, 1])
print(kept, kept.vertices, any("first_fit" in name for name in sys.modules))"""
    kept = mg.line_subgraph(CLAW, [0, 1, 1, 1])
    assert judge.run_python("-c", script).stdout == f"{kept} [1 2 3] False\n"


def assert_as_naive(dense, weights, kind, fits):
    order = sorted(range(len(dense)), key=lambda vertex: -weights[vertex])
    roots = mg.line_partition(dense, weights, kind=kind)
    expected = naive_parts(order, lambda vertices: fits(dense[np.ix_(vertices, vertices)]))
    assert [root.vertices.tolist() for root in roots] == list(expected)
    return roots


def noisy_line_graph(rng, kind, links):
    """Few nodes make parallel links and small components, where roots are ambiguous."""
    edges = rng.integers(rng.integers(4, 2 * links), size=(links, 2))
    edges = edges[edges[:, 0] != edges[:, 1]]
    copies = rng.integers(len(edges), size=rng.integers(links) * (kind != "simple"))
    dense = judge_kinds.line_dense(rng.permutation(np.concatenate([edges, edges[copies]])), kind)
    wrong = np.triu(rng.random(dense.shape) < rng.choice([0.2, 1, 3]) / len(dense), 1)
    return dense ^ wrong ^ wrong.T


def by_brute_force(kind):
    known = {}

    def fits(dense):
        if (key := dense.tobytes()) not in known:
            known[key] = judge_kinds.has_root(dense, kind)
        return known[key]

    return fits


@pytest.mark.thorough
@pytest.mark.parametrize("kind", KINDS)
def test_every_small_graph_against_brute_force(kind):
    rng, fits = np.random.default_rng(0), by_brute_force(kind)
    for dense in map(judge.dense_of, nx.graph_atlas_g()[1:]):
        for _ in range(3 if len(dense) == 7 else 20):
            assert_as_naive(dense, rng.permutation(len(dense)), kind, fits)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.thorough
def test_seeded_larger_graphs(kind):
    rng, fits = np.random.default_rng(0), by_brute_force(kind)
    for _ in range(25):
        dense = noisy_line_graph(rng, kind, 8)
        assert_as_naive(dense, rng.integers(3, size=len(dense)), kind, fits)
    for links in [12] * 150 + [40] * 20 + [120]:
        dense = noisy_line_graph(rng, kind, links)
        weights = rng.integers(9, size=len(dense))
        roots = assert_as_naive(dense, weights, kind, lambda a: mg.is_line_graph(a, kind=kind))
        first = mg.line_subgraph(sp.csr_array(dense), weights, kind=kind)
        assert first.vertices.tolist() == roots[0].vertices.tolist()
        for root in first, *roots:
            among = dense[np.ix_(root.vertices, root.vertices)]
            judge_kinds.assert_root(root, among, kind)
            assert np.array_equal(root.edges, mg.invert(among, kind=kind).edges)


@pytest.mark.parametrize("kind", KINDS)
def test_a_line_graph_is_kept_whole_in_any_order(kind):
    rng = np.random.default_rng(1)
    edges = graphs.with_hub(graphs.small_components(300), 200)
    edges = edges if kind == "simple" else np.concatenate([edges, edges[::3], edges[::5]])
    matrix = mg.line_graph(rng.permutation(edges), kind=kind)
    (root,) = mg.line_partition(matrix, rng.random(len(edges)), kind=kind)
    whole = mg.invert(matrix, kind=kind)
    assert np.array_equal(root.edges, whole.edges)
    assert root.vertices.tolist() == whole.vertices.tolist() == list(range(len(edges)))


@pytest.mark.parametrize(
    "form", [sp.coo_array, sp.csc_array, sp.triu, np.tril, np.asfortranarray, np.ndarray.tolist]
)
@pytest.mark.thorough
def test_forms_of_input(form):
    dense = noisy_line_graph(np.random.default_rng(3), "simple", 300)
    expected, before = mg.line_subgraph(sp.csr_array(dense)).vertices, dense.copy()
    assert 256 < len(dense) > len(expected)
    assert np.array_equal(mg.line_subgraph(form(dense)).vertices, expected)
    assert np.array_equal(dense, before)


def test_input_and_weights_on_a_device(cupy):
    root = mg.line_subgraph(cupy.asarray(CLAW), cupy.asarray(np.arange(4)))
    assert (root.vertices.tolist(), root.backend) == ([1, 2, 3], "numba")


def test_names_go_with_the_rows(read):
    graph = read("hub,a\nhub,b\nhub,c\n", "claw.csv")
    assert isinstance(graph, mg.FileGraph)
    by_name = {"c": 3, "hub": 2, "b": 1, "a": 0}
    for weights in by_name, pd.Series(by_name), pd.Series([2, 0, 1, 3]):
        first, second = pickle.loads(pickle.dumps(mg.line_partition(graph, weights)))
        assert (first.vertices.tolist(), first.labels) == ([0, 2, 3], ["hub", "b", "c"])
        assert (second.vertices.tolist(), second.labels) == ([1], ["a"])
    unnamed = mg.line_subgraph(CLAW, [2, 0, 1, 3])
    assert unnamed.labels is None
    assert sorted(link for *_, link in unnamed.to_networkx().edges(data="link")) == [0, 2, 3]


@pytest.mark.parametrize(
    "weights",
    [
        np.array([3, 0, 1, 2], np.uint8),
        np.array([0, -(2**63), -1, -1]),
        [2**70 + 1, 2**70, 2**70 + 1, 2**70 + 1],
        [np.inf, -np.inf, 0, -0.0],
        [True, False, True, True],
        [Fraction(1, 2), Fraction(1, 3), 1, 0.5],
    ],
)
def test_weights_are_ordered_exactly(weights):
    assert mg.line_subgraph(CLAW, weights).vertices.tolist() == [0, 2, 3]


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ([1, 2, 3], "one for each of the 4 vertices, but there are 3"),
        (np.ones((4, 1)), r"their shape is \(4, 1\)"),
        ([1, 2, [3, 4], 5], "one number for each vertex"),
        ([1, 2, np.nan, 3], "the weight of vertex 2 is NaN"),
        (np.ma.masked_equal([1, 2, 3, 4], 2), "the weight of vertex 1 is NaN"),
        ([1, None, 2, 3], "vertex 1 is None, not a number"),
        ([1, 2, "3", 4], "vertex 2 is '3', not a number"),
        ([1j, 1, 2, 3], r"pass abs\(weights\)"),
        ({0: 1, 1: 1, 3: 1}, "no weight for vertex 2"),
    ],
)
def test_bad_weights(weights, message):
    for function in mg.line_subgraph, mg.line_partition:
        with pytest.raises(mg.InvalidGraphError, match=message):
            function(CLAW, weights)


def test_bad_and_empty_input():
    assert (mg.line_partition([]), mg.line_subgraph([], []).edges.shape) == ([], (0, 2))
    with pytest.raises(ValueError, match="only for simple, multigraph and fermion"):
        mg.line_subgraph(CLAW, kind="directed")
    with pytest.raises(mg.InvalidGraphError, match="vertex 3 has a self-loop"):
        mg.line_subgraph(CLAW + np.diag([0, 0, 0, 1]))
    broken = mg.line_graph(graphs.grid(20))
    broken.indices[7] = 10**6
    with pytest.raises(mg.InvalidGraphError, match="out of range"):
        mg.line_partition(broken)


def test_memory_is_linear():
    matrix = mg.line_graph(graphs.random_graph(5000, 20_000))
    mg.line_subgraph(matrix)
    allowed = 150 * matrix.shape[0] + 6 * matrix.nnz
    assert timing.peak_bytes(lambda: mg.line_subgraph(matrix)) < allowed


@pytest.mark.parametrize("kind", KINDS)
def test_the_first_small_calls_give_what_later_ones_do(kind, monkeypatch):
    rng = np.random.default_rng(1)
    n_with_misfits = 0
    for links in [3, 8, 16] * 15:
        dense = noisy_line_graph(rng, kind, links)
        weights = rng.integers(4, size=len(dense))
        later = mg.line_subgraph(dense, weights, kind=kind)
        with monkeypatch.context() as patch:
            patch.setattr("marinlinga_gpu._subgraph._CALLS_BEFORE_COMPILING", 10**9)
            patch.setattr("marinlinga_gpu._subgraph._split", None)  # so the other way must do
            first = mg.line_subgraph(dense, weights, kind=kind)
        assert first.vertices.tolist() == later.vertices.tolist()
        assert (first.edges.tolist(), repr(first)) == (later.edges.tolist(), repr(later))
        n_with_misfits += len(first.vertices) < len(dense)
    assert n_with_misfits > 10
