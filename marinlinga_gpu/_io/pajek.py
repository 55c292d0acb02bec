"""Pajek's `.net`.

NetworkX's parser is not used: it drops rows that it cannot read, merges vertices that share a
name, and takes `*Edges` after `*Arcs` for more arcs.
"""

import re

import numpy as np

from .._errors import InvalidGraphError
from .._limits import require_room_for
from .file_graph import FileGraph, ListedGraph
from .options import Options, line_error, note
from .source import Source

PAJEK_START = re.compile(r"^[ \t]*\*vertices[ \t]+(\d+).*", re.IGNORECASE | re.MULTILINE)
_VERTEX = re.compile(r'\d+(?:\s+(?:"([^"]*)"|([^"\s]\S*))|$)')
_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_NOT_THE_NETWORK = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


def read_pajek(source: Source, options: Options) -> FileGraph:
    text = source.read_text()
    if not (start := PAJEK_START.search(text)):
        raise InvalidGraphError("the line *Vertices is missing")
    n = int(start[1])
    require_room_for(n, bytes_each=120)
    names: dict[int, str] = {}
    pairs: list[tuple[int, int, bool]] = []
    section, matrix_rows = "*vertices", 0
    lines = map(str.strip, text[start.end() :].split("\n"))
    for number, line in enumerate(lines, text.count("\n", 0, start.end()) + 1):
        if not line or line[0] in "%#":
            continue
        try:
            if line.lower().startswith(_NOT_THE_NETWORK):
                break
            if line[0] == "*":
                if (section := line.split()[0].lower()) not in _SECTIONS:
                    raise ValueError("the section is unknown, or starts a second network")
            elif section == "*vertices":
                if not (found := _VERTEX.match(line)):
                    raise ValueError("expected a number and a name")
                vertex = _vertex(line.split()[0], n)
                names[vertex] = found[1] or found[2] or str(vertex + 1)
            else:
                pairs += _pairs_in(line.split(), section, n, matrix_rows)
                matrix_rows += section == "*matrix"
        except ValueError as error:
            raise line_error(number, f"cannot read {line[:60]!r}: {error}") from None
    if (section == "*vertices" and 0 < len(names) < n) or matrix_rows not in (0, n):
        raise InvalidGraphError(f"the file is truncated: it declares {n} vertices")

    labels = [names.get(vertex, str(vertex + 1)) for vertex in range(n)]
    if len(set(labels)) < n:
        note("some vertices share a name, so their numbers name them instead")
        labels = list(map(str, range(1, n + 1)))
    table = np.array(pairs, np.int32).reshape(-1, 3)
    return ListedGraph(table[:, :2], labels, options, table[:, 2].astype(bool))


def _pairs_in(words: list[str], section: str, n: int, row: int) -> list[tuple[int, int, bool]]:
    """The two vertices of each edge on a line, and whether it is directed."""
    if section == "*matrix":
        if len(words) != n or row >= n:
            raise ValueError(f"the matrix must be {n} by {n}")
        return [(row, column, True) for column, word in enumerate(words) if float(word)]
    is_list = section.endswith("list")
    if len(words) < 2 and not is_list:
        raise ValueError("an edge needs two vertices")
    first, *others = (_vertex(word, n) for word in (words if is_list else words[:2]))
    return [(first, other, section.startswith("*arcs")) for other in others]


def _vertex(word: str, n: int) -> int:
    if not word.isdecimal() or not 1 <= int(word) <= n:
        raise ValueError(f"{word!r} is not a vertex from 1 to {n}")
    return int(word) - 1
