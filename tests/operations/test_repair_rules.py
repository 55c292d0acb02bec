"""Each rule of the search, with an input that does worse without it; and very high prices."""

import math

import networkx as nx
import numpy as np
import pytest

import marinlinga_gpu as mg
from bench import graphs
from bench.noise import lopsided, rows_right
from marinlinga_gpu._cli import main


def clean_and_noisy(n_nodes, n_links, missing, spurious, seed):
    clean = mg.line_graph(graphs.random_graph(n_nodes, n_links, seed))
    return clean, lopsided(clean, missing, spurious, seed)[0]


NEEDS = {
    "prices below 1, of every rung": ((16, 60, 0, 1.0, 10), 0.99),
    "prices below 1, while they pay": ((60, 300, 0, 3.0, 4), 0.99),
    "the margin": ((100, 100, 0.03, 0.03, 542), 0.9),
    "the distinct degrees": ((50, 100, 0.1, 0.1, 20), 0.85),
    "the orders at each node": ((16, 40, 0.3, 0.1, 6), 0.4),
    "the orders of like nodes": ((150, 200, 0.2, 0.1, 12), 0.5),
}


@pytest.mark.parametrize("rule", NEEDS)
def test_auto_needs(rule):
    case, at_least = NEEDS[rule]
    clean, noisy = clean_and_noisy(*case)
    assert rows_right(mg.repair(noisy, remove_cost="auto").root, clean) >= at_least


def test_only_adding_needs_the_merging_of_nodes():
    _, noisy = clean_and_noisy(150, 200, 0, 0.03, 56)
    assert mg.repair(noisy, remove_cost=math.inf).cost <= 115  # one clique would cost 13,032


def test_a_dense_graph_needs_the_leap_with_cheap_additions():
    graph = nx.gnp_random_graph(21, 0.5, 324, directed=True)
    assert mg.repair(graph, kind="directed", remove_cost=2).cost <= 220  # and without it 223


@pytest.mark.parametrize("price", [math.inf, 1e9])
def test_a_huge_clique_is_refused_before_any_search(price, monkeypatch):
    monkeypatch.setattr("marinlinga_gpu._repair.fit.Fit.descend", None)
    with pytest.raises(MemoryError, match="edges or more"):
        mg.repair(nx.to_scipy_sparse_array(nx.star_graph(200_000)), remove_cost=price)


def test_a_hub_past_the_length_of_a_short_walk():
    mended = mg.repair(nx.star_graph(1100), remove_cost=math.inf, prove=False)
    assert mended.cost == 550 * 549


@pytest.mark.parametrize("price", [1000, 5, 0.01])
def test_probabilities_take_the_cheaper_edit(price):
    for zero in range(4):
        cells = (np.arange(4) != zero).reshape(2, 2).astype(float)
        mended = mg.repair(cells, kind="directed", probabilities=True, remove_cost=price)
        assert mended.cost == pytest.approx(min(price, 1))


def test_a_directed_repair_that_only_adds_is_called_minimal(tmp_path, capsys):
    np.save(path := tmp_path / "turns.npy", np.eye(8) + np.eye(8, k=1))
    flags = "--kind", "directed", "--repair", "--remove-cost", "inf"
    assert main(["invert", str(path), *flags]) == 0
    said = capsys.readouterr().err
    assert ("so this one is minimal" in said, "at least" in said) == (True, False)
