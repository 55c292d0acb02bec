"""The ways in which a call can fail, and the words for them."""

import re
import sys
import warnings
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

# Decorators put a frame of contextlib between the caller and this package.
_NOT_THE_CALLER = "marinlinga_gpu.", "contextlib"
_UNCLEAR = re.compile(r"""\A(-?\Z|['"])|[\s,]""")


class InvalidGraphError(ValueError):
    """The input is malformed. The message names the cause and the place.

    It is a `ValueError`. If the work would not fit in memory, it is also a `MemoryError`.

    Examples:
        >>> import marinlinga_gpu as mg
        >>> try:
        ...     mg.invert([[0, 1, 0, 1]])
        ... except mg.InvalidGraphError as error:
        ...     print(error)
        the matrix is not square: its shape is (1, 4)
    """

    __module__ = "marinlinga_gpu"


class NotALineGraphError(ValueError):
    """The input is a graph, but the line graph of none. It is a `ValueError`.

    Its proof is a *witness*: a few vertices that have no root even by themselves.

    Attributes:
        witness: Input vertex indices. For a simple root, 4 to 6 that induce one of Beineke's nine
            graphs. For a multigraph or fermion root, a minimal set of at most 7 with none. For a
            directed root, rows i, k and columns j, l, of whose entries only `[i, l]` is zero.
        witness_labels: The same vertices by the input's names, or by index if it had none.
        forbidden: The name of that forbidden graph, such as "claw".

    Examples:
        >>> import marinlinga_gpu as mg
        >>> claw = [[0, 1, 1, 1], [1, 0, 0, 0], [1, 0, 0, 0], [1, 0, 0, 0]]
        >>> try:
        ...     mg.invert(claw)
        ... except mg.NotALineGraphError as error:
        ...     print(error.forbidden, error.witness)
        claw (0, 1, 2, 3)
    """

    __module__ = "marinlinga_gpu"

    def __init__(
        self,
        message: str,
        witness: Sequence[int] = (),
        witness_labels: Sequence[Hashable] = (),
        forbidden: str = "",
    ) -> None:
        super().__init__(message)
        self.witness = tuple(witness)
        self.witness_labels = tuple(witness_labels)
        self.forbidden = forbidden


class VerificationError(ValueError):
    """A result is not right for its input, or cannot be read. It is a `ValueError`.

    Examples:
        >>> import marinlinga_gpu as mg
        >>> try:
        ...     mg.verify([[0, 1], [1, 0]], [[7, 8], [5, 6]])
        ... except mg.VerificationError as error:
        ...     print(error)
        vertices 0 and 1 are adjacent in the input, but not by their links (7, 8) and (5, 6)
    """

    __module__ = "marinlinga_gpu"


class BackendUnavailableError(RuntimeError):
    """The chosen backend cannot run here. The message says what is missing.

    It is a `RuntimeError`. No other backend is tried in its place, unless you ask for that.

    Examples:
        >>> import marinlinga_gpu as mg
        >>> try:
        ...     root = mg.invert([[0]], backend="cupy")
        ... except mg.BackendUnavailableError:
        ...     root = mg.invert([[0]])
        >>> root.n_links
        1
    """

    __module__ = "marinlinga_gpu"


TRY_DIRECTED = 'for the line graph of a directed graph, say kind="directed" (--kind directed)'


class TooLargeError(InvalidGraphError, MemoryError):
    """The work was refused before it started, because it would not fit in memory."""


class MissingReaderError(InvalidGraphError, ImportError):
    """The file may be sound, but a package that reads it cannot be imported."""


def cannot_import(error: ImportError) -> str:
    package = (error.name or "").partition(".")[0].replace("_", "-")
    message = f"the reader of this format cannot be imported ({error})"
    if package:
        message += f"; pip install --force-reinstall {package} may mend that"
    return message


# Per thread, since a worker has several files in flight.
_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


def note(message: str | None) -> None:
    """Tell the user of something that was skipped, assumed or lost. None says nothing.

    It goes to the listener of `notes_to`, or else is a warning that points at the caller's line.
    """
    if message is None:
        return
    listener = _listener.get()
    if listener:
        listener(message)
        return
    frame = sys._getframe()
    level = 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(_NOT_THE_CALLER):
        frame = frame.f_back
        level += 1
    warnings.warn(message, stacklevel=level)


@contextmanager
def notes_to(listener: Callable[[str], None]) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def taking_no_directed_kind() -> Iterator[None]:
    """Leave the advice to say `kind="directed"` out of errors, for a function that lacks it."""
    try:
        yield
    except InvalidGraphError as error:
        error.args = (str(error).replace(f"; {TRY_DIRECTED}", ""),)
        raise


def require_choice(what: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"unknown {what} {value!r}; choose from {', '.join(map(repr, choices))}")


def in_message(name: Hashable) -> str:
    """The name for a message: in quotes, if it would not be plain where it starts and ends."""
    if isinstance(name, str) and _UNCLEAR.search(name):
        return repr(str(name))
    return str(name)


def line_error(line: int, message: str) -> InvalidGraphError:
    return InvalidGraphError(f"line {line}: {message}")


def require_count(what: str, declared: int, found: int) -> None:
    if found != declared:
        fault = "truncated" if found < declared else "damaged"
        raise InvalidGraphError(
            f"the file is {fault}: it declares {declared:,} {what}, and has {found:,}"
        )
