"""Showing on a terminal how far a long read, repair or write has come."""

import os
import stat
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from typing import IO

from .._graph import Lam

_QUIET_SECONDS, _REFRESH_SECONDS = 2.0, 0.2


def progress_of(file: IO[bytes]) -> AbstractContextManager[None]:
    """A context that shows how far the reading of a file has come.

    The file's position is watched, so the readers need not report anything.
    """
    return _watched(partial(_show_position, file))


@contextmanager
def stages_shown() -> Iterator[Callable[[str], None]]:
    """Give a function that shows each stage that a repair tells it of."""
    stages: list[str] = []
    with _watched(partial(_show_stage, stages, time.monotonic())):
        yield stages.append


def with_progress(blocks: Iterable[tuple[int, Lam]], n_entries: int) -> Iterator[tuple[int, Lam]]:
    if not sys.stderr.isatty():
        yield from blocks
        return
    from tqdm import tqdm

    layout = "writing: {percentage:3.0f}%|{bar}| {remaining} left"
    with tqdm(total=n_entries, bar_format=layout, delay=_QUIET_SECONDS, leave=False) as bar:
        for first_row, rows in blocks:
            yield first_row, rows
            bar.update(len(rows.indices))


@contextmanager
def _watched(show: Callable[[threading.Event], None]) -> Iterator[None]:
    """Have a thread run `show` until its event is set, if the work in the context is long."""
    if not sys.stderr.isatty():
        yield
        return
    done = threading.Event()

    def watch() -> None:
        if not done.wait(_QUIET_SECONDS):
            show(done)

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()


def _show_position(file: IO[bytes], done: threading.Event) -> None:
    from tqdm import tqdm

    descriptor = file.fileno()
    status = os.fstat(descriptor)
    has_size = stat.S_ISREG(status.st_mode) and status.st_size > 0
    layout = "reading: {elapsed}"
    if has_size:
        layout = "reading: {percentage:3.0f}%|{bar}| {n_fmt}B of {total_fmt}B"
    with tqdm(total=status.st_size, unit_scale=True, bar_format=layout, leave=False) as bar:
        while not done.is_set():
            if has_size:
                bar.n = os.lseek(descriptor, 0, os.SEEK_CUR)
            bar.refresh()
            done.wait(_REFRESH_SECONDS)


def _show_stage(stages: list[str], started: float, done: threading.Event) -> None:
    from tqdm import tqdm

    while not stages:
        if done.wait(_REFRESH_SECONDS):
            return
    with tqdm(bar_format="{desc}", leave=False) as line:
        while not done.is_set():
            elapsed = tqdm.format_interval(time.monotonic() - started)
            line.set_description_str(f"repairing, {elapsed}: {stages[-1]}")
            done.wait(_REFRESH_SECONDS)
