"""The graphs of a graph6 or sparse6 file, in packs."""

from collections.abc import Iterable, Iterator
from itertools import tee

from .._io.graph6 import parse_line
from .._io.options import Options
from .._packs.lists import in_packs
from .._packs.solving import Outcome, Task

Line = tuple[int, str]


def with_outcomes(
    lines: Iterable[Line], options: Options, task: Task
) -> Iterator[tuple[Outcome, Line]]:
    """Each line has its number. One that cannot be read has the error as its outcome."""
    ahead, behind = tee(lines)
    outcomes = in_packs(ahead, task, take=lambda line: parse_line(line[0], line[1], options))
    return zip(outcomes, behind, strict=True)
