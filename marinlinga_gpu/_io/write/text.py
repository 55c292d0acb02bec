"""Many lines of text at once."""

from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ..._backends.choice import pays_to_compile
from ..._graph import HostArray

_MOST_DIGITS = 16
_WORD_BYTES = 8


class Cells(NamedTuple):
    """Names as UTF-8, each ended by a NUL; and for each, whether it goes in quotes."""

    characters: HostArray
    is_quoted: HostArray


_NO_CELLS = Cells(np.frombuffer(b"", np.uint8), np.empty(0, bool))


def joined(line: str, *columns: Sequence[Any] | HostArray) -> bytes:
    """`line` with one item of each column put in, again and again."""
    listed = (own.tolist() if isinstance(own, np.ndarray) else own for own in columns)
    rows = zip(*listed, strict=True)
    # One format for all lines is several times quicker than one for each.
    lines = line * len(columns[0])
    return (lines % tuple(chain.from_iterable(rows))).encode()


def of_integers(delimiter: str, total: int, *columns: HostArray, ending: str = "\n") -> Any:
    """The text of some of the `total` lines of a table of integers."""
    if can_print(total, columns):
        return printed(delimiter, columns, _NO_CELLS, ending)
    return joined(delimiter.join(["%d"] * len(columns)) + ending, *columns)


def can_print(total: int, columns: Sequence[HostArray]) -> bool:
    """Whether `printed` takes these numbers, and pays for a table of `total` lines."""
    if not pays_to_compile(total * len(columns)):
        return False
    are_integers = all(column.dtype.kind in "iu" for column in columns)
    return are_integers and all(0 <= own.min() <= own.max() < 10**_MOST_DIGITS for own in columns)


def printed(delimiter: str, columns: Sequence[HostArray], names: Cells, ending: str) -> Any:
    """Lines of these numbers, then of any names, and then of `ending`, by the compiled loop."""
    from ..compiled.printing import print_lines

    n_lines = len(columns[0])
    numbers = np.empty((n_lines, len(columns)), np.int64)
    for place, column in enumerate(columns):
        numbers[:, place] = column
    line_end = np.frombuffer(ending.encode(), np.uint8)
    longest_line = (_MOST_DIGITS + 1) * len(columns) + len('""') + len(line_end)
    text = np.empty(n_lines * longest_line + len(names.characters) + _WORD_BYTES, np.uint8)
    size = print_lines(numbers, ord(delimiter), *names, line_end, text)
    return text[:size].data


def as_objects(texts: Sequence[str]) -> HostArray:
    return np.array(texts, object)
