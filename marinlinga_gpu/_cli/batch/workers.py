"""Running jobs in local processes."""

import multiprocessing
import os
import signal
import threading
from collections import Counter, deque
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ProcessPoolExecutor, wait
from itertools import cycle

from ..._base.device import device_is_lost, load_cupy
from ..._base.machine import THREADS_VARIABLE, thread_count
from ..._io.atomic import remove_partial_files
from .job import Job, Record

_ATTEMPTS = 2
# On Windows, Ctrl-C does not end a wait that has no limit.
_SECONDS_TO_HEAR_CTRL_C = 0.5
_DIED = "the worker died twice on this input; is there enough memory?"


class DeviceLost(Exception):
    """CUDA is of no more use in the worker's process. The argument is the job's message."""


def run_locally(jobs: list[Job], n_workers: int | None) -> Iterator[Record]:
    if not jobs:
        return
    idle = [_Worker(variables) for variables in plan_workers(jobs, n_workers)]
    waiting = deque(jobs)
    deaths: Counter[Job] = Counter()
    running: dict[Future[Record], tuple[_Worker, Job]] = {}
    try:
        while waiting or running:
            while waiting and idle:
                worker, job = idle.pop(), waiting.popleft()
                running[worker.submit(job)] = worker, job
            ended, _ = wait(running, _SECONDS_TO_HEAR_CTRL_C, FIRST_COMPLETED)
            for future in ended:
                worker, job = running.pop(future)
                idle.append(worker)
                error = future.exception()
                if not isinstance(error, BrokenExecutor | DeviceLost):
                    yield future.result()
                    continue
                worker.restart()
                deaths[job] += 1
                if deaths[job] < _ATTEMPTS:
                    waiting.append(job)
                elif isinstance(error, DeviceLost):
                    yield job.failure(str(error))
                else:
                    yield job.failure(_DIED)
    finally:
        if running:
            for process in multiprocessing.active_children():
                process.terminate()
        for worker in idle + [worker for worker, _ in running.values()]:
            worker.close()


def plan_workers(jobs: list[Job], n_workers: int | None) -> list[dict[str, str]]:
    """The environment of each worker: its share of the cores, and its GPU."""
    gpus = _visible_gpus() if jobs[0].backend == "cupy" else []
    wanted = n_workers or len(gpus) or thread_count()
    n_workers = min(wanted, len(jobs))
    share_of_cores = max(1, thread_count() // n_workers)
    threads = os.environ.get(THREADS_VARIABLE) or str(share_of_cores)
    plan = [{THREADS_VARIABLE: threads} for _ in range(n_workers)]
    for variables, gpu in zip(plan, cycle(gpus), strict=False):
        variables["CUDA_VISIBLE_DEVICES"] = gpu
    return plan


def _visible_gpus() -> list[str]:
    count = load_cupy().cuda.runtime.getDeviceCount()
    visible = os.environ.get("CUDA_VISIBLE_DEVICES")
    if visible:
        return visible.split(",")[:count]
    return [str(number) for number in range(count)]


def run_in_worker(job: Job) -> Record:
    record = job.run()
    if record["status"] == "error" and job.backend == "cupy" and device_is_lost():
        raise DeviceLost(record["message"])
    return record


class _Worker:
    """One process in a pool of its own, since one death breaks a pool and all its jobs."""

    def __init__(self, variables: dict[str, str]) -> None:
        self._variables = variables
        self._pool = self._new_pool()

    def submit(self, job: Job) -> Future[Record]:
        try:
            return self._submit(job)
        except BrokenExecutor:
            self.restart()
            return self._submit(job)

    def restart(self) -> None:
        self.close()
        self._pool = self._new_pool()

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)

    def _submit(self, job: Job) -> Future[Record]:
        # A process that starts here inherits deafness to Ctrl-C, which the parent alone handles.
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            return self._pool.submit(run_in_worker, job)
        finally:
            signal.signal(signal.SIGINT, handler)

    def _new_pool(self) -> ProcessPoolExecutor:
        spawn = multiprocessing.get_context("spawn")  # CUDA does not survive a fork
        return ProcessPoolExecutor(1, spawn, _start_worker, (self._variables,))


def _start_worker(variables: dict[str, str]) -> None:
    def die_with_parent() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()
        remove_partial_files()
        os._exit(1)

    os.environ.update(variables)
    threading.Thread(target=die_with_parent, daemon=True).start()
