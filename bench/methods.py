"""The local method against the sweep, and how much of it threads can share."""

import os
import statistics
from collections.abc import Callable, Iterator
from functools import partial
from unittest.mock import patch

import marinlinga_gpu as mg
from marinlinga_gpu._base import machine, threads

from .cases import CASES, HUB, QUICK_SCALE, check_root
from .timing import Row, Settings, compare, peak_bytes, seconds, verdict

_AT_MOST = {"path": 1 / 3, "small components": 1 / 2, "sparse random root": 2}
_UNSHARED_AT_MOST, _BYTES_PER_LINK_AT_MOST = 0.15, 64


def local_against_sweep(settings: Settings) -> Iterator[Row]:
    for case in *CASES, HUB:
        matrix = case.matrix(QUICK_SCALE if settings.quick else 1)
        sweep = partial(mg.invert, matrix, settings.backend)
        local = partial(sweep, method="local")
        check_root(local(), matrix)
        target = _AT_MOST.get(case.name) if settings.backend == "numba" else None
        yield compare(f"{case.name}, local", local, "the sweep", sweep, settings.rounds, target)
        if settings.backend == "numba":
            unshared = statistics.median(_unshared(local) for _ in range(settings.size(5, 1)))
            per_link = peak_bytes(local) / matrix.shape[0]
            is_met = unshared <= _UNSHARED_AT_MOST and per_link <= _BYTES_PER_LINK_AT_MOST
            facts = {"share that threads do not split": unshared, "bytes per link": per_link}
            yield {"name": f"{case.name}, local", **facts, "targets": verdict(is_met)}


def _unshared(work: Callable[[], object]) -> float:
    """On one thread, the share of the time that is spent outside the spans of rows."""
    shared, run_span = [], threads._run_span

    def timed(task: Callable[[int, int], object], start: int, stop: int) -> object:
        result: list[object] = []
        shared.append(seconds(lambda: result.append(run_span(task, start, stop))))
        return result[0]

    with (
        patch.dict(os.environ, {machine.THREADS_VARIABLE: "1"}),
        patch.object(threads, "_run_span", timed),
    ):
        total = seconds(work)
    return 1 - sum(shared) / total
