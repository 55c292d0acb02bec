"""What the cupy backend asks of a GPU, as the emulator counts it. No test here looks at a time."""

import numpy as np
import pytest
import scipy.sparse as sp

import marinlinga_gpu as mg
from bench import gpu_costs, graphs
from marinlinga_gpu._backends.choice import load_engine
from marinlinga_gpu._backends.cuda import search
from marinlinga_gpu._backends.cuda.dense import compact_block
from marinlinga_gpu._base.order import check_order
from marinlinga_gpu._cli.doctor.speed import on_gpu
from marinlinga_gpu._gate import admit

from ..cuda_emulator import emulated_cupy


def costs_of(edges, checking="none", **options):
    host = mg.line_graph(edges).astype(float)
    with emulated_cupy(checking=checking) as device:
        from cupyx.scipy.sparse import csr_array

        matrix = csr_array(host)
        device.reset()
        found = mg.invert(matrix, **options).edges
    assert np.array_equal(found, mg.invert(host, "numba", **options).edges)
    return device


@pytest.mark.parametrize(
    "edges",
    [
        graphs.random_graph(5000, 20_000),
        graphs.power_law(20_000),
        graphs.grid(150),
        graphs.honeycomb(150),
        graphs.small_components(3000),
    ],
    ids=["random", "power law", "grid", "honeycomb", "components"],
)
def test_few_launches_and_waits_and_little_memory(edges, gxx):
    device = costs_of(graphs.shuffled(edges))
    assert device.launches <= 80
    assert device.waits <= 20
    assert device.bytes_to_host < 9 * len(edges) + 1000
    assert device.peak_bytes < 70 * len(edges)


@pytest.mark.parametrize(
    "edges",
    [
        graphs.path(20_000),
        graphs.small_components(3000),
        graphs.honeycomb(100),
        graphs.with_hub(graphs.random_graph(2000, 8000), 300),
    ],
    ids=["path", "components", "honeycomb", "hub"],
)
def test_the_local_method_costs_the_same_on_any_shape(edges, gxx):
    device = costs_of(graphs.shuffled(edges), method="local")
    assert device.launches <= 25
    assert device.waits <= 4
    assert device.bytes_to_host < 8 * len(edges) + 100
    assert device.peak_bytes < 64 * len(edges)


def test_a_hub_does_not_make_the_local_method_quadratic(gxx):
    # Each rim link is a triangle with two spokes, whose rows are as long as the wheel is large.
    def rim_traffic(degree):
        wheel = np.vstack([graphs.star(degree), 1 + graphs.path(degree - 1)])
        return costs_of(wheel, "traffic", method="local").kernels["name_short"] / degree

    assert rim_traffic(800) < 1.5 * rim_traffic(200)


def test_only_a_long_chain_goes_to_the_host_and_early(gxx):
    device = costs_of(graphs.path(30_000), "traffic")
    assert (device.launches < 20, device.kernels["search_narrow"] < 10_000) == (True, True)
    # A tail of 300 levels is not worth a download of the whole matrix.
    kite = np.vstack([graphs.gnp(60, 0.5), 59 + graphs.path(300)])
    assert costs_of(kite).bytes_to_host < 9 * len(kite) + 1000


def strip(width, length):
    nodes = np.arange(width * length).reshape(length, width)
    sides = (nodes[:, :-1], nodes[:, 1:]), (nodes[:-1], nodes[1:])
    return np.vstack([np.column_stack([a.ravel(), b.ravel()]) for a, b in sides])


def test_no_launch_grows_with_the_depth(gxx, monkeypatch):
    narrow = costs_of(edges := strip(12, 1500))
    assert narrow.bytes_to_host > 20 * len(edges)  # the host finishes it
    monkeypatch.setattr(search, "_ENTRIES_PER_LEVEL", 0)
    short, long = (costs_of(strip(4, length), "traffic") for length in (300, 1200))
    assert long.steps > 3 * short.steps
    assert long.longest_launch < 1.1 * short.longest_launch


def test_a_hub_slows_neither_the_short_rows_nor_itself(gxx):
    sparse, degree = graphs.random_graph(5000, 10_000), 640
    without, with_hub = (
        costs_of(edges, "traffic") for edges in (sparse, graphs.with_hub(sparse, degree))
    )
    # A thread that read one of the hub's rows alone would add thousands to the steps.
    assert with_hub.steps < without.steps + degree
    with emulated_cupy(checking="none"):
        roots = sparse, np.vstack([sparse, 5000 + graphs.star(degree)])
        lams = [load_engine("cupy").compact(admit(mg.line_graph(edges))) for edges in roots]
    assert lams[0].team_shift == lams[1].team_shift < 5


def test_only_compacted_data_comes_down(device):
    import cupy
    from cupyx.scipy.sparse import coo_array, csr_array

    host = mg.line_graph(graphs.shuffled(graphs.random_graph(150, 900))).astype(bool)
    for matrix in csr_array(host), coo_array(sp.triu(host)), cupy.asarray(host.toarray()):
        device.reset()
        mg.permute(matrix, mg.relabel(matrix))
        assert device.bytes_to_host < 1000
        mg.invert(matrix)
        assert 9 * 900 < device.bytes_to_host < 9 * 900 + 2000


def test_dense_input_is_read_about_once_in_16_byte_loads(device):
    import cupy

    cells = cupy.asarray(mg.line_graph(graphs.path(4001)).toarray()[:200])
    device.reset()
    compact_block(cupy, cells)
    assert device.sectors < 1.1 * cells.nbytes / 32
    assert device.steps < 4001 / 32 / 2


def test_checking_an_order_takes_no_histogram(device):
    import cupy

    order = cupy.arange(10**6, dtype=np.int32)
    device.reset()
    check_order(cupy, order, 10**6)
    assert device.peak_bytes < 20 * 10**6
    cupy.bincount(order)
    assert device.peak_bytes > 10**9


@pytest.mark.parametrize("n", [8, 24, 100])
def test_narrow_rows_do_not_each_take_a_warp(n, gxx):
    assert 0 < gpu_costs.warp_accesses_per_row(n) <= 8


@pytest.mark.parametrize("edges", [graphs.path(70), graphs.grid(9), graphs.star(90)], ids=len)
def test_the_yardstick_multiplies(edges, device):
    host = mg.line_graph(edges, dtype=float)
    vector = np.arange(len(edges)) % 7.0
    for matrix in host, host.toarray() != 0:
        assert gpu_costs.matvec(on_gpu(matrix), vector).tolist() == (host @ vector).tolist()


def test_a_deep_search_of_middling_levels_takes_few_launches(gxx):
    """A long strip, most of whose levels are just too wide to be narrow at first."""
    nodes = np.arange(900 * 60).reshape(900, 60)
    across = np.column_stack([nodes[:-1].ravel(), nodes[1:].ravel()])
    along = np.column_stack([nodes[:, :-1].ravel(), nodes[:, 1:].ravel()])
    hub = np.column_stack([np.full(900, nodes.size), nodes[:, 0]])
    matrix = mg.line_graph(np.concatenate([hub, across, along]))
    with emulated_cupy(checking="none") as device:
        root = mg.invert(matrix, "cupy")
    assert np.array_equal(root.edges, mg.invert(matrix, "numba").edges)
    assert 45 < device.launches < 120
