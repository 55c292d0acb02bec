"""What cannot be kept is named in a warning or an error."""

import re

import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import marinlinga_gpu as mg

PARALLEL = [(0, 1), (0, 1), (1, 2)]


@pytest.mark.parametrize("kind", ["multigraph", "fermion", "directed"])
def test_a_matrix_that_counts_parallel_edges(kind):
    edges = [(0, 1), (1, 2), (2, 3), (2, 3), (3, 4), (4, 0)]
    root = mg.invert(mg.line_graph(edges, kind=kind), kind=kind)
    with pytest.warns(UserWarning, match="count parallel edges, list the edges instead"):
        assert mg.line_graph(root.to_scipy(), kind=kind).shape == (5, 5)
    assert mg.line_graph(root).shape == (6, 6)


@pytest.mark.parametrize("kind", ["multigraph", "directed"])
def test_writing_a_file_s_parallel_edges(kind, read, tmp_path):
    graph = read("a b\na b\nb c\n", kind=kind)
    with pytest.warns(UserWarning, match="3 edges become 2"):
        mg.write(tmp_path / "out.json", graph)


@pytest.mark.parametrize(
    "graph",
    [nx.Graph([(0, 1, {"weight": 2})]), igraph.Graph([(0, 1)], edge_attrs={"weight": [2]})],
)
def test_writing_a_graph_with_weights(graph, tmp_path):
    with pytest.warns(UserWarning, match="not their weight"):
        mg.write(tmp_path / "out.json", graph)


@pytest.mark.filterwarnings("error::UserWarning")
def test_writing_loses_nothing_of_a_plain_graph(read, tmp_path):
    for graph in nx.path_graph(3), read("0 1\n1 0\n1 2\n"):
        mg.write(tmp_path / "out.json", graph)
        assert len(mg.read(tmp_path / "out.json").edges) == 2


@pytest.mark.parametrize(
    "weights",
    [np.array([0, 2**64 - 1, 0], np.uint64), [0, 2**64 - 1, 0], np.array([0, 2**63 - 1, 0])],
)
def test_large_weights_are_exact(weights):
    found = mg.line_graph([(0, 1), (1, 2)], node_weights=weights)
    assert found.data.tolist() == [int(weights[1])] * 2


@pytest.mark.parametrize(
    "weights",
    [np.full(3, 2**62), np.full(3, -(2**62) - 1), np.full(3, 2**63, np.uint64)],
    ids=range(3),
)
def test_a_sum_of_weights_never_wraps_round(weights):
    with pytest.raises(mg.InvalidGraphError, match="pass dtype=float"):
        mg.line_graph(PARALLEL, kind="multigraph", node_weights=weights)
    found = mg.line_graph(PARALLEL, kind="multigraph", node_weights=weights, dtype=float)
    assert found[0, 1] == 2.0 * int(weights[0])


def test_weights_that_no_integer_holds():
    with pytest.warns(UserWarning, match="node 1 is rounded"):
        assert mg.line_graph([(0, 1), (1, 2)], node_weights=[0, 2**70 + 1, 0])[0, 1] == 2.0**70
    with pytest.raises(mg.InvalidGraphError, match="node 1 is too large"):
        mg.line_graph([(0, 1), (1, 2)], node_weights=[0, 10**400, 0])


@pytest.mark.parametrize("form", [list, np.array])
def test_padding_in_an_edge_index(form):
    edge_index = form([[0, 1, -1, -1], [1, 2, -1, -1]])
    with pytest.warns(UserWarning, match="holds -1, which is taken as a node") as caught:
        assert mg.line_edge_index(edge_index).shape == (2, 5)
    advised = re.search("pass (.*)", str(caught[0].message))[1]
    unpadded = eval(advised, {"edge_index": edge_index, "numpy": np})
    assert mg.line_edge_index(unpadded).tolist() == [[0], [1]]


@pytest.mark.thorough
@pytest.mark.parametrize("n_qubits", [2**24 + 1, 2**24 + 2])
def test_terms_that_clash_on_more_qubits_than_a_float32_counts(n_qubits):
    found = mg.anticommutation(["X" * n_qubits, "Z" * n_qubits])
    assert sp.issparse(found)
    assert found[0, 1] == n_qubits % 2
