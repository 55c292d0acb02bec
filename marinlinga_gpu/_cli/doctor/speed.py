"""Timing both methods on each backend, beside that device's own matrix-vector product."""

import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

import marinlinga_gpu as mg

from ..._base.device import load_cupy
from ..._gate.packs import rows_of_cells
from ..._graph import METHODS, BackendChoice, Method, to_csr
from .samples import grid, random_graph, shuffled, small_line_graphs

LINKS = 10**6
_SECONDS_EACH, _MOST_ROUNDS = 0.5, 11
_COLUMNS = "Input", "Backend", "Input is on", "`sweep`, ms", "`local`, ms", "`A @ x`, ms"


def print_speeds() -> None:
    side, count = int((LINKS / 2) ** 0.5), LINKS // 50
    inputs = {
        f"Random root, {LINKS:,} links": lambda: _csr_of(shuffled(random_graph(LINKS // 4, LINKS))),
        f"{side} x {side} grid": lambda: _csr_of(grid(side)),
        f"Stack of {count:,} graphs of 24 vertices": lambda: small_line_graphs(count),
    }
    print(f"\n| {' | '.join(_COLUMNS)} |\n|{' --- |' * len(_COLUMNS)}")
    for title, make in inputs.items():
        for row in speeds(make(), mg.available_backends()):
            cells = (f"{own:,.2f}" if isinstance(own, float) else own for own in row.values())
            print(f"| {title} | {' | '.join(cells)} |", flush=True)
    print(
        "\nEach time is a warm median, and includes all checks and the download of the result. "
        "With the input on the host, `cupy` uploads it too, to the current GPU. `A @ x` is SciPy's "
        "or CuPy's product with the same entries as float64 CSR, already on that device."
    )


def speeds(host: Any, backends: Sequence[BackendChoice]) -> Iterator[dict[str, Any]]:
    """A row of times in ms for each backend and place. `host` is a matrix or a stack."""
    expected = {
        method: _roots(host, "numba" if "numba" in backends else "numpy", method)
        for method in METHODS
    }
    for backend in backends:
        places = {"the host": host} | ({"the GPU": on_gpu(host)} if backend == "cupy" else {})
        product = _time_product(host, backend)
        for place, source in places.items():
            row: dict[str, Any] = {"backend": backend, "input on": place}
            for method in METHODS:
                # It ends by waiting for its result, so it needs no synchronisation.
                found, row[method] = median_ms(partial(_roots, source, backend, method))
                if not all(map(np.array_equal, found, expected[method])):
                    raise RuntimeError(f"{backend} gives another root; please report it as a bug")
            yield row | {"A @ x": product}


def median_ms(work: Callable[[], Any]) -> tuple[Any, float]:
    """What a first call gave, and the time of those after it."""
    result, times = work(), list[float]()
    while len(times) < _MOST_ROUNDS and sum(times) < _SECONDS_EACH:
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return result, 1e3 * statistics.median(times)


def on_gpu(matrix: Any) -> Any:
    if isinstance(matrix, np.ndarray):
        return load_cupy().asarray(matrix)
    from cupyx.scipy.sparse import csr_array

    return csr_array(matrix)


def _csr_of(edges: Any) -> Any:
    return mg.line_graph(edges).astype(float)


def _roots(source: Any, backend: BackendChoice, method: Method) -> list[Any]:
    outcomes = mg.invert_many(
        source if len(source.shape) == 3 else [source], backend, method=method
    )
    return [_edges_of(outcome) for outcome in outcomes]


def _edges_of(outcome: Any) -> Any:
    if isinstance(outcome, Exception):
        raise outcome
    return outcome.edges


def _time_product(host: Any, backend: BackendChoice) -> float | str:
    if isinstance(host, np.ndarray):
        sizes = np.full(len(host) if host.ndim == 3 else 1, host.shape[1])
        host = to_csr(rows_of_cells(host.ravel(), sizes)).astype(float)
    vector = np.ones(host.shape[0])
    if backend != "cupy":
        return median_ms(lambda: host @ vector)[1]
    matrix, vector, gpu = on_gpu(host), on_gpu(vector), load_cupy().cuda.Device()
    try:
        return median_ms(lambda: (matrix @ vector, gpu.synchronize()))[1]  # wait
    except (ImportError, RuntimeError) as error:  # it needs cuSPARSE, and we do not
        return f"failed: {type(error).__name__}"
