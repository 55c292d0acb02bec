"""Running jobs on a Dask cluster."""

import logging
import os
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

from ..._io.atomic import remove_partial_files
from ..messages import say
from .job import Ended, Job, Mishap, with_second_tries
from .records import Record
from .worker import run_here

_ANSWER_SECONDS = 15
_POLL_SECONDS = 2
_CLOSE_SECONDS = 2
_SILENCE_SECONDS = 60


def run_on_dask(jobs: list[Job], address: str) -> Iterator[Record]:
    """Run the jobs on a cluster, and yield their records as they end.

    A lost scheduler is an error, and leaves the other jobs to a rerun.
    """
    try:
        from distributed import Client
    except ImportError:
        raise ValueError(
            '--scheduler needs Dask: pip install "dask[distributed]>=2024.8"'
        ) from None
    if not jobs:
        return
    # Dask logs a traceback for each thing that it can no longer reach.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL + 1)
    client = Client(address, timeout=_ANSWER_SECONDS, set_as_default=False)
    try:
        yield from with_second_tries(partial(_run, client), jobs)
    except (OSError, CancelledError):
        raise ConnectionError(
            f"lost the scheduler at {address}; run the batch again to resume it"
        ) from None
    finally:
        with suppress(Exception):
            client.close(timeout=_CLOSE_SECONDS)


def _run(client: Any, jobs: list[Job]) -> Iterator[tuple[Job, Ended]]:
    done: SimpleQueue[Any] = SimpleQueue()
    job_of = {}
    for future, job in zip(client.map(_run_or_exit, jobs, pure=False), jobs, strict=True):
        job_of[future.key] = job
        future.add_done_callback(done.put)
    has_workers = True
    while job_of:
        try:
            future = done.get(timeout=_POLL_SECONDS)
        except Empty:
            had_workers = has_workers
            has_workers = _count_workers(client) > 0
            if had_workers and not has_workers:  # one that scales on demand will soon have some
                say("the cluster has no workers; waiting for one to join (Ctrl-C stops)")
            continue
        job = job_of.pop(future.key)
        try:
            ended = future.result()
        except CancelledError:
            raise
        except Exception as error:
            # Dask reruns the jobs of a dead worker, and gives up on one that kills several.
            _count_workers(client)  # which raises, if it is the scheduler that was lost
            ended = Ended(job.failure(f"the cluster failed on this input: {error!r}"))
        future.release()
        yield job, ended


def _count_workers(client: Any) -> int:
    if client.status != "running" or client.scheduler is None:
        raise ConnectionError
    return len(client.sync(client.scheduler.ncores, callback_timeout=_SILENCE_SECONDS))


def _run_or_exit(job: Job) -> Ended:
    """Run the job. If its GPU is lost, end the process, which gets Dask to replace the worker."""
    ended = run_here(job)
    if ended.mishap == Mishap.DEVICE_LOST:
        cause = ended.record["message"]
        say(f"error: {job.shown}: {cause}; this worker has lost its GPU, and exits")
        remove_partial_files()
        os._exit(1)
    return ended
