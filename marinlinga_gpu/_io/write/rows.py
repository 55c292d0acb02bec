"""Writing CSV. Python's own writer cannot be told to quote a name for its outer spaces."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, BinaryIO

import numpy as np

from ..._graph import DIRECTED, SIMPLE, HostArray
from ..._threads import map_ahead
from .. import stamp
from ..spreadsheet import EXACT_NOTICE, GUARD_NOTICE, guard
from ..text.names import share
from .result import Result

NOT_IN_CSV = "\0\ud800-\udfff"
_ROWS_PER_WRITE, _LONG = 1 << 16, 1 << 19
_PLAIN = re.compile(r"\w*+")
_NEEDS_QUOTES = re.compile(r'\A(\s|\Z)|\s\Z|[",\r\n]')
# As an endpoint, such a name would pass for damage, a second header, or a mangled integer.
_DOUBTFUL = re.compile(r"\A(source|target|-?\d++\.0++|)\Z|[\r\n]", re.IGNORECASE)


def write_csv(result: Result, stream: BinaryIO) -> None:
    result.refuse_characters(NOT_IN_CSV, "CSV")
    for text in _root_rows(result) if result.is_root else _line_graph_rows(result):
        stream.write(text.encode() if isinstance(text, str) else text)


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
    yield "source,target,link\n" if is_simple else f"source,target,link,{stamp.KIND_KEY}\n"
    row = "%d,%d,%s\n" if is_simple else f"%d,%d,%s,{result.kind}\n"

    def text_of(rows: slice) -> Any:
        if result.labels or len(links) < _LONG or not is_simple:
            return _joined(row, *result.edges[rows].T.tolist(), links[rows])
        return _by_arrow(*result.edges[rows].T, np.arange(*rows.indices(len(links))))

    yield from map_ahead(text_of, _slices(result))


def _line_graph_rows(result: Result) -> Iterator[str]:
    if np.count_nonzero(np.bincount(result.edges.ravel())) < result.n_vertices:
        raise ValueError("CSV would lose the line graph's isolated vertices; write .mtx or .json")
    names = list(map(str, result.labels or ()))
    guarded = list(map(guard, names))
    if any(map(_DOUBTFUL.search, names)):
        yield EXACT_NOTICE
    if guarded != names:
        yield GUARD_NOTICE
    if result.kind == DIRECTED:
        yield "# Directed graph\n"
    # Unquoted, a name that starts a row with # would read back as a comment.
    cells = np.array(list(map(_quoted, guarded)), object)
    yield "source,target\n"
    for rows in _slices(result):
        ends = result.edges[rows]
        yield _joined("%s,%s\n", *(cells[ends] if names else ends).T.tolist())


def _slices(result: Result) -> Iterator[slice]:
    for start in range(0, len(result.edges), _ROWS_PER_WRITE):
        yield slice(start, start + _ROWS_PER_WRITE)


def _joined(row: str, *columns: Sequence[Any]) -> str:
    return row * len(columns[0]) % tuple(chain.from_iterable(zip(*columns, strict=True)))


def _by_arrow(*integers: HostArray) -> Any:
    import pyarrow as pa
    from pyarrow import csv

    table = pa.table({str(k): share(column) for k, column in enumerate(integers)})
    text = pa.BufferOutputStream()
    csv.write_csv(table, text, csv.WriteOptions(include_header=False))
    return text.getvalue()


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"'
