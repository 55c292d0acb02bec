"""What the caller settles about a file, and what a reader tells the caller."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from .._errors import InvalidGraphError


@dataclass(frozen=True)
class Options:
    """The arguments of `read`."""

    format: str | None = None
    drop_loops: bool = False
    undirected: bool = False
    header: bool | None = None
    encoding: str | None = None
    variable: str | None = None


class ReadNote(UserWarning):
    """A reader skipped or assumed something."""


_collected: ContextVar[list[str] | None] = ContextVar("notes", default=None)


def note(message: str) -> None:
    if (notes := _collected.get()) is None:
        warnings.warn(message, ReadNote, stacklevel=2)
    else:
        notes.append(message)


@contextmanager
def collecting_notes() -> Iterator[list[str]]:
    """Gather this thread's notes. Catching warnings would mix in those of other threads."""
    notes: list[str] = []
    token = _collected.set(notes)
    try:
        yield notes
    finally:
        _collected.reset(token)


def line_error(line: int, message: str) -> InvalidGraphError:
    return InvalidGraphError(f"line {line}: {message}")
