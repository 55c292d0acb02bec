import itertools
import sys

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

import marinlinga_gpu as mg
from bench import graphs
from marinlinga_gpu._backends.choice import choose_engine
from marinlinga_gpu._gate import admit

from .. import judge
from ..judge import assert_root, line_matrix

roots = st.lists(
    st.sampled_from(list(itertools.combinations(range(9), 2))), min_size=2, max_size=24, unique=True
)


def invert_and_judge(matrix, backend, k3="star"):
    """By both methods, which must find the same root. Returns the sweep's edges."""
    edges = mg.invert(matrix, backend, k3).edges
    assert_root(edges, matrix)
    assert np.array_equal(edges, mg.invert(matrix, "numpy", k3).edges)
    local = mg.invert(matrix, backend, k3, method="local").edges
    assert (local.dtype, local.tolist()) == (np.int32, judge.numbered_by_lowest_link(edges))
    return edges


def test_paper_example_comes_back_exactly(backend):
    root = mg.invert(line_matrix(judge.PAPER_EDGES), backend)
    assert root.edges.tolist() == judge.PAPER_EDGES.tolist()
    assert (root.n_nodes, root.labels, root.backend) == (30, None, backend)
    assert repr(root) == f"RootGraph(30 nodes, 50 links, backend='{backend}')"


@pytest.mark.parametrize("case", judge.SMALL_CASES, ids=lambda case: case["name"])
def test_small_cases(case, backend):
    matrix = judge.matrix_of(case["edges"], case["n"])
    for form in matrix, matrix.toarray():
        assert mg.is_line_graph(form, backend) is (case["one_root"] is not None)
        if case["one_root"] is not None:
            invert_and_judge(form, backend)


def test_every_line_graph_of_up_to_7_vertices(backend):
    for matrix in judge.atlas(line_graphs=True):
        assert_root(edges := mg.invert(matrix, backend).edges, matrix)
        local = mg.invert(matrix, backend, method="local").edges
        assert local.tolist() == judge.numbered_by_lowest_link(edges)
    together = sp.csr_array(sp.block_diag(list(map(sp.csr_array, judge.atlas(True))) * 4))
    for seed, k3 in enumerate(["star", "triangle"]):
        invert_and_judge(judge.reordered(together, seed), backend, k3)


def test_every_labelling_of_the_ambiguous_graphs(backend):
    whitney = ["01 02 12", "01 02 12 03", "01 02 12 03 13", "01 02 12 03 13 23"]
    paper_faults = ["01 02 03 34", "01 02 03 23 24", "01 02 12 03 13 14"]
    paper_faults += ["01 02 12 03 14", "01 02 12 03 04", "01 02 12 03 04 34"]  # nearly Whitney's
    labellings = [
        np.array(order) + 10 * copy
        for copy, order in enumerate(
            order
            for root in whitney + paper_faults
            for order in itertools.permutations(judge.graph_of(root).edges)
        )
    ]
    for k3 in "star", "triangle":
        invert_and_judge(line_matrix(np.concatenate(labellings)), backend, k3)


def test_k3_changes_only_triangle_components(backend):
    matrix = line_matrix([(0, 1), (1, 2), (0, 2), (3, 4), (3, 5), (3, 6), (3, 7)])
    assert mg.invert(matrix, backend).edges.tolist() == [
        *([0, 1], [0, 2], [0, 3]),
        *([4, 5], [4, 6], [4, 7], [4, 8]),
    ]
    assert mg.invert(matrix, backend, k3="triangle").edges.tolist() == [
        *([0, 1], [0, 2], [1, 2]),
        *([3, 4], [3, 5], [3, 6], [3, 7]),
    ]


@given(edges=roots, change=st.tuples(st.integers(0, 99), st.integers(1, 99)))
def test_round_trips_and_one_edge_changes(backend, edges, change):
    matrix = line_matrix(edges).toarray().astype(bool)
    invert_and_judge(matrix, backend)
    a = change[0] % len(edges)
    b = (a + 1 + change[1] % (len(edges) - 1)) % len(edges)
    matrix[a, b] = matrix[b, a] = not matrix[a, b]
    has_root = judge.networkx_accepts(nx.Graph(matrix))
    assert mg.is_line_graph(matrix, backend) == has_root
    for method in "sweep", "local":
        (result,) = mg.invert_many([matrix], backend, method=method)
        assert type(result) is (mg.RootGraph if has_root else mg.NotALineGraphError)


@pytest.mark.parametrize(
    "edges",
    [
        graphs.random_graph(60, 1200),
        graphs.power_law(1500),
        graphs.grid(30),
        graphs.path(3000),
        graphs.star(300),
        graphs.small_components(300),
    ],
    ids=["random", "power law", "grid", "path", "hub", "components"],
)
def test_larger_graphs(edges, backend):
    matrix = line_matrix(graphs.shuffled(edges))
    from_sparse = invert_and_judge(matrix, backend)
    assert np.array_equal(invert_and_judge(matrix.toarray(), backend), from_sparse)


def verifies(matrix, edges, backend):
    engine, graph = choose_engine(backend, admit(matrix))
    placed = sys.modules["cupy"].asarray(edges) if backend == "cupy" else edges
    return engine.verify(engine.compact(graph), placed)


@pytest.mark.parametrize("root", [judge.PAPER_EDGES, graphs.star(70)], ids=["short", "long rows"])
def test_verification_refuses_any_wrong_root(root, backend):
    matrix, edges = line_matrix(root), root.astype(np.int32, order="C")
    assert verifies(matrix, edges, backend)
    for link in range(len(edges)):
        moved, doubled, loop = edges.copy(), edges.copy(), edges.copy()
        moved[link] = edges.max() + 1, edges.max() + 2
        doubled[link] = edges[link - 1]
        loop[link] = edges[link, 0]
        assert not any(verifies(matrix, wrong, backend) for wrong in (moved, doubled, loop))


@pytest.mark.parametrize("nodes", [12, 40], ids=["short", "long rows"])
def test_verification_reads_every_entry_of_a_row(nodes, backend):
    edges = graphs.gnp(nodes, 0.9).astype(np.int32, order="C")
    matrix = line_matrix(edges)
    row = matrix.indices[: matrix.indptr[1]]
    tried = 0
    for stranger in sorted(set(range(1, len(edges))) - set(row))[::9]:
        # The same number of entries, still in order: only the endnodes can tell.
        changed = matrix.copy()
        changed.indices[min(np.searchsorted(row, stranger), len(row) - 1)] = stranger
        assert not verifies(changed, edges, backend)
        tried += 1
    assert tried > 2


def test_result_converts_with_labels():
    root = mg.invert(nx.Graph([("x", "y"), ("y", 3)]))
    assert root.labels == ["x", "y", 3]
    assert list(root.to_networkx().edges(data="link")) == [(0, 1, "x"), (0, 2, "y"), (2, 3, 3)]
    assert root.to_scipy().toarray().tolist() == [
        [0, 1, 1, 0],
        [1, 0, 0, 0],
        [1, 0, 0, 1],
        [0, 0, 1, 0],
    ]


def test_no_vertices(backend):
    for nothing in [], np.zeros((0, 0)), sp.csr_array((0, 0)), nx.Graph():
        assert mg.invert(nothing, backend, method="local").edges.shape == (0, 2)
        root = mg.invert(nothing, backend)
        assert (root.edges.shape, root.n_nodes, len(root.to_networkx())) == ((0, 2), 0, 0)


def test_auto_follows_the_variable(monkeypatch):
    assert mg.invert([[0]]).backend == "numba"
    monkeypatch.setenv("MARINLINGA_BACKEND", "numpy")
    assert (mg.invert([[0]]).backend, mg.invert([[0]], "numba").backend) == ("numpy", "numba")
    monkeypatch.setenv("MARINLINGA_BACKEND", "gpu")
    with pytest.raises(ValueError, match="MARINLINGA_BACKEND 'gpu'"):
        mg.invert([[0]])


def test_unknown_choices_list_the_valid_ones():
    with pytest.raises(ValueError, match="'auto', 'numba', 'numpy', 'cupy'"):
        mg.invert([[0]], backend="torch")
    with pytest.raises(ValueError, match="'star', 'triangle'"):
        mg.invert([[0]], k3="claw")
    with pytest.raises(ValueError, match="'sweep', 'local'"):
        mg.invert([[0]], method="search")
