"""What runs in a worker process: each job on a thread of its own."""

import multiprocessing
import os
import threading
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection

from ..._base.device import device_is_lost, release_idle_memory
from ..._io.atomic import end_tidily_on_signals, remove_partial_files
from .job import Ended, Job, Mishap


def serve(connection: Connection, variables: dict[str, str]) -> None:
    """Take numbered jobs from the pipe, and send back how each ended, until the pipe is closed."""
    os.environ.update(variables)
    end_tidily_on_signals()
    threading.Thread(target=_die_with_parent, daemon=True).start()
    import_module("scipy.sparse")  # every job needs it, and threads could meet halfway through
    sending = threading.Lock()

    def run(number: int, job: Job) -> None:
        try:
            ended = run_here(job)
            with sending:
                connection.send((number, ended))
        except BaseException:  # the parent would wait for ever
            _exit(1)

    with suppress(EOFError, OSError):
        while True:
            threading.Thread(target=run, args=connection.recv(), daemon=True).start()
    _exit(0)


def run_here(job: Job) -> Ended:
    """Run the job, and leave its GPU fit for the next; or say that the GPU is lost."""
    ended = job.run()
    if job.options.backend != "cupy":
        return ended
    if ended.record["status"] == "error" and device_is_lost():
        return Ended(job.failure(ended.record["message"]), Mishap.DEVICE_LOST)
    release_idle_memory()
    return ended


def _die_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    _exit(1)


def _exit(status: int) -> None:
    """End at once, which also spares the time that Python takes to unload its modules."""
    remove_partial_files()
    os._exit(status)
