"""METIS: a line of counts, and then a line of neighbours for each vertex in turn."""

import re
from itertools import chain

import numpy as np

from .._base.limits import require_room_for
from .._base.machine import require_memory
from .._base.rows import row_of_each_entry
from .._errors import InvalidGraphError, require_count
from .._file_graph import FileGraph
from .._graph import HostArray
from .._options import Options
from .file_graph import ListedGraph
from .source import Source
from .tables.endpoints import is_number
from .text.cells import is_whole_number

_COUNTS = re.compile(r"\s*+(\d{1,18})\s++(\d{1,18})(?:\s++([01]{1,3})(?:\s++(\d{1,3}))?)?\s*+")
_COMMENT = re.compile(rb"^[ \t]*+%.*\n?", re.MULTILINE)
_SUFFIXES = ".graph", ".metis"
_BYTES_PER_ENTRY = 48
_SAMPLED_ROWS = 2000
# So many arcs do not all have their reverses by chance.
_MANY_ARCS = 16


class _Header:
    """In a row, the neighbours come after the `leading` words, and `step` words apart."""

    def __init__(self, counts: re.Match[str]) -> None:
        n, m, flags, n_weights = counts.groups()
        self.n = int(n)
        self.m = int(m)
        has_size, has_weights, has_edge_weights = map(int, (flags or "").zfill(3))
        self.leading = has_size + has_weights * int(n_weights or 1)
        self.step = 1 + has_edge_weights


def is_metis(source: Source) -> bool:
    """Whether the rows are each other's neighbours. Many edge lists start with two numbers too."""
    lines = source.head_text.lstrip().split("\n")
    if "%" in source.head_text:
        lines = [line for line in lines if not line.lstrip().startswith("%")]
    counts = _COUNTS.fullmatch(lines[0]) if lines else None
    if not counts:
        return False
    header = _Header(counts)
    if not source.is_short:
        lines = lines[:_SAMPLED_ROWS]
    rows = [line.split() for line in lines[1:]]
    while rows and not rows[-1]:
        rows.pop()
    rows = [row[header.leading :: header.step] for row in rows]
    if not all(is_whole_number(word) for row in rows for word in row):
        return False
    widths = set(map(len, rows))
    is_ragged = len(widths - {0}) > 1 and max(widths) > 2
    if source.suffix in _SUFFIXES and is_ragged:
        return True
    arcs = {(a, int(b)) for a, row in enumerate(rows, 1) for b in row}
    are_sound = all(a != b and 1 <= b <= header.n for a, b in arcs)
    if len(rows) > header.n or not are_sound:
        return False
    inside = [(a, b) for a, b in arcs if b <= len(rows)]
    if any((b, a) not in arcs for a, b in inside):
        return False
    if len(inside) >= _MANY_ARCS:
        return True
    if source.is_short:
        return len(inside) == len(arcs) == 2 * header.m > 0
    return len(widths) > 3 or source.suffix in _SUFFIXES


def read_metis(source: Source, options: Options) -> FileGraph:
    blocks = map(_without_comments, source.blocks())
    top = next((block.lstrip() for block in blocks if block.strip()), b"")
    first, _, rest = top.partition(b"\n")
    counts = _COUNTS.fullmatch(first.decode())
    if not counts:
        raise InvalidGraphError(f"cannot read the counts of vertices and edges from {first[:60]!r}")
    header = _Header(counts)
    require_room_for(header.n)
    parts = [np.empty((0, 2), np.int32)]
    rows = entries = 0
    for block in chain([rest], blocks):
        if not block:
            continue
        pairs, lines = _pairs_in(block, header, rows)
        rows += lines
        entries += len(pairs)
        require_memory(_BYTES_PER_ENTRY * entries, f"a list of over {entries:,} neighbours")
        parts.append(pairs)
    require_count("edges", header.m, (entries + 1) // 2)
    return ListedGraph(np.concatenate(parts), np.arange(1, header.n + 1), options, is_arc=True)


def _without_comments(block: bytes) -> bytes:
    if b"%" not in block:  # which is far quicker than the pattern
        return block
    return _COMMENT.sub(b"", block)


def _pairs_in(block: bytes, header: _Header, first_row: int) -> tuple[HostArray, int]:
    """The arcs in these lines, and the number of lines."""
    characters = np.frombuffer(b"\n" + block, np.uint8)
    is_gap = characters <= ord(" ")
    word_starts = np.flatnonzero(is_gap[:-1] & ~is_gap[1:])
    line_starts = np.flatnonzero(characters[:-1] == ord("\n"))
    first_words = word_starts.searchsorted(line_starts)
    line_of_word = row_of_each_entry(np.append(first_words, len(word_starts)))
    place = np.arange(len(word_starts)) - first_words[line_of_word] - header.leading
    is_vertex = (place >= 0) & (place % header.step == 0)
    row_of_word = line_of_word.astype(np.int64) + first_row

    words = _numbers_in(block, is_vertex, row_of_word)
    pairs = np.column_stack([row_of_word[is_vertex], words[is_vertex] - 1])
    is_outside = ((pairs < 0) | (pairs >= header.n)).any(axis=1)
    if is_outside.any():
        a, b = pairs[np.argmax(is_outside)] + 1
        raise InvalidGraphError(
            f"vertex {a} has the neighbour {b}, but they run from 1 to {header.n}"
        )
    return pairs.astype(np.int32), len(line_starts)


def _numbers_in(block: bytes, is_vertex: HostArray, row_of_word: HostArray) -> HostArray:
    """One for each word. A weight may be any number, and its value does not matter."""
    n_words = len(is_vertex)
    if not re.search(rb"[^\d\s]|\d{19}", block):
        if not n_words:
            return np.empty(0, np.int64)
        return np.fromstring(block, np.int64, n_words, sep=" ")  # type: ignore[call-overload]
    words = zip(block.split(), is_vertex.tolist(), strict=False)
    numbers = [_number_in(word.decode(), is_one) for word, is_one in words]
    if None in numbers or len(numbers) != n_words:
        faulty = numbers.index(None) if None in numbers else 0
        vertex = row_of_word[faulty] + 1
        raise InvalidGraphError(f"the row of vertex {vertex} holds more than whole numbers")
    return np.array(numbers, np.int64)


def _number_in(word: str, is_vertex: bool) -> int | None:
    if is_vertex and is_whole_number(word):
        return int(word)
    if not is_vertex and is_number(word):
        return 0
    return None
