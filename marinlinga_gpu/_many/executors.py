"""Sending the inputs to an executor in packs, and handing out their results in order."""

import math
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._backends.choice import resolve_name
from .._base.device import device_of, on_this_stream
from .._errors import BackendUnavailableError
from .._gate import admit, is_sparse
from .._gate.device import is_on_device
from .._graph import Graph, HostArray, Kind
from .._options import Options
from .._root import RootGraph
from .alone import INPUT_ERRORS, Outcome, without_traceback
from .inputs import Inputs, solve_here
from .room import Room, dense_work, graphs_per_pack, in_packs, room_for

_TASKS_PER_WORKER = 2


class _Results:
    """A pack's outcomes. Its roots cross to another process as one array, which is far quicker."""

    def __init__(self, outcomes: Iterable[Any]) -> None:
        self.outcomes = list(outcomes)

    def __getstate__(self) -> tuple[HostArray, list[Any]]:
        all_edges = [np.empty((0, 2), np.int32)]
        rest = []
        for outcome in self.outcomes:
            if isinstance(outcome, RootGraph):
                all_edges.append(outcome.edges)
                # A named tuple would take several times as long to pickle.
                rest.append((len(outcome.edges), outcome.labels, outcome.backend, outcome.kind))
            else:
                rest.append(outcome)
        return np.concatenate(all_edges), rest

    def __setstate__(self, state: tuple[HostArray, list[Any]]) -> None:
        all_edges, self.outcomes = state
        start = 0
        for place, outcome in enumerate(self.outcomes):
            if isinstance(outcome, tuple):
                n_links, labels, backend, kind = outcome
                edges = all_edges[start : start + n_links].copy()
                self.outcomes[place] = RootGraph(edges, labels, backend, kind=kind)
                start += n_links


class _Sent(NamedTuple):
    pack: Inputs
    future: Future[_Results]


_Send = Callable[[Inputs], _Sent]


def solve_on(
    executor: Executor, inputs: Inputs, options: Options, max_pending: int | None
) -> Iterator[Outcome]:
    workers = getattr(executor, "_max_workers", None) or os.cpu_count() or 1
    most_tasks = _TASKS_PER_WORKER * workers
    if max_pending:
        most_in_pack = max(max_pending // most_tasks, 1)
        most_tasks = max_pending // most_in_pack
    elif inputs.can_be_read_ahead:
        most_in_pack = max(math.ceil(len(inputs.sources) / most_tasks), 1)
    else:
        most_in_pack = 1
    if inputs.is_stack:
        packs = _packs_of_stack(inputs, options, most_in_pack)
    else:
        packs = _packs_of_list(iter(inputs.sources), options, most_in_pack)
    return _in_order(partial(_send, executor, options), packs, most_tasks)


def _packs_of_stack(stack: Inputs, options: Options, most: int) -> Iterator[Inputs]:
    count = min(most, graphs_per_pack(stack.sources, options.backend))
    for start in range(0, len(stack.sources), count):
        yield stack.span(start, start + count)


def _packs_of_list(sources: Iterator[Any], options: Options, most: int) -> Iterator[Inputs]:
    room = room_for(options.backend)
    shares = ((_guess_share(source, room), source) for source in sources)
    for pack in in_packs(shares, most):
        yield Inputs(pack, is_stack=False)


def _guess_share(source: Any, room: Room) -> float:
    try:
        work = _guess_work(source)
    except Exception:  # the worker will tell what is wrong with it
        return 1
    if work > room.of_input:
        return 1
    return work / room.of_pack


def _guess_work(source: Any) -> int:
    """Guess the work in a source without reading or converting it, which is for a worker to do."""
    if isinstance(source, str | os.PathLike):
        return os.path.getsize(source)
    if is_sparse(source):
        return source.shape[0] + source.nnz
    if hasattr(source, "shape"):
        return dense_work(source.shape[0])
    return dense_work(len(source))


def _in_order(send: _Send, packs: Iterable[Inputs], most_tasks: int) -> Iterator[Outcome]:
    pending: deque[_Sent] = deque()
    try:
        for pack in packs:
            pending.append(send(pack))
            if len(pending) >= most_tasks:
                yield from _receive(send, pending.popleft())
        while pending:
            yield from _receive(send, pending.popleft())
    finally:
        for sent in pending:
            sent.future.cancel()


def _receive(send: _Send, sent: _Sent) -> Iterable[Outcome]:
    count = len(sent.pack.sources)
    try:
        return sent.future.result().outcomes
    except BackendUnavailableError:
        raise
    except Exception as error:  # the worker died, or an input could not be sent to it
        if count == 1 or isinstance(error, BrokenExecutor):
            return [error] * count
    return _one_by_one(send, sent.pack)


def _one_by_one(send: _Send, pack: Inputs) -> Iterator[Outcome]:
    for place in range(len(pack.sources)):
        single = pack.span(place, place + 1)
        yield from _receive(send, send(single))


def _send(executor: Executor, options: Options, pack: Inputs) -> _Sent:
    try:
        if isinstance(executor, ThreadPoolExecutor):
            work = _work_for_a_thread(pack, options)
        else:
            work = partial(_solve_pack, pack, options)
        return _Sent(pack, executor.submit(work))
    except (BrokenExecutor, *INPUT_ERRORS) as error:
        failed: Future[_Results] = Future()
        failed.set_exception(without_traceback(error))
        return _Sent(pack, failed)


def _work_for_a_thread(pack: Inputs, options: Options) -> Callable[[], _Results]:
    """The task that solves a pack on another thread.

    On a GPU, a thread must queue its work behind what the caller queued.
    """
    if not pack.is_stack:
        adopted = [_adopted(source, options.kind) for source in pack.sources]
        pack = Inputs(adopted, is_stack=False)
    work: Callable[[], _Results] = partial(_solve_pack, pack, options)
    if resolve_name(options.backend) == "cupy":
        work = on_this_stream(work)
    for gpu in _gpus_holding(pack):
        work = on_this_stream(work, gpu)
    return work


def _adopted(source: Any, kind: Kind) -> Any:
    """The source, admitted now if it is on a GPU.

    That must happen in the caller's thread, as other libraries' streams are per thread too.
    """
    if is_on_device(source):
        return admit(source, kind)
    return source


def _gpus_holding(pack: Inputs) -> list[Any]:
    if pack.is_stack and is_on_device(pack.sources):
        return [device_of(pack.sources)]
    if pack.is_stack:
        return []
    gpus = {}
    for source in pack.sources:
        if isinstance(source, Graph) and source.on_device:
            gpu = device_of(source.matrix)
            gpus[gpu.id] = gpu
    return list(gpus.values())


def _solve_pack(pack: Inputs, options: Options) -> _Results:
    """What a worker runs."""
    return _Results(solve_here(pack, options))
