"""Timing both methods on each backend, beside that device's own matrix-vector product."""

import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from scipy.sparse import save_npz

import marinlinga_gpu as mg

from ..._base.device import load_cupy
from ..._base.machine import thread_count
from ..._base.rows import rows_of_cells
from ..._graph import METHODS, Backend, BackendName, Csr, HostArray, Method, to_csr
from ..._options import Options
from ..batch.job import Job
from ..batch.workers import run_locally
from .samples import grid, on_gpu, random_graph, shuffled, small_line_graphs, why_no_cusparse

LINKS = 10**6
_SECONDS_EACH = 0.5
_MOST_ROUNDS = 11
_COLUMNS = "Input", "Backend", "Input is on", "`sweep`, ms", "`local`, ms", "`A @ x`, ms"
LINKS_IN_A_FILE = 500_000
FILES_PER_CORE = 6
_BATCH_COLUMNS = "File", "Backend", "Files", "Batch, s", "For each file, ms"


def print_speeds() -> None:
    print()
    print_row(_COLUMNS)
    print_row(["---"] * len(_COLUMNS))
    for title, source in _inputs():
        for row in speeds(source, mg.available_backends()):
            print_row([title, *row.values()])
    print(
        "\nEach time is a warm median, and includes all checks and the download of the result. "
        "With the input on the host, `cupy` uploads it too, to the current GPU. `A @ x` is SciPy's "
        "or CuPy's product with the same entries as float64 CSR, already on that device."
    )


def speeds(host: Any, backends: Sequence[Backend]) -> Iterator[dict[str, Any]]:
    """A row of times in ms for each backend and place. `host` is a matrix or a stack."""
    trusted: Backend = "numba" if "numba" in backends else "numpy"
    expected = {method: _roots(host, trusted, method) for method in METHODS}
    for backend in backends:
        places = {"the host": host}
        if backend == "cupy" and _can_go_to_gpu(host):
            places["the GPU"] = on_gpu(host)
        product = _time_product(host, backend)
        for place, source in places.items():
            row: dict[str, Any] = {"backend": backend, "input on": place}
            for method in METHODS:
                # It ends by waiting for its result, so it needs no synchronisation.
                found, row[method] = median_ms(partial(_roots, source, backend, method))
                if not all(map(np.array_equal, found, expected[method])):
                    raise RuntimeError(f"{backend} gives another root; please report it as a bug")
            row["A @ x"] = product
            yield row


def median_ms(work: Callable[[], Any]) -> tuple[Any, float]:
    """What a first call gave, and the time of those after it."""
    result = work()
    times: list[float] = []
    while len(times) < _MOST_ROUNDS and sum(times) < _SECONDS_EACH:
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return result, 1e3 * statistics.median(times)


def _can_go_to_gpu(host: Any) -> bool:
    return isinstance(host, np.ndarray) or not why_no_cusparse()


def _inputs() -> Iterator[tuple[str, Any]]:
    edges = shuffled(random_graph(LINKS // 4, LINKS))
    yield f"Random root, {LINKS:,} links", mg.line_graph(edges, dtype=float)
    side = int((LINKS / 2) ** 0.5)
    yield f"{side} x {side} grid", mg.line_graph(grid(side), dtype=float)
    count = LINKS // 50
    yield f"Stack of {count:,} graphs of 24 vertices", small_line_graphs(count)


def print_row(values: Sequence[str | float]) -> None:
    cells = [value if isinstance(value, str) else f"{value:,.2f}" for value in values]
    print(f"| {' | '.join(cells)} |", flush=True)


def _roots(source: Any, backend: Backend, method: Method) -> list[HostArray]:
    is_stack = len(source.shape) == 3
    inputs = source if is_stack else [source]
    roots = []
    for outcome in mg.invert_many(inputs, backend, method=method):
        if isinstance(outcome, Exception):
            raise outcome
        roots.append(outcome.edges)
    return roots


def _time_product(host: Any, backend: Backend) -> float | str:
    if isinstance(host, np.ndarray):
        host = _side_by_side(host)
    vector = np.ones(host.shape[0])
    if backend != "cupy":
        _, milliseconds = median_ms(lambda: host @ vector)
        return milliseconds
    try:
        return _time_product_on_gpu(on_gpu(host), on_gpu(vector))
    except (ImportError, RuntimeError) as error:  # it needs cuSPARSE, and we do not
        return f"failed: {type(error).__name__}"


def _time_product_on_gpu(matrix: Any, vector: Any) -> float:
    gpu = load_cupy().cuda.Device()

    def multiply() -> None:
        matrix @ vector
        gpu.synchronize()  # wait

    _, milliseconds = median_ms(multiply)
    return milliseconds


def _side_by_side(cells: HostArray) -> Csr:
    """A dense matrix or a stack, as one float64 CSR matrix."""
    n = cells.shape[-1]
    sizes = np.full(cells.size // (n * n), n)
    return to_csr(rows_of_cells(cells.ravel(), sizes)).astype(float)


def print_batch_speeds() -> None:
    print()
    print_row(_BATCH_COLUMNS)
    print_row(["---"] * len(_BATCH_COLUMNS))
    n_files = FILES_PER_CORE * thread_count()
    with TemporaryDirectory() as folder:
        for title, path in _write_samples(Path(folder)).items():
            roots = set()
            for backend in mg.available_backends():
                seconds, root = _time_batch(path, backend, n_files)
                roots.add(root)
                print_row([title, backend, str(n_files), seconds, 1e3 * seconds / n_files])
            if len(roots) > 1:
                raise RuntimeError("the backends wrote different roots; please report it as a bug")
    print(
        f"\nEach file holds the line graph of a random root with {LINKS_IN_A_FILE:,} links. "
        "A batch reads, inverts, verifies and writes, on all cores and all GPUs, and its time "
        "includes starting."
    )


def _write_samples(folder: Path) -> dict[str, Path]:
    matrix = mg.line_graph(
        shuffled(random_graph(LINKS_IN_A_FILE // 4, LINKS_IN_A_FILE)), dtype=float
    )
    save_npz(folder / "sample.npz", matrix, compressed=False)
    mg.write(folder / "sample.mtx", matrix)
    return {"Uncompressed `.npz`": folder / "sample.npz", "Symmetric `.mtx`": folder / "sample.mtx"}


def _time_batch(path: Path, backend: BackendName, n_files: int) -> tuple[float, bytes]:
    """The seconds of a batch that does one file so many times, and the root that it wrote."""
    with TemporaryDirectory(dir=path.parent) as results:
        jobs = []
        for number in range(n_files):
            out = Path(results, str(number))
            out.mkdir()
            jobs.append(Job(path.name, path, out, Options(backend=backend, needs_values=False)))
        started = time.perf_counter()
        records = list(run_locally(jobs, None))
        seconds = time.perf_counter() - started
        for record in records:
            if record["status"] != "ok":
                raise OSError(f"a batch on {backend} failed: {record['message']}")
        return seconds, (jobs[0].out / records[0]["result"]).read_bytes()
