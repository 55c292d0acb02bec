"""How the library behaves in a process: imports, threads, pools, caches and memory."""

import multiprocessing
import os
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse as sp

import marinlinga_gpu as mg
from bench import graphs, timing
from marinlinga_gpu._base import machine, threads

from .. import judge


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
    assert machine.thread_count() == int(threads)
    assert mg.is_line_graph(large)
    local = mg.invert(large, method="local").edges
    assert local.tolist() == judge.numbered_by_lowest_link(mg.invert(large).edges)
    for entry in 0, large.nnz // 2, large.nnz - 1:
        broken = large.astype(float)
        broken.data[entry] = np.nan
        with pytest.raises(mg.InvalidGraphError, match="NaN"):
            mg.invert(broken)
        broken.data[entry] = 0
        with pytest.raises(mg.InvalidGraphError, match="not symmetric"):
            mg.invert(broken)
        broken = large.copy()
        broken.indices[entry] = -1
        with pytest.raises(mg.InvalidGraphError, match="out of range"):
            mg.invert(broken)


@pytest.mark.parametrize("method", ["sweep", "local"])
def test_checks_that_run_beside_the_sweep(method):
    """The samples miss one stored zero, or one pair of entries out of order or repeated."""
    matrix = mg.line_graph(graphs.grid(320), dtype=float)
    expected, row = mg.invert(matrix, method=method).edges, matrix.shape[0] // 3
    start, n = matrix.indptr[row], matrix.shape[0]
    swapped = matrix.copy()
    swapped.indices[start : start + 2] = matrix.indices[[start + 1, start]]
    zeros = matrix + judge.matrix_of([(row, n - 1)], n) * 7
    zeros.data[zeros.data == 7] = 0
    for form in swapped, zeros:
        assert np.array_equal(mg.invert(form, method=method).edges, expected)
        assert np.array_equal(mg.relabel(form), mg.relabel(matrix))
    repeated = matrix.copy()
    repeated.indices[start] = matrix.indices[start + 1]
    with pytest.raises(mg.InvalidGraphError, match="not symmetric"):
        mg.invert(repeated, method=method)


def test_long_steps_on_a_thread_of_their_own(large, monkeypatch):
    def outcomes():
        upper = sp.triu(large, format="coo")
        roots = mg.invert(upper), mg.line_subgraph(large), mg.invert(large, kind="multigraph")
        return [root.edges.tolist() for root in roots], mg.relabel(large).tolist()

    expected = outcomes()
    monkeypatch.setattr(threads, "_LONG_STEP", 0)
    assert outcomes() == expected
    with pytest.raises(ZeroDivisionError):
        threads.interruptibly(lambda: 1 / 0, 1)


@pytest.mark.parametrize(
    "call",
    ["interruptibly(forever, 1 << 40)", "over_spans(lambda *span: forever(), [(0, 1), (1, 2)])"],
)
def test_ctrl_c_and_exit_wait_for_no_thread(call):
    script = f"""
import signal, threading, time
from marinlinga_gpu._base.threads import interruptibly, over_spans

def forever():
    if threading.current_thread() is not threading.main_thread():
        signal.raise_signal(signal.SIGINT)
    while True:
        time.sleep(0.01)

signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    {call}
except KeyboardInterrupt:
    print("heard")"""
    done = judge.run_python("-c", script, MARINLINGA_THREADS="2")
    assert (done.returncode, done.stdout) == (0, "heard\n")


def test_helpers_pass_on_errors_and_end_when_idle(monkeypatch):
    monkeypatch.setenv("MARINLINGA_THREADS", "2")
    monkeypatch.setattr(threads, "_helpers", threads._Helpers())
    monkeypatch.setattr(threads, "_IDLE_SECONDS", 0.01)
    both, caller, helpers = threading.Barrier(2, timeout=60), threading.current_thread(), []

    def fail_on_a_helper(start, stop):
        both.wait()
        if threading.current_thread() is not caller:
            helpers.append(threading.current_thread())
            raise KeyError

    for _ in range(2):
        with pytest.raises(KeyError):
            threads.over_spans(fail_on_a_helper, [(0, 1), (1, 2)])
        helpers[-1].join(60)
    assert [helper.is_alive() for helper in set(helpers)] == [False, False]


def test_thread_count_follows_affinity(monkeypatch):
    monkeypatch.delenv("MARINLINGA_THREADS", raising=False)
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: {5}, raising=False)
    assert machine.thread_count() == 1
    monkeypatch.setenv("MARINLINGA_THREADS", "0")
    with pytest.raises(ValueError, match="MARINLINGA_THREADS must be a positive integer"):
        machine.thread_count()


def peak_bytes(matrix, backend, method="sweep"):
    mg.invert(matrix, backend, method=method)
    return timing.peak_bytes(lambda: mg.invert(matrix, backend, method=method))


@pytest.mark.thorough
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
