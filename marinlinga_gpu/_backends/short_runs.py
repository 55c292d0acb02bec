"""The command's rule for when Numba pays: once NumPy has cost as much as loading Numba would."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .._graph import Graph

# In the time that the numpy backend takes for one entry.
_WORK_OF_LOADING, _WORK_OF_A_CALL, _WORK_OF_A_LINK = 4_000_000, 8000, 30
_work_left: ContextVar[list[int]] = ContextVar("work_left")


@contextmanager
def short_lived() -> Iterator[None]:
    """The rule holds within this context. Outside it, Numba always pays."""
    token = _work_left.set([_WORK_OF_LOADING])
    try:
        yield
    finally:
        _work_left.reset(token)


def charge(work: Callable[[], int]) -> bool:
    """Count one more call on so many entries, and tell whether NumPy should still take it."""
    if (left := _work_left.get(None)) is None:
        return False
    left[0] -= _WORK_OF_A_CALL + work()
    return left[0] >= 0


def has_room_for(graph: Graph, calls: int) -> bool:
    """Whether so many calls of NumPy are done before Numba would have loaded."""
    return calls * (_WORK_OF_A_CALL + work_in(graph)) < _work_left.get([0])[0]


def work_in(graph: Graph) -> int:
    return int(graph.matrix.size + _WORK_OF_A_LINK * graph.matrix.shape[0])
