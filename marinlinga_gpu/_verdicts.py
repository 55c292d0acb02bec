"""Whether a graph has a root, or which graphs of a stack do."""

from contextlib import suppress
from typing import Any

import numpy as np

from ._errors import InvalidGraphError
from ._gate import is_sparse
from ._gate.dense import is_three_dimensional
from ._gate.packs import as_stack
from ._gate.tensors import untraced
from ._graph import SIMPLE, Backend, HostArray, Kind
from ._invert import has_root
from ._many.lists import solve_list
from ._many.stacks import solve_stack
from ._options import Options


@untraced
def is_line_graph(A: Any, backend: Backend = "auto", *, kind: Kind = SIMPLE) -> Any:
    """Whether `A` has a root. Malformed input raises `InvalidGraphError`, as in `invert`.

    For a stack of shape `(b, n, n)`, the result is a NumPy array of b bools.

    >>> is_line_graph([[0, 1, 1, 1], [1, 0, 0, 0], [1, 0, 0, 0], [1, 0, 0, 0]])
    False
    >>> is_line_graph([[[0, 1], [1, 0]], [[0, 0], [0, 0]]]).tolist()
    [True, True]
    """
    options = Options(kind=kind, backend=backend, needs_root=False).checked()
    if is_three_dimensional(A):
        return _judge_stack(A, options)
    return has_root(A, options)


def _judge_stack(source: Any, options: Options) -> HostArray:
    stack = as_stack(source)
    outcomes: list[Any]
    if stack is None:
        _require_dense_and_square(source)
        outcomes = list(solve_list(source, options))
    else:
        outcomes = list(solve_stack(stack, options))
    # This is many times quicker than a look at each outcome, and fails if one is an error.
    with suppress(TypeError):
        return np.frombuffer(bytearray(outcomes), bool)
    raise _first_error(outcomes)


def _require_dense_and_square(source: Any) -> None:
    widths = set(getattr(source, "shape", ())[1:])
    if is_sparse(source) or len(widths) > 1:
        raise InvalidGraphError(
            f"a stack must be dense, and of shape (b, n, n), not {tuple(source.shape)}"
        )


def _first_error(outcomes: list[Any]) -> Exception:
    place = [isinstance(outcome, Exception) for outcome in outcomes].index(True)
    error = outcomes[place]
    if isinstance(error, InvalidGraphError):
        return type(error)(f"graph {place} of the stack: {error}")
    return error
