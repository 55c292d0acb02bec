"""Many small graphs at once, against a loop over them."""

from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from importlib.util import find_spec
from multiprocessing import get_context
from typing import Any

from scipy.sparse import csr_array

import marinlinga_gpu as mg
from marinlinga_gpu._cli.doctor.samples import essence
from marinlinga_gpu._graph import Backend

from .graphs import small_line_graphs
from .timing import Row, Settings, compare


def against_a_loop(settings: Settings) -> Iterator[Row]:
    count, rounds = settings.size(20_000, 50), settings.size(5, 1)
    valid, mixed, refused = (small_line_graphs(count, share) for share in (0, 0.02, 1))

    def race(name: str, inputs: Any, speedup: float | None, executor: Any = None) -> Row:
        def ours() -> list[Any]:
            return list(mg.invert_many(inputs, settings.backend, executor))

        def loop() -> list[Any]:
            return [_or_refusal(mg.invert, graph, settings.backend) for graph in inputs]

        if essence(ours()) != essence(loop()):
            raise AssertionError("a pack and a loop disagree")
        return compare(name, ours, "a loop over invert", loop, rounds, speedup and 1 / speedup)

    yield race("a list of CSR", list(map(csr_array, valid)), 5)
    yield race("a list of dense", list(valid), None)
    yield race("a stack", valid, 7)
    yield race("a stack, 2% refused", mixed, None)
    yield race("a stack, all refused", refused, 1)
    yield race("a list of CSR, all refused", list(map(csr_array, refused)), 1)
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        yield race("a stack, on two processes", valid, 2, pool)
    if find_spec("distributed") and not settings.quick:
        from distributed import Client

        with Client(n_workers=2, threads_per_worker=1, dashboard_address=None) as client:
            yield race("a stack, on two workers of Dask", valid, None, client.get_executor())
    for name, stack in ("valid", valid), ("2% refused", mixed), ("all refused", refused):
        yield _verdicts(f"is_line_graph of a stack, {name}", stack, settings.backend, rounds)


def _verdicts(name: str, stack: Any, backend: Backend, rounds: int) -> Row:
    def loop() -> list[bool]:
        return [mg.is_line_graph(cells, backend) for cells in stack]

    if mg.is_line_graph(stack, backend).tolist() != loop():
        raise AssertionError("a pack and a loop disagree")
    return compare(name, lambda: mg.is_line_graph(stack, backend), "a loop", loop, rounds, 1 / 15)


def _or_refusal(call: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return call(*arguments)
    except mg.NotALineGraphError as refusal:
        return refusal.with_traceback(None)
