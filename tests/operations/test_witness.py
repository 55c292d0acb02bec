import itertools
import pickle

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import marinlinga_gpu as mg
from bench import graphs
from marinlinga_gpu import _witness
from marinlinga_gpu._witness import suspects

from .. import judge
from ..cuda_emulator import emulated_cupy


def refusal(matrix, backend="auto", method="sweep"):
    with pytest.raises(mg.NotALineGraphError) as caught:
        mg.invert(matrix, backend, method=method)
    return caught.value


def test_the_judges_nine_are_the_smallest_graphs_without_a_root():
    assert len(judge.BEINEKE) == 9
    for a, b in itertools.combinations(judge.BEINEKE.values(), 2):
        assert not nx.is_isomorphic(a, b)
    for graph in judge.BEINEKE.values():
        assert not judge.networkx_accepts(graph)
        assert all(judge.networkx_accepts(graph.subgraph(set(graph) - {v})) for v in graph)


@pytest.mark.parametrize("method", ["sweep", "local"])
@pytest.mark.thorough
def test_every_other_graph_of_up_to_7_vertices(method, backend, monkeypatch):
    if method == "local":  # and the witness is traced as it would be in a large graph
        monkeypatch.setattr(suspects, "_FEW_LINKS", 0)
    for seed, matrix in enumerate(judge.atlas(line_graphs=False)):
        matrix = judge.reordered(matrix, seed)
        judge.assert_witness(refusal(matrix, backend, method), matrix)
        if backend == "numba":
            assert not mg.is_line_graph(sp.csr_array(matrix[::-1, ::-1]))


@pytest.mark.parametrize("name", judge.BEINEKE)
def test_each_of_the_nine_planted_deep(name, backend):
    # A long tail ties the forbidden graph to a grid's line graph, whose vertices come first.
    host = judge.reordered(mg.line_graph(np.vstack([graphs.grid(20), 399 + graphs.path(40)])), 0)
    forbidden, n = judge.BEINEKE[name], host.shape[0]
    tip = np.argmin(np.diff(host.indptr))
    weakest = min(forbidden, key=forbidden.degree)
    matrix = sp.block_diag([host, sp.csr_array(judge.dense_of(forbidden))], "csr")
    apart = refusal(matrix, backend)
    assert (apart.forbidden, apart.witness) == (name, tuple(range(n, n + len(forbidden))))
    matrix = matrix + judge.matrix_of([(tip, n + weakest)], matrix.shape[0])
    judge.assert_witness(refusal(matrix, backend), matrix)


@pytest.mark.parametrize("edges", [graphs.gnp(14, 0.6), graphs.grid(9), graphs.power_law(150)])
def test_changed_line_graphs_give_one_witness_on_all_backends(edges, backend):
    rng = np.random.default_rng(0)
    for seed in range(60 if backend == "numba" else 15):
        matrix = mg.line_graph(graphs.shuffled(edges, seed)).toarray()
        for _ in range(1 + seed % 3):
            a, b = rng.choice(np.argwhere(np.triu(matrix == seed % 2, 1)))
            matrix[a, b] = matrix[b, a] = 1 - matrix[a, b]
        if not mg.is_line_graph(matrix):
            judge.assert_witness(error := refusal(matrix, backend), matrix)
            assert error.witness == refusal(sp.csr_array(matrix), "numba", "local").witness
        else:
            judge.assert_root(mg.invert(matrix).edges, matrix)


@pytest.mark.parametrize("is_added", [False, True])
def test_a_witness_brings_down_only_a_few_rows(is_added, gxx):
    valid = mg.line_graph(graphs.shuffled(graphs.with_hub(graphs.grid(110), 200)))
    link = np.argmax(np.diff(valid.indptr))
    other = valid.shape[0] - 1 if is_added else valid.indices[valid.indptr[link] + 50]
    matrix = valid != judge.matrix_of([(link, other)], valid.shape[0])
    with emulated_cupy(checking="none") as device:
        error = refusal(matrix, "cupy", "local")
    assert device.bytes_to_host < 20_000 < valid.indices.nbytes / 30
    assert error.witness == refusal(matrix, "numba").witness


def test_numpy_explains_itself_without_numba():
    script = """
import sys, numpy as np, marinlinga_gpu as mg
wheel = np.roll(np.eye(99, dtype=bool), 1, 1); wheel[0] = True; wheel[0, 0] = False
(error,) = mg.invert_many([wheel | wheel.T], "numpy")
print(error.forbidden, "numba" in sys.modules)"""
    assert judge.run_python("-c", script).stdout == "claw False\n"


def test_clique_minus_an_edge():
    for a, b in (0, 1), (1, 2), (2, 150), (198, 199):
        matrix = ~np.eye(200, dtype=bool)
        matrix[a, b] = matrix[b, a] = False
        error = refusal(matrix)
        assert error.forbidden == "K5 minus an edge"
        assert {a, b} < set(error.witness)


def test_message_uses_labels_and_survives_pickling():
    error = pickle.loads(pickle.dumps(refusal(nx.Graph(["ab", "bc", "bd"]))))
    assert str(error) == (
        "not a line graph: vertex b has three neighbours a, c, d, none adjacent: a claw"
        '; if the twins a and c are parallel links, try kind="fermion" (--kind fermion)'
        "; to get a root anyway, repair(A) (--repair) changes a few edges, or line_subgraph(A) "
        "(--drop-misfits) leaves out vertices"
    )
    assert (error.witness, error.witness_labels) == ((0, 1, 2, 3), ("a", "b", "c", "d"))
    assert error.forbidden == "claw"


def test_is_line_graph_seeks_no_witness(monkeypatch):
    monkeypatch.delattr(_witness, "explain_refusal")
    assert mg.is_line_graph(nx.star_graph(3)) is False


def test_the_errors_are_distinct_value_errors():
    for kind, other in itertools.permutations([mg.NotALineGraphError, mg.InvalidGraphError]):
        assert issubclass(kind, ValueError)
        assert not issubclass(kind, other)
