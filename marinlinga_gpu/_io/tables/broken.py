"""Rows that are meant as an adjacency table, though a bad cell or a stray column spoils the square.

Read as an edge list, they would give another graph.
"""

import numpy as np

from ..._options import Options
from ..text.cells import Row
from .endpoints import is_number, named_columns
from .header import MOST_TITLES
from .scores import score_or_nan
from .squares import is_value

_ROWS_SEEN, _COLUMNS_SEEN = 50, 1000
_FEWEST_LABELS = 3


def why_a_table(rows: list[Row], options: Options) -> str | None:
    """The sign that shows it, if there is one."""
    if is_mostly_flags(rows):
        return "most of its cells are 0 or 1"
    if has_named_endpoints(rows):
        return None
    for top in range(min(MOST_TITLES + 1, len(rows))):
        if _labels_the_rows(rows[top].cells, rows[top + 1 : top + 1 + _ROWS_SEEN]):
            return "its rows and columns have the same labels"
    if options.is_scored and _has_fractions_for_names(rows[:_ROWS_SEEN]):
        return f"its second column holds {options.values_are}, and no names"
    return None


def has_named_endpoints(rows: list[Row]) -> bool:
    width = len(rows[-1].cells)
    tops = [row.cells for row in rows[: MOST_TITLES + 1] if len(row.cells) == width]
    return any(map(named_columns, tops))


def is_mostly_flags(rows: list[Row]) -> bool:
    body = [row.cells[:_COLUMNS_SEEN] for row in rows[1 : 1 + _ROWS_SEEN] or rows]
    width = max(map(len, body))
    if width <= 3:
        is_binary = all(cell in ("0", "1") for row in rows for cell in row.cells)
        return width == 3 and len(rows) > 1 and is_binary
    numbers = [list(map(_number_or_nan, cells)) for cells in body]
    pairs = [(row[0], row[1]) for row in numbers if len(row) > 1]
    # A NaN is neither less nor greater.
    are_edges = all(a < b or a > b for a, b in pairs)
    if are_edges and len(set(pairs)) == len(pairs):
        return False
    cells = np.concatenate(numbers)
    # An edge list may have columns of flags, but not where its names are.
    has_flags_for_names = np.isin(pairs, (0, 1)).mean(axis=0).max() > 0.7
    is_half_flags = np.isin(cells, (0, 1)).mean() >= 0.5
    is_mostly_zeros = (cells == 0).mean() > 0.5
    return bool((has_flags_for_names and is_half_flags) or is_mostly_zeros)


def _labels_the_rows(top: list[str], below: list[Row]) -> bool:
    """Whether words along the top come again on one side of full rows of numbers."""
    if any(map(is_number, top)):
        return False
    words = set(top) - {""}
    full = [row.cells for row in below if len(row.cells) >= len(top)]
    labelled = [cells for cells in full if cells[0] in words or cells[-1] in words]
    of_numbers = [cells for cells in labelled if _is_mostly_numbers(cells[:_COLUMNS_SEEN])]
    on_the_left = words.intersection(cells[0] for cells in of_numbers)
    on_the_right = words.intersection(cells[-1] for cells in of_numbers)
    n_labels = max(len(on_the_left), len(on_the_right))
    return n_labels >= _FEWEST_LABELS and 2 * n_labels > len(below)


def _is_mostly_numbers(cells: list[str]) -> bool:
    return 2 * sum(not cell or is_value(cell) for cell in cells) >= len(cells)


def _has_fractions_for_names(rows: list[Row]) -> bool:
    """Whether the second column has a value between 0 and 1.

    With an index or without, that column of an edge list is an endpoint.
    """
    seconds = [row.cells[1] for row in rows if len(row.cells) > 1]
    return any(0 < score_or_nan(cell) < 1 for cell in seconds)


def _number_or_nan(cell: str) -> float:
    return float(cell) if is_number(cell) else np.nan
