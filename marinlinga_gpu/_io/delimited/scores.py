"""The column of an edge list that holds the probabilities."""

from typing import Any

import numpy as np

from ..._errors import InvalidGraphError
from ..._gate.endpoints import is_number
from ..._gate.probabilities import IN_RANGE, is_probability
from ..._graph import DIRECTED, HostArray
from ..options import Options, line_error, note_if_probabilities
from ..text.cells import Row, shown
from ..text.names import values_of
from .header import Layout, filled_columns


def with_score_column(layout: Layout, rows: list[Row], options: Options) -> Layout:
    """`rows` are the first few edges."""
    if options.columns and len(options.columns) == 3:
        return layout
    column = _third_column(layout, rows)
    if column is None:
        raise InvalidGraphError("this edge list has no third column for the probabilities")
    return layout._replace(columns=(*layout.columns[:2], column))


def doubt_scores(layout: Layout, rows: list[Row]) -> None:
    column = _third_column(layout, rows)
    if column is not None:
        values = [_as_number(row, column) for row in rows if len(row.cells) > column]
        note_if_probabilities(np.array(values))


def _third_column(layout: Layout, rows: list[Row]) -> int | None:
    """The first after the endpoints; or else the last before them, unless that is an index."""
    ends = layout.columns[:2]
    if rows:
        filled = filled_columns(rows)
    else:
        filled = list(range(len(layout.header or ())))
    others = [column for column in filled if column not in ends]
    later = [column for column in others if column > min(ends)]
    if later:
        return later[0]
    titled = [column for column in others if not layout.header or layout.header[column]]
    return max(titled, default=None)


class Scores:
    """Collects them. That of a vertex with itself is ignored, unless the graph has loops."""

    def __init__(self, columns: tuple[int, ...], options: Options) -> None:
        self._source, self._target, self._column = columns
        self._has_loops = options.kind == DIRECTED
        self._parts: list[HostArray] = [np.empty(0)]

    def add_rows(self, rows: list[Row]) -> None:
        self._parts.append(np.array([self._score_in(row) for row in rows], float))

    def add_column(self, column: Any) -> bool:
        """NumPy's integers or Arrow's text. False if its rows need a closer look."""
        import pyarrow as pa

        try:
            if not isinstance(column, np.ndarray):
                column = values_of(column.cast(pa.float64()), np.float64)
        except pa.ArrowInvalid:
            return False
        if not is_probability(column).all():
            return False
        self._parts.append(column)
        return True

    def values(self) -> HostArray:
        return np.concatenate(self._parts)

    def _score_in(self, row: Row) -> float:
        value = _as_number(row, self._column)
        if 0 <= value <= 1:
            return value
        is_loop = row.cells[self._source] == row.cells[self._target]
        if is_loop and (np.isnan(value) or not self._has_loops):
            return 0
        cell = shown(row.cells[self._column : self._column + 1])
        raise line_error(row.line, f"column {self._column + 1} is {cell}, and {IN_RANGE}")


def _as_number(row: Row, column: int) -> float:
    if column >= len(row.cells):
        return np.nan
    return score_or_nan(row.cells[column])


def score_or_nan(cell: str) -> float:
    """It may have a decimal comma."""
    cell = cell.replace(",", ".")
    return float(cell) if is_number(cell) else np.nan
