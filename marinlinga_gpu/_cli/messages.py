"""What the command tells people."""

import re
import sys


def say(message: str) -> None:
    print(f"marinlinga: {printable(message)}", file=sys.stderr)


def printable(text: str) -> str:
    """Names come from files, so control characters are shown, and never reach the terminal."""
    return re.sub(r"[\0-\x1f\x7f-\x9f\ud800-\udfff]", lambda found: ascii(found[0])[1:-1], text)


def describe_error(error: BaseException) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error) or ("out of memory" if isinstance(error, MemoryError) else repr(error))
