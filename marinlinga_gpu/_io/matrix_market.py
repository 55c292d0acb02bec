"""Matrix Market, parsed by SciPy once the declared size is known to be possible."""

import io
import json
import re
from inspect import signature

import numpy as np

from .._errors import InvalidGraphError
from .._limits import require_room_for
from . import stamp
from .file_graph import FileGraph, ListedGraph, MatrixGraph
from .options import Options, note
from .source import Source

_BANNER = re.compile(r"^[ \t]*%%?MatrixMarket[ \t]+(.*)", re.IGNORECASE | re.MULTILINE)
_FIRST_DATA = re.compile(r"^[ \t]*[^%\s].*", re.MULTILINE)
_COMMENT = re.compile(r"^[ \t]*%.*", re.MULTILINE)


def is_matrix_market(head: str) -> bool:
    return bool(_BANNER.search(head))


def read_matrix_market(source: Source, options: Options) -> FileGraph:
    from scipy.io import mmread

    text = source.read_text()
    if not (banner := _BANNER.search(text)):
        raise InvalidGraphError("the line %%MatrixMarket is missing")
    if not (size_line := _FIRST_DATA.search(text, banner.end())):
        raise InvalidGraphError("the file is truncated: the line with its size is missing")
    if title := text[: banner.start()].strip():
        note(f"skipped the title {title[:60]!r}")
    kind, body = banner[1].lower().split(), text[size_line.start() :]
    _require_possible(kind, size_line[0], len(body))

    # SciPy cuts 0.5 to 0 in a file that says "integer". Comments go, but lines keep their numbers.
    kind = ["real" if word == "integer" else word for word in kind]
    padding = "\n%" * (text.count("\n", 0, size_line.start()) - 1)
    body = _COMMENT.sub("", body) if "%" in body else body
    tidied = io.BytesIO(f"%%MatrixMarket {' '.join(kind)}{padding}\n{body}\n".encode())
    # Newer SciPy warns unless it is told which sparse type to return.
    matrix = mmread(
        tidied, **{"spmatrix": False} if "spmatrix" in signature(mmread).parameters else {}
    )

    comments = text[banner.end() : size_line.start()]
    if not (stamped := re.search(rf"^% ?{stamp.KEY} (\S+) (\w+)", comments, re.MULTILINE)):
        return MatrixGraph(matrix, options)
    stamp.require_known(stamped[1])
    labels = list(map(json.loads, re.findall(r"^% ?label (.*)", comments, re.MULTILINE))) or None
    if stamped[2] != "root":
        return MatrixGraph(matrix, options, labels)
    return numbered_root(matrix, labels, options)


def numbered_root(matrix: object, labels: list[str] | None, options: Options) -> FileGraph:
    """A root that `invert` wrote as a matrix, in which each entry is its link's number plus 1."""
    from scipy.sparse import triu

    # The caller's options would turn the values into ones.
    entries = triu(MatrixGraph(matrix, Options())._to_graph().matrix, format="coo")
    by_link = np.argsort(entries.data)
    if labels is not None and len(labels) != len(by_link):
        raise InvalidGraphError(f"there are {len(labels)} labels for {len(by_link)} links")
    pairs = np.column_stack([entries.row, entries.col])[by_link]
    return ListedGraph(pairs, int(entries.shape[0]), options, links=labels)


def _require_possible(kind: list[str], size_line: str, characters: int) -> None:
    sizes = size_line.split()
    if len(sizes) != (2 if "array" in kind else 3) or not all(map(str.isdecimal, sizes)):
        raise InvalidGraphError(f"cannot read the size of the matrix from {size_line[:60]!r}")
    rows, columns, *entries = map(int, sizes)
    if rows != columns:
        raise InvalidGraphError(f"the matrix is not square: its shape is {rows, columns}")
    require_room_for(rows)
    values = entries[0] if entries else rows * (rows - 1) // 2
    if 2 * values > characters:
        raise InvalidGraphError(f"the file is truncated: it is too short for {values:,} entries")
