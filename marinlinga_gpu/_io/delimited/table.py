"""Adjacency tables, with labels along the top, down the side, on both or on neither."""

import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..._errors import InvalidGraphError
from ..._gate.endpoints import is_number, named_columns
from ..._gate.objects import match_columns
from ..._gate.probabilities import is_probability
from ..._graph import DIRECTED, HostArray
from ..file_graph import FileGraph, MatrixGraph
from ..options import Options, line_error, note
from ..text.cells import Row
from .header import MOST_TITLES, filled_columns, note_title
from .sample import Sample

_TRUTH = {"true": "1", "false": "0"}
# What people put where a vertex meets itself.
_NO_VALUE = {"na", "n/a", "nan", "null", "-", "--", "\u2013", "\u2014"}
# In a larger table, zeros and ones take a byte each.
_SMALL = 64
# A narrower table fits in a sample.
_WIDE = 32
_ADVICE = "(it was read as an adjacency table, as most of its cells are 0 or 1)"
_IF_EDGES = "if the rows are edges and no adjacency table, say --format edgelist"
_EITHER = (
    "this may be an adjacency table or an edge list; "
    "say which with --format table or --format edgelist"
)


class _Mislabelled(InvalidGraphError):
    """A square of numbers that is clearly a table, but whose two sets of labels differ."""


class _Table(NamedTuple):
    titles: list[Row]
    body: list[Row]
    cells: HostArray
    labels: list[str] | None
    is_labelled_twice: bool
    is_matched_by_place: bool


def read_table(sample: Sample, options: Options) -> FileGraph | None:
    """The table, or None if the rows are an edge list. Raises if they may be either."""
    is_declared, width = options.format == "table", len(sample.rows[-1].cells)
    if not sample.is_whole and (is_declared or width > _WIDE):
        sample.extend_to_whole(width + MOST_TITLES + 2)
    if not sample.is_whole and (is_declared or _is_broken_table(sample.rows)):
        raise InvalidGraphError(f"the table is not square: it has more than {width} rows {_ADVICE}")
    if not sample.is_whole:
        return None
    rows = sample.rows
    if len(filled := filled_columns(rows)) < len(rows[0].cells):
        rows = [Row(r.line, [r.cells[k] for k in filled if k < len(r.cells)]) for r in rows]
        if not (rows := [row for row in rows if row.cells]):
            return None
    width = len(rows[-1].cells)
    if not is_declared:
        top = (row.cells for row in rows[: MOST_TITLES + 1] if len(row.cells) == width)
        if any(map(named_columns, top)):
            return None
        if abs(len(rows) - width) > MOST_TITLES + 1 and not _is_broken_table(rows):
            return None
    try:
        table = _parse(rows, options.header)
    except InvalidGraphError as error:
        if isinstance(error, _Mislabelled):
            raise InvalidGraphError(f"{error}; {_IF_EDGES}") from None
        if not is_declared and not _is_broken_table(rows):
            return None
        raise InvalidGraphError(f"{error} {_ADVICE}") from None
    if not is_declared and not _is_meant_as_table(table, rows, options):
        return None
    for title in table.titles:
        note_title(title)
    return MatrixGraph(table.cells, options, table.labels)


def _is_meant_as_table(table: _Table, rows: list[Row], options: Options) -> bool:
    """A few rows of an edge list can parse as a table too."""
    width = len(rows[-1].cells)
    cells, n = table.cells, len(table.cells)
    if n < 2:
        return not cells.any() and (width == 1 or not rows[-2:][0].cells[0])
    if options.probabilities and n > 2 and is_probability(cells).all():
        return True
    joined = cells != 0
    is_undirected = (joined == joined.T).all() or not (
        np.triu(joined).any() & np.tril(joined).any()
    )
    if table.is_matched_by_place:  # as the index and the header of a short list would be too
        is_binary = n > 2 and np.isin(cells, (0, 1)).all()
        is_numbered = _counts_up(rows[len(table.titles)].cells[-n:])
        if (is_undirected and not joined.trace()) or is_binary or (is_numbered and n > 3):
            return True
        if n > 2 and (cells == cells.T).all():
            return True
        note("the rows are taken as edges, but make a square; if it is a table, say --format table")
        return False
    if options.kind == DIRECTED and (n > 2 or table.labels in (None, ["0", "1"])):
        # Any square would do, so only zeros and ones, or labels, tell it from a list.
        is_labelled = table.is_labelled_twice and (n > 3 or table.labels != ["0", "1", "2"][:n])
        if is_labelled or (n > 2 and (np.isin(cells, (0, 1)).all() or _is_broken_table(rows))):
            return True
        raise InvalidGraphError(_EITHER)
    if table.is_labelled_twice and n <= 3 and table.labels == ["0", "1", "2"][:n]:
        # This is also what pandas writes for a few edges.
        is_simple = (joined == joined.T).all() and not joined.trace()
        is_settled = options.drop_loops or (options.undirected and not joined.trace())
        if is_simple or is_settled or (n == 3 and np.isin(cells, (0, 1)).all()):
            return True
        if n == 2:
            return False
        raise InvalidGraphError(_EITHER)
    if table.is_labelled_twice or width == 1:
        return True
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
    raise InvalidGraphError(_EITHER)


def _is_broken_table(rows: list[Row]) -> bool:
    """Rows of zeros and ones are meant as a table, even if they do not make a square."""
    body = [row.cells[:1000] for row in rows[1:51] or rows]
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
    # A blank is a zero only where labels on both sides leave no doubt that this is a table.
    blank = "0" if header and has_side else ""
    labels = [row.cells[0] for row in body] if has_side else None
    order, is_by_place = list(range(len(body))), False
    columns = top.cells[len(top.cells) - n :] if header else []
    if header and labels and len(labels) == n == len(columns):
        try:
            order, is_by_place = _match_labels(labels, columns)
        except InvalidGraphError as error:
            if _is_clearly_table(body, labels, columns):
                raise _Mislabelled(str(error)) from None
            raise
        labels = columns if is_by_place and not _counts_up(columns) else labels
    values = [_values(row, n, has_side, blank, own) for row, own in zip(body, order, strict=True)]
    if len(body) != n:
        raise InvalidGraphError(f"the table is not square: it has {len(body)} rows of {n} values")
    if header and len(top.cells) not in (n, n + has_side):
        raise line_error(top.line, f"there are {len(top.cells)} labels for {n} columns")
    if labels := labels or (columns if header else None):
        match_columns(labels, labels)
    cells = np.array(values).reshape(n, n)[:, order]
    return _Table(rows[:start], body, cells, labels, header and has_side, is_by_place)


def _match_labels(side: list[str], top: list[str]) -> tuple[list[int], bool]:
    """The column of each row, and whether one side's labels do no more than count."""
    # R spells a label that is no variable's name with dots, or after an X.
    for key in str, str.casefold, lambda label: re.sub(r"^X(?=\W|\d)|[\W_]", "", label):
        keys = [list(map(key, labels)) for labels in (side, top)]
        if set(keys[0]) == set(keys[1]):
            return match_columns(*keys), False
    if _counts_up(top) or (_counts_up(side) and side[0].isdecimal()):
        return list(range(len(side))), True
    return match_columns(side, top), False


def _is_clearly_table(body: list[Row], side: list[str], top: list[str]) -> bool:
    """Whether it holds only values, and either those are symmetric or half its labels agree."""
    values = [row.cells[1:] for row in body]
    if not all(_is_value(cell) or not cell for row in values for cell in row):
        return False
    agreed = {label for label in set(side) & set(top) if not is_number(label)}
    is_symmetric = values == [list(column) for column in zip(*values, strict=False)]
    return 2 * len(agreed) >= len(top) or (is_symmetric and len(top) > 2)


def _counts_up(labels: list[str]) -> bool:
    """As R's V1, V2 do, or the numbers of rows."""
    stem = labels[0][:-1]
    return any(labels == [f"{stem}{k + first}" for k in range(len(labels))] for first in (0, 1))


def _is_title(row: Row, below: Row, width: int) -> bool:
    if all(_is_value(cell) for cell in row.cells[len(row.cells) > 1 :]) and any(row.cells[1:]):
        return len(row.cells) < width - 1 and not _is_value(row.cells[0])
    is_above_header = not all(map(_is_value, filter(None, below.cells[1:]))) or not below.cells[0]
    # In a table of one vertex, the header too has just a later cell.
    is_lone = sum(map(bool, row.cells)) == 1 and (bool(row.cells[0]) or width > 2)
    is_text = not all(map(_is_value, row.cells))
    return is_text and (is_lone or is_above_header or len(row.cells) not in (width - 1, width))


def _is_header(top: list[str], below: list[Row]) -> bool:
    if not below:
        return False
    side = [row.cells[0] for row in below]
    corner, names = top[: -len(side)], top[-len(side) :]
    names_the_rows = sorted(map(str.casefold, set(names))) == sorted(
        map(str.casefold, side)
    ) and not any(map(_is_value, corner))
    if not top[0] or not any(map(_is_value, top[1:])) or names_the_rows:
        return len(set(top)) == len(top) or not all(map(_is_value, top))
    # Numbers can be labels too, as in a DataFrame that was saved without its index.
    counts_up = top in ([str(k + first) for k in range(len(top))] for first in (0, 1))
    return len(top) == len(below) and (counts_up or not all(map(_is_value, top)))


def _is_value(cell: str) -> bool:
    return is_number(_as_number(cell)) or cell.lower() in _NO_VALUE


def _as_number(cell: str) -> str:
    return _TRUTH.get(cell.lower()) or cell.replace(",", ".")


def _values(row: Row, n: int, has_side: bool, blank: str, own: int) -> HostArray:
    """`own` is the column on the diagonal."""
    cells = row.cells[has_side:]
    if len(cells) != n:
        raise line_error(row.line, f"the row has {len(cells)} values, and the first has {n}")
    if own < n and (not cells[own] or cells[own].lower() in _NO_VALUE):
        cells[own] = "0"
    values = {}
    for cell in set(cells):
        try:
            values[cell] = float(_as_number(cell or blank))
        except ValueError:
            values[cell] = np.nan
    if wrong := [cell for cell, value in values.items() if value != value]:
        column = min(map(cells.index, wrong[:50]))
        raise line_error(
            row.line, f"column {column + 1 + has_side} is {cells[column][:60]!r}, not a number"
        )
    is_binary = set(values.values()) <= {0, 1}
    return np.fromiter(
        map(values.__getitem__, cells), bool if is_binary and n > _SMALL else float, n
    )
