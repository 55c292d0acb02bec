"""The graphs of a graph6 or sparse6 file, in packs."""

from collections.abc import Iterable, Iterator
from itertools import tee
from typing import Any

from .._io.graph6 import parse_line
from .._many.alone import Outcome
from .._many.lists import solve_list
from .._options import Options

Line = tuple[int, str]


def with_outcomes(lines: Iterable[Line], options: Options) -> Iterator[tuple[Outcome, Line]]:
    """Pair each numbered line with its outcome, which is the error if it cannot be read."""

    def parse(line: Line) -> Any:
        number, text = line
        return parse_line(number, text, options)

    ahead, behind = tee(lines)
    return zip(solve_list(ahead, options, take=parse), behind, strict=True)
