"""Packing a `(b, n, n)` array, where it is."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from .._backends.choice import load_backend, resolve_name
from .._errors import note
from .._gate import device
from .._gate.probabilities import ALL_PAIRS, are_all_pairs_scored
from .._graph import Array, Graph, HostArray, to_csr
from .alone import Outcome, Task, solve_alone, solve_left_over
from .lists import solve_list
from .room import graphs_per_pack
from .solving import Pack, solve


def solve_stack(stack: Array, task: Task, most_ahead: int = sys.maxsize) -> Iterator[Outcome]:
    count = min(graphs_per_pack(stack, task.backend), most_ahead)
    if isinstance(stack, np.ndarray) and are_all_pairs_scored(stack):
        note(ALL_PAIRS)
    for start in range(0, len(stack), count):
        yield from _in_packs_that_fit(stack[start : start + count], task)


def _in_packs_that_fit(cells: Array, task: Task) -> list[Outcome]:
    if len(cells) == 1:
        return [solve_alone(cells[0], task)]
    with suppress(MemoryError):  # a GPU may be nearly full
        return _as_one_pack(cells, task)
    half = len(cells) // 2
    return _in_packs_that_fit(cells[:half], task) + _in_packs_that_fit(cells[half:], task)


def _as_one_pack(cells: Array, task: Task) -> list[Outcome]:
    name = resolve_name(task.backend, _is_on_device(cells))
    engine = load_backend(name)
    if name != "cupy":
        cells = _on_host(cells)
    with engine.running(Graph(cells, on_device=_is_on_device(cells))):
        lam = engine.compact_stack(cells)
        if lam is None:  # there is a NaN, and a list finds out whose it is
            return list(solve_list(_on_host(cells), task._replace(backend=name)))
        if name == "cupy":  # whose sparse matrices would need cuSPARSE
            graph = Graph(None, on_device=True, kind=task.kind)
        else:
            graph = Graph(to_csr(engine.rows(lam)), kind=task.kind)
        count, n, _ = cells.shape
        pack = Pack(engine, graph, lam, np.full(count, n))
        outcomes = solve(pack, [None] * count, task)
    return _with_the_rest_alone(outcomes, cells, task, name == "cupy")


def _with_the_rest_alone(
    outcomes: list[Any], cells: Array, task: Task, was_on_gpu: bool
) -> list[Outcome]:
    unsettled = [place for place, outcome in enumerate(outcomes) if outcome is None]
    if not unsettled:
        return outcomes
    solve_one = solve_left_over if was_on_gpu else solve_alone
    cells = _on_host(cells)
    for place in unsettled:
        outcomes[place] = solve_one(cells[place], task)
    return outcomes


def _is_on_device(cells: Array) -> bool:
    return not isinstance(cells, np.ndarray)


def _on_host(cells: Array) -> HostArray:
    if _is_on_device(cells):
        return device.download(cells)
    return cells
