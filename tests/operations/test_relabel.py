import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import marinlinga_gpu as mg
from bench import graphs

from .. import judge


def assert_four_conditions(C):
    """The list after MatrixRelabeling in the paper, counted from 0."""
    s1 = C[0].sum()
    s2 = C[1, 2 : s1 + 1].sum()
    s3 = C[2, 3 : s2 + 2].sum()
    assert C[0, 1 : s1 + 1].all()
    assert C[1, 2 : s2 + 2].all()
    assert C[2, 3 : s3 + 3].all()
    first_neighbours = C[1:].argmax(axis=1)
    assert (np.diff(first_neighbours) >= 0).all()


@pytest.mark.parametrize("seed", range(6))
def test_relabeling_meets_the_four_conditions(seed, backend):
    line = judge.line_matrix(graphs.shuffled(graphs.gnp(12, 0.5, seed), seed)).toarray()
    no_line = judge.dense_of(nx.gnp_random_graph(30, 0.4, seed))
    for matrix in line, no_line, sp.csr_array(line), np.triu(no_line), sp.tril(line):
        order = mg.relabel(matrix, backend)
        assert type(order) is np.ndarray
        assert order.tolist() == mg.relabel(matrix, "numpy").tolist()
        permuted = mg.permute(matrix, order)
        assert_four_conditions(permuted.toarray() if sp.issparse(permuted) else permuted)


def test_components_follow_their_lowest_vertex(backend):
    matrix = judge.matrix_of([(0, 5), (5, 2), (1, 6), (1, 4)], 7)
    assert mg.relabel(matrix, backend).tolist() == [0, 5, 2, 1, 4, 6, 3]
    assert mg.relabel([], backend).tolist() == []


def test_relabel_refuses_malformed_input(backend):
    with pytest.raises(mg.InvalidGraphError, match="self-loop"):
        mg.relabel(np.ones((3, 3)), backend)


def test_permute_keeps_values():
    matrix, order = np.arange(9).reshape(3, 3), [2, 0, 1]
    expected = [[8, 6, 7], [2, 0, 1], [5, 3, 4]]
    assert mg.permute(matrix, order).tolist() == expected
    for sparse in sp.csr_array, sp.csc_array, sp.coo_array:
        assert mg.permute(sparse(matrix), order).toarray().tolist() == expected


@pytest.mark.parametrize(
    ("order", "cause"),
    [
        ([0, 1], r"shape is \(2,\)"),
        ([0, 1, 1], "1 appears more than once"),
        ([0, 1, 3], r"order\[2\] is 3"),
        ([-1, 0, 1], r"order\[0\] is -1"),
        ([0.0, 1.0, 2.0], "float64"),
        ([True, False, True], "bool"),
    ],
)
def test_permute_refuses_what_is_no_permutation(order, cause):
    with pytest.raises(mg.InvalidGraphError, match=f"not a permutation.*{cause}"):
        mg.permute(np.zeros((3, 3)), order)
