"""The column of an edge list that holds the scores; and scores that nobody asked for."""

import re
import shlex
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from ..._base.edges import pair_keys
from ..._base.names import as_text
from ..._errors import InvalidGraphError, note
from ..._gate.probabilities import ALL_PAIRS, IN_RANGE, has_fractions, is_probability
from ..._gate.scores import A_NUMBER
from ..._graph import TRAITS, EdgeList, HostArray
from ..._options import Options
from ..text.cells import Block, Row, shown
from ..text.names import values_of
from .endpoints import is_number
from .header import Layout, filled_columns
from .table import Table
from .values import as_list

_ROWS_SEEN = 2000
_MOST_NAMED = 5
A_PLAIN_NUMBER = f"{A_NUMBER}, with no mark between thousands"
_GROUPED = r"[+-]?[1-9]\d?\d?[{}]\d\d\d"


def with_score_column(table: Table, layout: Layout, options: Options) -> Layout:
    """The layout with a third column: the one that was named, or else the first that may be it."""
    if options.columns and len(options.columns) == 3:
        return layout
    columns = _other_columns(table, layout)
    if not columns:
        raise InvalidGraphError(f"this edge list has no third column for the {options.values_are}")
    layout = layout._replace(columns=(*layout.columns[:2], columns[0]))
    if _rivals(table, layout, options):
        remedy = _remedy(table, layout, options)
        note(f"{layout.name_of(columns[0])} is taken for the scores{remedy}")
    return layout


def scores_in(block: Block, table: Table, layout: Layout, options: Options) -> HostArray:
    """The block's third column. That of a vertex with itself is ignored, unless loops count."""
    source, target, column = layout.columns
    first_cells = (row.cell(column) for row in _first_rows(table, layout))
    grouped = grouped_number(first_cells) if options.scores else None
    scores = _as_floats(block.columns[2], grouped)
    for place in np.flatnonzero(~_can_be_kept(scores, options)).tolist():
        row = block.row_at(place)
        is_loop = row.cell(source) == row.cell(target)
        if not is_loop or (TRAITS[options.kind].is_directed and not np.isnan(scores[place])):
            fault = f"{layout.place_of(row, column)} is {shown([row.cell(column)])}"
            rule = A_PLAIN_NUMBER if options.scores else IN_RANGE
            raise InvalidGraphError(f"{fault}, and {rule}{_remedy(table, layout, options)}")
        scores[place] = -np.inf
    return scores if options.scores else scores.clip(0, 1)


def with_unread_scores_doubted(edges: EdgeList, table: Table, layout: Layout) -> EdgeList:
    """Say so if a list of all pairs has values that differ. Else mark fractions, for `repair`."""
    if len(layout.columns) > 2:  # a root of our own
        return edges
    rows = _first_rows(table, layout)
    columns = [own for own in _other_columns(table, layout) if _holds_numbers(rows, layout, own)]
    if columns and _has_all_pairs(edges) and _do_values_differ(table, layout, columns):
        note(ALL_PAIRS)
        return edges
    may_be_scores = any(has_fractions(_sample_of(rows, layout, column)) for column in columns)
    return edges._replace(reading=edges.reading._replace(has_unread_fractions=may_be_scores))


def score_or_nan(cell: str) -> float:
    """The number in a cell, which may have a decimal comma, or be infinite as log-odds can."""
    cell = cell.replace(",", ".")
    is_infinite = cell.lower() in ("inf", "+inf", "-inf", "infinity", "-infinity")
    return float(cell) if is_infinite or is_number(cell) else np.nan


def grouped_number(cells: Iterable[str]) -> re.Pattern[str]:
    """The pattern of a score such as 1,250, whose mark these cells do not show to be decimal."""
    with_commas = re.compile(_GROUPED.format(","))
    has_decimal_comma = any("," in cell and not with_commas.fullmatch(cell) for cell in cells)
    return re.compile(_GROUPED.format(".")) if has_decimal_comma else with_commas


def _other_columns(table: Table, layout: Layout) -> list[int]:
    """Those after the first endpoint; then those before it, from the last, but for an index."""
    ends = layout.columns[:2]
    rows = table.rows[layout.start :]
    filled = filled_columns(rows) if rows else range(len(layout.header or ()))
    others = [own for own in filled if own not in ends and own not in layout.index_columns]
    later = [column for column in others if column > min(ends)]
    earlier = [column for column in others if column < min(ends)]
    titled = [column for column in earlier if not layout.header or layout.header[column]]
    return later + titled[::-1]


def _rivals(table: Table, layout: Layout, options: Options) -> list[int]:
    """The other columns that could be the scores, by the first rows."""
    rows = _first_rows(table, layout)
    others = [column for column in _other_columns(table, layout) if column != layout.columns[2]]
    return [own for own in others if _can_be_kept(_sample_of(rows, layout, own), options).all()]


def _remedy(table: Table, layout: Layout, options: Options) -> str:
    """The end of a message, which names any rivals of the scores' column, and how to choose."""
    rivals = _rivals(table, layout, options)
    if not rivals:
        return "; a third name in --columns chooses another column"
    names = ", ".join(map(layout.name_of, rivals[:_MOST_NAMED]))
    choice = layout._replace(columns=(*layout.columns[:2], rivals[-1]))
    titles = choice.titles()
    if any("," in str(title) or str(title).isdecimal() for title in titles):
        titles = tuple(column + 1 for column in choice.columns)
    flag = f"--columns {shlex.quote(','.join(map(str, titles)))}"
    return f"; {names} could be them instead, as with {flag}"


def _first_rows(table: Table, layout: Layout) -> list[Row]:
    return table.rows[layout.start : layout.start + _ROWS_SEEN]


def _sample_of(rows: list[Row], layout: Layout, column: int) -> HostArray:
    """The column's numbers in the rows that are no loops."""
    source, target = layout.columns[:2]
    cells = [row.cell(column) for row in rows if row.cell(source) != row.cell(target)]
    number_in = {cell: score_or_nan(cell) for cell in set(cells)}
    return np.array([number_in[cell] for cell in cells])


def _holds_numbers(rows: list[Row], layout: Layout, column: int) -> bool:
    is_gap = np.isnan(_sample_of(rows[:100], layout, column))
    return bool(2 * is_gap.sum() < len(is_gap))


def _has_all_pairs(edges: EdgeList) -> bool:
    n = len(edges.labels)
    n_pairs = n * (n - 1) // 2
    if n < 3 or len(edges.ids) < n_pairs:
        return False
    pairs = edges.ids[edges.ids[:, 0] != edges.ids[:, 1]]
    return len(np.unique(pair_keys(pairs))) == n_pairs


def _do_values_differ(table: Table, layout: Layout, columns: list[int]) -> bool:
    rows = table.rows[layout.start :]
    if any(len(np.unique(_sample_of(rows, layout, column))) > 1 for column in columns):
        return True
    if table.is_whole:
        return False
    again = table.anew()
    if again is None:  # nothing shows that the later rows are like the first
        return True
    seen: set[float] = set()
    for block in again.blocks(layout.start, columns[:1]):
        values = _as_floats(block.columns[0])
        seen.update(np.unique(values[~np.isnan(values)])[:2].tolist())
    return len(seen) > 1


def _as_floats(column: Any, refused: re.Pattern[str] | None = None) -> HostArray:
    """A new array of a block's column, with NaN for whatever is no number."""
    if isinstance(column, np.ndarray):
        return column.astype(float)
    if not isinstance(column, list):
        import pyarrow as pa

        with suppress(pa.ArrowInvalid):
            return values_of(column.cast(pa.float64()), np.float64).copy()
    cells = as_list(column)
    if set(map(type, cells)) <= {float}:
        return np.array(cells, float)
    texts = list(map(as_text, cells))
    if refused:
        texts = ["" if refused.fullmatch(text) else text for text in texts]
    return np.array(list(map(score_or_nan, texts)))


def _can_be_kept(values: HostArray, options: Options) -> HostArray:
    """Whether each value could be a score, or a probability, whichever the options keep."""
    if options.scores:
        return ~np.isnan(values)
    return is_probability(values)
