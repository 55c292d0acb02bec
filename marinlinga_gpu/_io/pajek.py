"""Pajek's `.net`.

NetworkX's parser is not used: it drops rows that it cannot read, merges vertices that share a
name, and takes `*Edges` after `*Arcs` for more arcs.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np

from .._base.limits import require_room_for
from .._errors import InvalidGraphError, note
from .._file_graph import FileGraph
from .._graph import HostArray
from .._options import Options
from .file_graph import ListedGraph
from .source import Source
from .text.cells import Dialect, Row, Splitter, is_whole_number
from .text.numbered import read_numbered_pairs, unreadable, vertex_in

_HEADING = re.compile(rb"^[ \t]*+\*.*\n?", re.MULTILINE)
_VERTEX = re.compile(
    r'^[ \t]*+(?:(\d++)(?:[ \t]++(?:"([^"\n]*+)"|([^"\s]\S*+))|[ \t]*+$)|([^\s%#]))', re.MULTILINE
)
_EDGES = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_NOT_THE_NETWORK = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")
_BYTES_PER_VERTEX = 160


def read_pajek(source: Source, options: Options) -> FileGraph:
    n = None
    first_mode = 0
    names: dict[int, str] = {}
    parts = [np.empty((0, 2), np.int32)]
    is_arc = [np.empty(0, bool)]
    for heading, pieces in groupby(_sections(source), lambda piece: piece[0]):
        kind = heading.cells[0].lower()
        blocks = (block for _, block in pieces)
        if n is None:
            if kind == "*vertices":
                n = _count_in(heading)
                if is_whole_number(heading.cell(2)):
                    first_mode = min(int(heading.cell(2)), n)
                names = _read_names(blocks, heading.line + 1, n)
        elif kind.startswith(_NOT_THE_NETWORK):
            break
        elif kind not in _EDGES:
            raise unreadable(heading, "the section is unknown, or starts a second network")
        else:
            splitter = Splitter(Dialect(), heading.line + 1)
            parts.append(_read_pairs(blocks, kind, splitter, n, first_mode))
            is_edges = kind.startswith("*edges") or (kind == "*matrix" and first_mode > 0)
            is_arc.append(np.full(len(parts[-1]), not is_edges))
    if n is None:
        raise InvalidGraphError("the line *Vertices is missing")
    if len(parts) == 1 and 0 < len(names) < n:
        raise InvalidGraphError(f"the file is truncated: it declares {n} vertices")

    labels: HostArray | list[str] = np.arange(1, n + 1)
    if names:
        labels = [names.get(vertex) or str(vertex) for vertex in range(1, n + 1)]
        if len(set(labels)) < n:
            note("some vertices share a name, so their numbers name them instead")
            labels = np.arange(1, n + 1)
    return ListedGraph(np.concatenate(parts), labels, options, np.concatenate(is_arc))


def _sections(source: Source) -> Iterator[tuple[Row, bytes]]:
    """Stretches of lines, each with the heading that it is under."""
    heading = Row(0, [""])
    line = 1
    for block in source.blocks():
        start = 0
        headings = _HEADING.finditer(block) if b"*" in block else ()  # the pattern is slow
        for found in headings:
            yield heading, block[start : found.start()]
            line += block.count(b"\n", start, found.start())
            heading = Row(line, found[0].decode().split())
            start = found.end()
            line += 1
        yield heading, block[start:]
        line += block.count(b"\n", start)


def _count_in(heading: Row) -> int:
    count = re.match(r"\d{1,18}", heading.cell(1))
    if not count:
        raise unreadable(heading, "expected the number of vertices")
    require_room_for(int(count[0]), _BYTES_PER_VERTEX)
    return int(count[0])


def _read_names(blocks: Iterable[bytes], line: int, n: int) -> dict[int, str]:
    names = {}
    for text in map(bytes.decode, blocks):
        for found in _VERTEX.finditer(text):
            number, quoted, plain, stray = found.groups()
            if stray or len(number) > 18 or not 1 <= int(number) <= n:
                words = text[found.start() : found.start() + 60].partition("\n")[0].split()
                row = Row(line + text.count("\n", 0, found.start()), words)
                raise unreadable(row, f"expected a vertex from 1 to {n}, and its name")
            names[int(number)] = quoted or plain
        line += text.count("\n")
    return names


def _read_pairs(
    blocks: Iterable[bytes], kind: str, splitter: Splitter, n: int, first_mode: int
) -> HostArray:
    """The pairs in one section of edges, of lists or of a matrix.

    A two-mode matrix has rows for the first so many vertices, and columns for the others.
    """
    height, width = first_mode or n, n - first_mode
    if kind in ("*edges", "*arcs"):
        # Only attributes are quoted here, and not always as cells are.
        unquoted = (block.replace(b'"', b"'") for block in blocks)
        return read_numbered_pairs(unquoted, splitter, n)
    parts = [np.empty((0, 2), np.int32)]
    count = 0
    for count, row in enumerate(splitter.rows_of(blocks), 1):
        if kind == "*matrix":
            if len(row.cells) != width or count > height:
                what = "two-mode matrix" if first_mode else "matrix"
                raise unreadable(row, f"the {what} must be {height} by {width}")
            try:
                columns = first_mode + np.flatnonzero(np.array(row.cells, float))
                first, others = count - 1, columns.tolist()
            except ValueError as error:
                raise unreadable(row, str(error)) from None
        else:
            first, *others = (vertex_in(row, cell, n) for cell in row.cells)
        parts.append(np.array([[first] * len(others), others], np.int32).T)
    if kind == "*matrix" and count not in (0, height):
        raise InvalidGraphError(f"the file is truncated: it declares {n} vertices")
    return np.concatenate(parts)
