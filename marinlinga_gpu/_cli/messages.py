"""What the command tells people: its messages, and its exit statuses."""

import sys

from .._base.names import printable

STANDARD_OUTPUT = "standard output"

OK = 0
REFUSED = 1
FAILED = 2
# As a shell reports SIGINT and SIGPIPE.
INTERRUPTED = 130
PIPE_CLOSED = 141


def say(message: str) -> None:
    print(f"marinlinga: {printable(message)}", file=sys.stderr)


def say_note(message: str) -> None:
    say(f"note: {message}")


def show_as_note(message: Warning | str, *place: object, **more: object) -> None:
    """Print a warning as a note, in place of `warnings.showwarning`.

    A line of our source would mean nothing to the user.
    """
    say_note(str(message))


def describe_error(error: BaseException) -> str:
    if isinstance(error, OSError) and error.strerror:
        if error.filename:
            return f"{error.filename}: {error.strerror}"
        return error.strerror
    if isinstance(error, MemoryError):
        return str(error) or "out of memory"
    return str(error) or repr(error)
