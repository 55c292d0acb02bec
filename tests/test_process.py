"""How the library behaves in a process: imports, threads, pools, caches and memory."""

import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import marinlinga_gpu as mg
from bench import graphs, timing
from marinlinga_gpu import _machine

from . import judge


@pytest.fixture(scope="module")
def large():
    """Enough entries to be verified by several threads."""
    return mg.line_graph(graphs.shuffled(graphs.random_graph(3000, 50_000)))


def test_importing_loads_nothing_heavy():
    script = """
import sys, marinlinga_gpu as mg
assert "numpy" not in sys.modules
mg.invert([[0, 1], [1, 0]], "numpy")
print(*{"numba", "cupy", "networkx", "matplotlib"} & set(sys.modules))"""
    done = judge.run_python("-c", script)
    assert (done.returncode, done.stdout.strip()) == (0, "")


def test_threads_and_process_pools(large):
    expected = mg.invert(large).edges
    pools = [ThreadPoolExecutor(4)] + [
        ProcessPoolExecutor(2, multiprocessing.get_context(method))
        for method in {"fork", "spawn"} & set(multiprocessing.get_all_start_methods())
    ]
    for pool in pools:
        with pool:
            assert all(np.array_equal(r.edges, expected) for r in pool.map(mg.invert, [large] * 4))


@pytest.mark.parametrize("threads", ["1", "3"])
def test_every_thread_count_finds_a_fault_anywhere(large, threads, monkeypatch):
    monkeypatch.setenv("MARINLINGA_THREADS", threads)
    assert _machine.thread_count() == int(threads)
    assert mg.is_line_graph(large)
    local = mg.invert(large, method="local").edges
    assert local.tolist() == judge.numbered_by_lowest_link(mg.invert(large).edges)
    for entry in 0, large.nnz // 2, large.nnz - 1:
        broken = large.astype(float)
        broken.data[entry] = np.nan
        with pytest.raises(mg.InvalidGraphError, match="NaN"):
            mg.invert(broken)
        broken = large.copy()
        broken.indices[entry] = -1
        with pytest.raises(mg.InvalidGraphError, match="out of range"):
            mg.invert(broken)


def test_thread_count_follows_affinity(monkeypatch):
    monkeypatch.delenv("MARINLINGA_THREADS", raising=False)
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: {5}, raising=False)
    assert _machine.thread_count() == 1
    monkeypatch.setenv("MARINLINGA_THREADS", "0")
    with pytest.raises(ValueError, match="MARINLINGA_THREADS must be a positive integer"):
        _machine.thread_count()


def peak_bytes(matrix, backend, method="sweep"):
    mg.invert(matrix, backend, method=method)
    return timing.peak_bytes(lambda: mg.invert(matrix, backend, method=method))


def test_memory_above_the_input(large):
    assert peak_bytes(large, "numba") < 64 * large.shape[0]
    assert peak_bytes(large, "numba", "local") < 64 * large.shape[0]
    assert peak_bytes(large, "numpy") < large.indices.nbytes
    clique = ~np.eye(2000, dtype=bool)
    assert peak_bytes(clique, "numba") < clique.nbytes / 10


def test_other_users_of_numba_are_not_disturbed():
    from numba import int64
    from numba.experimental import jitclass

    mg.invert([[0]], "numba")

    @jitclass([("size", int64)])
    class Box:
        def __init__(self, size):
            self.size = size

    assert Box(3).size == 3
