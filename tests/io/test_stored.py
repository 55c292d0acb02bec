"""What any release stored still opens. The files here are never written again."""

import pickle

import numpy as np
import pytest

import marinlinga_gpu as mg
from bench import graphs
from marinlinga_gpu._cli import main

from .. import judge, judge_kinds
from ..cli.test_command import FORMATS, NAMES

ROOTS = {
    "multigraph": [[0, 1], [0, 1], [1, 2], [2, 3]],
    "directed": [[0, 1], [1, 0], [1, 1], [1, 2]],
}


def line_graph_of(root, folder):
    assert main(["line-graph", str(root), "-o", str(folder / "L.json")]) == 0
    return mg.read(folder / "L.json")


@pytest.mark.parametrize("suffix", FORMATS)
def test_version_1(suffix, tmp_path):
    folder = judge.DATA / "format-1"
    rebuilt = line_graph_of(folder / f"root.{suffix}", tmp_path)
    for line_graph in rebuilt, mg.read(folder / f"line-graph.{suffix}"):
        assert line_graph.labels == NAMES
        assert line_graph.edges.tolist() == graphs.path(5).tolist()


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("kind", ROOTS)
def test_version_2(kind, suffix, tmp_path):
    root = mg.read(path := judge.DATA / "format-2" / f"{kind}-root.{suffix}")
    ends = root.edges if kind == "directed" else np.sort(root.edges)
    assert (root.kind, ends.tolist()) == (kind, ROOTS[kind])
    stored = path.parent.glob(f"{kind}-line-graph.{suffix}")
    for line_graph in line_graph_of(path, tmp_path), *(mg.read(p, kind=kind) for p in stored):
        assert line_graph.labels == list("abcd")
        assert (line_graph.to_scipy().toarray() == judge_kinds.line_dense(ends, kind)).all()


def test_pickled_results():
    stored = (judge.DATA / "format-1" / "results.pickle").read_bytes()
    root, refusal, listed, *matrices = pickle.loads(stored)
    assert (root.kind, root.vertices.tolist(), root.labels) == ("simple", [0, 1, 2], list("abc"))
    assert list(root.to_networkx().edges(data="link")) == [(0, 1, "a"), (0, 2, "b"), (2, 3, "c")]
    assert (refusal.forbidden, refusal.witness_labels) == ("claw", tuple("abcd"))
    assert (mg.invert(listed).labels, listed.edges.tolist()[-1]) == (list("abcd"), [2, 3])
    for matrix in matrices:
        assert np.array_equal(mg.invert(matrix).edges, root.edges)
        assert matrix.edges.tolist() == [[0, 1], [1, 2]]
