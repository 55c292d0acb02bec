"""Matrix Market, parsed by SciPy once the declared size is known to be possible."""

import io
import json
import re
from collections.abc import Iterator
from inspect import signature
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from .._backends.choice import pays_to_compile
from .._base.limits import require_room_for
from .._base.machine import require_memory
from .._errors import InvalidGraphError, line_error, note
from .._file_graph import FileGraph
from .._graph import TRAITS, Kind
from .._options import Options
from . import stamp
from .file_graph import ListedGraph, MatrixGraph
from .quick import NotPlain, if_plain
from .source import Source, count_lines
from .text.cells import is_whole_number

_BANNER = re.compile(rb"^[ \t]*+%%?MatrixMarket[ \t]++(.*)", re.IGNORECASE | re.MULTILINE)
_FIRST_DATA = re.compile(rb"^[ \t]*+[^%\s].*", re.MULTILINE)
_PLAIN_KIND = re.compile("matrix coordinate (pattern|integer|real) (general|symmetric)")
_STAMP = re.compile(rf"^% ?{stamp.KEY} (\S+) (\w+)", re.MULTILINE)
_COMMENT = re.compile(rb"%.*")
_NUMBERS = b"0123456789+-.eEdD \t\n"
# SciPy would stop at such a sign, and take what is before it for the value.
_ODD_NUMBER = re.compile(rb"\d[^\s\d.eEdD]")
_BYTES_PER_VALUE = 48


class _Top(NamedTuple):
    """The text through the block that has the line of sizes, and that line."""

    text: bytes
    size_line: re.Match[bytes]


def read_matrix_market(source: Source, options: Options) -> FileGraph:
    blocks = source.blocks()
    top = _read_top(blocks)
    banner = _BANNER.search(top.text, 0, top.size_line.start())
    if not banner:
        raise InvalidGraphError("the line %%MatrixMarket is missing")
    title = top.text[: banner.start()].decode().strip()
    if title:
        note(f"skipped the title {title[:60]!r}")
    kind = banner[1].decode().lower().split()
    _require_possible(kind, top.size_line[0].decode(), source)
    comments = top.text[banner.end() : top.size_line.start()].decode()

    if source.can_restart and _is_worth_scanning(kind, top, comments):
        source.restart()
        graph = if_plain(lambda: _graph_of(_scan(source, kind, top, options), comments, options))
        if graph is not None:
            return graph
        source.restart()
        blocks = source.blocks()
        top = _read_top(blocks)
    return _graph_of(_parse(blocks, kind, top), comments, options)


def _is_worth_scanning(kind: list[str], top: _Top, comments: str) -> bool:
    if not _PLAIN_KIND.fullmatch(" ".join(kind)):
        return False
    stamped = _STAMP.search(comments)
    if stamped and stamped[2] == "root":  # whose values number its links
        return False
    n_entries = int(top.size_line[0].decode().split()[2])
    if "symmetric" in kind:
        n_entries *= 2
    return pays_to_compile(n_entries)


def _scan(source: Source, kind: list[str], top: _Top, options: Options) -> Any:
    """The matrix, by the quick way."""
    from .quick.matrix_market import Declared, scan_matrix

    n, _, n_entries = map(int, top.size_line[0].split())
    if top.size_line[0] != b"%d %d %d" % (n, n, n_entries):
        raise NotPlain
    heading = top.text[: top.size_line.end()] + b"\n"
    declared = Declared(heading, n, n_entries, "pattern" not in kind, "symmetric" in kind)
    line_end = b"\r\n" if b"\r\n" in source.head else b"\n"
    return scan_matrix(source.stream, line_end, declared, may_forget=not options.needs_values)


def _parse(blocks: Iterator[bytes], kind: list[str], top: _Top) -> Any:
    """The matrix, by SciPy. `blocks` are those after the top."""
    from scipy.io import mmread

    # SciPy cuts 0.5 to 0 in a file that says "integer". Comments go, but lines keep their numbers.
    kind = ["real" if word == "integer" else word for word in kind]
    line = top.text.count(b"\n", 0, top.size_line.start()) + 1
    heading = f"%%MatrixMarket {' '.join(kind)}\n" + "%\n" * (line - 2)
    from_size_line = chain([top.text[top.size_line.start() :]], blocks)
    body = _Stream(chain([heading.encode()], _tidied(from_size_line, line)))
    # Newer SciPy warns unless it is told which sparse type to return.
    wanted: dict[str, Any] = {}
    if "spmatrix" in signature(mmread).parameters:
        wanted["spmatrix"] = False
    try:
        return mmread(io.BufferedReader(body), **wanted)
    finally:
        body.raise_any_failure()


def _graph_of(matrix: Any, comments: str, options: Options) -> FileGraph:
    """The graph of a matrix that was read.

    Our own comments hold the format's version, the kind and the names.
    """
    stamped = _STAMP.search(comments)
    if not stamped:
        return MatrixGraph(matrix, options)
    said = re.search(rf"^% ?{stamp.KIND_KEY} (\S+)", comments, re.MULTILINE)
    stamped_kind = stamp.require_known(stamped[1], said and said[1])
    names = re.findall(r"^% ?label (.*)", comments, re.MULTILINE)
    labels = json.loads(f"[{','.join(names)}]") or None
    if stamped[2] != "root":
        return MatrixGraph(matrix, options, labels, stamped_kind)
    return numbered_root(matrix, labels, options, stamped_kind)


def _read_top(blocks: Iterator[bytes]) -> _Top:
    parts: list[bytes] = []
    size = 0
    for block in blocks:
        banner = None if parts else _BANNER.search(block)
        after_banner = banner.end() if banner else 0
        parts.append(block)
        require_memory(8 * (size + len(block)), "reading the comments")
        found = _FIRST_DATA.search(block, after_banner)
        if found:
            text = b"".join(parts)
            size_line = _FIRST_DATA.match(text, size + found.start())
            assert size_line is not None
            return _Top(text, size_line)
        size += len(block)
    raise InvalidGraphError("the file is truncated: the line with its size is missing")


def _tidied(blocks: Iterator[bytes], line: int) -> Iterator[bytes]:
    for block in blocks:
        if block.translate(None, _NUMBERS):
            block = _COMMENT.sub(b"", block).replace(b",", b".")  # a decimal comma
            odd = _ODD_NUMBER.search(block)
            if odd:
                raise line_error(line + block.count(b"\n", 0, odd.start()), "a number is misspelt")
        line += count_lines(block)
        yield block
    yield b"\n"


class _Stream(io.RawIOBase):
    """Blocks as a file. An error must not pass through SciPy's parser, so it ends the file."""

    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._blocks, self._current = blocks, io.BytesIO()
        self._failure: BaseException | None = None

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while True:
            count = self._current.readinto(buffer)
            if count:
                return count
            try:
                self._current = io.BytesIO(next(self._blocks))
            except StopIteration:
                return 0
            except BaseException as error:
                self._failure = error
                return 0

    def raise_any_failure(self) -> None:
        if self._failure:
            raise self._failure


def numbered_root(
    matrix: object, labels: list[str] | None, options: Options, kind: Kind
) -> FileGraph:
    """A root that `invert` wrote as a matrix, in which each entry is its link's number plus 1."""
    from scipy.sparse import coo_array

    # The caller's options would turn the values into ones.
    entries = coo_array(MatrixGraph(matrix, Options(kind=kind))._graph.matrix)
    kept = np.flatnonzero((entries.row < entries.col) | TRAITS[kind].is_directed)
    by_link = kept[np.argsort(entries.data[kept])]
    if labels is not None and len(labels) != len(by_link):
        raise InvalidGraphError(f"there are {len(labels)} labels for {len(by_link)} links")
    pairs = np.column_stack([entries.row, entries.col])[by_link]
    links = np.arange(len(pairs)) if labels is None else labels
    return ListedGraph(pairs, int(entries.shape[0]), options, TRAITS[kind].is_directed, links, kind)


def _require_possible(kind: list[str], size_line: str, source: Source) -> None:
    sizes = size_line.split()
    n_sizes = 2 if "array" in kind else 3
    if len(sizes) != n_sizes or not all(map(is_whole_number, sizes)):
        raise InvalidGraphError(f"cannot read the size of the matrix from {size_line[:60]!r}")
    rows, columns, *entries = map(int, sizes)
    if rows != columns:
        raise InvalidGraphError(f"the matrix is not square: its shape is {rows, columns}")
    require_room_for(rows)
    values = rows * (rows - 1) // 2  # the least that an array has
    if entries:
        values = entries[0]
    size = None
    if source.is_short:
        size = len(source.head)
    elif source.plain_path:
        size = source.plain_path.stat().st_size
    if size and 2 * values > size:
        raise InvalidGraphError(f"the file is truncated: it is too short for {values:,} entries")
    require_memory(_BYTES_PER_VALUE * values, f"a matrix of {values:,} entries")
