"""Writing CSV. Python's own writer cannot be told to quote a name for its outer spaces."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, BinaryIO

import numpy as np

from ..._base.threads import map_ahead
from ..._graph import DIRECTED, SIMPLE
from .. import stamp
from ..spreadsheet import EXACT_NOTICE, GUARD_NOTICE, guard
from .result import Block, Result, Rows
from .text import as_objects, joined, of_integers

NOT_IN_CSV = "\0\ud800-\udfff"
_PLAIN = re.compile(r"\w*+")
_NEEDS_QUOTES = re.compile(r'\A(\s|\Z)|\s\Z|[",\r\n]')
# As an endpoint, such a name would pass for damage, a second header, or a mangled integer.
_DOUBTFUL = re.compile(r"\A(source|target|-?\d++\.0++|)\Z|[\r\n]", re.IGNORECASE)


def write_csv(result: Result, stream: BinaryIO) -> None:
    result.refuse_characters(NOT_IN_CSV, "CSV")
    if result.is_root:
        stream.writelines(_root_rows(result))
    else:
        stream.writelines(_line_graph_rows(result))


def as_cell(name: object) -> str:
    cell = guard(str(name))
    if _NEEDS_QUOTES.search(cell):
        return _quoted(cell)
    return cell


def _root_rows(result: Result) -> Iterator[Any]:
    links: Sequence[Any] = result.names
    if result.labels:
        links = list(map(str, result.labels))
        if not all(links) or not _PLAIN.fullmatch("".join(links)):
            links = list(map(as_cell, links))
    is_simple = result.kind == SIMPLE
    header, row = "source,target,link", "%d,%d,%s"
    if not is_simple:  # a column, unlike a comment, upsets no other tool, and survives sorting
        header += f",{stamp.KIND_KEY}"
        row += f",{result.kind}"
    yield f"{header}\n".encode()

    def text_of(block: Block) -> Any:
        places, edges = block
        if result.labels or not is_simple:
            return joined(f"{row}\n", *edges.T, links[places.start : places.stop])
        return of_integers(",", len(links), *edges.T, block.numbers)

    yield from map_ahead(text_of, result.blocks())


def _line_graph_rows(result: Result) -> Iterator[Any]:
    if _has_isolated_vertex(result):
        raise ValueError("CSV would lose the line graph's isolated vertices; write .mtx or .json")
    names = list(map(str, result.labels or ()))
    guarded = list(map(guard, names))
    if any(map(_DOUBTFUL.search, names)):
        yield EXACT_NOTICE.encode()
    if guarded != names:
        yield GUARD_NOTICE.encode()
    if result.kind == DIRECTED:
        yield b"# Directed graph\n"
    yield b"source,target\n"
    # Unquoted, a name that starts a row with # would read back as a comment.
    cells = as_objects(list(map(_quoted, guarded)))

    def text_of(block: Block) -> Any:
        if names:
            return joined("%s,%s\n", *cells[block.edges].T)
        return of_integers(",", result.n_edges, *block.edges.T)

    yield from map_ahead(text_of, result.blocks())


def _has_isolated_vertex(result: Result) -> bool:
    rows = result.content
    assert isinstance(rows, Rows)
    is_alone = np.diff(rows.indptr) == 0
    if result.kind == DIRECTED and is_alone.any():
        for _, block in rows.blocks():
            is_alone[block.indices] = False
    return bool(is_alone.any())


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"'
