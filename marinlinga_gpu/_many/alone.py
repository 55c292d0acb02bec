"""One input by itself, with its error as an outcome."""

from dataclasses import replace
from typing import Any, NamedTuple

from .._backends.choice import host_backend
from .._graph import K3, BackendChoice, Kind, Method
from .._invert import has_root, invert
from .._root import RootGraph

Outcome = RootGraph | bool | Exception
# What can be wrong with one input. Anything else, such as a missing GPU, would hit them all.
INPUT_ERRORS = (ValueError, OSError, MemoryError)


class Task(NamedTuple):
    """The arguments of `invert`; or with no method, those of `is_line_graph`."""

    backend: BackendChoice
    kind: Kind
    method: Method | None = None
    k3: K3 = "star"


def solve_alone(source: Any, task: Task) -> Outcome:
    try:
        if task.method is None:
            return has_root(source, task.backend, task.kind)
        return invert(source, task.backend, task.k3, method=task.method, kind=task.kind)
    except INPUT_ERRORS as error:
        return bare(error)


def solve_left_over(source: Any, task: Task) -> Outcome:
    """A host matrix that a pack on a GPU did not settle. Alone, it is too small to send there."""
    outcome = solve_alone(source, task._replace(backend=host_backend().name))
    if isinstance(outcome, RootGraph):
        return replace(outcome, backend="cupy")
    return outcome


def bare(error: Exception) -> Exception:
    # A traceback would keep the input alive for as long as the caller keeps the error.
    error.__context__ = None
    error.__cause__ = None
    return error.with_traceback(None)
