"""Repairs in which removing an adjacency costs more or less than adding one."""

import math
import pickle

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components
from scipy.special import logit

import marinlinga_gpu as mg
from bench import graphs
from bench.noise import calibrated_scores, least_cost, lopsided, rows_right
from marinlinga_gpu._graph import Lam
from marinlinga_gpu._repair.compiled.components import number_components
from marinlinga_gpu._repair.fit import Fit

from .. import judge_kinds
from .test_repair import KINDS, assert_sound, noisy_line_graph


@pytest.fixture(autouse=True)
def _short_searches(monkeypatch):
    monkeypatch.setattr("marinlinga_gpu._repair.fit._FREE_WORK", 1 << 19)


def cost_of(found, price):
    return len(found.added) + sum(price for _ in found.removed)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("price", [0.25, 3, math.inf])
def test_small_graphs_get_the_true_minimum(kind, price):
    rng = np.random.default_rng(0)
    if kind == "directed":
        small = [rng.random((4, 4)) < rng.random() for _ in range(60)]
    else:
        small = [cells for cells, _ in judge_kinds.judged_atlas(kind) if len(cells) == 6]
    n_minimal = 0
    for cells in small:
        found = mg.repair(cells, kind=kind, remove_cost=price)
        assert_sound(found, cells, kind, most_judged=1)
        least = least_cost(cells, kind, price)
        assert found.lower_bound <= least <= found.cost == cost_of(found, price) < math.inf
        assert found.remove_cost == price
        n_minimal += found.cost == least
    assert n_minimal >= 0.95 * len(small)


@pytest.mark.parametrize("kind", KINDS)
def test_a_thinned_line_graph_comes_back_at_the_chosen_price(kind):
    clean = noisy_line_graph(kind, 0)[0]
    noisy, _ = lopsided(clean, 0.4, 0.02, directed=kind == "directed")

    def share_right(found):
        back = mg.line_graph(found.root)
        return np.mean((back != clean).sum(axis=1) == 0)

    found = mg.repair(noisy, kind=kind, remove_cost="auto")
    assert_sound(found, noisy, kind)
    assert found.cost == cost_of(found, found.remove_cost)
    assert share_right(found) > 0.7 > 0.4 > share_right(mg.repair(noisy, kind=kind))
    again = mg.repair(noisy.toarray(), kind=kind, remove_cost=found.remove_cost)
    assert np.array_equal(again.root.edges, found.root.edges)


@pytest.mark.parametrize("kind", KINDS)
def test_a_line_graph_keeps_its_own_root(kind):
    for clean in (
        noisy_line_graph(kind, 0, 120)[0],
        np.zeros((0, 0)),
        1 - np.eye(4),
        np.zeros((2, 2)),
    ):
        if not mg.is_line_graph(clean, kind=kind):
            continue
        for probabilities in False, True:
            found = mg.repair(clean, kind=kind, remove_cost="auto", probabilities=probabilities)
            assert np.array_equal(found.root.edges, mg.invert(clean, kind=kind).edges)
            assert (found.cost, found.lower_bound) == (0, 0)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("price", [math.inf, 1e300, 10**400])
def test_only_adding_even_where_edges_are_spurious(kind, price):
    clean = mg.line_graph(graphs.grid(9), kind=kind)
    noisy, _ = lopsided(clean, 0.1, 0.03, directed=kind == "directed")
    found = mg.repair(noisy, kind=kind, remove_cost=price)
    assert_sound(found, noisy, kind)
    assert (len(found.removed), found.cost) == (0, len(found.added))
    assert found.cost < 2 * noisy.nnz  # and so is no clique


def test_a_repair_that_would_not_fit_is_refused(monkeypatch):
    monkeypatch.setattr("marinlinga_gpu._repair.fit._BYTES_PER_EDIT", 10**12)
    with pytest.raises(MemoryError, match="at this price the repair adds"):
        mg.repair(nx.star_graph(100), remove_cost=math.inf)


@pytest.mark.parametrize("kind", KINDS)
def test_a_tiny_price_only_removes(kind):
    _, noisy, _ = noisy_line_graph(kind, 0.1, 120)
    found = mg.repair(noisy, kind=kind, remove_cost=1e-30)
    assert_sound(found, noisy, kind)
    assert found.cost == pytest.approx(1e-30 * len(found.removed), abs=0)


@pytest.mark.parametrize(("n", "density"), [(100, 0.7), (60, 0.8), (25, 0.75)])
def test_no_thinned_clique_costs_more_than_filling_it_in(n, density):
    clique = nx.to_scipy_sparse_array(nx.gnp_random_graph(n, density, 0))
    found = mg.repair(sp.block_diag([noisy_line_graph("simple", 0.2, 120)[1], clique]))
    first = len(found.root.edges) - n
    n_edits = np.count_nonzero(np.vstack([found.added, found.removed])[:, 1] >= first)
    assert n_edits <= (n * (n - 1) - clique.nnz) // 2


def test_banned_turns_in_a_grid_without_u_turns():
    streets = nx.convert_node_labels_to_integers(nx.grid_2d_graph(30, 30)).to_directed()
    arcs = np.array(streets.edges)
    every_turn = mg.line_graph(arcs, kind="directed")
    allowed = mg.line_graph(arcs, kind="directed", backtracking=False)
    found = mg.repair(allowed, kind="directed", remove_cost=math.inf)
    assert len(found.removed) == 0
    assert (arcs[found.added[:, 0]] == arcs[found.added[:, 1], ::-1]).all()
    assert len(found.added) == every_turn.nnz - allowed.nnz - 2 * 4  # all but the corners'


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("price", [0.25, 3, math.inf])
def test_probabilities_at_a_price(kind, price):
    rng = np.random.default_rng(0)
    values = rng.random((14, 14)) * (rng.random((14, 14)) < 0.4)
    if kind != "directed":
        values = np.triu(values, 1) + np.triu(values, 1).T
    found = mg.repair(values, kind=kind, probabilities=True, remove_cost=price)
    assert_sound(found, values > 1 / (1 + price), kind)
    edited = values[tuple(np.vstack([found.added, found.removed]).T)]
    costs = [abs(price * p - (1 - p)) if p else 1 for p in edited]
    assert 0 < found.cost == pytest.approx(sum(costs))


def test_calibrated_scores_are_weighed_by_their_log_odds():
    clean = mg.line_graph(graphs.random_graph(60, 240))
    scores = calibrated_scores(clean, 2.5)
    found = mg.repair(scores, probabilities=True, remove_cost="auto")
    base_rate = scores.sum() / (240 * 239)
    assert_sound(found, scores > base_rate, "simple")
    assert found.remove_cost == pytest.approx((1 - base_rate) / base_rate)
    edited = scores[tuple(np.vstack([found.added, found.removed]).T)]
    log_odds = (logit(edited) - logit(base_rate)).clip(-10, 20)
    assert found.cost == pytest.approx(abs(log_odds).sum())
    assert rows_right(found.root, clean) > 0.9


@pytest.mark.parametrize("price", [0, -1, math.nan, -math.inf, "Auto", "2", None, True, [1], 1j])
def test_what_is_no_price(price):
    with pytest.raises(ValueError, match="remove_cost must be a positive number"):
        mg.repair([[0]], remove_cost=price)


def test_a_repair_that_was_pickled_with_no_price():
    found = mg.repair(nx.star_graph(3))
    del found.__dict__["remove_cost"]
    assert pickle.loads(pickle.dumps(found)).remove_cost == 1


def test_light_even_noise_on_a_large_grid_gets_no_cheap_price():
    """A cheap price would go on to cut true links, which a descent alone does not show."""
    truth = mg.line_graph(graphs.shuffled(graphs.grid(100)))
    noisy, _ = lopsided(truth, 0.006, 0.006)
    mended = mg.repair(noisy, remove_cost="auto")
    assert mended.remove_cost >= 1
    assert rows_right(mended.root, truth) > 0.99


@pytest.mark.parametrize("seed", range(5))
def test_the_search_numbers_components_as_scipy_does(seed):
    matrix = nx.to_scipy_sparse_array(nx.gnm_random_graph(500, 100 * (seed + 1), seed=seed))
    fit = Fit(Lam(matrix.indptr, matrix.indices), None, "simple", 1)
    labels = np.empty(500, np.int32)
    number_components(fit.draft, labels)
    assert labels.tolist() == connected_components(matrix)[1].tolist()
