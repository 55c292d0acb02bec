"""Timing two things side by side, and printing the ratio."""

import gc
import statistics
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from marinlinga_gpu._graph import Backend

Row = dict[str, Any]


@dataclass(frozen=True)
class Settings:
    quick: bool
    backend: Backend
    samples: int
    time_limit: float
    networks: Path | None = None
    commit: str = "ad2771a"

    @property
    def rounds(self) -> int:
        return 1 if self.quick else 11

    def size(self, full: int, quick: int) -> int:
        return quick if self.quick else full


def seconds(work: Callable[[], object]) -> float:
    """The time of one call, without the collection of other calls' garbage."""
    gc.disable()
    try:
        started = time.perf_counter()
        work()
        return time.perf_counter() - started
    finally:
        gc.enable()


def peak_bytes(work: Callable[[], object]) -> int:
    """The compiled loops allocate nothing, so NumPy's allocations are all there is."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def compare(
    name: str,
    ours: Callable[[], object],
    yardstick_name: str,
    yardstick: Callable[[], object],
    rounds: int,
    at_most: float | None = None,
    warms_up: bool = True,
) -> Row:
    """Warm both up, then take turns, so that a slow moment of the machine hits both."""
    if warms_up:
        ours()
        yardstick()
    pairs = [(seconds(ours), seconds(yardstick)) for _ in range(rounds)]
    ratios = [own / other for own, other in pairs]
    return {
        "name": name,
        "seconds": statistics.median(own for own, _ in pairs),
        "yardstick": yardstick_name,
        "yardstick_seconds": statistics.median(other for _, other in pairs),
        "ratio": statistics.median(ratios),
        "lowest": min(ratios),
        "highest": max(ratios),
        "at_most": at_most,
    }


def verdict(is_met: bool) -> str:
    return "met" if is_met else "MISSED"


def describe(row: Row) -> str:
    if "ratio" not in row:
        return f"{row['name']}: {_listed(row)}"
    ratio, low, high, target = (row[key] for key in ("ratio", "lowest", "highest", "at_most"))
    if target is not None and target <= 0.1:
        found = f"{1 / ratio:,.0f} ({1 / high:,.0f} to {1 / low:,.0f}) times faster than"
        goal = f"{1 / target:,.0f}"
    else:
        found, goal = f"{ratio:.2f} ({low:.2f} to {high:.2f}) times", f"{target or 0:.3g}"
    outcome = "" if target is None else f"; target {goal} {verdict(ratio <= target)}"
    if "details" in row:
        outcome += f" ({_listed(row['details'])})"
    return f"{row['name']}: {row['seconds'] * 1e3:,.2f} ms, {found} {row['yardstick']}{outcome}"


def _listed(row: Row) -> str:
    facts = (
        f"{key} {value:.4g}" if isinstance(value, float) else f"{key} {value}"
        for key, value in row.items()
        if key != "name" and not isinstance(value, list)
    )
    return ", ".join(facts)
