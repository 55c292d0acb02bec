"""The rows of an edge list: checking each, and collecting their names and scores."""

from typing import Any

import numpy as np

from ..._errors import InvalidGraphError
from ..._graph import EdgeList, HostArray, Reading
from ..._options import Options
from ..spreadsheet import unguard
from ..text.cells import Row, shown
from ..text.names import Names
from .endpoints import is_number
from .header import Layout
from .names import BadName, number_values
from .scores import scores_in
from .table import Table
from .values import ArrayTable, ValueTable, as_list


def read_body(table: Table, layout: Layout, options: Options) -> EdgeList:
    """The edges under the header, between vertices that are numbered from 0.

    A third of the layout's columns holds the scores if they are wanted, and else the links' names.
    """
    if isinstance(table, ValueTable):
        edges = _read_values(table, layout, options)
    else:
        edges = _read_text(table, layout, options)
    columns = layout.titles() if options.is_scored else layout.titles()[:2]
    reading = Reading(format="an edge list", columns=columns, has_header=layout.header is not None)
    return edges._replace(reading=reading)


def _read_values(table: ValueTable, layout: Layout, options: Options) -> EdgeList:
    (block,) = table.blocks(layout.start, layout.columns)
    sources, targets, *third = block.columns
    if isinstance(table, ArrayTable):
        _require_whole_or_text(table.cells().dtype, sources, targets)
    try:
        edges = number_values(sources, targets)
    except BadName as bad:
        place = layout.place_of(block.row_at(bad.edge), layout.columns[bad.end])
        raise InvalidGraphError(f"{place} {bad.fault}") from None
    if options.is_scored:
        return edges._replace(values=scores_in(block, table, layout, options))
    if third:
        return edges._replace(links=as_list(*third))
    return edges


def _require_whole_or_text(dtype: np.dtype[Any], sources: Any, targets: Any) -> None:
    """Refuse an array whose two columns are rather coordinates or flags."""
    are_whole = dtype.kind == "f" and sources.dtype.kind == targets.dtype.kind == "i"
    if dtype.kind not in "iuUSOT" and not are_whole:
        raise InvalidGraphError(f"an array of edges must hold integers or text, not {dtype}")


def _read_text(table: Table, layout: Layout, options: Options) -> EdgeList:
    ends, links = Names(), Names()
    scores = [np.empty(0)]
    checker = _RowChecker(table, layout)
    for block in table.blocks(layout.start, layout.columns):
        checker.check(block.unlike_rows)
        sources, targets, *third = block.columns
        ends.add_columns([sources, targets])
        if options.is_scored:
            scores.append(scores_in(block, table, layout, options))
        elif third:
            links.add_columns(third)
    checker.require_whole_last_row()
    numbers, labels = ends.numbered()
    edges = EdgeList(numbers.reshape(-1, 2), labels)
    if options.is_scored:
        return edges._replace(values=np.concatenate(scores))
    if len(layout.columns) == 3 and checker.least_width > 2:
        return edges._replace(links=_names_of_links(links))
    return edges


def _names_of_links(links: Names) -> HostArray:
    numbers, names = links.numbered()
    if isinstance(names, list):
        names = np.array(list(map(unguard, names)), object)
    return names[numbers]


class _RowChecker:
    """Refuses a row of text that is no edge. `least_width` is that of the narrowest so far."""

    def __init__(self, table: Table, layout: Layout) -> None:
        self._table = table
        self._ends = layout.columns[:2]
        self._is_arrowed = bool(table.dialect.arrow) and not table.is_spaced
        self._usual_width = min((len(row.cells) for row in table.rows[layout.start :]), default=0)
        self._last: Row | None = None
        self._earlier_widths: set[int] = set()

    @property
    def least_width(self) -> int:
        last_widths = [len(self._last.cells)] if self._last else []
        return min([*self._earlier_widths, *last_widths], default=0)

    def check(self, rows: list[Row]) -> None:
        for row in rows:
            if self._last:
                self._earlier_widths.add(len(self._last.cells))
            self._last = row
            self._check(row)

    def require_whole_last_row(self) -> None:
        if self._last is None or not self._table.is_cut_short():
            return
        if len(self._last.cells) < min(self._earlier_widths, default=0):
            raise self._last.error("the file is truncated: its last row is shorter than the rest")

    def _check(self, row: Row) -> None:
        cells = row.cells
        names = [cells[column] for column in self._ends if column < len(cells)]
        if len(names) < 2 or not (all(names) or self._table.is_exact):
            raise row.error(f"an edge needs two names, and this is {shown(cells)}")
        if self._is_arrowed and len(cells) > 2:
            raise row.error(f"{shown(cells)} has more than two names; give each edge a line")
        is_wider = 2 <= self._usual_width < len(cells) and self._table.is_spaced
        if is_wider and not all(map(is_number, names)) and self._has_extra_words(cells):
            raise row.error(f"{shown(cells)} has extra words; quote names with spaces")

    def _has_extra_words(self, cells: list[str]) -> bool:
        after_names = cells[2 : self._usual_width + 1]
        is_remark = any(cell.startswith(("#", "%", "{")) for cell in after_names)
        return not is_remark and not is_number(cells[self._usual_width])
