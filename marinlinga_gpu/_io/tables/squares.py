"""Parsing rows as a square table, with labels along the top, down the side, on both or neither."""

import math
import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..._errors import InvalidGraphError
from ..._gate.objects import match_columns
from ..._graph import HostArray
from ..text.cells import Row
from .endpoints import is_number
from .header import MOST_TITLES

_TRUTH = {"true": "1", "false": "0"}
# What people put where a vertex meets itself.
_NO_VALUE = {"na", "n/a", "nan", "null", "-", "--", "\u2013", "\u2014"}
# In a larger table, zeros and ones take a byte each.
_SMALL = 64


class Mislabelled(InvalidGraphError):
    """A square of numbers that is clearly a table, but whose two sets of labels differ."""


class Square(NamedTuple):
    """A square table.

    Attributes:
        is_matched_by_place: Whether the labels on one side do no more than count.
        had_one_triangle: Whether the other held only gaps, and has been filled in.
    """

    titles: list[Row]
    body: list[Row]
    cells: HostArray
    labels: list[str] | None
    is_labelled_twice: bool
    is_matched_by_place: bool
    had_one_triangle: bool


def parse_square(rows: list[Row], has_header: bool | None) -> Square:
    n_titles = _count_titles(rows)
    top, body = rows[n_titles], rows[n_titles:]
    if has_header is None:
        has_header = _is_header(top.cells, body[1:])
    if has_header:
        body = body[1:]
    has_side = _has_labels_down_the_side(body, has_header)
    first_value = 1 if has_side else 0
    n = len(body[0].cells) - first_value if body else 0
    is_labelled_twice = has_header and has_side

    labels = None
    along_top = top.cells[len(top.cells) - n :]
    if has_side:
        labels = [row.cells[0] for row in body]
    elif has_header:
        labels = along_top
    order = list(range(len(body)))
    is_by_place = False
    if is_labelled_twice and labels and len(labels) == n == len(along_top):
        order, is_by_place = _match_or_refuse(body, labels, along_top)
        if is_by_place and not counts_up(along_top):
            labels = along_top

    # A blank is a zero only where labels on both sides leave no doubt that this is a table.
    blank = "0" if is_labelled_twice else ""
    mirrored = _with_both_triangles(body, first_value, order, blank)
    values = []
    for row, diagonal in zip(mirrored or body, order, strict=True):
        values.append(_values(row, n, first_value, blank, diagonal))
    if len(body) != n:
        raise InvalidGraphError(f"the table is not square: it has {len(body)} rows of {n} values")
    if has_header and len(top.cells) not in (n, n + first_value):
        raise top.error(f"there are {len(top.cells)} labels for {n} columns")
    if labels:
        match_columns(labels, labels)  # which refuses one that repeats
    cells = np.array(values).reshape(n, n)[:, order]
    titles = rows[:n_titles]
    return Square(titles, body, cells, labels, is_labelled_twice, is_by_place, bool(mirrored))


def is_staircase(rows: list[Row]) -> bool:
    """Whether each of three rows or more is one cell longer than the one above."""
    steps = (len(below.cells) - len(above.cells) for above, below in pairwise(rows))
    return len(rows) > 2 and all(step == 1 for step in steps)


def with_full_rows(rows: list[Row]) -> list[Row] | None:
    """The rows with NA added, if they are a lower triangle with nothing after each row's end."""
    first_step = len(rows) - 1
    while first_step and len(rows[first_step - 1].cells) == len(rows[first_step].cells) - 1:
        first_step -= 1
    top, steps = rows[:first_step], rows[first_step:]
    if len(steps) < 3 or len(top) > MOST_TITLES + 1 or len(steps[0].cells) > 2:
        return None
    side = [row.cells[0] for row in steps]
    values = {cell for row in steps for cell in row.cells[1:]}
    if not all(map(is_value, values)):
        return None
    has_header = bool(top) and set(side) <= set(top[-1].cells)
    may_be_neighbours = len(set(side)) == len(side) and values <= set(side)
    if may_be_neighbours and not has_header:
        return None
    has_side = has_header or not is_value(side[-1])
    has_diagonal = len(steps[0].cells) > has_side
    if has_diagonal and len({row.cells[-1] for row in steps}) > 1:
        return None
    width = len(steps) + has_side
    return top + [
        row._replace(cells=row.cells + ["NA"] * (width - len(row.cells))) for row in steps
    ]


def _with_both_triangles(
    body: list[Row], first_value: int, order: list[int], blank: str
) -> list[Row] | None:
    """The rows with one triangle mirrored, if the other has only gaps that are no zeros."""
    n = len(body)
    if n < 3 or any(len(row.cells) != first_value + n for row in body):
        return None

    def is_gap(cell: str) -> bool:
        return not (cell or blank) or cell.lower() in _NO_VALUE

    columns = [first_value + column for column in order]
    if not is_gap(body[0].cells[columns[-1]]) and not is_gap(body[-1].cells[columns[0]]):
        return None
    cells = np.array([row.cells for row in body], object)
    square = cells[:, columns]
    gaps = np.vectorize(is_gap)(square)
    is_below = np.tri(n, k=-1, dtype=bool)
    is_empty = is_below.T if gaps[0, -1] else is_below
    if not gaps[is_empty].all() or gaps[is_empty.T].any():
        return None
    cells[:, columns] = np.where(is_empty, square.T, square)
    return [row._replace(cells=own) for row, own in zip(body, cells.tolist(), strict=True)]


def counts_up(labels: list[str], stem: str | None = None) -> bool:
    """Whether the labels count, as R's V1, V2 do, or the numbers of rows.

    The `stem` is by default that of the first.
    """
    if stem is None:
        stem = labels[0][:-1]
    from_zero = [f"{stem}{number}" for number in range(len(labels) + 1)]
    return labels in (from_zero[:-1], from_zero[1:])


def _count_titles(rows: list[Row]) -> int:
    width = len(rows[-1].cells)
    count = 0
    for row, below in pairwise(rows[: MOST_TITLES + 1]):
        if not _is_title(row.cells, below.cells, width):
            break
        count += 1
    return count


def _is_title(cells: list[str], below: list[str], width: int) -> bool:
    if any(cells[1:]) and all(map(is_value, cells[1:])):
        return len(cells) < width - 1 and not is_value(cells[0])
    if all(map(is_value, cells)):
        return False
    is_above_header = not below[0] or not all(is_value(cell) for cell in below[1:] if cell)
    # In a table of one vertex, the header too has just a later cell.
    n_filled = sum(map(bool, cells))
    is_lone = n_filled == 1 and (bool(cells[0]) or width > 2)
    return is_lone or is_above_header or len(cells) not in (width - 1, width)


def _is_header(top: list[str], below: list[Row]) -> bool:
    if not below:
        return False
    has_text = not all(map(is_value, top))
    has_only_labels = not any(map(is_value, top[1:]))
    if not top[0] or has_only_labels or _names_the_rows(top, below):
        return len(set(top)) == len(top) or has_text
    # Numbers can be labels too, as in a DataFrame that was saved without its index.
    return len(top) == len(below) and (has_text or counts_up(top, stem=""))


def _names_the_rows(top: list[str], below: list[Row]) -> bool:
    corner, names = top[: -len(below)], top[-len(below) :]
    along_top = sorted(name.casefold() for name in set(names))
    down_the_side = sorted(row.cells[0].casefold() for row in below)
    return along_top == down_the_side and not any(map(is_value, corner))


def _has_labels_down_the_side(body: list[Row], has_header: bool) -> bool:
    if not body:
        return False
    if not is_value(body[-1].cells[0]):
        return True
    return has_header and len(body[0].cells) == len(body) + 1


def _match_or_refuse(body: list[Row], side: list[str], top: list[str]) -> tuple[list[int], bool]:
    try:
        return _match_labels(side, top)
    except InvalidGraphError as error:
        if _is_clearly_table(body, side, top):
            raise Mislabelled(str(error)) from None
        raise


def _match_labels(side: list[str], top: list[str]) -> tuple[list[int], bool]:
    """The column of each row, and whether one side's labels do no more than count."""
    for spell in str, str.casefold, _without_rs_spelling:
        spelt_side, spelt_top = list(map(spell, side)), list(map(spell, top))
        if set(spelt_side) == set(spelt_top):
            return match_columns(spelt_side, spelt_top), False
    if counts_up(top) or (counts_up(side) and side[0].isdecimal()):
        return list(range(len(side))), True
    return match_columns(side, top), False


def _without_rs_spelling(label: str) -> str:
    """The label without the characters that R may have changed.

    R spells a label that is no variable's name with dots, or after an X.
    """
    return re.sub(r"^X(?=\W|\d)|[\W_]", "", label)


def _is_clearly_table(body: list[Row], side: list[str], top: list[str]) -> bool:
    """Whether it holds only values, and either those are symmetric or half its labels agree."""
    values = [row.cells[1:] for row in body]
    if not all(is_value(cell) or not cell for row in values for cell in row):
        return False
    agreed = {label for label in set(side) & set(top) if not is_number(label)}
    is_symmetric = values == [list(column) for column in zip(*values, strict=False)]
    return 2 * len(agreed) >= len(top) or (is_symmetric and len(top) > 2)


def is_value(cell: str) -> bool:
    return is_number(_as_number(cell)) or cell.lower() in _NO_VALUE


def _as_number(cell: str) -> str:
    return _TRUTH.get(cell.lower()) or cell.replace(",", ".")


def _values(row: Row, n: int, first_value: int, blank: str, diagonal: int) -> HostArray:
    cells = row.cells[first_value:]
    if len(cells) != n:
        raise row.error(f"the row has {len(cells)} values, and the first has {n}")
    if diagonal < n and (not cells[diagonal] or cells[diagonal].lower() in _NO_VALUE):
        cells[diagonal] = "0"
    # A row has few distinct cells, so each of those is converted only once.
    value_of = {cell: _float_or_nan(cell or blank) for cell in set(cells)}
    if any(map(math.isnan, value_of.values())):
        column = [math.isnan(value_of[cell]) for cell in cells].index(True)
        position = first_value + column + 1
        raise row.error(f"column {position} is {cells[column][:60]!r}, not a number")
    is_binary = set(value_of.values()) <= {0, 1}
    dtype = bool if is_binary and n > _SMALL else float
    return np.fromiter(map(value_of.__getitem__, cells), dtype, n)


def _float_or_nan(cell: str) -> float:
    try:
        return float(_as_number(cell))
    except ValueError:
        return math.nan
