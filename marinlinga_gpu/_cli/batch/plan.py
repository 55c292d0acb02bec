"""How many files a batch has in flight, and in which processes."""

import os
import statistics
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..._base.device import load_cupy
from ..._base.machine import THREADS_VARIABLE, shared_memory, thread_count
from ..._io.unpacking import ZIP_MAGIC, module_to_unpack, suffix_of
from .job import Job

# A process with NumPy, SciPy and Numba loaded.
_BYTES_PER_PROCESS = 300 << 20
# The most memory that a file usually takes, as a multiple of its unpacked size.
_USUAL_GROWTH = 6
_GROWTH_BY_SUFFIX = {".npy": 2, ".npz": 2, ".json": 14, ".parquet": 20}
_GROWTH_BY_UNPACKING = 5
# One is read or written while the other is inverted.
_LEAST_FILES_PER_GPU = 2


class Seat(NamedTuple):
    """A worker process: its environment, and how many files it has in flight."""

    variables: dict[str, str]
    n_files: int


class Seating(NamedTuple):
    """The workers; the memory that each job may need; and how much all may have together."""

    seats: list[Seat]
    needs: dict[Job, int]
    budget: int


def plan_workers(jobs: list[Job], n_files: int | None) -> Seating:
    """Decide how many workers run, and how many files each has in flight.

    On the CPU each file in flight has a process. Each GPU has one, and so one CUDA context.
    """
    gpus = _visible_gpus() if jobs[0].options.backend == "cupy" else []
    needs = {job: memory_for(job.path) for job in jobs}
    memory = shared_memory()
    usual_need = statistics.median_low(needs.values())
    if not gpus:
        usual_need += _BYTES_PER_PROCESS
    wanted = n_files or max(thread_count(), _LEAST_FILES_PER_GPU * len(gpus))
    fitting = max(memory // max(usual_need, 1), 1)
    n_files = min(wanted, len(jobs), fitting)
    n_workers = min(len(gpus), n_files) if gpus else n_files

    share_of_cores = max(1, thread_count() // n_workers)
    threads = os.environ.get(THREADS_VARIABLE) or str(share_of_cores)
    seats = []
    for worker in range(n_workers):
        variables = {THREADS_VARIABLE: threads}
        if gpus:
            variables["CUDA_VISIBLE_DEVICES"] = gpus[worker]
        dealt_in_turn = range(worker, n_files, n_workers)
        seats.append(Seat(variables, len(dealt_in_turn)))
    return Seating(seats, needs, memory - n_workers * _BYTES_PER_PROCESS)


def memory_for(path: Path) -> int:
    """A guess at the most that inverting a file takes. One that needs more is tried again alone."""
    growth = _GROWTH_BY_SUFFIX.get(suffix_of(path.name), _USUAL_GROWTH)
    with suppress(Exception):  # the job will tell what is wrong with it
        if path.is_file():
            return growth * _unpacked_size(path)
    return 0


def _unpacked_size(path: Path) -> int:
    with path.open("rb") as file:
        head = file.read(16)
        if head.startswith(ZIP_MAGIC):
            with zipfile.ZipFile(file) as archive:
                return sum(member.file_size for member in archive.infolist())
    if module_to_unpack(head):
        return _GROWTH_BY_UNPACKING * path.stat().st_size
    return path.stat().st_size


def _visible_gpus() -> list[str]:
    count = load_cupy().cuda.runtime.getDeviceCount()
    visible = os.environ.get("CUDA_VISIBLE_DEVICES")
    if visible:
        return visible.split(",")[:count]
    return [str(number) for number in range(count)]
