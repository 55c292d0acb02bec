"""How good repairs are, and how long they take."""

import math
import time
from collections.abc import Iterator
from functools import partial

import networkx as nx
import numpy as np

import marinlinga_gpu as mg

from . import graphs
from .networks import networks
from .noise import least_cost, lopsided, rows_right, with_noise
from .timing import Row, Settings, compare, peak_bytes, verdict

# Between the leaves of a large hub, a wrong pair is in no claw, and witnesses are scarce.
_LARGE_HUB, _BOUND, _BOUND_AT_A_HUB = 1000, 0.97, 0.85


def quality(settings: Settings) -> Iterator[Row]:
    n = settings.size(50_000, 1000)
    dense = graphs.random_graph(settings.size(300, 60), settings.size(10_000, 900))
    for name, edges in [
        ("dense random root", dense),
        ("sparse random root", graphs.random_graph(n // 4, n)),
        ("power-law root", graphs.power_law(n)),
        ("grid root", graphs.grid(int((n / 2) ** 0.5))),
        ("honeycomb root", graphs.honeycomb(int((n / 1.5) ** 0.5))),
        *networks(settings),
    ]:
        clean = mg.line_graph(graphs.shuffled(edges))
        least = _BOUND if np.bincount(edges.ravel()).max() < _LARGE_HUB else _BOUND_AT_A_HUB
        for share in 0.01, 0.05:
            noisy, planted = with_noise(clean, share)
            found = mg.repair(noisy)
            is_met = found.cost <= planted and (
                share > 0.01 or found.lower_bound >= least * found.cost
            )
            facts = {"planted": planted, "cost": found.cost, "lower bound": found.lower_bound}
            yield {"name": f"{name}, {share:.0%}", **facts, "target": verdict(is_met)}

    clean = mg.line_graph(graphs.shuffled(dense))
    right = rows_right(mg.repair(with_noise(clean, 0.2)[0]).root, clean)
    yield {"name": "dense random root, 20%", "rows right": right, "target": verdict(right == 1)}

    size = settings.size(7, 5)
    small = [nx.to_numpy_array(graph) for graph in nx.graph_atlas_g() if len(graph) == size]
    for kind in "simple", "multigraph":
        exact = sum(mg.repair(cells, kind=kind).cost == least_cost(cells, kind) for cells in small)
        name = f"all {len(small):,} graphs on {size} vertices, {kind}"
        yield {"name": name, "minimal": exact, "target": verdict(exact >= 0.99 * len(small))}
    yield from _at_other_prices(settings.size(6, 4))


def _at_other_prices(size: int) -> Iterator[Row]:
    small = [nx.to_numpy_array(graph) for graph in nx.graph_atlas_g() if len(graph) == size]
    for price in 0.25, 3, math.inf:
        costs = [mg.repair(cells, remove_cost=price).cost for cells in small]
        least = [least_cost(cells, "simple", price) for cells in small]
        exact = int(np.equal(costs, least).sum())
        name = f"all {len(small):,} graphs on {size} vertices, at the price {price}"
        yield {"name": name, "minimal": exact, "target": verdict(exact >= 0.95 * len(small))}


def speed(settings: Settings) -> Iterator[Row]:
    n = settings.size(10**6, 2000)
    for name, edges in [
        ("sparse random root", graphs.random_graph(n // 4, n)),
        ("grid root", graphs.grid(int((n / 2) ** 0.5))),
    ]:
        clean = mg.line_graph(graphs.shuffled(edges)).astype(float)
        yardstick = partial(mg.invert, clean, "numba")
        for share, at_most in (0, 1.5), (0.0001, 15), (0.01, 50):
            ours = partial(mg.repair, with_noise(clean, share)[0].astype(float))
            title = f"{name}, {share:.2%} noise"
            yield compare(title, ours, "invert, clean", yardstick, settings.size(3, 1), at_most)
        yield {"name": name, "bytes per link": peak_bytes(ours) / len(edges)}
    for size in n // 100, n // 10:
        far = nx.to_scipy_sparse_array(nx.gnm_random_graph(size, 5 * size, seed=0))
        started, found = time.perf_counter(), mg.repair(far)
        facts = {"seconds": time.perf_counter() - started, "cost": found.cost}
        facts["lower bound"] = found.lower_bound
        yield {"name": f"a random graph of {size:,} vertices, far from any line graph", **facts}


def choosing(settings: Settings) -> Iterator[Row]:
    """What it costs to choose the price. Heavy noise takes long, and is timed once."""
    n = settings.size(200_000, 400)
    for name, edges in [
        ("sparse random root", graphs.random_graph(n // 4, n)),
        ("grid root", graphs.grid(int((n / 2) ** 0.5))),
    ]:
        clean = mg.line_graph(graphs.shuffled(edges))
        ours = partial(mg.repair, clean, remove_cost="auto")
        yardstick = partial(mg.invert, clean, "numba")
        yield compare(f"{name}, clean", ours, "invert", yardstick, settings.rounds, 1.5)
        for missing, spurious in (0.0005, 0.0005), (0.01, 0.01), (0.03, 0.03), (0.3, 0), (0.3, 0.3):
            noisy, _ = lopsided(clean, missing, spurious)
            ours = partial(mg.repair, noisy, remove_cost="auto")
            title = f"{name}, {missing:.2%} missing and {spurious:.2%} spurious"
            is_light = missing < 0.1
            rounds = settings.size(5, 1) if is_light else 1
            yield compare(
                title, ours, "the price 1", partial(mg.repair, noisy), rounds, 3, is_light
            )
        noisy, _ = lopsided(clean, 0.01, 0.01)
        peak = peak_bytes(partial(mg.repair, noisy, remove_cost="auto"))
        yield {"name": name, "bytes per link": peak / len(edges)}
