import itertools
import random

import networkx as nx
import numpy as np
import pytest

from reference import paper, roussopoulos

from .. import judge


def neighbour_sets(matrix):
    return [set(np.flatnonzero(row).tolist()) for row in matrix]


def is_root(edges, matrix):
    return all(
        len(set(edges[i]) & set(edges[j])) == matrix[i][j]
        for i, j in itertools.combinations(range(len(matrix)), 2)
    )


def test_paper_example():
    matrix = judge.line_matrix(judge.PAPER_EDGES).toarray()
    assert list(map(list, paper.invert(matrix.tolist()))) == judge.PAPER_EDGES.tolist()
    assert list(map(list, roussopoulos.invert(neighbour_sets(matrix)))) == (
        judge.PAPER_EDGES.tolist()
    )


@pytest.mark.parametrize(
    ("pairs", "first_endnodes"),
    [
        ("12 13 23 34", [1, 1]),
        ("12 13 23 24 25 34 45", [1, 1]),
        ("12 13 23 24 25 34 45 35", [1, 2]),
        ("12 13 14 15 16 23 24 35 36 45 56", [1, 2, 1, 2, 2]),
    ],
)
def test_the_three_faults_are_corrected(pairs, first_endnodes):
    edges = paper.invert(judge.dense_of(judge.graph_of(pairs)).astype(int).tolist())
    assert [a + 1 for a, _ in edges[1 : len(first_endnodes) + 1]] == first_endnodes


def test_small_roots_under_many_labellings():
    rng = random.Random(0)
    for root in nx.graph_atlas_g()[3:]:
        if root.size() <= 8 and nx.is_connected(root):
            for _ in range(25):
                edges = rng.sample(list(root.edges), root.size())
                matrix = [[int(len({*a} & {*b}) == 1) for b in edges] for a in edges]
                assert is_root(paper.invert(matrix), matrix)
                assert is_root(roussopoulos.invert(neighbour_sets(matrix), check=False), matrix)


def test_roussopoulos_judges_every_graph_of_up_to_7_vertices():
    for matrix in judge.atlas(line_graphs=True):
        assert is_root(roussopoulos.invert(neighbour_sets(matrix)), matrix)
    for matrix in judge.atlas(line_graphs=False):
        assert roussopoulos.invert(neighbour_sets(matrix)) is None
