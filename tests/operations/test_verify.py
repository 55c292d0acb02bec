"""`verify` passes each right result, and names the fault of each wrong one."""

import re
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csr_array

import marinlinga_gpu as mg
from marinlinga_gpu._backends.choice import load_engine
from marinlinga_gpu._cli import main
from marinlinga_gpu._graph import KINDS

from .. import judge
from ..judge_kinds import line_dense

CLAW = judge.dense_of(nx.star_graph(3))
WRITTEN = "csv", "npz", "mtx", "json", "graphml", "parquet"


def random_edges(kind, seed, n_nodes=9, n_links=16):
    edges = np.random.default_rng(seed).integers(0, n_nodes, (n_links, 2))
    if kind != "directed":
        edges = np.sort(edges[edges[:, 0] != edges[:, 1]])
    return np.unique(edges, axis=0) if kind == "simple" else edges


def noisy(kind, seed):
    dense = line_dense(random_edges(kind, seed, 14, 30), kind).astype(bool)
    flips = np.random.default_rng(seed).random(dense.shape) < 0.04
    if kind != "directed":
        flips = np.triu(flips, 1) | np.triu(flips, 1).T
    return dense ^ flips


def refusal_of(source, kind="simple"):
    with pytest.raises(mg.NotALineGraphError) as caught:
        mg.invert(source, kind=kind)
    return caught.value


def named(dense, order):
    """The graph with a name on each vertex, and its vertices in this order."""
    graph = nx.Graph()
    graph.add_nodes_from(f"v{vertex}" for vertex in order)
    graph.add_edges_from((f"v{a}", f"v{b}") for a, b in np.argwhere(dense))
    return graph


@pytest.mark.parametrize("kind", KINDS)
def test_a_changed_end_fails_just_when_it_is_wrong(kind, backend):
    n_wrong = 0
    for seed in range(12):
        edges = random_edges(kind, seed)
        dense = line_dense(edges, kind)
        assert mg.verify(dense, edges * 10**12 - 7, kind=kind, backend=backend) is None
        changed = edges.copy()
        changed[seed % len(edges), 1] = 9 + seed % 2 if seed % 3 else changed[0, 0]
        try:
            mg.verify(dense, changed, kind=kind, backend=backend)
        except mg.VerificationError as error:
            n_wrong += 1
            pair = re.match(r"vertices (\d+) and (\d+),? (are|in)", str(error))
            if pair:
                a, b = int(pair[1]), int(pair[2])
                assert dense[a, b] != line_dense(changed, kind)[a, b]
            else:
                assert re.search("is a loop|the same link", str(error))
        else:
            assert np.array_equal(line_dense(changed, kind), dense)
    assert n_wrong >= 8


def test_it_never_searches(monkeypatch):
    dense = line_dense(random_edges("simple", 0), "simple")
    root = mg.invert(dense)
    monkeypatch.setattr(type(load_engine("numpy")), "sweep", None)
    with pytest.raises(TypeError):
        mg.invert(dense, backend="numpy")
    assert mg.verify(dense, root, backend="numpy") is None


def test_edits_alone_are_checked_by_the_quicker_method(tmp_path, monkeypatch):
    claw, edits = tmp_path / "claw.txt", tmp_path / "edits.csv"
    claw.write_text("0 1\n0 2\n0 3\n")
    assert main(["invert", str(claw), "--repair", "--edits", str(edits)]) == 0
    monkeypatch.setattr(type(load_engine("numpy")), "sweep", None)
    assert mg.verify(claw, edits, backend="numpy") is None


@pytest.mark.parametrize(
    ("result", "cause"),
    [
        ([[0, 1], [1, 2]], "2 links, and the input has 3"),
        ([[0, 1], [1, 1], [1, 2]], "is a loop"),
        ([[0, 1], [1, 0], [1, 2]], "the same link"),
        ([[0, 1], [1, 2.5], [0, 2]], "whole numbers"),
        ([[0, 1, 2]] * 3, r"\(n, 2\)"),
        ([[0, 1], [1], [2, 3]], "differ in length"),
        ([[0, 1], [1, 2], [2, 3]], "vertices 0 and 2 are adjacent in the input"),
    ],
)
def test_an_array_that_is_no_root(result, cause):
    with pytest.raises(mg.VerificationError, match=cause):
        mg.verify(1 - np.eye(3), result)


def test_a_wrong_last_row_of_a_large_root(backend):
    edges = np.column_stack([np.arange(70_000), np.arange(1, 70_001)])
    matrix = mg.line_graph(edges, backend="numba")
    edges[-1, 1] = 0
    with pytest.raises(mg.VerificationError, match="vertices 0 and 69999"):
        mg.verify(matrix, edges, backend="numba" if backend == "cupy" else backend)


@pytest.mark.parametrize("suffix", [None, *WRITTEN])
def test_names_are_matched(suffix, tmp_path):
    dense = line_dense(random_edges("simple", 1), "simple")
    order = range(len(dense))
    result = mg.invert(named(dense, order))
    if suffix:
        mg.write(tmp_path / f"root.{suffix}", result)
        result = tmp_path / f"root.{suffix}"
    other = named(dense, reversed(order))
    assert mg.verify(other, result) is None
    a, b = next(iter(other.edges))
    other.remove_edge(a, b)
    with pytest.raises(mg.VerificationError, match=rf"{a}\b.*{b}\b|{b}\b.*{a}\b"):
        mg.verify(other, result)
    with pytest.raises(mg.VerificationError, match="no vertex of the input"):
        mg.verify(nx.relabel_nodes(other, {a: "new"}), result)


@pytest.mark.parametrize("suffix", [None, "csv", "npz", "parquet"])
@pytest.mark.parametrize("kind", ["simple", "multigraph", "fermion"])
def test_the_root_of_a_line_subgraph(kind, suffix, tmp_path):
    for seed in range(4):
        dense = noisy(kind, seed)
        result = root = mg.line_subgraph(dense, kind=kind)
        assert len(root.edges) < len(dense)
        if suffix:
            mg.write(result := tmp_path / f"root.{suffix}", root)
        assert mg.verify(dense, result) is None
        a, b = root.vertices[:2]
        dense[a, b] = dense[b, a] = not dense[a, b]
        with pytest.raises(mg.VerificationError, match=f"vertices {a} and {b}"):
            mg.verify(dense, result)


def test_a_file_that_lost_rows_is_no_line_subgraph(tmp_path):
    dense = line_dense(random_edges("simple", 2), "simple")
    mg.write(path := tmp_path / "root.csv", mg.invert(dense))
    header, *rows = path.read_text().splitlines(keepends=True)
    for lost in range(len(rows)):
        path.write_text("".join([header, *rows[:lost], *rows[lost + 1 :]]))
        with pytest.raises(mg.VerificationError, match="links"):
            mg.verify(dense, path)


@pytest.mark.parametrize("kind", KINDS)
def test_a_witness(kind, backend):
    dense = noisy(kind, 3)
    refusal = refusal_of(dense, kind)
    assert mg.verify(dense, refusal, backend=backend) is None
    with pytest.raises(mg.VerificationError, match="proves nothing"):
        mg.verify(line_dense(random_edges(kind, 3, 14, 30), kind), refusal, backend=backend)
    with pytest.raises(mg.VerificationError, match="names vertex"):
        mg.verify(dense[:2, :2], refusal, backend=backend)


def test_a_witness_is_for_its_kind_and_its_names():
    k5_less_an_edge = judge.dense_of(nx.complement(nx.Graph({0: [1], 2: [], 3: [], 4: []})))
    with pytest.raises(mg.VerificationError, match="multigraph root"):
        mg.verify(k5_less_an_edge, refusal_of(k5_less_an_edge), kind="multigraph")
    wider = np.pad(CLAW, (0, 3))
    assert mg.verify(named(wider, range(6, -1, -1)), refusal_of(named(wider, range(7)))) is None


@pytest.mark.parametrize("price", [1, 0.5, 8, "auto"])
@pytest.mark.parametrize("kind", ["simple", "multigraph", "directed"])
def test_a_repair(kind, price):
    dense = noisy(kind, 4)
    mended = mg.repair(dense, kind=kind, remove_cost=price)
    assert mg.verify(dense, mended) is None
    edits = np.concatenate([mended.added, mended.removed])
    wrongs = [
        (replace(mended, added=mended.removed, removed=mended.added), "in the input"),
        (replace(mended, added=mended.added[1:], removed=mended.removed[1:]), "with the edits"),
        (replace(mended, added=edits[[0, 0]]), "listed twice"),
        (replace(mended, cost=mended.cost - 1), "the cost is given"),
        (replace(mended, witnesses=[]), "lower bound"),
        (replace(mended, witnesses=mended.witnesses * 2), "share the pair"),
        (replace(mended, witnesses=[(0, 1, 2)]), "proves nothing"),
    ]
    for wrong, cause in wrongs:
        with pytest.raises(mg.VerificationError, match=cause):
            mg.verify(dense, wrong)


@pytest.mark.parametrize("price", [1, 3, "auto"])
def test_a_repair_of_probabilities(price):
    dense = noisy("simple", 5)
    chances = np.triu(np.random.default_rng(5).random(dense.shape) * 0.45 + 0.5 * dense, 1)
    chances = csr_array(chances + chances.T)
    mended = mg.repair(chances, probabilities=True, remove_cost=price)
    assert mg.verify(chances, mended) is None
    with pytest.raises(mg.VerificationError, match="the cost is given"):
        mg.verify(chances, replace(mended, cost=mended.cost / 2))
    with pytest.raises(mg.VerificationError):
        mg.verify(chances / 4, mended)
