"""Packing a `(b, n, n)` array, where it is."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from .._backends.choice import load_engine, resolve_name
from .._errors import InvalidGraphError, note
from .._gate import dense, device, is_sparse, tensors
from .._gate.probabilities import ALL_PAIRS, are_all_pairs_scored
from .._graph import Array, Graph, HostArray, to_csr
from .._options import Options
from .alone import Outcome, solve_alone, solve_left_over
from .lists import solve_list
from .room import graphs_per_pack
from .solving import Pack, solve


def solve_stack(stack: Array, options: Options, most_ahead: int = sys.maxsize) -> Iterator[Outcome]:
    count = min(graphs_per_pack(stack, options.backend), most_ahead)
    if isinstance(stack, np.ndarray) and are_all_pairs_scored(stack):
        note(ALL_PAIRS)
    for start in range(0, len(stack), count):
        yield from _in_packs_that_fit(stack[start : start + count], options)


def _in_packs_that_fit(cells: Array, options: Options) -> list[Outcome]:
    if len(cells) == 1:
        return [solve_alone(cells[0], options)]
    with suppress(MemoryError):  # a GPU may be nearly full
        return _as_one_pack(cells, options)
    half = len(cells) // 2
    return _in_packs_that_fit(cells[:half], options) + _in_packs_that_fit(cells[half:], options)


def _as_one_pack(cells: Array, options: Options) -> list[Outcome]:
    name = resolve_name(options.backend, _is_on_device(cells))
    engine = load_engine(name)
    if name != "cupy":
        cells = _on_host(cells)
    with engine.running(Graph(cells, on_device=_is_on_device(cells))):
        lam = engine.compact_stack(cells)
        if lam is None:  # there is a NaN, and a list finds out whose it is
            return list(solve_list(_on_host(cells), options._replace(backend=name)))
        if name == "cupy":  # whose sparse matrices would need cuSPARSE
            graph = Graph(None, on_device=True, kind=options.kind)
        else:
            graph = Graph(to_csr(engine.rows(lam)), kind=options.kind)
        count, n, _ = cells.shape
        pack = Pack(engine, graph, lam, np.full(count, n))
        outcomes = solve(pack, [None] * count, options)
    return _with_the_rest_alone(outcomes, cells, options, name == "cupy")


def _with_the_rest_alone(
    outcomes: list[Any], cells: Array, options: Options, was_on_gpu: bool
) -> list[Outcome]:
    unsettled = [place for place, outcome in enumerate(outcomes) if outcome is None]
    if not unsettled:
        return outcomes
    solve_one = solve_left_over if was_on_gpu else solve_alone
    cells = _on_host(cells)
    for place in unsettled:
        outcomes[place] = solve_one(cells[place], options)
    return outcomes


def _is_on_device(cells: Array) -> bool:
    return not isinstance(cells, np.ndarray)


def _on_host(cells: Array) -> HostArray:
    if _is_on_device(cells):
        return device.download(cells)
    return cells


def as_stack(source: Any) -> Array | None:
    """A dense `(b, n, n)` array of numbers as NumPy's or CuPy's, or None if it is anything else."""
    if getattr(source, "ndim", None) != 3 or is_sparse(source) or hasattr(source, "mask"):
        return None
    if tensors.is_tensor(source) and not tensors.is_dense(source):
        return None
    try:
        if device.is_on_device(source):
            stack = device.adopt(source)
        else:
            stack = dense.to_array(device.host_values(source))
    except InvalidGraphError:
        return None
    if stack.dtype.kind not in "biufc" or stack.shape[1] != stack.shape[2]:
        return None
    return stack
