"""What the caller settles about a file, and what a reader tells the caller."""

import warnings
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


def note(message: str) -> None:
    warnings.warn(message, ReadNote, stacklevel=2)


def line_error(line: int, message: str) -> InvalidGraphError:
    return InvalidGraphError(f"line {line}: {message}")
