"""Adjacency tables, with labels along the top, down the side, on both or on neither."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..._errors import InvalidGraphError
from ..._gate.objects import match_columns
from ..._graph import HostArray
from ..file_graph import FileGraph, MatrixGraph
from ..options import Options, line_error
from .cells import MOST_TITLES, Row, is_number, note_title
from .header import named_columns

_TRUTH = {"true": "1", "false": "0"}


class _Table(NamedTuple):
    titles: list[Row]
    body: list[Row]
    cells: HostArray
    labels: list[str] | None
    is_labelled_twice: bool


def read_table(rows: list[Row], options: Options) -> FileGraph | None:
    """The table, or None if the rows are an edge list. Raises if they may be either."""
    is_declared, width = options.format == "table", len(rows[-1].cells)
    if not is_declared:
        top = (row.cells for row in rows[: MOST_TITLES + 1] if len(row.cells) == width)
        if any(map(named_columns, top)):
            return None
        if abs(len(rows) - width) > MOST_TITLES + 1 and not _is_broken_table(rows):
            return None
    try:
        table = _parse(rows, options.header)
    except InvalidGraphError as error:
        if not is_declared and not _is_broken_table(rows):
            return None
        advice = "it was read as an adjacency table; for an edge list, say --format edgelist"
        raise InvalidGraphError(f"{error} ({advice})") from None
    if not is_declared and not _is_meant_as_table(table, rows):
        return None
    for title in table.titles:
        note_title(title)
    return MatrixGraph(table.cells, options, table.labels)


def _is_meant_as_table(table: _Table, rows: list[Row]) -> bool:
    """A few rows of an edge list can parse as a table too."""
    width = len(rows[-1].cells)
    cells, n = table.cells, len(table.cells)
    if n < 2:
        return not cells.any() and (width == 1 or not rows[-2:][0].cells[0])
    if table.is_labelled_twice or width == 1:
        return True
    joined = cells != 0
    is_undirected = (joined == joined.T).all() or not (
        np.triu(joined).any() & np.tril(joined).any()
    )
    fits_table = (is_undirected and not joined.trace()) or (n > 2 and (cells == cells.T).all())
    fits_list = all(
        a != b and b.lstrip("-").isdecimal() for a, b, *_ in (row.cells for row in table.body)
    )
    if cells.tolist() == [[0, 1], [1, 0]] and table.labels in (None, ["0", "1"]):
        return False  # the same edge, whichever it is
    # Four columns or more do not make a table by chance.
    if fits_table != fits_list or (fits_table and width > 3):
        return fits_table
    if not fits_table and (n == 2 or _is_broken_table(rows)):
        return n > 2
    raise InvalidGraphError(
        "this may be an adjacency table or an edge list; "
        "say which with --format table or --format edgelist"
    )


def _is_broken_table(rows: list[Row]) -> bool:
    """Rows of zeros and ones are meant as a table, even if they do not make a square."""
    body = [row.cells for row in rows[1:51] or rows]
    width = max(map(len, body))
    if width <= 3:
        is_binary = all(cell in ("0", "1") for row in rows for cell in row.cells)
        return width == 3 and len(rows) > 1 and is_binary
    numbers = [[float(cell) if is_number(cell) else np.nan for cell in cells] for cells in body]
    cells = np.concatenate(numbers)
    pairs = [(row[0], row[1]) for row in numbers if len(row) > 1]
    if all(a < b or a > b for a, b in pairs) and len(set(pairs)) == len(pairs):
        return False  # distinct edges between numbered vertices
    # An edge list may have columns of flags, but not where its names are.
    is_binary = (
        np.isin(pairs, (0, 1)).mean(axis=0).max() > 0.7 and np.isin(cells, (0, 1)).mean() >= 0.5
    )
    return bool(is_binary or (cells == 0).mean() > 0.5)


def _parse(rows: list[Row], header: bool | None) -> _Table:
    width, start = len(rows[-1].cells), 0
    for row, below in pairwise(rows[: MOST_TITLES + 1]):
        if not _is_title(row, below, width):
            break
        start += 1
    top, body = rows[start], rows[start:]
    if header is None:
        header = _is_header(top.cells, body[1:])
    if header:
        body = body[1:]
    has_side = not all(_is_value(row.cells[0]) for row in body[-1:]) or (
        header and bool(body) and len(body[0].cells) == len(body) + 1
    )
    n = len(body[0].cells) - has_side if body else 0
    values = [_values(row, n, has_side) for row in body]
    if len(body) != n:
        raise InvalidGraphError(f"the table is not square: it has {len(body)} rows of {n} values")

    cells = np.array(values, float).reshape(n, n)
    labels = [row.cells[0] for row in body] if has_side else None
    if header:
        if len(top.cells) not in (n, n + has_side):
            raise line_error(top.line, f"there are {len(top.cells)} labels for {n} columns")
        columns = top.cells[len(top.cells) - n :]
        labels = labels or columns
        cells = cells[:, match_columns(labels, columns)]
    elif labels:
        match_columns(labels, labels)
    return _Table(rows[:start], body, cells, labels, header and has_side)


def _is_title(row: Row, below: Row, width: int) -> bool:
    if all(_is_value(cell) for cell in row.cells[len(row.cells) > 1 :]) and any(row.cells[1:]):
        return len(row.cells) < width - 1 and not _is_value(row.cells[0])
    is_above_header = not all(map(_is_value, below.cells[1:])) or not below.cells[0]
    is_lone = sum(map(bool, row.cells)) == 1 and bool(row.cells[0])
    is_text = not all(map(_is_value, row.cells))
    return is_text and (is_lone or is_above_header or len(row.cells) not in (width - 1, width))


def _is_header(top: list[str], below: list[Row]) -> bool:
    if not below:
        return False
    side = [row.cells[0] for row in below]
    corner, names = top[: -len(side)], top[-len(side) :]
    names_the_rows = sorted(set(names)) == sorted(side) and not any(map(_is_value, corner))
    if not top[0] or not any(map(_is_value, top[1:])) or names_the_rows:
        return len(set(top)) == len(top) or not all(map(_is_value, top))
    # Numbers can be labels too, as in a DataFrame that was saved without its index.
    counts_up = top in ([str(k + first) for k in range(len(top))] for first in (0, 1))
    return len(top) == len(below) and (counts_up or not all(map(_is_value, top)))


def _is_value(cell: str) -> bool:
    return is_number(_as_number(cell))


def _as_number(cell: str) -> str:
    return _TRUTH.get(cell.lower()) or cell.replace(",", ".")


def _values(row: Row, n: int, has_side: bool) -> HostArray:
    cells = row.cells[has_side:]
    if len(cells) != n:
        raise line_error(row.line, f"the row has {len(cells)} values, and the first has {n}")
    try:
        return np.array(cells, float)
    except ValueError:
        for column, cell in enumerate(cells, 1 + has_side):
            if not _is_value(cell):
                raise line_error(row.line, f"column {column} is {cell!r}, not a number") from None
        return np.array(list(map(_as_number, cells)), float)
