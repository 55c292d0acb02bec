"""Writing CSV. Python's own writer cannot be told to quote a name for its outer spaces."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, BinaryIO

import numpy as np

from ..._base.threads import map_ahead
from ..._graph import TRAITS, HostArray, Numerals
from .. import stamp
from ..spreadsheet import EXACT_NOTICE, GUARD_NOTICE, guard
from ..text.names import as_arrow, share
from .result import EdgeBlock, Result, Rows
from .text import Cells, as_objects, can_print, joined, of_integers, printed

NOT_IN_CSV = "\0\ud800-\udfff"
_PLAIN = re.compile(r"\w*+")
_NEEDS_QUOTES = re.compile(r'\A(\s|\Z)|\s\Z|[",\r\n]')
# As an endpoint, such a name would pass for damage, a second header, or a mangled integer.
_DOUBTFUL = re.compile(r"\A(source|target|-?\d++\.0++|)\Z|[\r\n]", re.IGNORECASE)
# By the first byte of a name, and by its last: whether that may be white space, or start a formula.
_MAY_START_ODDLY = np.isin(np.arange(256), [*range(33), *b"'=+-@\xc2\xe1\xe2\xe3"])
_MAY_END_ODDLY = np.isin(np.arange(256), [*range(33), *range(0x80, 0x8B), *b"\x9f\xa0\xa8\xa9\xaf"])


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
    header, ending = "source,target,link", "\n"
    if stamp.names_the_kind(result.kind):
        # A column, unlike a comment, upsets no tool, and survives sorting.
        header += f",{stamp.KIND_KEY}"
        ending = f",{result.kind}\n"
    if result.confidence is not None:
        header += f",{stamp.CONFIDENCE}"
    yield f"{header}\n".encode()

    def text_of(block: EdgeBlock) -> Any:
        sources, targets = block.edges.T
        if result.confidence is not None:
            span = slice(block.places.start, block.places.stop)
            cells = list(map(as_cell, result.names[span]))
            row = f"%d,%d,%s{ending.rstrip()},%r\n"
            return joined(row, sources, targets, cells, result.confidence[span])
        if not result.labels:
            return of_integers(",", result.n_edges, sources, targets, block.numbers, ending=ending)
        names = result.label_texts[block.places.start : block.places.stop]
        if isinstance(names, Numerals):
            return of_integers(",", result.n_edges, sources, targets, names.numbers, ending=ending)
        if can_print(result.n_edges, [sources, targets]):
            return printed(",", [sources, targets], _cells_of(names), ending)
        if not all(names) or not _PLAIN.fullmatch("".join(names)):
            names = list(map(as_cell, names))
        return joined(f"%d,%d,%s{ending}", sources, targets, names)

    yield from map_ahead(text_of, result.blocks())


def _cells_of(names: Sequence[str]) -> Cells:
    """What `as_cell` makes of each. Only the few that need more than quotes go through that."""
    text = _encoded(names)
    characters = np.frombuffer(text, np.uint8)
    stops = np.flatnonzero(characters == 0)
    starts = np.append(0, stops[:-1] + 1)

    def holds(mark: bytes) -> HostArray:
        if mark not in text:
            return np.zeros(len(names), bool)
        return np.logical_or.reduceat(characters == ord(mark), starts)

    is_unusual = _MAY_START_ODDLY[characters[starts]] | _MAY_END_ODDLY[characters[stops - 1]]
    is_unusual |= holds(b'"') | holds(b"\r") | holds(b"\n")
    is_quoted = holds(b",") & ~is_unusual
    if not is_unusual.any():
        return Cells(characters, is_quoted)
    cells = list(names)
    for place in np.flatnonzero(is_unusual).tolist():
        cells[place] = as_cell(cells[place])
    return Cells(np.frombuffer(_encoded(cells), np.uint8), is_quoted)


def _encoded(names: Sequence[str]) -> bytes:
    """The names as UTF-8, with a NUL after each."""
    return "\0".join(names).encode() + b"\0"


def _line_graph_rows(result: Result) -> Iterator[Any]:
    if _has_isolated_vertex(result):
        raise ValueError("CSV would lose the line graph's isolated vertices; write .mtx or .json")
    names = list(result.label_texts)
    guarded = list(map(guard, names))
    if any(map(_DOUBTFUL.search, names)):
        yield EXACT_NOTICE.encode()
    if guarded != names:
        yield GUARD_NOTICE.encode()
    if TRAITS[result.kind].is_directed:
        yield b"# Directed graph\n"
    yield b"source,target\n"
    # Unquoted, a name that starts a row with # would read back as a comment.
    cells = as_objects(list(map(_quoted, guarded)))

    def text_of(block: EdgeBlock) -> Any:
        if names:
            return joined("%s,%s\n", *cells[block.edges].T)
        return of_integers(",", result.n_edges, *block.edges.T)

    yield from map_ahead(text_of, result.blocks())


def _has_isolated_vertex(result: Result) -> bool:
    rows = result.content
    assert isinstance(rows, Rows)
    is_alone = np.diff(rows.indptr) == 0
    if TRAITS[result.kind].is_directed and is_alone.any():
        for _, block in rows.blocks():
            is_alone[block.indices] = False
    return bool(is_alone.any())


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"'


def write_parquet(result: Result, stream: BinaryIO) -> None:
    import pyarrow as pa
    from pyarrow import parquet

    if not isinstance(result.content, np.ndarray):
        raise ValueError("only a root can be written as Parquet; write .npz or .mtx")
    result.refuse_characters("\ud800-\udfff", "Parquet")
    sources, targets = result.content.T
    columns = {"source": share(sources), "target": share(targets), "link": _links_of(result)}
    if stamp.names_the_kind(result.kind):
        columns[stamp.KIND_KEY] = as_arrow([result.kind] * result.n_edges)
    if result.confidence is not None:
        columns[stamp.CONFIDENCE] = pa.array(result.confidence)
    facts = {key: str(value) for key, value in stamp.for_kind(result.kind).items()}
    table = pa.table(columns).replace_schema_metadata(facts)
    # Nearly all values differ, so a dictionary would only take time.
    with_dictionary = [stamp.KIND_KEY]
    parquet.write_table(table, stream, use_dictionary=with_dictionary, write_page_checksum=True)


def _links_of(result: Result) -> object:
    labels = result.labels
    if not labels:
        return share(np.arange(result.n_edges))
    if isinstance(labels[0], int) and -(2**63) <= min(labels) <= max(labels) < 2**63:
        return share(np.array(labels))
    return as_arrow(list(result.label_texts))
