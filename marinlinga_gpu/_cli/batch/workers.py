"""Handing jobs to local processes, as far as the memory allows."""

import multiprocessing
import signal
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from multiprocessing.connection import wait
from typing import Any

from .job import Ended, Job, Mishap, with_second_tries
from .plan import Seat, Seating, plan_workers
from .records import Record
from .worker import serve

# On Windows, Ctrl-C does not end a wait that has no limit.
_SECONDS_TO_HEAR_CTRL_C = 0.5
_SECONDS_TO_END = 2
_DIED = "the worker died twice on this input; is there enough memory?"


def run_locally(jobs: list[Job], n_files: int | None) -> Iterator[Record]:
    """Run the jobs in worker processes, and yield their records as they end.

    At most `n_files` are in flight. The default is one for each core.
    """
    if not jobs:
        return
    pool = _Pool(plan_workers(jobs, n_files))
    try:
        yield from with_second_tries(pool.run, jobs)
    finally:
        pool.close()


class _Pool:
    def __init__(self, plan: Seating) -> None:
        self._plan = plan
        self._workers = [_Worker(seat) for seat in plan.seats]

    def run(self, jobs: list[Job]) -> Iterator[tuple[Job, Ended]]:
        waiting = deque(jobs)
        while waiting or self._in_flight():
            while waiting and self._fits(waiting[0]):
                free = [worker for worker in self._workers if worker.has_room]
                if not free:
                    break
                least_busy = min(free, key=lambda worker: len(worker.jobs))
                least_busy.submit(waiting.popleft())
            busy = {worker.connection: worker for worker in self._workers if worker.jobs}
            for connection in wait(busy, _SECONDS_TO_HEAR_CTRL_C):
                yield from busy[connection].receive()

    def close(self) -> None:
        for worker in self._workers:
            worker.tell_to_stop()
        for worker in self._workers:
            worker.stop()

    def _in_flight(self) -> list[Job]:
        return [job for worker in self._workers for job in worker.jobs.values()]

    def _fits(self, job: Job) -> bool:
        """Whether it has room beside those in flight. Alone, any job may try."""
        others = self._in_flight()
        needed = sum(self._plan.needs[own] for own in [job, *others])
        return not others or needed <= self._plan.budget


class _Worker:
    """One process, which starts with its first job, and again after it has died."""

    def __init__(self, seat: Seat) -> None:
        self.jobs: dict[int, Job] = {}
        self.connection: Any = None
        self._seat = seat
        self._process: Any = None
        self._numbers = count()

    @property
    def has_room(self) -> bool:
        return len(self.jobs) < self._seat.n_files

    def submit(self, job: Job) -> None:
        if self._process and not self.jobs and not self._process.is_alive():
            self.stop()
        if not self._process:
            self._start()
        number = next(self._numbers)
        self.jobs[number] = job
        with suppress(OSError):  # it has died, which `receive` will find
            self.connection.send((number, job))

    def receive(self) -> Iterator[tuple[Job, Ended]]:
        """The job that has ended; and all the others too, if the process is of no more use."""
        try:
            number, ended = self.connection.recv()
        except (EOFError, OSError):
            yield from self._give_up()
            return
        yield self.jobs.pop(number), ended
        if ended.mishap == Mishap.DEVICE_LOST:
            yield from self._give_up()

    def tell_to_stop(self) -> None:
        """Close the worker's pipe, at which it removes its partial files and exits."""
        if self._process:
            self.connection.close()

    def stop(self) -> None:
        if not self._process:
            return
        self.tell_to_stop()
        self._process.join(_SECONDS_TO_END)
        self._process.kill()
        self._process.join()
        self._process = None

    def _give_up(self) -> Iterator[tuple[Job, Ended]]:
        self.stop()
        while self.jobs:
            _, job = self.jobs.popitem()
            yield job, Ended(job.failure(_DIED), Mishap.WORKER_DIED)

    def _start(self) -> None:
        spawn = multiprocessing.get_context("spawn")  # CUDA does not survive a fork
        self.connection, other_end = spawn.Pipe()
        process = spawn.Process(target=serve, args=(other_end, self._seat.variables))
        # A process that starts here inherits deafness to Ctrl-C, which the parent alone handles.
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            process.start()
            self._process = process
        finally:
            signal.signal(signal.SIGINT, handler)
            other_end.close()
