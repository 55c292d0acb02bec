"""Files that appear whole, or not at all."""

import os
import secrets
import shutil
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import FrameType
from typing import BinaryIO

PARTIAL_PATTERN = ".marinlinga-*.part"
# A scheduler sends the first, and a terminal that closes sends the second, which Windows lacks.
_ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]

# With the process that writes each, since a forked one must not remove its parent's.
_partial_files: dict[Path, int] = {}


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream that takes the place of `path` once it is complete and on disk."""
    if path.exists() and not path.is_file():  # a device or a pipe, which must not be replaced
        with path.open("wb") as stream:
            yield stream
        return
    target = real_path(path)
    try:
        with _partial_beside(target) as partial:
            with partial.open("xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, partial)
            partial.replace(target)
    except OSError as error:
        if error.filename and not Path(error.filename).match(PARTIAL_PATTERN):
            raise  # it concerns another file, which was used meanwhile
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None


def real_path(path: Path) -> Path:
    """Where a file would be written. A loop of symbolic links is an `OSError`."""
    with suppress(FileNotFoundError):
        path.stat()
    return Path(os.path.realpath(path))


def remove_partial_files() -> None:
    """Delete the unfinished files of a process that will end without its `finally` clauses."""
    for partial, writer in list(_partial_files.items()):
        if writer == os.getpid():
            with suppress(OSError):
                partial.unlink()


def end_tidily_on_signals() -> None:
    """Have a signal that ends this process remove its partial files first.

    It is for a process of our own that writes on other threads than the main one.
    """
    for number in _unhandled_signals():
        signal.signal(number, _end_tidily)


@contextmanager
def _partial_beside(target: Path) -> Iterator[Path]:
    partial = target.with_name(PARTIAL_PATTERN.replace("*", secrets.token_hex(6)))
    signals = _unhandled_signals()
    _partial_files[partial] = os.getpid()
    try:
        for number in signals:
            signal.signal(number, _end_tidily)
        yield partial
    finally:
        partial.unlink(missing_ok=True)
        del _partial_files[partial]
        for number in signals:
            signal.signal(number, signal.SIG_DFL)


def _unhandled_signals() -> list[int]:
    """Those that would end the process at once. Only the main thread may handle any."""
    if threading.current_thread() is not threading.main_thread():
        return []
    return [number for number in _ENDING_SIGNALS if signal.getsignal(number) == signal.SIG_DFL]


def _end_tidily(number: int, frame: FrameType | None) -> None:
    remove_partial_files()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    raise SystemExit(128 + number)  # the first process of a container outlives such a signal
