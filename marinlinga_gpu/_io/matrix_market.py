"""Matrix Market, parsed by SciPy once the declared size is known to be possible."""

import io
import json
import re
from collections.abc import Iterator
from inspect import signature
from itertools import chain
from typing import Any

import numpy as np

from .._base.limits import require_room_for
from .._base.machine import require_memory
from .._errors import InvalidGraphError
from .._graph import DIRECTED, Kind
from . import stamp
from .file_graph import FileGraph, ListedGraph, MatrixGraph
from .options import Options, line_error, note
from .source import Source, count_lines
from .text.cells import is_whole_number

_BANNER = re.compile(rb"^[ \t]*+%%?MatrixMarket[ \t]++(.*)", re.IGNORECASE | re.MULTILINE)
_FIRST_DATA = re.compile(rb"^[ \t]*+[^%\s].*", re.MULTILINE)
_COMMENT = re.compile(rb"%.*")
_NUMBERS = b"0123456789+-.eEdD \t\n"
# SciPy would stop at such a sign, and take what is before it for the value.
_ODD_NUMBER = re.compile(rb"\d[^\s\d.eEdD]")
_BYTES_PER_VALUE = 48


def read_matrix_market(source: Source, options: Options) -> FileGraph:
    from scipy.io import mmread

    blocks = source.blocks()
    top, size_line = _read_top(blocks)
    banner = _BANNER.search(top, 0, size_line.start())
    if not banner:
        raise InvalidGraphError("the line %%MatrixMarket is missing")
    title = top[: banner.start()].decode().strip()
    if title:
        note(f"skipped the title {title[:60]!r}")
    kind = banner[1].decode().lower().split()
    _require_possible(kind, size_line[0].decode(), source)

    # SciPy cuts 0.5 to 0 in a file that says "integer". Comments go, but lines keep their numbers.
    kind = ["real" if word == "integer" else word for word in kind]
    line = top.count(b"\n", 0, size_line.start()) + 1
    heading = f"%%MatrixMarket {' '.join(kind)}\n" + "%\n" * (line - 2)
    from_size_line = chain([top[size_line.start() :]], blocks)
    body = _Stream(chain([heading.encode()], _tidied(from_size_line, line)))
    # Newer SciPy warns unless it is told which sparse type to return.
    wanted = {"spmatrix": False} if "spmatrix" in signature(mmread).parameters else {}
    try:
        matrix = mmread(io.BufferedReader(body), **wanted)
    finally:
        body.raise_any_failure()

    return _graph_of(matrix, top[banner.end() : size_line.start()].decode(), options)


def _graph_of(matrix: Any, comments: str, options: Options) -> FileGraph:
    """Our own comments hold the format's version, the kind and the names."""
    stamped = re.search(rf"^% ?{stamp.KEY} (\S+) (\w+)", comments, re.MULTILINE)
    if not stamped:
        return MatrixGraph(matrix, options)
    said = re.search(rf"^% ?{stamp.KIND_KEY} (\S+)", comments, re.MULTILINE)
    stamped_kind = stamp.require_known(stamped[1], said and said[1])
    names = re.findall(r"^% ?label (.*)", comments, re.MULTILINE)
    labels = json.loads(f"[{','.join(names)}]") or None
    if stamped[2] != "root":
        return MatrixGraph(matrix, options, labels, stamped_kind)
    return numbered_root(matrix, labels, options, stamped_kind)


def _read_top(blocks: Iterator[bytes]) -> tuple[bytes, re.Match[bytes]]:
    """The text through the block that has the line of sizes, and that line."""
    parts: list[bytes] = []
    size = 0
    for block in blocks:
        banner = None if parts else _BANNER.search(block)
        after_banner = banner.end() if banner else 0
        parts.append(block)
        require_memory(8 * (size + len(block)), "reading the comments")
        found = _FIRST_DATA.search(block, after_banner)
        if found:
            top = b"".join(parts)
            return top, _FIRST_DATA.match(top, size + found.start())  # type: ignore[return-value]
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
    kept = np.flatnonzero((entries.row < entries.col) | (kind == DIRECTED))
    by_link = kept[np.argsort(entries.data[kept])]
    if labels is not None and len(labels) != len(by_link):
        raise InvalidGraphError(f"there are {len(labels)} labels for {len(by_link)} links")
    pairs = np.column_stack([entries.row, entries.col])[by_link]
    return ListedGraph(pairs, int(entries.shape[0]), options, kind == DIRECTED, labels, kind)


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
