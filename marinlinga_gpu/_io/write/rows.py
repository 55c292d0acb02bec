"""Writing CSV. Python's own writer cannot be told to quote a name for its outer spaces."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, BinaryIO

import numpy as np

from ..._base.threads import map_ahead
from ..._graph import DIRECTED, SIMPLE, HostArray
from .. import stamp
from ..spreadsheet import EXACT_NOTICE, GUARD_NOTICE, guard
from .result import Result, Rows
from .text import as_objects, joined, of_integers

NOT_IN_CSV = "\0\ud800-\udfff"
_PLAIN = re.compile(r"\w*+")
_NEEDS_QUOTES = re.compile(r'\A(\s|\Z)|\s\Z|[",\r\n]')
# As an endpoint, such a name would pass for damage, a second header, or a mangled integer.
_DOUBTFUL = re.compile(r"\A(source|target|-?\d++\.0++|)\Z|[\r\n]", re.IGNORECASE)


def write_csv(result: Result, stream: BinaryIO) -> None:
    result.refuse_characters(NOT_IN_CSV, "CSV")
    stream.writelines(_root_rows(result) if result.is_root else _line_graph_rows(result))


def as_cell(name: object) -> str:
    return _quoted(cell) if _NEEDS_QUOTES.search(cell := guard(str(name))) else cell


def _root_rows(result: Result) -> Iterator[Any]:
    links: Sequence[Any] = result.names
    if result.labels:
        links = list(map(str, result.labels))
        if not all(links) or not _PLAIN.fullmatch("".join(links)):
            links = list(map(as_cell, links))
    # A column, unlike a comment, upsets no other tool, and survives sorting.
    is_simple = result.kind == SIMPLE
    yield (
        b"source,target,link\n" if is_simple else f"source,target,link,{stamp.KIND_KEY}\n".encode()
    )
    row = "%d,%d,%s\n" if is_simple else f"%d,%d,%s,{result.kind}\n"

    def text_of(block: tuple[range, HostArray]) -> Any:
        places, edges = block
        if result.labels or not is_simple:
            return joined(row, *edges.T, links[places.start : places.stop])
        return of_integers(",", len(links), *edges.T, np.arange(places.start, places.stop))

    yield from map_ahead(text_of, result.edges())


def _line_graph_rows(result: Result) -> Iterator[Any]:
    if _has_isolated_vertex(result):
        raise ValueError("CSV would lose the line graph's isolated vertices; write .mtx or .json")
    names = list(map(str, result.labels or ()))
    guarded = list(map(guard, names))
    head = EXACT_NOTICE * any(map(_DOUBTFUL.search, names)) + GUARD_NOTICE * (guarded != names)
    yield (head + "# Directed graph\n" * (result.kind == DIRECTED) + "source,target\n").encode()
    # Unquoted, a name that starts a row with # would read back as a comment.
    cells = as_objects(list(map(_quoted, guarded)))

    def text_of(block: tuple[range, HostArray]) -> Any:
        if names:
            return joined("%s,%s\n", *cells[block[1]].T)
        return of_integers(",", result.n_edges, *block[1].T)

    yield from map_ahead(text_of, result.edges())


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
