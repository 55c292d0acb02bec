"""METIS: a line of counts, and then a line of neighbours for each vertex in turn."""

import re
from itertools import chain

import numpy as np

from .._base.limits import require_room_for
from .._base.machine import require_memory
from .._errors import InvalidGraphError
from .._gate.endpoints import is_number
from .._graph import HostArray
from .file_graph import FileGraph, ListedGraph
from .options import Options, require_count
from .source import Source

_COUNTS = re.compile(r"\s*+(\d{1,18})\s++(\d{1,18})(?:\s++([01]{1,3})(?:\s++(\d{1,3}))?)?\s*+")
_COMMENT = re.compile(rb"^[ \t]*+%.*\n?", re.MULTILINE)
_BYTES_PER_ENTRY, _SAMPLED_ROWS = 48, 2000


class _Header:
    def __init__(self, counts: re.Match[str]) -> None:
        self.n, self.m = int(counts[1]), int(counts[2])
        has_size, has_weights, has_edge_weights = map(int, (counts[3] or "").zfill(3))
        self.leading = has_size + has_weights * int(counts[4] or 1)
        self.step = 1 + has_edge_weights


def is_metis(source: Source) -> bool:
    """Whether the rows are each other's neighbours. Many edge lists start with two numbers too."""
    lines = source.head_text.lstrip().split("\n")
    if "%" in source.head_text:
        lines = [line for line in lines if not line.lstrip().startswith("%")]
    if not lines or not (counts := _COUNTS.fullmatch(lines[0])):
        return False
    header = _Header(counts)
    rows = [line.split() for line in lines[1 : None if source.is_short else _SAMPLED_ROWS]]
    while rows and not rows[-1]:
        rows.pop()
    rows = [row[header.leading :: header.step] for row in rows]
    if not all(word.isdecimal() and len(word) < 19 for row in rows for word in row):
        return False
    widths = set(map(len, rows))
    if source.suffix in (".graph", ".metis") and len(widths - {0}) > 1 and max(widths) > 2:
        return True
    arcs = {(a, int(b)) for a, row in enumerate(rows, 1) for b in row}
    if len(rows) > header.n or any(a == b or not 1 <= b <= header.n for a, b in arcs):
        return False
    inside = [(a, b) for a, b in arcs if b <= len(rows)]
    if any((b, a) not in arcs for a, b in inside):
        return False
    if source.is_short:
        return len(inside) >= 16 or len(inside) == len(arcs) == 2 * header.m > 0
    return len(inside) >= 16 or len(widths) > 3 or source.suffix in (".graph", ".metis")


def read_metis(source: Source, options: Options) -> FileGraph:
    blocks = (_COMMENT.sub(b"", block) if b"%" in block else block for block in source.blocks())
    first, _, rest = next(filter(None, map(bytes.lstrip, blocks)), b"").partition(b"\n")
    if not (counts := _COUNTS.fullmatch(first.decode())):
        raise InvalidGraphError(f"cannot read the counts of vertices and edges from {first[:60]!r}")
    header, parts, rows, entries = _Header(counts), [np.empty((0, 2), np.int32)], 0, 0
    require_room_for(header.n)
    for block in filter(None, chain([rest], blocks)):
        pairs, lines = _pairs_in(block, header, rows)
        rows, entries = rows + lines, entries + len(pairs)
        require_memory(_BYTES_PER_ENTRY * entries, f"a list of over {entries:,} neighbours")
        parts.append(pairs)
    require_count("edges", header.m, (entries + 1) // 2)
    return ListedGraph(np.concatenate(parts), np.arange(1, header.n + 1), options, is_arc=True)


def _pairs_in(block: bytes, header: _Header, first_row: int) -> tuple[HostArray, int]:
    """The arcs in these lines, and the number of lines."""
    characters = np.frombuffer(b"\n" + block, np.uint8)
    is_gap = characters <= ord(" ")
    starts = np.flatnonzero(is_gap[:-1] & ~is_gap[1:])
    line_starts = np.flatnonzero(characters[:-1] == ord("\n"))
    first_words = starts.searchsorted(line_starts)
    row = np.arange(len(line_starts)).repeat(np.diff(first_words, append=len(starts)))
    place = np.arange(len(starts)) - first_words[row] - header.leading
    kept = (place >= 0) & (place % header.step == 0)
    if re.search(rb"[^\d\s]|\d{19}", block):  # which only a weight may be
        cells = zip(block.split(), kept.tolist(), strict=False)
        numbers = [_number_in(cell.decode(), is_vertex) for cell, is_vertex in cells]
        if None in numbers or len(numbers) != len(starts):
            vertex = first_row + row[numbers.index(None) if None in numbers else 0] + 1
            raise InvalidGraphError(f"the row of vertex {vertex} holds more than whole numbers")
        words = np.array(numbers, np.int64)
    else:
        words = np.fromstring(block, np.int64, len(starts), sep=" ") if len(starts) else starts  # type: ignore[call-overload]
    pairs = np.column_stack([first_row + row[kept], words[kept] - 1])
    if (outside := ((pairs < 0) | (pairs >= header.n)).any(axis=1)).any():
        a, b = pairs[np.argmax(outside)] + 1
        raise InvalidGraphError(
            f"vertex {a} has the neighbour {b}, but they run from 1 to {header.n}"
        )
    return pairs.astype(np.int32), len(line_starts)


def _number_in(cell: str, is_vertex: bool) -> int | None:
    if is_vertex:
        return int(cell) if cell.isdecimal() and len(cell) < 19 else None
    return 0 if is_number(cell) else None
