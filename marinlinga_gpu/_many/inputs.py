"""Taking the inputs in this process: as a stack, or one after another."""

import sys
from collections.abc import Iterator
from typing import Any, NamedTuple

from .._options import Options
from .alone import Outcome
from .lists import solve_list
from .stacks import solve_stack


class Inputs(NamedTuple):
    """`sources` is a `(b, n, n)` array of NumPy or CuPy, or else any iterable."""

    sources: Any
    is_stack: bool

    @property
    def can_be_read_ahead(self) -> bool:
        return self.is_stack or isinstance(self.sources, list | tuple)

    def span(self, start: int, stop: int) -> "Inputs":
        return Inputs(self.sources[start:stop], self.is_stack)


def solve_here(
    inputs: Inputs, options: Options, max_pending: int | None = None
) -> Iterator[Outcome]:
    if max_pending:
        most_ahead = max_pending
    elif inputs.can_be_read_ahead:
        most_ahead = sys.maxsize
    else:
        most_ahead = 1
    if inputs.is_stack:
        return solve_stack(inputs.sources, options, most_ahead)
    are_reused = most_ahead > 1 and not inputs.can_be_read_ahead
    return solve_list(inputs.sources, options, most_ahead, are_reused=are_reused)
