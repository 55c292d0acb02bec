import csv
import json
import sys
from itertools import combinations, product
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import marinlinga_gpu as mg
from bench import graphs
from bench.noise import least_cost, with_noise
from marinlinga_gpu import _gate
from marinlinga_gpu._cli import main

from .. import judge_kinds

KINDS = ["simple", "multigraph", "directed"]
CLAW = nx.star_graph(["=hub", "a, b", "é", "c"])


def pairs_of(witness, kind):
    pairs = product(witness[:2], witness[2:]) if kind == "directed" else combinations(witness, 2)
    return list(pairs)


def assert_sound(found, matrix, kind, most_judged=40):
    dense = sp.csr_array(matrix).toarray() != 0
    edited = dense.copy()
    for pairs, was_there in (found.added, False), (found.removed, True):
        assert (pairs.dtype, pairs.shape[1:]) == (np.int32, (2,))
        assert pairs.tolist() == sorted(pairs.tolist())
        assert (dense[tuple(pairs.T)] == was_there).all()
        edited[tuple(pairs.T)] = not was_there
        if kind != "directed":
            assert (pairs[:, 0] < pairs[:, 1]).all()
            edited[tuple(pairs.T[::-1])] = not was_there
    judge_kinds.assert_root(found.root, edited, kind)
    used = [pair for own in found.witnesses for pair in pairs_of(own, kind)]
    assert len(set(used)) == len(used)
    for witness in found.witnesses[:: 1 + len(found.witnesses) // most_judged]:
        judge_kinds.assert_witness(SimpleNamespace(witness=witness), dense, kind)
    assert found.lower_bound <= found.cost


def noisy_line_graph(kind, share, links=600):
    edges = graphs.shuffled(graphs.random_graph(links // 6, links))
    edges = edges if kind == "simple" else np.concatenate([edges, edges[: links // 10, ::-1]])
    clean = mg.line_graph(edges, kind=kind)
    return clean, *with_noise(clean, share, directed=kind == "directed")


@pytest.mark.parametrize("kind", KINDS)
def test_small_graphs_get_the_true_minimum(kind):
    rng = np.random.default_rng(0)
    if kind == "directed":
        small = [rng.random((4, 4)) < rng.random() for _ in range(60)]
    else:
        small = [cells for cells, _ in judge_kinds.judged_atlas(kind) if len(cells) == 6][::2]
    costs, excess = set(), []
    for cells in small:
        assert_sound(found := mg.repair(cells, kind=kind), cells, kind)
        assert found.cost == len(found.added) + len(found.removed)
        fewest = least_cost(cells, kind)
        assert len(found.witnesses) == found.lower_bound <= fewest
        costs.add(found.cost)
        excess.append(found.cost - fewest)
    assert min(excess) == 0
    assert sum(excess) <= (kind == "directed")  # the search is a heuristic
    assert costs >= {0, 1, 2}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("share", [0.01, 0.05])
def test_planted_noise(kind, share):
    _, noisy, planted = noisy_line_graph(kind, share)
    before, found = noisy.copy(), mg.repair(noisy, kind=kind)
    assert_sound(found, noisy, kind)
    assert 0.9 * planted <= found.lower_bound <= found.cost <= planted
    assert (noisy != before).nnz == 0
    again = mg.repair(noisy.toarray(), kind=kind)
    assert (again.root.edges.tolist(), again.witnesses) == (
        found.root.edges.tolist(),
        found.witnesses,
    )


def test_a_dense_root_comes_back_from_heavy_noise():
    clean = mg.line_graph(graphs.shuffled(graphs.gnp(50, 0.6)))
    assert (mg.line_graph(mg.repair(with_noise(clean, 0.2)[0]).root) != clean).nnz == 0


@pytest.mark.parametrize("kind", KINDS)
def test_work_that_is_cut_into_many_calls(kind, monkeypatch):
    monkeypatch.setattr("marinlinga_gpu._repair.fit._WORK_PER_CALL", 500)
    monkeypatch.setattr("marinlinga_gpu._repair.witnesses._TRIES_PER_CALL", 256)
    monkeypatch.setattr("marinlinga_gpu._base.threads._LEAST_TO_SPLIT", 1000)
    monkeypatch.setattr("marinlinga_gpu._base.threads._ITEMS_PER_TASK", 500)
    _, noisy, planted = noisy_line_graph(kind, 0.05)
    assert_sound(found := mg.repair(noisy, kind=kind), noisy, kind)
    assert found.cost <= planted


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("graph", [nx.gnp_random_graph(40, 0.5, 0), nx.star_graph(300)], ids=str)
def test_far_from_any_line_graph(kind, graph, monkeypatch):
    monkeypatch.setattr("marinlinga_gpu._repair.fit._FREE_WORK", 1 << 16)
    matrix = nx.to_scipy_sparse_array(graph)
    assert_sound(mg.repair(matrix, kind=kind), matrix, kind)


@pytest.mark.parametrize("kind", KINDS)
def test_a_line_graph_keeps_its_own_root(kind):
    for clean in noisy_line_graph(kind, 0)[0], np.zeros((0, 0)), np.zeros((3, 3)):
        found = mg.repair(clean, kind=kind)
        assert np.array_equal(found.root.edges, mg.invert(clean, kind=kind).edges)
        assert (found.cost, found.lower_bound, found.witnesses) == (0, 0, [])
        assert found.added.shape == found.removed.shape == (0, 2)


def test_any_form_of_input(cupy):
    cells = nx.to_numpy_array(CLAW)
    frame = pd.DataFrame(cells, list(CLAW), list(CLAW))
    for form in CLAW, frame, np.triu(cells), sp.coo_array(cells), cupy.asarray(cells):
        assert_sound(found := mg.repair(form), cells, "simple")
        assert found.root.labels == (list(CLAW) if form is CLAW or form is frame else None)
    with pytest.raises(mg.InvalidGraphError, match="self-loop"):
        mg.repair(np.ones((2, 2)))
    with pytest.raises(ValueError, match="only for simple, multigraph and directed"):
        mg.repair(cells, kind="fermion")


def test_banned_turns_are_added():
    arcs = np.array(nx.convert_node_labels_to_integers(nx.grid_2d_graph(5, 5)).to_directed().edges)
    turns = mg.line_graph(arcs, kind="directed").tolil()
    at_crossings = [np.argmax(arcs[:, 1] == crossing) for crossing in (6, 12, 18)]
    banned = [[int(arc), turns.rows[arc][1]] for arc in at_crossings]
    turns[tuple(np.transpose(banned))] = 0
    found = mg.repair(turns, kind="directed")
    assert (found.added.tolist(), found.cost, found.lower_bound) == (banned, 3, 3)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("form", [np.asarray, sp.csr_array, sp.csc_array])
def test_probabilities(kind, form):
    clean, rng = noisy_line_graph(kind, 0, 120)[0].toarray(), np.random.default_rng(0)
    values = np.clip(0.15 + 0.7 * clean + rng.normal(0, 0.17, clean.shape), 0, 1)
    values = values if kind == "directed" else np.triu(values, 1) + np.triu(values, 1).T
    found, prices = mg.repair(form(values), kind=kind, probabilities=True), abs(2 * values - 1)
    assert_sound(found, values > 0.5, kind)
    assert found.cost == pytest.approx(
        prices[tuple(np.vstack([found.added, found.removed]).T)].sum()
    )
    cheapest = (min(prices[pair] for pair in pairs_of(own, kind)) for own in found.witnesses)
    assert found.lower_bound == pytest.approx(sum(cheapest))
    of_truth = prices[(values > 0.5) != clean].sum() / (1 if kind == "directed" else 2)
    assert 0.6 * of_truth < found.lower_bound <= found.cost <= of_truth + 1e-9


def test_the_least_certain_pair_gives_way():
    values = nx.to_numpy_array(nx.star_graph(3))
    for pair, value, edits in ((0, 2), 0.6, ([], [[0, 2]])), ((1, 3), 0.4, ([[1, 3]], [])):
        unsure = values.copy()
        unsure[pair] = unsure[pair[::-1]] = value
        found = mg.repair(unsure, probabilities=True)
        assert (found.added.tolist(), found.removed.tolist()) == edits
        assert found.cost == found.lower_bound == pytest.approx(0.2)


@pytest.mark.parametrize("value", [1.5, -0.1, np.nan, np.inf])
def test_what_is_no_probability(value):
    with pytest.raises(mg.InvalidGraphError, match=rf"entry \[0, 1\] is {value}.*\[0, 1\]"):
        mg.repair([[0, value], [value, 0]], probabilities=True)


def test_advice_on_probabilities():
    values = np.array([[1, 0.9], [0.7, 1]])
    with pytest.raises(mg.InvalidGraphError, match=r"pass \(A \+ A.T\) / 2"):
        mg.repair(values, probabilities=True)
    assert mg.repair((values + values.T) / 2, probabilities=True).root.n_nodes == 3
    graph = nx.Graph([(0, 1, {"weight": 0.2})])
    with pytest.raises(mg.InvalidGraphError, match="to_scipy_sparse_array"):
        mg.repair(graph, probabilities=True)
    assert mg.repair(nx.to_scipy_sparse_array(graph), probabilities=True).root.n_nodes == 4


@pytest.fixture
def claw_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nx.to_pandas_edgelist(CLAW).to_csv("claw.csv", index=False)
    return "claw.csv"


def rows_in(path):
    with open(path, encoding="utf-8", newline="") as stream:
        return list(csv.reader(stream))


def test_the_command_saves_edits_by_name(claw_file, tmp_path, capsys):
    found, names = mg.repair(CLAW), list(CLAW)
    ((a, b),), edit = [*found.added, *found.removed], "added" if len(found.added) else "removed"
    assert main(["invert", claw_file, "--repair", "--edits", "e.csv", "-o", "root.csv"]) == 0
    assert "at least 1, so this one is minimal" in capsys.readouterr().err
    assert rows_in("e.csv")[1:] == [[names[a].replace("=", "'="), names[b], edit]]
    assert [list(map(int, row[:2])) for row in rows_in("root.csv")[1:]] == found.root.edges.tolist()
    assert main(["invert", claw_file, "--repair", "--edits", "e.json"]) == 0
    saved = json.loads((tmp_path / "e.json").read_text())
    assert (saved[edit], saved["witnesses"]) == ([[names[a], names[b]]], [names])


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--edits e.csv", "add --repair"),
        ("--repair --edits e.csv -o e.csv", "a file of its own"),
        ("--repair --edits claw.csv", "it is the input"),
        ("--repair --edits e.mtx", ".csv, .json"),
        ("--repair --edits e.csv -o /dev/full", "No space"),
        ("--repair --root fermion", "only for simple"),
    ],
)
def test_the_command_refuses(flags, cause, claw_file, tmp_path, capsys):
    if "/dev/full" in flags and sys.platform != "linux":
        pytest.skip("only Linux has a device that is always full")
    assert main(["invert", claw_file, *flags.split()]) == 2
    assert cause in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == [claw_file]


def test_batches(claw_file, tmp_path, capsys):
    (tmp_path / "many.g6").write_text("Bw\nCs\n")

    def batch(*flags):
        assert main(["batch", ".", "--out", ".", "--jobs", "1", *flags]) == (0 if flags else 1)
        claw, many = map(json.loads, (tmp_path / "summary.jsonl").read_text().splitlines())
        return claw, json.loads((tmp_path / many["result"]).read_text().splitlines()[1])

    claw, line = batch("--repair")
    assert (claw["cost"], claw["lower_bound"], len(rows_in(claw["edits"]))) == (1, 1, 2)
    assert (line["cost"], len(line["added"] + line["removed"]), len(line["edges"])) == (1, 1, 4)
    (tmp_path / claw["edits"]).unlink()
    assert (tmp_path / batch("--repair")[0]["edits"]).exists()
    assert "1 of 2 were done already" in capsys.readouterr().err
    claw, line = batch("--drop-misfits")
    assert (claw["dropped"], len(rows_in(claw["result"])), line["vertices"]) == (1, 4, [0, 1, 2])
    assert not list(tmp_path.glob("*.edits.csv"))
    assert batch()[0]["status"] == "not_line_graph"


def test_the_input_goes_through_the_gate_once(monkeypatch):
    """The only other matrix that is compacted is the edited one, to verify its root."""
    matrix = mg.line_graph(graphs.path(300)).tolil()
    matrix[5, 200] = matrix[200, 5] = 1
    seen = []
    for module, name in (_gate.sparse, "to_checked"), (_gate.pattern, "_stored_pattern"):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda A, *a, f=real: seen.append(A.nnz) or f(A, *a))
    assert mg.repair(matrix.tocsr(), confidence=True).cost == 1
    assert seen == [matrix.nnz, matrix.nnz, matrix.nnz - 2]
