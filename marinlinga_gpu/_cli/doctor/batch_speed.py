"""Timing the whole way from files to their roots, through a batch on each backend."""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

from scipy.sparse import save_npz

import marinlinga_gpu as mg

from ..._base.machine import thread_count
from ..._graph import BackendName
from ..._options import Options
from ..batch.job import Job
from ..batch.workers import run_locally
from .samples import random_graph, shuffled
from .speed import print_row

LINKS = 500_000
FILES_PER_CORE = 6
_COLUMNS = "File", "Engine", "Files", "Batch, s", "For each file, ms"


def print_batch_speeds() -> None:
    print()
    print_row(_COLUMNS)
    print_row(["---"] * len(_COLUMNS))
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
        f"\nEach file holds the line graph of a random root with {LINKS:,} links. A batch reads, "
        "inverts, verifies and writes, on all cores and all GPUs, and its time includes starting."
    )


def _write_samples(folder: Path) -> dict[str, Path]:
    matrix = mg.line_graph(shuffled(random_graph(LINKS // 4, LINKS)), dtype=float)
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
