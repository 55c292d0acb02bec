"""Whatever a pack gives for an input is what `invert` gives for it alone."""

import json
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from itertools import count, islice
from multiprocessing import get_context

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import marinlinga_gpu as mg
from bench import graphs
from bench.graphs import small_line_graphs
from marinlinga_gpu._backends.compiled.backend import NumbaEngine
from marinlinga_gpu._cli import main
from marinlinga_gpu._cli.batch.job import Job
from marinlinga_gpu._many import alone as by_itself
from marinlinga_gpu._many import room
from marinlinga_gpu._options import Options

from .. import judge, judge_kinds
from ..cuda_emulator import emulated_cupy

PATH = judge.line_matrix(graphs.path(4))


def essence(outcome):
    if isinstance(outcome, Exception):
        return type(outcome), str(outcome), vars(outcome)
    edges = outcome.edges
    return edges.dtype, edges.shape, edges.tolist(), outcome.labels, outcome.kind


def alone(inputs, backend="numba", **options):
    for source in inputs:
        try:
            yield essence(mg.invert(source, backend, **options))
        except ValueError as error:
            yield essence(error)


def assert_as_alone(inputs, backend, on_host=None, executor=None, **options):
    found = list(mg.invert_many(inputs, backend, executor, **options))
    assert list(map(essence, found)) == list(
        alone(inputs if on_host is None else on_host, **options)
    )
    may_run = {backend, "numba"} if backend == "cupy" else {backend}
    assert {own.backend for own in found if isinstance(own, mg.RootGraph)} <= may_run
    return found


def stack_of(kind, how_many=40, n=7):
    """Line graphs with twins, triangles and isolated vertices, and a third that are spoilt."""
    rng, stack = np.random.default_rng(0), []
    for turn in range(how_many):
        nodes = rng.integers(5, 2 * n)
        edges = graphs.random_graph(nodes, n, turn)
        if kind != "simple":
            edges = rng.permuted(edges[rng.integers(n, size=n)], axis=1)
        stack.append(cells := judge_kinds.line_dense(edges, kind))
        for a, b in (rng.choice(n, 2, replace=False) for _ in range(3 * (turn % 3 == 1))):
            cells[a, b] = cells[b, a] = not cells[a, b]
    return np.array(stack)


@pytest.fixture
def solved_alone(monkeypatch):
    """The inputs that no pack settled."""
    seen, real = [], by_itself.root_of
    monkeypatch.setattr(by_itself, "root_of", lambda A, *a, **k: seen.append(A) or real(A, *a, **k))
    return seen


@pytest.mark.parametrize("kind", judge_kinds.KINDS)
@pytest.mark.parametrize(("method", "k3"), [("sweep", "triangle"), ("local", "star")])
def test_every_kind_and_method(backend, kind, method, k3, solved_alone):
    stack, options = stack_of(kind), {"kind": kind, "method": method, "k3": k3}
    found = assert_as_alone(stack, backend, **options)
    has_root = [isinstance(outcome, mg.RootGraph) for outcome in found]
    assert 0 < sum(has_root) < len(stack)
    assert mg.is_line_graph(stack, backend, kind=kind).tolist() == has_root
    ragged = [cells[: 1 + k % 7, : 1 + k % 7] for k, cells in enumerate(stack)]
    forms = [sp.csr_array, sp.csc_matrix, sp.coo_array, np.asarray, np.ndarray.tolist]
    assert_as_alone([forms[k % 5](cells) for k, cells in enumerate(ragged)], backend, **options)
    assert not solved_alone


@pytest.mark.parametrize("k3", ["star", "triangle"])
def test_all_graphs_of_up_to_seven_vertices(k3):
    assert_as_alone([*judge.atlas(True), *judge.atlas(False)[::7]], "numba", k3=k3)


def changed(**arrays):
    matrix = PATH.copy()
    for name, values in arrays.items():
        setattr(matrix, name, np.array(values, getattr(matrix, name).dtype))
    return matrix


def odd_inputs():
    cells = PATH.toarray().astype(float)
    return [
        changed(indices=[1, 0, 2, 1, 3, 4]),  # into the next graph
        changed(indices=[-1, 0, 2, 1, 3, 2]),
        changed(indices=[1, 2, 0, 3, 1, 2]),
        changed(indices=[1, 0, 0, 1, 3, 2], data=[1, 1, -1, 1, 1, 1]),
        changed(indptr=[0, 1, 3, 5, 7]),
        changed(indptr=[1, 1, 3, 5, 6]),
        changed(indptr=[0, 3, 1, 5, 6]),
        changed(indptr=[0, 1, 3, 4, 4]),
        changed(indptr=[0, 1, 3, 6]),
        changed(data=[1, 1, 0, 0, 1, 1]),
        changed(data=[1, 1]),
        sp.csr_array(np.where(cells, np.nan, 0)),
        sp.csr_array(([np.inf, -np.inf], [1, 1], [0, 2, 2])),
        sp.csr_array(np.ones((2, 3))),
        sp.triu(PATH, format="csr"),
        np.where(cells, np.nan, 0),
        np.tril(cells),
        cells + np.eye(4),
        cells + np.eye(4, k=2),
        cells * 1j,
        np.zeros((0, 0)),
        np.zeros((2, 2, 2)),
        nx.Graph(["ab", "bc", "bd"]),
        nx.path_graph("xyz"),
        nx.star_graph(40),
        mg.line_graph(graphs.path(30_000)),
        None,
    ]


@pytest.mark.parametrize("kind", ["simple", "fermion", "directed"])
def test_no_input_affects_its_neighbours(backend, kind):
    sound = PATH, PATH.astype(float), PATH.toarray(), nx.to_scipy_sparse_array(nx.star_graph(3))
    odd = [own for own in odd_inputs() if backend != "cupy" or np.shape(own) != (30_000,) * 2]
    assert_as_alone([own for source in odd for own in (*sound, source)], backend, kind=kind)
    if backend == "numba":
        for source in odd:
            assert_as_alone([*sound, source, *sound], backend, kind=kind)


@pytest.mark.parametrize("fault", [None, np.nan, 1.0])
def test_stacks_on_a_gpu(cupy, fault):
    stack = stack_of("simple").astype(np.float32) * np.float32(1e-45)
    stack[5, 0, 0] = fault or 0
    for backend in "cupy", "numba":
        assert_as_alone(cupy.asarray(stack), backend, stack)
    assert_as_alone(cupy.asarray(stack)[::2, 1:, 1:], "cupy", stack[::2, 1:, 1:])
    assert_as_alone(stack, "cupy")
    with ThreadPoolExecutor(2) as pool:
        assert_as_alone(cupy.asarray(stack), "cupy", stack, pool)


def test_lists_on_a_gpu(cupy):
    from cupyx.scipy.sparse import coo_array, csr_array

    ragged = [cells[: 2 + k % 6, : 2 + k % 6] for k, cells in enumerate(stack_of("simple"))]
    forms = cupy.asarray, lambda a: csr_array(sp.csr_array(a)), lambda a: coo_array(sp.coo_array(a))
    inputs = [forms[k % 3](cells) for k, cells in enumerate(ragged)]
    assert_as_alone(inputs, "cupy", ragged)
    with ThreadPoolExecutor(2) as pool:
        assert_as_alone(inputs, "cupy", ragged, pool)
    assert {root.backend for root in mg.invert_many(inputs[:1] * 2)} == {"cupy"}


@pytest.mark.parametrize("method", ["sweep", "local"])
def test_a_pack_takes_few_launches_and_waits(method, gxx):
    stack = small_line_graphs(400, 0.02)
    with emulated_cupy(checking="none") as device:
        import cupy

        resident = cupy.asarray(stack)
        device.reset()
        assert_as_alone(resident, "cupy", stack, method=method)
    assert device.launches <= 120
    assert device.waits <= 25


def test_a_pack_that_does_not_fit_on_the_gpu(device):
    import cupy

    resident = cupy.asarray(stack := stack_of("simple", 12))
    device.allocation_limit = 400
    assert_as_alone(resident, "cupy", stack)
    assert_as_alone(list(stack), "cupy")


def test_a_root_names_the_backend_that_found_it(device):
    """A malformed neighbour keeps a pack from mirroring the one-sided graph."""
    cells = PATH.toarray()
    stack = np.array([cells, np.tril(cells), cells + np.eye(4)])
    for inputs in stack, list(stack):
        in_the_pack, left_over, _ = mg.invert_many(inputs, "cupy")
        assert (in_the_pack.backend, left_over.backend) == ("cupy", "numba")


def test_many_packs_and_threads(solved_alone):
    stack = small_line_graphs(13_000, 0.002)
    assert len(stack) * room.dense_work(24) > 2 * room.room_for("numba").of_pack
    found = assert_as_alone(stack, "numba")
    assert list(map(essence, mg.invert_many(list(stack)))) == list(map(essence, found))
    assert mg.is_line_graph(stack).tolist() == [isinstance(own, mg.RootGraph) for own in found]
    assert not solved_alone


@pytest.mark.parametrize("n", [0, 1, 8, 9, 63, 64, 65, 125, 130])
def test_stacks_of_any_width(n):
    roots = [graphs.random_graph(40, n, seed) for seed in range(3)]
    stack = np.array([judge_kinds.line_dense(edges, "simple") for edges in roots], ">f8")
    stack[1] = 1 - np.eye(n) - stack[1]
    for form in stack, np.triu(stack), stack.transpose(0, 2, 1), stack[:0]:
        found = assert_as_alone(form, "numba")
        verdicts = mg.is_line_graph(form)
        assert verdicts.dtype == bool
        assert verdicts.tolist() == [isinstance(own, mg.RootGraph) for own in found]


def test_a_verdict_on_a_malformed_stack():
    stack = stack_of("simple")
    assert mg.is_line_graph(stack.tolist()).tolist() == mg.is_line_graph(stack).tolist()
    stack[17, 2, 2] = True
    with pytest.raises(mg.InvalidGraphError, match="graph 17 of the stack: vertex 2 has a self-"):
        mg.is_line_graph(stack)
    with pytest.raises(mg.InvalidGraphError, match=r"\(b, n, n\), not \(40, 7, 6\)"):
        mg.is_line_graph(stack[:, :, 1:])


@pytest.mark.parametrize("kind", ["multigraph", "fermion"])
def test_hashes_that_collide_across_graphs(kind, monkeypatch):
    stack, real = stack_of(kind), NumbaEngine.hash_rows
    verdicts = mg.is_line_graph(stack, kind=kind).tolist()

    def colliding(self, lam, salt, with_diagonal):
        return real(self, lam, salt, with_diagonal) % np.uint64(2**63 if salt else 97)

    monkeypatch.setattr(NumbaEngine, "hash_rows", colliding)
    assert mg.is_line_graph(stack, kind=kind).tolist() == verdicts
    for cells, outcome in zip(stack, mg.invert_many(stack, kind=kind), strict=True):
        if isinstance(outcome, mg.RootGraph):
            judge_kinds.assert_root(outcome, cells, kind)


@pytest.mark.parametrize("threads", [0, 2])
def test_an_iterable_is_read_ahead_only_as_far_as_allowed(threads, solved_alone):
    taken = count()
    with ThreadPoolExecutor(threads or 1) as pool:
        endless = (PATH for _ in taken)
        results = mg.invert_many(endless, executor=pool if threads else None, max_pending=40)
        assert len(list(islice(results, 5))) == 5
        assert (next(taken), solved_alone) == (40, [])


@pytest.mark.parametrize("form", [np.asarray, sp.csr_array])
def test_an_iterable_that_reuses_its_array_and_then_fails(form):
    stack, buffer = stack_of("simple"), form(np.ones((7, 7)))

    def refilled():
        for cells in stack:
            (buffer if form is np.asarray else buffer.data.reshape(7, 7))[:] = cells
            yield buffer
        raise KeyError

    results = mg.invert_many(refilled(), max_pending=25)
    assert list(map(essence, islice(results, len(stack)))) == list(alone(stack))
    with pytest.raises(KeyError):
        next(results)


def test_an_executor_is_sent_packs():
    class Counting(ProcessPoolExecutor):
        submitted = 0

        def submit(self, *arguments):
            self.submitted += 1
            return super().submit(*arguments)

    stack = stack_of("simple")
    with Counting(1, get_context("spawn")) as pool:
        assert_as_alone(stack, "numpy", executor=pool)
        assert_as_alone([nx.path_graph("xyz"), *map(sp.csr_array, stack)], "numpy", executor=pool)
        assert pool.submitted == 4
        unsendable = nx.Graph(weight=lambda: 0)
        found = mg.invert_many([PATH, unsendable, PATH, PATH], "numpy", pool)
        assert [isinstance(outcome, mg.RootGraph) for outcome in found] == [True, False, True, True]


@pytest.mark.parametrize("kind", ["simple", "fermion"])
def test_the_lines_of_a_file(kind, tmp_path, capsys, solved_alone):
    stack = stack_of(kind)
    writers = nx.to_graph6_bytes, nx.to_sparse6_bytes
    lines = [writers[k % 2](nx.Graph(cells), header=False) for k, cells in enumerate(stack)]
    (path := tmp_path / "many.g6").write_bytes(b"".join(lines))
    fits = [mg.is_line_graph(cells, kind=kind) for cells in stack]
    assert main(["check", str(path), "--root", kind]) == 1
    assert ["not a" not in line for line in capsys.readouterr().out.splitlines()] == fits
    assert main(["check", str(path), "--root", kind, "--filter"]) == 0
    passed = [line for line, has_root in zip(lines, fits, strict=True) if has_root]
    assert capsys.readouterr().out.encode() == b"".join(passed)
    record = Job("", path, tmp_path, Options(kind=kind, backend="numba")).run().record
    found = map(json.loads, (tmp_path / record["result"]).read_text().splitlines())
    expected = (own[2] for own in alone(stack, kind=kind))
    assert [line.get("edges") for line in found] == [
        edges if has_root else None for edges, has_root in zip(expected, fits, strict=True)
    ]
    assert not solved_alone


@pytest.mark.parametrize("has_executor", [False, True])
def test_a_list_that_grows_while_it_is_consumed(has_executor):
    inputs, sizes = [nx.path_graph(1)], []
    with ThreadPoolExecutor(2) as pool:
        for root in mg.invert_many(inputs, executor=pool if has_executor else None):
            sizes.append(len(root.edges))
            if len(inputs) < 5:
                inputs.append(nx.path_graph(len(inputs) + 1))
    assert sizes == [1, 2, 3, 4, 5]
