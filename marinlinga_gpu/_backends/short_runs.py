"""The command's rule for when Numba pays: once NumPy has cost as much as loading Numba would."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from .._graph import Graph

# In the time that the numpy backend takes for one entry.
WORK_OF_LOADING = 4_000_000
_WORK_OF_A_CALL = 8000
_WORK_OF_A_LINK = 30


@dataclass
class _Allowance:
    work_left: int


_allowance: ContextVar[_Allowance | None] = ContextVar("allowance", default=None)


@contextmanager
def short_lived() -> Iterator[None]:
    """Apply this module's rule within the context. Outside it, Numba always pays."""
    token = _allowance.set(_Allowance(WORK_OF_LOADING))
    try:
        yield
    finally:
        _allowance.reset(token)


def charge(work: Callable[[], int]) -> bool:
    """Count one more call on so many entries, and tell whether NumPy should still take it."""
    allowance = _allowance.get()
    if allowance is None:
        return False
    allowance.work_left -= _WORK_OF_A_CALL + work()
    return allowance.work_left >= 0


def has_room_for(graph: Graph, calls: int) -> bool:
    """Whether so many calls of NumPy are done before Numba would have loaded."""
    allowance = _allowance.get()
    if allowance is None:
        return False
    return calls * (_WORK_OF_A_CALL + work_in(graph)) < allowance.work_left


def work_in(graph: Graph) -> int:
    return int(graph.matrix.size + _WORK_OF_A_LINK * graph.matrix.shape[0])
