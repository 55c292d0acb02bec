"""Repairs from any scores, and the confidence of each link."""

import math
import pickle
import warnings
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.sparse import coo_array, csr_array, save_npz, triu
from scipy.special import logit
from scipy.stats import rankdata

import marinlinga_gpu as mg
from bench import graphs
from bench.noise import best_in_each_row, calibrated_scores, links_right, lopsided, rows_right
from marinlinga_gpu._cli import main

from ..cli.test_batch import batch, records_in

KINDS = "simple", "multigraph", "directed"
CLEAN = mg.line_graph(graphs.random_graph(16, 60))
LOG_ODDS = logit(calibrated_scores(CLEAN, 4))


def root_for(kind, n_nodes, n_links):
    if kind == "directed":
        return np.random.default_rng(0).integers(0, n_nodes, (n_links, 2))
    edges = graphs.random_graph(n_nodes, n_links)
    return edges if kind == "simple" else np.concatenate([edges, edges[: n_links // 5]])


def by_scores(scores, **options):
    return mg.repair(scores, scores=True, prove=False, **options)


def test_only_the_order_counts():
    expected = by_scores(LOG_ODDS)
    assert rows_right(expected.root, CLEAN) == 1
    with_nan = np.where(np.tri(60, dtype=bool), np.nan, LOG_ODDS)
    ranks = rankdata(LOG_ODDS, "dense").reshape(60, 60)
    with_zero = coo_array((ranks.ravel() - 900, np.indices((60, 60)).reshape(2, -1)))
    for scores in np.exp(LOG_ODDS / 3), ranks, np.triu(LOG_ODDS, 1), with_nan, triu(with_zero):
        found = by_scores(scores)
        assert np.array_equal(found.root.edges, expected.root.edges)
        assert (found.cost, found.remove_cost) == (expected.cost, None)


@pytest.mark.parametrize("kind", KINDS)
def test_scores_of_each_kind(kind):
    clean = mg.line_graph(root_for(kind, 14, 70), kind=kind)
    rng = np.random.default_rng(1)
    scores = rng.exponential(size=clean.shape) * np.where(clean.toarray(), 30, 1)
    if kind != "directed":
        scores = np.triu(scores, 1)
    mended = mg.repair(scores, scores=True, kind=kind)
    assert rows_right(mended.root, clean) >= 0.9
    assert 0 < mended.lower_bound <= mended.cost
    assert mg.verify(scores, mended) is None
    with pytest.raises(mg.VerificationError, match="the cost is given"):
        mg.verify(scores, replace(mended, cost=2 * mended.cost))


@pytest.mark.parametrize(
    "edges", [graphs.path(150), graphs.honeycomb(8), [(k % 2, k + 2) for k in range(120)]]
)
def test_scores_with_no_error_at_any_density(edges):
    clean = mg.line_graph(edges)
    for scores in calibrated_scores(clean, 12), clean, clean.toarray():
        mended = by_scores(scores)
        assert (rows_right(mended.root, clean), mended.cost) == (1, 0)


def test_a_list_that_leaves_most_pairs_out():
    clean = mg.line_graph(graphs.random_graph(200, 800))
    scores = calibrated_scores(clean, 3)
    listed = best_in_each_row(scores, 20)
    assert rows_right(by_scores(listed).root, clean) >= 0.85
    with pytest.warns(UserWarning, match=r"most pairs are not listed.*scores=True"):
        mg.repair(listed.maximum(listed.T), probabilities=True, prove=False)


@pytest.mark.thorough
def test_more_pairs_than_are_kept():
    clean = mg.line_graph(graphs.random_graph(200, 800))
    assert rows_right(by_scores(logit(calibrated_scores(clean, 3))).root, clean) >= 0.96


def test_probabilities_that_are_all_low():
    low = calibrated_scores(CLEAN, 4) / 3
    with pytest.warns(UserWarning, match=r"no probability is above.*scores=True"):
        mg.repair(low, probabilities=True)
    assert rows_right(by_scores(low).root, CLEAN) == 1


@pytest.mark.filterwarnings("ignore:(every pair has|the mean confidence)")
@pytest.mark.parametrize("kind", KINDS)
def test_tiny_and_flat_inputs(kind):
    for n in range(6):
        noise = np.random.default_rng(n).normal(size=(n, n))
        for scores in (
            np.ones((n, n)),
            noise + noise.T,
            csr_array((n, n)),
            csr_array(noise + noise.T),
        ):
            mended = mg.repair(scores, scores=True, kind=kind, confidence=True)
            assert mended.confidence.shape == (n,)
            assert mg.verify(scores, mended) is None


@pytest.mark.parametrize(
    ("scores", "options", "cause"),
    [
        (LOG_ODDS, {"remove_cost": 1}, "no price"),
        (LOG_ODDS, {"remove_cost": "auto"}, "no price"),
        (LOG_ODDS, {"probabilities": True}, "either probabilities or scores"),
        ([[0, 1, np.nan], [1, 0, 2], [np.nan, 2, 0]], {}, r"entry \[0, 2\] is NaN"),
        ([[0, 1, 3], [1, 0, 2], [4, 2, 0]], {}, r"\[0, 2\] and \[2, 0\] are 3 and 4"),
        (nx.path_graph(3), {}, "weights are not read"),
    ],
)
def test_bad_scores(scores, options, cause):
    with pytest.raises(ValueError, match=cause):
        mg.repair(scores, scores=True, **options)


def frame_of(scores):
    sources, targets = np.triu_indices(len(scores), 1)
    return pd.DataFrame({"source": sources, "target": targets, "score": scores[sources, targets]})


def test_scores_from_files_and_frames(tmp_path):
    scores = np.round(np.nan_to_num(LOG_ODDS, neginf=0))
    frame = frame_of(scores)
    frame.to_csv(tmp_path / "list.csv", index=False)
    frame.to_parquet(tmp_path / "list.parquet")
    np.savetxt(tmp_path / "table.txt", scores)
    pd.DataFrame(scores).to_csv(tmp_path / "labelled.csv")
    np.save(tmp_path / "dense.npy", scores)
    save_npz(tmp_path / "all.npz", coo_array((frame.score, (frame.source, frame.target)), (60, 60)))
    expected = by_scores(scores).root.edges
    assert (frame.score == 0).any()
    for source in frame, *tmp_path.iterdir():
        graph = mg.read(source, scores=True)
        assert graph.to_scipy().nnz == 60 * 59
        assert np.array_equal(graph.to_scipy().toarray(), scores)
    assert np.array_equal(mg.repair(graph, prove=False).root.edges, expected)
    assert np.array_equal(by_scores(frame).root.edges, expected)
    (tmp_path / "sure.txt").write_text("1 2 Inf\n2 3 0\n3 4 -inf\n1 4 7\n")
    sure = mg.read(tmp_path / "sure.txt", scores=True)
    assert set(sure.to_scipy().data) == {np.inf, -np.inf, 0, 7}
    (tmp_path / "gap.csv").write_text("source,target,score\na,b,-3\nb,c,\n")
    with pytest.raises(mg.InvalidGraphError, match=r"line 3.*a score is a real number"):
        mg.read(tmp_path / "gap.csv", scores=True)


def test_a_mark_between_thousands_is_no_decimal_mark(read):
    rows = "source;target;score\na;b;{}\nb;c;{}\n"
    assert read(rows.format("0,5", "1,250"), scores=True).to_scipy().max() == 1.25
    assert read(rows.format("12", "1250"), scores=True).to_scipy().max() == 1250
    for scores in ("12", "1,250"), ("0.5", "1,250"), ("0,5", "1.250"):
        with pytest.raises(mg.InvalidGraphError, match=r"line 3.*no mark between thousands"):
            read(rows.format(*scores), scores=True)
    with pytest.raises(mg.InvalidGraphError, match=r"line 2.*no mark between thousands"):
        read(";a;b;c\na;0;7;1,250\nb;7;0;3\nc;1,250;3;0\n", scores=True)


@pytest.mark.parametrize("kind", KINDS)
def test_confidence_tells_right_from_wrong(kind, monkeypatch):
    truth, is_directed = root_for(kind, 250, 1000), kind == "directed"
    noisy, _ = lopsided(mg.line_graph(truth, kind=kind), 0.45, 0.1, directed=is_directed)
    plain = mg.repair(noisy, kind=kind, remove_cost=4, prove=False)
    mended = mg.repair(noisy, kind=kind, remove_cost=4, prove=False, confidence=True)
    assert plain.confidence is None
    assert np.array_equal(plain.root.edges, mended.root.edges)
    is_right = links_right(mended.root.edges, truth, is_directed)
    assert is_right[mended.confidence >= 0.9].mean() > 0.96
    assert is_right[mended.confidence < 0.5].mean() < 0.5
    assert abs(mended.confidence.mean() - is_right.mean()) < 0.06
    monkeypatch.setenv("MARINLINGA_THREADS", "1")
    monkeypatch.setattr("marinlinga_gpu._repair.chain.split_range", lambda n, _: [(0, 9), (9, n)])
    again = mg.repair(noisy, kind=kind, remove_cost=4, prove=False, confidence=True)
    assert abs(again.confidence - mended.confidence).max() == 0


def test_confidence_in_a_line_graph_and_in_none():
    assert mg.repair(CLEAN, confidence=True).confidence.min() > 0.9
    weighed = mg.repair(calibrated_scores(CLEAN, 4), probabilities=True, confidence=True)
    assert weighed.confidence.mean() > 0.9
    with pytest.warns(UserWarning, match="no noisy line graph at all"):
        mended = mg.repair(nx.gnm_random_graph(400, 2200, seed=0), confidence=True, prove=False)
    assert mended.confidence.mean() < 0.3


def test_an_old_pickle_has_no_confidence():
    mended = mg.repair(nx.star_graph(3))
    del mended.__dict__["confidence"]
    assert pickle.loads(pickle.dumps(mended)).confidence is None


@pytest.mark.parametrize("price", [1, 8, "auto", math.inf])
@pytest.mark.parametrize("kind", KINDS)
def test_without_the_proof(kind, price):
    clean = mg.line_graph(root_for(kind, 40, 100), kind=kind)
    noisy, _ = lopsided(clean, 0.2, 0.05, directed=kind == "directed")
    mended = mg.repair(noisy, kind=kind, remove_cost=price, prove=False)
    assert (mended.witnesses, mended.lower_bound, math.isfinite(mended.cost)) == ([], 0, True)
    assert mg.verify(noisy, mended) is None


@pytest.mark.parametrize(
    ("kind", "suffix"),
    [
        ("multigraph", "csv"),
        pytest.param("simple", "csv", marks=pytest.mark.thorough),
        pytest.param("multigraph", "parquet", marks=pytest.mark.thorough),
    ],
)
def test_the_command(kind, suffix, tmp_path, capsys):
    scores = logit(calibrated_scores(CLEAN, 2))
    frame_of(scores).to_csv(source := str(tmp_path / "s.csv"), index=False)
    root, edits = str(tmp_path / f"root.{suffix}"), str(tmp_path / "edits.csv")
    flags = "--repair", "--scores", "--confidence", "--no-proof", "--kind", kind
    assert main(["invert", source, *flags, "-o", root, "--edits", edits]) == 0
    with warnings.catch_warnings(action="error"):
        mended = by_scores(source, kind=kind, confidence=True)
        assert np.array_equal(mg.read_root(root).edges, mended.root.edges)
    assert f"mean confidence is {mended.confidence.mean():.3f}" in capsys.readouterr().err
    stored = getattr(pd, f"read_{suffix}")(root).confidence
    assert stored.tolist() == mended.confidence.tolist()
    rows = pd.read_csv(edits)
    of_both_links = mended.confidence[rows[["source", "target"]]]
    assert rows.confidence.tolist() == of_both_links.min(axis=1).tolist()
    assert main(["line-graph", root, "-o", str(tmp_path / "L.npz")]) == 0
    assert mg.verify(tmp_path / "L.npz", mended.root) is None
    assert main(["verify", source, root, "--edits", edits, "--scores"]) == 0
    assert batch(source, "--out", tmp_path / "out", "--to", suffix, *flags) == 0
    assert records_in(tmp_path / "out")[0]["confidence"] == mended.confidence.mean()
    assert main(["verify", str(tmp_path / "out")]) == 0


@pytest.mark.parametrize(
    "flags",
    [
        ["--scores"],
        ["--confidence"],
        ["--no-proof"],
        ["--repair", "--scores", "--remove-cost", "1"],
    ],
)
def test_flags_that_do_not_go_together(flags, capsys):
    assert main(["invert", "unread.csv", *flags]) == 2
    cause = "no price" if "--repair" in flags else "add --repair"
    assert cause in capsys.readouterr().err
