"""One input by itself, with its error as an outcome."""

from typing import Any

from .._backends.choice import host_engine
from .._gate.tensors import untraced
from .._invert import has_root, root_of
from .._options import Options
from .._root import RootGraph

Outcome = RootGraph | bool | Exception
# What can be wrong with one input. Anything else, such as a missing GPU, would hit them all.
INPUT_ERRORS = (ValueError, OSError, MemoryError)


@untraced
def solve_alone(source: Any, options: Options) -> Outcome:
    """The root or the verdict, whichever the options need; or the error that the input met."""
    try:
        if options.needs_root:
            return root_of(source, options)
        return has_root(source, options)
    except INPUT_ERRORS as error:
        return without_traceback(error)


def solve_left_over(source: Any, options: Options) -> Outcome:
    """Solve on the CPU what a pack on a GPU did not settle. It is too small to send alone."""
    return solve_alone(source, options._replace(backend=host_engine().name))


def without_traceback(error: Exception) -> Exception:
    # A traceback would keep the input alive for as long as the caller keeps the error.
    error.__context__ = None
    error.__cause__ = None
    return error.with_traceback(None)
