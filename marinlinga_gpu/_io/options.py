"""What the caller settles about a file, and what a reader tells the caller."""

from collections.abc import Callable, Iterator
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


# Per thread, since a Dask worker reads several files at once.
_listener: ContextVar[Callable[[str], None]] = ContextVar("listener")


def note(message: str) -> None:
    """Tell the caller that a reader skipped or assumed something."""
    _listener.get()(message)


@contextmanager
def notes_to(listener: Callable[[str], None]) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def line_error(line: int, message: str) -> InvalidGraphError:
    return InvalidGraphError(f"line {line}: {message}")
