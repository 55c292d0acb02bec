"""Showing on a terminal how far a long read or write has come."""

import os
import stat
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO

from .._graph import Lam

_QUIET_SECONDS, _REFRESH_SECONDS = 2.0, 0.2


@contextmanager
def progress_of(file: IO[bytes]) -> Iterator[None]:
    """A thread watches the file's position, so the readers need not report anything."""
    if not sys.stderr.isatty():
        yield
        return
    done = threading.Event()
    watcher = threading.Thread(target=_show, args=(file.fileno(), done), daemon=True)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()


def with_progress(blocks: Iterable[tuple[int, Lam]], n_entries: int) -> Iterator[tuple[int, Lam]]:
    if not sys.stderr.isatty():
        yield from blocks
        return
    from tqdm import tqdm

    layout = "writing: {percentage:3.0f}%|{bar}| {remaining} left"
    with tqdm(total=n_entries, bar_format=layout, delay=_QUIET_SECONDS, leave=False) as bar:
        for block in blocks:
            yield block
            bar.update(len(block[1].indices))


def _show(descriptor: int, done: threading.Event) -> None:
    if done.wait(_QUIET_SECONDS):
        return
    from tqdm import tqdm

    status = os.fstat(descriptor)
    size = status.st_size if stat.S_ISREG(status.st_mode) else None

    def position() -> int:
        return os.lseek(descriptor, 0, os.SEEK_CUR) if size else 0

    layout = (
        "reading: {percentage:3.0f}%|{bar}| {n_fmt}B of {total_fmt}B"
        if size
        else "reading: {elapsed}"
    )
    with tqdm(
        total=size, initial=position(), unit_scale=True, bar_format=layout, leave=False
    ) as bar:
        while not done.wait(_REFRESH_SECONDS):
            bar.n = position()
            bar.refresh()
