"""Inverting many inputs, lazily. Side by side, small graphs cost no more calls than one.

An input goes down these modules once, and its outcome is handed back up:

1. `executors` sends the inputs to workers, if there are any.
2. `inputs` takes them as a stack or as a list.
3. `stacks` and `lists` put the small ones into packs.
4. `solving` inverts a pack.
5. `alone` inverts whatever no pack settled.
"""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from typing import Any, Protocol, overload

import numpy as np
from numpy.typing import NDArray

from .._backends.choice import resolve_name
from .._errors import InvalidGraphError, note
from .._gate import is_sparse
from .._gate.dense import is_three_dimensional
from .._gate.tensors import untraced
from .._graph import K3, SIMPLE, Backend, HostArray, Kind, Method
from .._invert import has_root
from .._options import Options
from .._root import RootGraph
from .executors import solve_on
from .inputs import Inputs, solve_here
from .lists import solve_list
from .stacks import as_stack, solve_stack


def invert_many(
    inputs: Iterable[Any],
    backend: Backend = "auto",
    executor: Executor | None = None,
    *,
    k3: K3 = "star",
    method: Method = "sweep",
    kind: Kind = SIMPLE,
    max_pending: int | None = None,
) -> Iterator[RootGraph | Exception]:
    """Invert many graphs, lazily and in order. A fault in one does not stop the others.

    Small inputs are put side by side in one matrix, a *pack*, and inverted together. That is
    several times quicker than a loop, and it makes small graphs worth sending to a GPU.

    Args:
        inputs: Things that `invert` takes; or a dense array of shape `(b, n, n)`. A list, a tuple
            or an array is read ahead. Any other iterable is taken only as the results are, so it
            is packed only if `max_pending` is given.
        backend: As in `invert`. If a GPU's pack leaves a graph to the CPU, its root says so.
        executor: A `concurrent.futures.Executor`, which is sent whole packs. With None, the
            inversions run here.
        k3: As in `invert`.
        method: As in `invert`.
        kind: As in `invert`.
        max_pending: The most inputs that are taken ahead of their results, at least 1. By default
            an executor holds two tasks for each of its workers.

    Returns:
        An iterator of what `invert` gives for each input alone: its `RootGraph`, or its error.

    Raises:
        TypeError: `inputs` is one path.
        ValueError: An option is unknown or out of range.
        BackendUnavailableError: The backend cannot run here.

    Examples:
        >>> import marinlinga_gpu as mg
        >>> claw = [[0, 1, 1, 1], [1, 0, 0, 0], [1, 0, 0, 0], [1, 0, 0, 0]]
        >>> [type(result).__name__ for result in mg.invert_many([[[0]], claw, "missing.mtx"])]
        ['RootGraph', 'NotALineGraphError', 'FileNotFoundError']
    """
    options = Options(kind=kind, backend=backend, k3=k3, method=method).checked()
    resolve_name(backend)  # which refuses an unknown name in the environment
    if isinstance(inputs, str | os.PathLike):
        raise TypeError("inputs must be an iterable of graphs or paths, not one path")
    max_pending = _checked_limit(max_pending, has_executor=executor is not None)

    def solve(some: Inputs) -> Iterator[Any]:
        if executor is None:
            return solve_here(some, options, max_pending)
        return solve_on(executor, some, options, max_pending)

    if isinstance(inputs, list):
        return _while_it_grows(inputs, solve)
    stack = as_stack(inputs)
    if stack is None:
        return solve(Inputs(inputs, is_stack=False))
    return solve(Inputs(stack, is_stack=True))


def _checked_limit(max_pending: int | None, has_executor: bool) -> int | None:
    """A limit of at least 1, or None for the default."""
    if max_pending is None or max_pending >= 1:
        return max_pending
    fault = f"max_pending must be at least 1, not {max_pending}"
    if has_executor:
        raise ValueError(fault)
    # Released programs pass such a limit and get right results, so it may not be refused.
    note(f"{fault}; it is taken as 1")
    return 1


def _while_it_grows(sources: list[Any], solve: Callable[[Inputs], Iterator[Any]]) -> Iterator[Any]:
    """Yield the outcomes of a list, and of whatever is added to it meanwhile.

    The caller may append to a list on seeing a result, after all of it was read ahead.
    """
    taken = 0
    while taken < len(sources):
        newest = sources[taken:]
        taken += len(newest)
        yield from solve(Inputs(newest, is_stack=False))


class _Dense(Protocol):
    """A dense array of any library. Its type does not tell a matrix from a stack."""

    def __dlpack_device__(self) -> object: ...


_Lists = Sequence[Sequence[Sequence[complex]]]


@overload
def is_line_graph(  # type: ignore[overload-overlap]
    A: _Dense, backend: Backend = "auto", *, kind: Kind = SIMPLE
) -> bool | NDArray[np.bool_]: ...
@overload
def is_line_graph(  # type: ignore[overload-overlap]
    A: _Lists, backend: Backend = "auto", *, kind: Kind = SIMPLE
) -> NDArray[np.bool_]: ...
@overload
def is_line_graph(A: object, backend: Backend = "auto", *, kind: Kind = SIMPLE) -> bool: ...
@untraced
def is_line_graph(
    A: object, backend: Backend = "auto", *, kind: Kind = SIMPLE
) -> bool | NDArray[np.bool_]:
    """Tell whether `A` has a root, without the cost of a proof that it has none.

    Args:
        A: Anything that `invert` takes; or a *stack*, which is a dense array of shape `(b, n, n)`.
        backend: As in `invert`.
        kind: As in `invert`.

    Returns:
        True or False. For a stack, a NumPy array of b bools.

    Raises:
        InvalidGraphError: `A`, or a graph of the stack, is malformed.
        BackendUnavailableError: The backend cannot run here.

    Examples:
        >>> import marinlinga_gpu as mg
        >>> claw = [[0, 1, 1, 1], [1, 0, 0, 0], [1, 0, 0, 0], [1, 0, 0, 0]]
        >>> mg.is_line_graph(claw)
        False
        >>> mg.is_line_graph([[[0, 1], [1, 0]], [[0, 0], [0, 0]]]).tolist()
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
