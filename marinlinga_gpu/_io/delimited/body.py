"""The rows of an edge list: checking each, and collecting their names."""

from typing import Any

import numpy as np

from ..._gate.endpoints import is_number
from ..._graph import HostArray
from ..options import line_error
from ..spreadsheet import EXACT_NOTICE, unguard
from ..text.cells import Row, shown
from ..text.names import Names
from .header import Layout
from .sample import Sample, TextSample
from .scores import Scores


class Body:
    """`is_exact` says that we wrote the file, so that no name in it is to be doubted."""

    def __init__(self, sample: Sample, layout: Layout, scores: Scores | None) -> None:
        self.ends = Names()
        self.is_exact = sample.preamble.startswith(EXACT_NOTICE)
        self._sample = sample
        self._first_rows = sample.rows[layout.start :]
        self._columns = layout.columns
        self._scores = scores
        self._links: Names | None = None
        if len(layout.columns) == 3 and scores is None:
            self._links = Names()
        self._is_spaced = sample.is_spaced
        self._is_arrowed = bool(sample.dialect.arrow) and not sample.is_spaced
        self._is_typed = isinstance(sample, TextSample) and not self.is_exact
        self._narrowest = min((len(row.cells) for row in self._first_rows), default=0)
        self._last: Row | None = None
        self._earlier_widths: set[int] = set()

    def read_all(self) -> None:
        self._take_rows(self._first_rows)
        self._sample.read_rest(self._columns, self._take_rows, self._take_arrays)
        if self._last is None or not self._sample.is_cut_short():
            return
        if len(self._last.cells) < min(self._earlier_widths, default=0):
            raise line_error(
                self._last.line, "the file is truncated: its last row is shorter than the rest"
            )

    def links(self) -> HostArray | None:
        if self._links is None:
            return None
        numbers, names = self._links.numbered()
        if isinstance(names, list):
            names = np.array(list(map(unguard, names)), object)
        return names[numbers]

    def _take_rows(self, rows: list[Row]) -> None:
        for row in rows:
            self._check(row)
        if self._scores:
            self._scores.add_rows(rows)
        self.ends.add([row.cells[column] for row in rows for column in self._columns[:2]])
        if self._links and all(len(row.cells) > 2 for row in rows):
            self._links.add([row.cells[2] for row in rows])
        else:
            self._links = None

    def _take_arrays(self, first: Row, arrays: list[Any]) -> bool:
        if self._scores and not self._scores.add_column(arrays[2]):
            return False
        self._check(first)
        self._earlier_widths.add(len(first.cells))  # as all of these rows are as wide
        self.ends.add_columns(arrays[:2])
        if self._links:
            self._links.add_columns(arrays[2:])
        return True

    def _check(self, row: Row) -> None:
        line, cells, _ = row
        if self._last:
            self._earlier_widths.add(len(self._last.cells))
        self._last = row
        names = [cells[column] for column in self._columns[:2] if column < len(cells)]
        if len(names) < 2 or not (self.is_exact or all(names)):
            raise line_error(line, f"an edge needs two names, and this is {shown(cells)}")
        both = names[0] + names[1]
        if self._is_typed and ("\n" in both or "\r" in both):
            raise line_error(line, "a quote is not closed on its line")
        if self._is_arrowed and len(cells) > 2:
            raise line_error(line, f"{shown(cells)} has more than two names; give each edge a line")
        is_wider = self._is_spaced and 2 <= self._narrowest < len(cells)
        if is_wider and not all(map(is_number, names)) and self._has_extra_words(cells):
            raise line_error(line, f"{shown(cells)} has extra words; quote names with spaces")

    def _has_extra_words(self, cells: list[str]) -> bool:
        after_names = cells[2 : self._narrowest + 1]
        is_remark = any(cell.startswith(("#", "%", "{")) for cell in after_names)
        return not is_remark and not is_number(cells[self._narrowest])
