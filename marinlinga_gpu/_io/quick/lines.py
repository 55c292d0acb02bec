"""Blocks of whole lines, for the compiled scanner."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..._graph import HostArray
from ..compiled.scanning import count_newlines
from . import NotPlain

_BLOCK_BYTES = 1 << 20
LONGEST_LINE = 128
# The scanner may compare a line's length of words beyond the last line.
_PADDING = 2 * LONGEST_LINE


class Lines(NamedTuple):
    """`text` is padded, and `places` numbers its lines among all those of the stream."""

    text: HostArray
    places: slice


def blocks_of_lines(stream: Any, line_end: bytes) -> Iterator[Lines]:
    """The rest of a buffered stream. Its last line is ended, and blank ones after it are cut."""
    n_lines = 0
    while True:
        text = np.empty(_BLOCK_BYTES + LONGEST_LINE + _PADDING, np.uint8)
        size = stream.readinto(text[:_BLOCK_BYTES])
        rest_of_line = stream.readline(LONGEST_LINE)
        if len(rest_of_line) == LONGEST_LINE:
            raise NotPlain
        size = _append(text, size, rest_of_line)
        is_last = not rest_of_line.endswith(b"\n")
        if is_last:
            size = len(text[:size].tobytes().rstrip(b"\r\n"))
            if not size:
                return
            size = _append(text, size, line_end)
        text[size : size + _PADDING] = 0
        first_line = n_lines
        n_lines += count_newlines(text[:size])
        yield Lines(text[: size + _PADDING], slice(first_line, n_lines))
        if is_last:
            return


def _append(text: HostArray, size: int, more: bytes) -> int:
    text[size : size + len(more)] = np.frombuffer(more, np.uint8)
    return size + len(more)
