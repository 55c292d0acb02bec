import numpy as np
import pytest

import marinlinga_gpu as mg
from bench import graphs

from .judge import line_matrix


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
