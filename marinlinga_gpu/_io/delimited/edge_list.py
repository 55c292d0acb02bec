"""Edge lists: SNAP's, KONECT's, CSV and TSV."""

import io
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._edges import number_ids
from ..._errors import InvalidGraphError
from ..._graph import HostArray
from ..file_graph import FileGraph, ListedGraph
from ..options import Options, line_error
from ..spreadsheet import GUARD_NOTICE, unguard
from .cells import SPACES, Row, is_number, split_rows
from .header import find_layout, named_columns

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_WIDEST_FAST = 16
# Older releases read 1e3, 1.5 and nan as integers when asked for those.
_LOADTXT_ROUNDS = np.lib.NumpyVersion(np.__version__) < "2.4.0"
_DIRECTED = re.compile(r"^(# *directed\b|% *asym\b)", re.IGNORECASE | re.MULTILINE)
_DECLARED_EDGES = re.compile(
    r"^# Nodes: \d+ Edges: (\d+)|^% a?sym .*\n% (\d+) \d+ \d+", re.MULTILINE
)


def read_edge_list(text: str, rows: list[Row], delimiter: str, options: Options) -> FileGraph:
    start, columns = find_layout(rows, delimiter == SPACES, options.header)
    header, body = rows[start - 1].cells if start else None, rows[start:]
    _check_rows(body, columns[:2], header, delimiter == SPACES)
    if len(body) > 1 and not text.endswith("\n"):
        _require_whole(body[-1], min(len(row.cells) for row in body[:-1]))

    ends = [row.cells[column] for row in body for column in columns[:2]]
    names: Any = dict.fromkeys(ends)
    if all(map(_INTEGER.fullmatch, names)):
        names, pairs = number_ids(np.array(list(map(int, ends)), np.int64))
    else:
        index = {name: place for place, name in enumerate(names)}
        pairs = np.array(list(map(index.__getitem__, ends)), np.int32)
        names = list(map(unguard, names) if text.startswith(GUARD_NOTICE) else names)
    has_links = len(columns) == 3 and all(len(row.cells) > 2 for row in body)
    links = [unguard(row.cells[2]) for row in body] if has_links else None
    return _finish(text, pairs.reshape(-1, 2), names, links, options)


def read_integer_edge_list(
    text: str, sample: str, delimiter: str, options: Options
) -> FileGraph | None:
    """A long list of plain integers, at NumPy's speed. None for any other text."""
    if '"' in sample[sample.find("\n", len(sample) // 2) :]:
        return None
    rows = split_rows(sample, delimiter)
    plain = [row for row in rows if all(map(_INTEGER.fullmatch, row.cells[:2]))]
    if len(plain) < 2 * _WIDEST_FAST or not 2 <= (width := len(plain[0].cells)) <= _WIDEST_FAST:
        return None
    preamble = [row for row in rows if row.line < plain[0].line]
    columns = (preamble and named_columns(preamble[-1].cells)) or (0, 1)
    body = text.split("\n", plain[0].line - 1)[-1].encode()
    last_row = split_rows(body[body.rfind(b"\n") + 1 :].decode(), delimiter)
    if _has_unusual_integer(body) or (last_row and len(last_row[0].cells) < width):
        return None
    separator = None if delimiter == SPACES else delimiter
    if len(body[: body.find(b"\n")].decode().split(separator)) != width:
        return None  # the rows lost empty columns, which NumPy would count
    try:
        ids = np.loadtxt(io.BytesIO(body), np.int64, None, separator, usecols=columns, ndmin=2)
    except ValueError:
        return None
    if not -(10**18) < ids.min() <= ids.max() < 10**18:
        return None
    if find_layout(rows, delimiter == SPACES, options.header) != (len(preamble), columns):
        return None
    names, pairs = number_ids(ids[:, :2])
    return _finish(text, pairs, names, ids[:, 2] if len(columns) == 3 else None, options)


def _has_unusual_integer(body: bytes) -> bool:
    """Whether NumPy might read a name such as 007, +7 or -0 as a number, or misread a quote."""
    if b"+" in body or b'"' in body or (b"-" in body and b"-0" in body):
        return True
    if _LOADTXT_ROUNDS and body.translate(None, b"0123456789-,;| \t\n"):
        return True
    characters = np.frombuffer(b"\n" + body + b"\n", np.uint8)
    before, here, after = characters[:-2], characters[1:-1], characters[2:]
    for start in range(0, len(body), 1 << 18):
        block = slice(start, start + (1 << 18))
        starts_cell = (before[block] < ord(".")) | (before[block] > ord(":"))
        if (starts_cell & (here[block] == ord("0")) & (after[block] - ord("0") < 10)).any():
            return True
    return False


def _check_rows(
    body: list[Row], columns: Sequence[int], header: list[str] | None, spaced: bool
) -> None:
    narrowest = min((len(row.cells) for row in body), default=0) if spaced else None
    for line, cells in body:
        names = [cells[column] for column in columns if column < len(cells) and cells[column]]
        if len(names) < 2:
            raise line_error(line, f"an edge needs two names, and this is {_shown(cells)}")
        if "\n" in names[0] or "\n" in names[1]:
            raise line_error(line, "a quote is not closed on its line")
        if cells == header:
            raise line_error(line, "the header is repeated")
        if narrowest and 2 <= narrowest < len(cells) and not all(map(is_number, names)):
            is_remark = any(cell.startswith(("#", "%", "{")) for cell in cells[2 : narrowest + 1])
            if not is_remark and not is_number(cells[narrowest]):
                raise line_error(line, f"{_shown(cells)} has extra words; quote names with spaces")


def _require_whole(last: Row, width: int) -> None:
    if len(last.cells) < width:
        raise line_error(last.line, "the file is truncated: its last row is shorter than the rest")


def _finish(text: str, pairs: HostArray, names: Any, links: Any, options: Options) -> FileGraph:
    """Apply what the comments of SNAP and KONECT declare."""
    head = text[:2000]
    if re.match(r"% *bip\b", head):
        raise InvalidGraphError(
            "the file is bipartite, and its two columns number different things"
        )
    if declared := _DECLARED_EDGES.search(head):
        count, loops = int(declared[1] or declared[2]), int((pairs[:, 0] == pairs[:, 1]).sum())
        # The count may be of both directions, where the rows give each edge once.
        if len(pairs) < count and count not in (2 * len(pairs), 2 * len(pairs) - loops):
            raise InvalidGraphError(
                f"the file is truncated: a comment declares {count:,} edges, and it has "
                f"{len(pairs):,}; if they were removed on purpose, remove that comment too"
            )
    return ListedGraph(pairs, names, options, bool(_DIRECTED.search(head)), links)


def _shown(cells: list[str]) -> str:
    return repr(" ".join(cells).strip()[:60])
