"""Inverting many inputs, lazily."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from functools import partial
from typing import Any

from ._backends import resolve_name
from ._device import device_of, on_this_stream
from ._errors import BackendUnavailableError
from ._gate import admit
from ._gate.device import is_on_device
from ._graph import SIMPLE
from ._invert import invert, require_choices
from ._root import RootGraph

# What can be wrong with one input. Anything else, such as a missing GPU, would hit them all.
_INPUT_ERRORS = (ValueError, OSError, MemoryError)
_Outcome = RootGraph | Exception


def invert_many(
    inputs: Iterable[Any],
    backend: str = "auto",
    executor: Executor | None = None,
    *,
    k3: str = "star",
    method: str = "sweep",
    kind: str = SIMPLE,
    max_pending: int | None = None,
) -> Iterator[RootGraph | Exception]:
    """Yield each input's `RootGraph`, or the error that it met, in order.

    Args:
        inputs: Whatever `invert` takes, or paths. They are taken only as results are.
        backend: As in `invert`. If it is unavailable, the error is raised, not yielded.
        executor: Runs the inversions. With None they run here, one at a time.
        k3, method, kind: As in `invert`.
        max_pending: The most inputs that the executor holds. The default is twice its workers.

    >>> claw = [[0, 1, 1, 1], [1, 0, 0, 0], [1, 0, 0, 0], [1, 0, 0, 0]]
    >>> [type(result).__name__ for result in invert_many([[[0]], claw, "missing.mtx"])]
    ['RootGraph', 'NotALineGraphError', 'FileNotFoundError']
    """
    resolve_name(backend)
    require_choices(k3, method, kind)
    work = partial(_invert_one, backend=backend, k3=k3, method=method, kind=kind)
    if isinstance(inputs, str | os.PathLike):
        raise TypeError("inputs must be an iterable of graphs or paths, not one path")
    if executor is None:
        return (work(source) for source in inputs)
    if max_pending is None:
        max_pending = 2 * (getattr(executor, "_max_workers", None) or os.cpu_count() or 1)
    if max_pending < 1:
        raise ValueError(f"max_pending must be at least 1, not {max_pending}")
    return _in_order(executor, inputs, partial(_task, executor, work, backend, kind), max_pending)


def _invert_one(source: Any, **options: str) -> _Outcome:
    try:
        if isinstance(source, str | os.PathLike):
            from ._io import read

            source = read(source, kind=options["kind"])
        return invert(source, **options)
    except _INPUT_ERRORS as error:
        return _bare(error)


def _bare(error: Exception) -> Exception:
    # A traceback would keep the input alive for as long as the caller keeps the error.
    error.__context__ = error.__cause__ = None
    return error.with_traceback(None)


def _task(
    executor: Executor, work: Callable[[Any], _Outcome], backend: str, kind: str, source: Any
) -> Callable[[], _Outcome]:
    """The work on one input. On a GPU, a thread must queue it behind what the caller queued."""
    if isinstance(executor, ThreadPoolExecutor):
        if is_on_device(source):
            graph = admit(source, kind)  # here, as other libraries' streams are per thread too
            return on_this_stream(partial(work, graph), device_of(graph.matrix))
        if resolve_name(backend) == "cupy":
            return on_this_stream(partial(work, source))
    return partial(work, source)


def _in_order(
    executor: Executor,
    inputs: Iterable[Any],
    task_for: Callable[[Any], Callable[[], _Outcome]],
    max_pending: int,
) -> Iterator[RootGraph | Exception]:
    pending: deque[Future[_Outcome]] = deque()
    try:
        for source in inputs:
            try:
                pending.append(executor.submit(task_for(source)))
            except (BrokenExecutor, *_INPUT_ERRORS) as error:
                pending.append(Future())
                pending[-1].set_result(_bare(error))
            if len(pending) >= max_pending:
                yield _outcome(pending.popleft())
        while pending:
            yield _outcome(pending.popleft())
    finally:
        for future in pending:
            future.cancel()


def _outcome(future: Future[_Outcome]) -> _Outcome:
    try:
        return future.result()
    except BackendUnavailableError:
        raise
    except Exception as error:  # the worker died, or the input could not be sent to it
        return error
