"""What the caller settles about a file, and what a reader tells the caller."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from .._errors import InvalidGraphError
from .._graph import DIRECTED, SIMPLE, Kind


@dataclass(frozen=True)
class Options:
    """The arguments of `read`."""

    format: str | None = None
    drop_loops: bool = False
    undirected: bool = False
    header: bool | None = None
    encoding: str | None = None
    variable: str | None = None
    columns: tuple[str | int, str | int] | None = None
    kind: Kind = SIMPLE

    def kind_for(self, stamped: Kind) -> Kind:
        """A file that was written with a kind keeps it, unless the caller says otherwise."""
        is_overruled = self.kind != SIMPLE or (self.undirected and stamped == DIRECTED)
        return self.kind if is_overruled else stamped


def parse_columns(columns: object) -> tuple[str | int, str | int] | None:
    """Two names, or positions from 1, given as a pair or as the text `A,B`."""
    if columns is None:
        return None
    if isinstance(columns, str):
        cells = [cell.strip() for cell in columns.split(",")]
        columns = cells if "0" in cells else [int(c) if c.isdecimal() else c for c in cells]
    if isinstance(columns, tuple | list) and len(columns) == 2:
        first, second = (c.__index__() if hasattr(c, "__index__") else c for c in columns)
        are_sound = (c >= 1 if isinstance(c, int) else isinstance(c, str) for c in (first, second))
        if all(are_sound) and first != second:
            return first, second
    raise ValueError(f"columns must be two different names, or positions from 1, not {columns!r}")


# Per thread, since a Dask worker reads several files at once.
_listener: ContextVar[Callable[[str], None]] = ContextVar("listener")


def note(message: str) -> None:
    """Tell the caller that a reader skipped or assumed something."""
    _listener.get()(message)


def note_if(message: str | None) -> None:
    if message is not None:
        note(message)


@contextmanager
def notes_to(listener: Callable[[str], None]) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def line_error(line: int, message: str) -> InvalidGraphError:
    return InvalidGraphError(f"line {line}: {message}")


def require_count(what: str, declared: int, found: int) -> None:
    if found != declared:
        fault = "truncated" if found < declared else "damaged"
        raise InvalidGraphError(
            f"the file is {fault}: it declares {declared:,} {what}, and has {found:,}"
        )
