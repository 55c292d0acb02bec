"""Inverting many inputs, lazily."""

import os
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ._backends.choice import resolve_name
from ._base.device import device_of, on_this_stream
from ._errors import BackendUnavailableError
from ._gate import admit, is_sparse
from ._gate.device import is_on_device
from ._gate.packs import as_stack
from ._graph import K3, SIMPLE, BackendChoice, Graph, Kind, Method
from ._invert import require_choices
from ._packs.lists import Room, dense_work, fill, in_packs, room_for
from ._packs.solving import INPUT_ERRORS, Task, bare
from ._packs.stacks import graphs_per_pack, of_stack
from ._root import RootGraph

_Outcomes = Iterator[RootGraph | Exception]


def invert_many(
    inputs: Iterable[Any],
    backend: BackendChoice = "auto",
    executor: Executor | None = None,
    *,
    k3: K3 = "star",
    method: Method = "sweep",
    kind: Kind = SIMPLE,
    max_pending: int | None = None,
) -> _Outcomes:
    """Yield each input's `RootGraph`, or the error that it met, in order.

    Small inputs are inverted many at a time, with the results that `invert` gives for each alone.

    Args:
        inputs: Whatever `invert` takes, or paths; or a stack of shape `(b, n, n)`. A list, a tuple
            or a stack is read ahead. Other iterables are taken only as results are.
        backend: As in `invert`. If it is unavailable, the error is raised, not yielded.
        executor: Runs the inversions. With None they run here.
        k3, method, kind: As in `invert`.
        max_pending: The most inputs that are taken ahead of their results, from any iterable. By
            default an executor holds two tasks for each of its workers.

    >>> claw = [[0, 1, 1, 1], [1, 0, 0, 0], [1, 0, 0, 0], [1, 0, 0, 0]]
    >>> [type(result).__name__ for result in invert_many([[[0]], claw, "missing.mtx"])]
    ['RootGraph', 'NotALineGraphError', 'FileNotFoundError']
    """
    resolve_name(backend)
    require_choices(k3, method, kind)
    if isinstance(inputs, str | os.PathLike):
        raise TypeError("inputs must be an iterable of graphs or paths, not one path")
    if executor is not None and max_pending is not None and max_pending < 1:
        raise ValueError(f"max_pending must be at least 1, not {max_pending}")
    task = Task(backend, kind, method, k3)
    run = partial(_invert_all, task=task, executor=executor, max_pending=max_pending)
    if isinstance(inputs, list):
        return _while_it_grows(inputs, run)
    return run(inputs)


def _while_it_grows(inputs: list[Any], run: Callable[[list[Any]], _Outcomes]) -> _Outcomes:
    """The caller may append to a list on seeing a result, after all of it was read ahead."""
    taken = 0
    while taken < len(inputs):
        newest = inputs[taken:]
        taken += len(newest)
        yield from run(newest)


def _invert_all(
    inputs: Any, task: Task, executor: Executor | None, max_pending: int | None
) -> _Outcomes:
    stack, backend = as_stack(inputs), task.backend
    if executor is None:
        return _here(inputs if stack is None else stack, task, max_pending and max(max_pending, 1))
    tasks = 2 * (getattr(executor, "_max_workers", None) or os.cpu_count() or 1)
    if max_pending:
        most = max(max_pending // tasks, 1)
        tasks = max_pending // most
    else:
        is_whole = stack is not None or isinstance(inputs, list | tuple)
        most = -(-len(inputs) // tasks) or 1 if is_whole else 1
    if stack is None:
        room = room_for(backend)
        shares = ((_guess_work(source, room) / room.of_pack, source) for source in inputs)
        packs: Iterable[Any] = fill(shares, most)
    else:
        most = min(most, graphs_per_pack(stack, backend))
        packs = (stack[start : start + most] for start in range(0, len(stack), most))
    return _in_order(partial(_submit, executor, task), packs, tasks)


def _here(inputs: Any, task: Task, most: int | None = None) -> Any:
    if (stack := as_stack(inputs)) is not None:
        return (outcome for outcome in of_stack(stack, task, most))
    is_whole = isinstance(inputs, list | tuple)
    most = most or (sys.maxsize if is_whole else 1)
    return in_packs(inputs, task, most, partial(_read, task.kind), not is_whole and most > 1)


def _read(kind: Kind, source: Any) -> Any:
    if not isinstance(source, str) and not hasattr(type(source), "__fspath__"):
        return source
    from ._io import read

    return read(source, kind=kind)


def _guess_work(source: Any, room: Room) -> int:
    """Without reading or converting it, which is for a worker to do."""
    work = room.of_pack
    with suppress(Exception):  # the worker will tell what is wrong with it
        if isinstance(source, str | os.PathLike):
            work = os.path.getsize(source)
        elif is_sparse(source):
            work = source.shape[0] + source.nnz
        else:
            work = dense_work(source.shape[0] if hasattr(source, "shape") else len(source))
    return work if work <= room.of_input else room.of_pack


class _Results:
    """A pack's outcomes. Its roots cross to another process as one array, which is far quicker."""

    def __init__(self, outcomes: Iterable[Any]) -> None:
        self.outcomes = list(outcomes)

    def __getstate__(self) -> tuple[Any, ...]:
        edges = [own.edges for own in self.outcomes if isinstance(own, RootGraph)]
        rest = [
            (len(own.edges), own.labels, own.backend, own.kind)
            if isinstance(own, RootGraph)
            else own
            for own in self.outcomes
        ]
        return np.concatenate(edges or [np.empty(0)]), rest

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        (edges, self.outcomes), start = state, 0
        for place, own in enumerate(self.outcomes):
            if isinstance(own, tuple):
                own_edges, start = edges[start : start + own[0]].copy(), start + own[0]
                self.outcomes[place] = RootGraph(own_edges, own[1], own[2], kind=own[3])


def _solve_pack(pack: Any, task: Task) -> _Results:
    return _Results(_here(pack, task))


def _submit(executor: Executor, task: Task, pack: Any) -> Future[_Results]:
    """On a GPU, a thread must queue its work behind what the caller queued."""
    gpus = {}
    try:
        if isinstance(executor, ThreadPoolExecutor):
            if isinstance(pack, list):
                pack = [_adopted(source, task.kind) for source in pack]
                matrices = [own.matrix for own in pack if isinstance(own, Graph) and own.on_device]
            else:
                matrices = [pack] * is_on_device(pack)
            gpus = {None: None} if resolve_name(task.backend) == "cupy" else {}
            gpus |= {(gpu := device_of(matrix)).id: gpu for matrix in matrices}
        work: Callable[[], _Results] = partial(_solve_pack, pack, task)
        for gpu in gpus.values():
            work = on_this_stream(work, gpu)
        return executor.submit(work)
    except (BrokenExecutor, *INPUT_ERRORS) as error:
        failed: Future[_Results] = Future()
        failed.set_exception(bare(error))
        return failed


def _adopted(source: Any, kind: Kind) -> Any:
    """In the caller's thread, as other libraries' streams are per thread too."""
    return admit(source, kind) if is_on_device(source) else source


def _in_order(
    submit: Callable[[Any], Future[_Results]], packs: Iterable[Any], most_tasks: int
) -> _Outcomes:
    pending: deque[tuple[Any, Future[_Results]]] = deque()
    try:
        for pack in packs:
            pending.append((pack, submit(pack)))
            if len(pending) >= most_tasks:
                yield from _outcomes(submit, *pending.popleft())
        while pending:
            yield from _outcomes(submit, *pending.popleft())
    finally:
        for _, future in pending:
            future.cancel()


def _outcomes(
    submit: Callable[[Any], Future[_Results]], pack: Any, future: Future[_Results]
) -> Any:
    try:
        return future.result().outcomes
    except BackendUnavailableError:
        raise
    except Exception as error:  # the worker died, or an input could not be sent to it
        if len(pack) == 1 or isinstance(error, BrokenExecutor):
            return [error] * len(pack)
    singles = (pack[place : place + 1] for place in range(len(pack)))
    return (outcome for one in singles for outcome in _outcomes(submit, one, submit(one)))
