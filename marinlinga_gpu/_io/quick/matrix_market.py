"""The body of a Matrix Market file: lines of two indices and perhaps a value, one space apart."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..._base.threads import map_ahead
from ..._graph import HostArray
from ..compiled.scanning import count_newlines, scan_alike, scan_with_cells
from . import NotPlain
from .matrices import Entries, general_matrix, symmetric_matrix
from .values import Values

_SPACE = ord(" ")
_PATTERN_LINE = re.compile(rb"\d+ \d+(?P<tail>\r?\n)")
_VALUE_LINE = re.compile(rb"\d+ \d+(?P<tail> (?P<value>-?\d+(\.\d*)?([eE][-+]?\d+)?)\r?\n)")
_BLOCK_BYTES = 1 << 20
_LONGEST_LINE = 128
# The scanner may compare a line's length of words beyond the last line.
_PADDING = 2 * _LONGEST_LINE


class Declared(NamedTuple):
    """What the top of the file says. `heading` is its text, through the line of sizes."""

    heading: bytes
    n: int
    n_entries: int
    has_values: bool
    is_symmetric: bool


class _Lines(NamedTuple):
    """`text` is padded, and `places` numbers its lines among all those of the stream."""

    text: HostArray
    places: slice


def scan_matrix(stream: Any, line_end: bytes, declared: Declared, may_forget: bool) -> Any:
    """The matrix in a stream that is at its start. `may_forget` is as in `Values`."""
    heading = declared.heading.replace(b"\n", line_end)
    if stream.read(len(heading)) != heading:
        raise NotPlain
    values = Values(declared.n_entries, np.dtype(float), declared.n, may_forget)
    to_matrix = symmetric_matrix if declared.is_symmetric else general_matrix
    return to_matrix(_scan_entries(stream, line_end, declared, values))


def _scan_entries(stream: Any, line_end: bytes, declared: Declared, values: Values) -> Entries:
    rows = np.empty(declared.n_entries, np.int32)
    columns = np.empty(declared.n_entries, np.int32)

    def scan(lines: _Lines) -> HostArray:
        return _scan_block(lines.text, declared, rows[lines.places], columns[lines.places])

    blocks = _as_many_as_declared(_blocks_of_lines(stream, line_end), declared.n_entries)
    for piece in map_ahead(scan, blocks):
        values.add(piece)
    return Entries(rows, columns, values.as_array(), declared.n)


def _as_many_as_declared(blocks: Iterator[_Lines], n_entries: int) -> Iterator[_Lines]:
    n_lines = 0
    for lines in blocks:
        n_lines = lines.places.stop
        if n_lines > n_entries:
            raise NotPlain
        yield lines
    if n_lines < n_entries:
        raise NotPlain


def _scan_block(
    text: HostArray, declared: Declared, rows: HostArray, columns: HostArray
) -> HostArray:
    """Fill in the indices of these lines, and return their values."""
    form = _VALUE_LINE if declared.has_values else _PATTERN_LINE
    first_line = form.match(text[:_LONGEST_LINE].tobytes())
    if not first_line:
        raise NotPlain
    tail = text[first_line.start("tail") : first_line.end("tail")]
    if scan_alike(text, _SPACE, tail, 1, declared.n, rows, columns):
        value = float(first_line["value"]) if declared.has_values else 1.0
        return np.broadcast_to(value, len(rows))
    if not declared.has_values:
        raise NotPlain
    cells = np.empty(len(text), np.uint8)
    cell_starts = np.empty(len(rows) + 1, np.int32)
    if not scan_with_cells(text, _SPACE, 1, declared.n, rows, columns, cells, cell_starts):
        raise NotPlain
    return _as_floats(cells, cell_starts)


def _as_floats(cells: HostArray, cell_starts: HostArray) -> HostArray:
    """The numbers in these cells, which Arrow rounds exactly as SciPy does."""
    import pyarrow as pa

    first_bytes = cells[cell_starts[:-1]]
    if (first_bytes == ord("+")).any():  # which Arrow takes, and SciPy does not
        raise NotPlain
    buffers = [None, pa.py_buffer(cell_starts), pa.py_buffer(cells)]
    texts = pa.Array.from_buffers(pa.string(), len(first_bytes), buffers)
    try:
        floats = texts.cast(pa.float64())
    except pa.ArrowInvalid:
        raise NotPlain from None
    values = np.frombuffer(floats.buffers()[1], float, len(floats))
    if not np.isfinite(values).all():
        raise NotPlain
    return values


def _blocks_of_lines(stream: Any, line_end: bytes) -> Iterator[_Lines]:
    """The rest of a buffered stream. Its last line is ended, and blank ones after it are cut."""
    n_lines = 0
    while True:
        text = np.empty(_BLOCK_BYTES + _LONGEST_LINE + _PADDING, np.uint8)
        size = stream.readinto(text[:_BLOCK_BYTES])
        rest_of_line = stream.readline(_LONGEST_LINE)
        if len(rest_of_line) == _LONGEST_LINE:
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
        yield _Lines(text[: size + _PADDING], slice(first_line, n_lines))
        if is_last:
            return


def _append(text: HostArray, size: int, more: bytes) -> int:
    text[size : size + len(more)] = np.frombuffer(more, np.uint8)
    return size + len(more)
