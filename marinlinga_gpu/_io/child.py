"""Running a parser in a process of its own, where its crash on a damaged file harms nothing."""

import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress

from .._base.machine import cap_memory, is_lack_of_memory
from .._errors import InvalidGraphError, MissingReaderError, TooLargeError, cannot_import

Convert = Callable[[bytes, str | None], bytes | memoryview]
_KILLED = 9  # the signal with which a system that is out of memory ends a process
# The child's exit statuses.
_REFUSED, _NO_MEMORY, _NO_READER = 3, 4, 5


def convert_apart(convert: Convert, data: bytes, variable: str | None, too_large: str) -> bytes:
    """Run `convert(data, variable)` in a child process, and return its result.

    `too_large` is what to say if that runs out of memory.
    """
    script = (
        f"from {convert.__module__} import {convert.__name__} as convert\n"
        f"from {__name__} import convert_in_child\nconvert_in_child(convert)"
    )
    child = subprocess.run(
        [sys.executable, "-P", "-W", "ignore", "-c", script, variable or ""],
        input=data,
        capture_output=True,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
    )
    if not child.returncode:
        return child.stdout
    said = child.stdout.decode(errors="replace")
    if child.returncode == _REFUSED:
        raise InvalidGraphError(said)
    if child.returncode == _NO_READER:
        raise MissingReaderError(said)
    if child.returncode in (_NO_MEMORY, -_KILLED) or b"memory" in child.stderr.lower():
        raise TooLargeError(said or f"there is not enough memory to read it{too_large}")
    raise InvalidGraphError("the file is damaged: its parser crashed on it")


def convert_in_child(convert: Convert) -> None:
    """The child. Its output is the result, or the message that goes with its exit status."""
    with suppress(ImportError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    cap_memory()
    status, message = _REFUSED, ""
    try:
        variable = sys.argv[1] or None
        sys.stdout.buffer.write(convert(sys.stdin.buffer.read(), variable))
        return
    except InvalidGraphError as error:
        message = str(error)
        if isinstance(error, MemoryError):
            status = _NO_MEMORY
    except BaseException as error:  # which is what a panic in Rust is
        if is_lack_of_memory(error):
            status = _NO_MEMORY
        elif isinstance(error, ImportError):
            status, message = _NO_READER, cannot_import(error)
        else:
            message = f"the file is damaged or truncated: {error}"
    sys.stdout.buffer.write(message.encode(errors="replace"))
    sys.exit(status)
