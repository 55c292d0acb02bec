"""The `marinlinga` command: runs a subcommand, and turns its failures into messages."""

import errno
import logging
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from .._errors import BackendUnavailableError, NotALineGraphError
from .messages import (
    FAILED,
    INTERRUPTED,
    PIPE_CLOSED,
    REFUSED,
    STANDARD_OUTPUT,
    describe_error,
    say,
    show_as_note,
)


def main(argv: Sequence[str] | None = None) -> int:
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("marinlinga: %(message)s"))
    logger = logging.getLogger("marinlinga_gpu")
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        status = _run(argv)
        sys.stdout.flush()
        return status
    except NotALineGraphError as refusal:
        say(str(refusal))
        return REFUSED
    except (ValueError, OSError, MemoryError, BackendUnavailableError) as error:
        return _report(error)
    except KeyboardInterrupt:
        say("interrupted")
        return INTERRUPTED
    except Exception:
        # Python would exit with 1, which here means "not a line graph".
        logger.exception("internal error; please report it")
        return FAILED
    finally:
        logger.removeHandler(handler)


def _run(argv: Sequence[str] | None) -> int:
    from .._backends.short_runs import short_lived
    from .._base.machine import THREADS_VARIABLE
    from .arguments import build_parser

    arguments = build_parser().parse_args(argv)
    if getattr(arguments, "threads", None):
        os.environ[THREADS_VARIABLE] = str(arguments.threads)
    module_name, function_name = arguments.run.split(":")
    with short_lived(), warnings.catch_warnings():
        warnings.showwarning = show_as_note
        module = import_module(f".{module_name}", __name__)
        subcommand = getattr(module, function_name)
        return subcommand(arguments)


def _report(error: Exception) -> int:
    if _is_closed_pipe(error):
        _abandon_stdout()
        return PIPE_CLOSED
    say(f"error: {describe_error(error)}")
    try:
        sys.stdout.flush()
    except OSError:
        _abandon_stdout()
    return FAILED


def _is_closed_pipe(error: Exception) -> bool:
    """Whether the error came from writing to a closed pipe.

    Windows calls that an invalid argument, as it does a bad name for a file.
    """
    if isinstance(error, BrokenPipeError):
        return True
    if sys.platform != "win32" or not isinstance(error, OSError):
        return False
    return error.errno == errno.EINVAL and error.filename in (None, STANDARD_OUTPUT)


def _abandon_stdout() -> None:
    """Send standard output nowhere.

    Python flushes standard output again at exit, and would complain a second time.
    """
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, sys.stdout.fileno())
