"""How much of a network comes back: the share of rows that are as in the true line graph."""

import statistics
from collections.abc import Iterator
from typing import NamedTuple

import networkx as nx
import numpy as np

import marinlinga_gpu as mg

from . import graphs
from .networks import networks
from .noise import calibrated_scores, lopsided, rows_right
from .timing import Row, Settings, verdict

_SPARSE, _DENSE = "random, 1,000 nodes and 4,000 links", "random, 150 nodes and 3,000 links"
_GRID, _AIRPORTS, _POWER = "60 x 60 grid", "USAir97.net", "out.opsahl-powergrid"
_SEEDS = 5
_CHARTED_SHARES = 0, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5


class Case(NamedTuple):
    root: str
    missing: float
    spurious: float
    at_least: float | None = None


_CASES = [
    Case(_SPARSE, 0.3, 0, 0.92),
    Case(_SPARSE, 0.5, 0, 0.6),
    Case(_SPARSE, 0.3, 0.3, 0.78),
    Case(_SPARSE, 0.01, 0.01, 0.99),
    Case(_SPARSE, 0, 1, 0.99),
    Case(_DENSE, 0.5, 0.5, 0.97),
    Case(_AIRPORTS, 0.5, 0, 0.85),
    Case(_AIRPORTS, 0.3, 0.3, 0.75),
    Case(_POWER, 0.3, 0, 0.47),
    Case(_GRID, 0.2, 0, 0.84),
    # The search was not tuned on these.
    Case("power law, 4,000 links", 0.3, 0.1),
    Case("honeycomb", 0.15, 0),
    Case("jagmesh7.mtx", 0.4, 0.05),
    Case("Euromap_named_edges.csv", 0.1, 0),
    Case("ca-GrQc.txt", 0.05, 0.5),
]


def under_lopsided_noise(settings: Settings) -> Iterator[Row]:
    """The median over several draws of the noise. A target must hold for each of them."""
    roots, seeds = _roots(settings), range(settings.size(_SEEDS, 1))
    for case in _CASES[: settings.size(len(_CASES), 1)]:
        if case.root not in roots:
            continue
        clean = mg.line_graph(graphs.shuffled(roots[case.root]))
        at_one, at_auto = [], []
        for seed in seeds:
            noisy, _ = lopsided(clean, case.missing, case.spurious, seed)
            at_one.append(rows_right(mg.repair(noisy).root, clean))
            at_auto.append(rows_right(mg.repair(noisy, remove_cost="auto").root, clean))
        name = f"{case.root}; {case.missing:.0%} missing and {case.spurious:.0%} spurious"
        yield _summary(name, at_one, at_auto, case.at_least)

    nodes = settings.size(400, 20)
    clean = mg.line_graph(graphs.random_graph(nodes, 4 * nodes))
    for deviations, at_least in (3, 0.95), (2.5, None):
        at_one, at_auto = [], []
        for seed in seeds:
            scores = calibrated_scores(clean, deviations, seed)
            at_one.append(rows_right(mg.repair(scores, probabilities=True).root, clean))
            weighed = mg.repair(scores, probabilities=True, remove_cost="auto")
            at_auto.append(rows_right(weighed.root, clean))
        yield _summary(f"calibrated scores, {deviations} deviations", at_one, at_auto, at_least)


def as_noise_grows(settings: Settings) -> Iterator[Row]:
    """For the chart."""
    roots = _roots(settings)
    charted = [name for name in (_SPARSE, _AIRPORTS, _POWER) if name in roots]
    for name in charted:
        clean = mg.line_graph(graphs.shuffled(roots[name]))
        for share in _CHARTED_SHARES[: settings.size(len(_CHARTED_SHARES), 2)]:
            for noise, spurious in ("missing", 0), ("missing, and as many spurious", share):
                noisy, _ = lopsided(clean, share, spurious)
                yield {
                    "name": name,
                    "noise": noise,
                    "share": share,
                    "1": rows_right(mg.repair(noisy).root, clean),
                    "auto": rows_right(mg.repair(noisy, remove_cost="auto").root, clean),
                }


def _roots(settings: Settings) -> dict[str, graphs.Edges]:
    if settings.quick:
        return {_SPARSE: np.array(nx.karate_club_graph().edges)}
    return {
        _SPARSE: graphs.random_graph(1000, 4000),
        _DENSE: graphs.random_graph(150, 3000),
        _GRID: graphs.grid(60),
        "power law, 4,000 links": graphs.power_law(4000),
        "honeycomb": graphs.honeycomb(60),
        **dict(networks(settings)),
    }


def _summary(name: str, at_one: list[float], at_auto: list[float], at_least: float | None) -> Row:
    row = {
        "name": name,
        "price 1": statistics.median(at_one),
        "auto": statistics.median(at_auto),
        "lowest": min(at_auto),
    }
    if at_least is not None:
        row["target"] = f"{at_least} {verdict(min(at_auto) >= at_least)}"
    return row
