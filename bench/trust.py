"""Repairs from any scores, their confidence, and what the proof and the confidence cost."""

import math
import statistics
import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.special import logit
from scipy.stats import rankdata

import marinlinga_gpu as mg
from marinlinga_gpu._base.edges import adjacency_of
from marinlinga_gpu._options import Price

from . import graphs
from .networks import networks
from .noise import best_in_each_row, calibrated_scores, links_right, lopsided, rows_right
from .timing import Row, Settings, compare, seconds, verdict

_SEEDS = 3
_RANDOM = "random, 1,000 nodes and 4,000 links"
# The root, the missing and spurious shares, and the least AUC, sure share and precision.
_CONFIDENCE_CASES = [
    (_RANDOM, 0.3, 0.3, (0.92, 0.88, 0.98)),
    (_RANDOM, 0.5, 0, (0.92, 0.8, 0.98)),
    ("USAir97.net", 0.3, 0.3, (0.88, 0.8, 0.96)),
    ("out.opsahl-powergrid", 0.3, 0, (0.78, 0.4, 0.9)),
]
_BINS_OF_CONFIDENCE = 0.1, 0.3, 0.5, 0.7, 0.9, 0.999


def from_scores(settings: Settings) -> Iterator[Row]:
    """The targets are for the first root, and must hold for each draw."""
    size = settings.size(800, 60)
    roots = {
        "random": graphs.random_graph(size // 4, size),
        "dense": graphs.random_graph(size // 16 + 12, size),
        "power law": graphs.power_law(size),
        "grid": graphs.grid(int(math.sqrt(size / 2))),
    }
    for name, edges in list(roots.items())[: settings.size(4, 1)]:
        clean = mg.line_graph(graphs.shuffled(edges))
        seeds = range(settings.size(_SEEDS, 1) if name == "random" else 1)
        draws = [calibrated_scores(clean, 3, seed) for seed in seeds]
        weigh = partial(mg.repair, probabilities=True, remove_cost="auto")
        as_probabilities = statistics.median(rows_right(weigh(own).root, clean) for own in draws)
        yield {"name": f"{name}, as probabilities", "rows right": as_probabilities}
        for forms in zip(*map(_forms_of, draws), strict=True):
            form, at_least, _ = forms[0]
            found = [rows_right(mg.repair(own, scores=True).root, clean) for *_, own in forms]
            row = {"name": f"{name}, {form}", "rows right": statistics.median(found)}
            if name == "random":
                row["target"] = f"{at_least} {verdict(min(found) >= at_least)}"
            yield row


def _forms_of(calibrated: NDArray[Any]) -> Iterator[tuple[str, float, Any]]:
    yield "log-odds", 0.96, logit(calibrated)
    yield "rounded to 1000", 0.95, np.round(1000 * calibrated)
    yield "above 0.15", 0.8, csr_array(calibrated * (calibrated > 0.15))
    yield "top 20", 0.85, best_in_each_row(calibrated, 20)
    yield "top 10", 0.6, best_in_each_row(calibrated, 10)


def confidence(settings: Settings) -> Iterator[Row]:
    nodes = settings.size(1000, 30)
    roots = {_RANDOM: graphs.random_graph(nodes, 4 * nodes), **dict(networks(settings))}
    for name, missing, spurious, least in _CONFIDENCE_CASES:
        if name not in roots:
            continue
        truth = graphs.shuffled(roots[name])
        stated, are_right = [], []
        for seed in range(settings.size(_SEEDS, 1)):
            noisy, _ = lopsided(mg.line_graph(truth), missing, spurious, seed)
            mended = mg.repair(noisy, remove_cost="auto", confidence=True)
            stated.append(np.asarray(mended.confidence))
            are_right.append(links_right(mended.root.edges, truth))
        lowest = np.min(list(map(_measures, stated, are_right)), axis=0)
        yield {
            "name": f"{name}; {missing:.0%} missing and {spurious:.0%} spurious",
            **dict(zip(("AUC", "0.9 or more", "right among those"), lowest.tolist(), strict=True)),
            "targets": verdict(bool((lowest >= least).all())),
            "calibration": _calibration(np.concatenate(stated), np.concatenate(are_right)),
        }
    no_line_graph = adjacency_of(graphs.random_graph(2 * nodes, 11 * nodes), 2 * nodes)
    with warnings.catch_warnings(action="ignore"):
        mean = np.asarray(mg.repair(no_line_graph, confidence=True).confidence).mean()
    yield {"name": "a random graph", "mean": mean, "target": verdict(mean < 0.3)}


def _measures(stated: NDArray[Any], is_right: NDArray[Any]) -> tuple[float, float, float]:
    n_right, n_wrong = is_right.sum(), (~is_right).sum()
    wins = rankdata(stated)[is_right].sum() - n_right * (n_right + 1) / 2
    is_sure = stated >= 0.9
    precision = is_right[is_sure].sum() / max(is_sure.sum(), 1)
    return wins / max(n_right * n_wrong, 1), is_sure.mean(), precision


def _calibration(stated: NDArray[Any], is_right: NDArray[Any]) -> list[list[float]]:
    """For each bin, the mean that was stated and the share that was right."""
    bins = np.digitize(stated, _BINS_OF_CONFIDENCE)
    return [[stated[bins == own].mean(), is_right[bins == own].mean()] for own in np.unique(bins)]


def small_graphs(settings: Settings) -> Iterator[Row]:
    """How often "auto" ends far below the best fixed price."""
    gaps = []
    for seed in range(settings.size(100, 2)):
        rng = np.random.default_rng(seed)
        n_links = int(rng.integers(35, 101))
        n_nodes = max(n_links // int(rng.integers(2, 7)), 16)
        clean = mg.line_graph(graphs.random_graph(n_nodes, n_links, seed))
        noisy, _ = lopsided(clean, rng.uniform(0.1, 0.55), rng.choice([0, 0.1, 0.3]), seed)
        prices: tuple[Price, ...] = "auto", 1, 2, 4, 8, 16
        auto, *fixed = (rows_right(mg.repair(noisy, remove_cost=own).root, clean) for own in prices)
        gaps.append(max(fixed) - auto)
    n_far = sum(gap >= 0.4 for gap in gaps)
    yield {"name": "35 to 100 links", "0.4 below the best": n_far, "target": verdict(n_far <= 1)}


def costs(settings: Settings) -> Iterator[Row]:
    n_links, rounds = settings.size(100_000, 200), settings.size(3, 1)
    clean = mg.line_graph(graphs.random_graph(n_links // 4, n_links))
    noisy, _ = lopsided(clean, 0.3, 0)
    proved = partial(mg.repair, noisy, remove_cost="auto")
    quick = partial(proved, prove=False)
    lost = rows_right(proved().root, clean) - rows_right(quick().root, clean)
    yield {"name": "without the proof", "rows lost": lost, "target": verdict(lost <= 0.03)}
    sure = partial(quick, confidence=True)
    yield compare("without the proof", quick, "with it", proved, rounds, 0.35, warms_up=False)
    yield compare(
        "and with confidence", sure, "with the proof", proved, rounds, 1.5, warms_up=False
    )
    scores = calibrated_scores(mg.line_graph(graphs.random_graph(200, settings.size(800, 30))), 3)
    weighed = partial(mg.repair, scores, probabilities=True, remove_cost="auto")
    ranked = partial(mg.repair, scores, scores=True)
    yield compare("scores of all pairs", ranked, "as probabilities", weighed, rounds)
    listed = partial(mg.repair, best_in_each_row(scores, 20), scores=True)
    yield {"name": "the top 20 of those", "seconds": seconds(listed)}
    yield {"name": "0 and 1 as scores", "seconds": seconds(partial(mg.repair, noisy, scores=True))}
