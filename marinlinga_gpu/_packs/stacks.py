"""Packing a `(b, n, n)` array, where it is."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np

from .._backends.choice import load_backend, resolve_name
from .._errors import InvalidGraphError
from .._gate import device, is_sparse
from .._gate.packs import as_stack
from .._graph import Array, BackendChoice, Graph, HostArray, Kind, to_csr
from .lists import dense_work, in_packs, room_for, solve_downloaded
from .solving import Outcome, Task, solve, solve_alone, solve_left_over


def graphs_per_pack(stack: Array, backend: BackendChoice) -> int:
    room, work = room_for(backend, not isinstance(stack, np.ndarray)), dense_work(stack.shape[1])
    return room.of_pack // work if 0 < work <= room.of_input else 1


def of_stack(stack: Array, task: Task, most: int | None = None) -> Iterator[Outcome]:
    count = min(graphs_per_pack(stack, task.backend), most or len(stack) or 1)
    packs = (stack[start : start + count] for start in range(0, len(stack), count))
    return chain.from_iterable(_solve_pack(pack, task) for pack in packs)


def judge_stack(source: Any, backend: BackendChoice, kind: Kind) -> HostArray:
    stack, task = as_stack(source), Task(backend, kind)
    if stack is None and (is_sparse(source) or len(set(getattr(source, "shape", ())[1:])) > 1):
        raise InvalidGraphError(
            f"a stack must be dense, and of shape (b, n, n), not {tuple(source.shape)}"
        )
    verdicts: list[Any] = list(in_packs(source, task) if stack is None else of_stack(stack, task))
    with suppress(TypeError):  # unless one is an error
        return np.frombuffer(bytearray(verdicts), bool)
    place, error = next((k, own) for k, own in enumerate(verdicts) if isinstance(own, Exception))
    is_ours = isinstance(error, InvalidGraphError)
    raise type(error)(f"graph {place} of the stack: {error}") if is_ours else error


def _solve_pack(cells: Array, task: Task) -> list[Outcome]:
    if len(cells) == 1:
        return [solve_alone(cells[0], task)]
    with suppress(MemoryError):  # a GPU may be nearly full
        return _solve_together(cells, task)
    half = len(cells) // 2
    return _solve_pack(cells[:half], task) + _solve_pack(cells[half:], task)


def _solve_together(cells: Array, task: Task) -> list[Outcome]:
    is_on_device = not isinstance(cells, np.ndarray)
    engine = load_backend(name := resolve_name(task.backend, is_on_device))
    if is_on_device and name != "cupy":
        return _solve_pack(device.download(cells), task)
    with engine.running(Graph(cells, on_device=is_on_device)):
        if (lam := engine.compact_stack(cells)) is None:
            if is_on_device:
                return solve_downloaded(device.download(cells), cells.device, task)
            return list(in_packs(cells, task))
        # CuPy's sparse matrices would need cuSPARSE.
        matrix = None if name == "cupy" else to_csr(engine.rows(lam))
        graph = Graph(matrix, on_device=name == "cupy", kind=task.kind)
        sizes, labels = np.full(len(cells), cells.shape[1]), [None] * len(cells)
        outcomes = solve(engine, graph, lam, sizes, labels, task)
    if type(None) in map(type, outcomes):
        cells = device.download(cells) if is_on_device else cells
        alone = solve_left_over if name == "cupy" else solve_alone
        outcomes = [alone(cells[k], task) if own is None else own for k, own in enumerate(outcomes)]
    return outcomes
