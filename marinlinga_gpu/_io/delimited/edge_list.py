"""Edge lists: SNAP's, KONECT's, CSV and TSV, and the same rows in a spreadsheet or Parquet."""

import re
from typing import Any

import numpy as np

from ..._base.edges import number_ids
from ..._errors import InvalidGraphError
from ..._gate.endpoints import is_number
from ..._gate.names import remark_on_missing
from ..._graph import DIRECTED, SIMPLE, HostArray
from .. import stamp
from ..file_graph import FileGraph, ListedGraph
from ..options import Options, line_error, note, note_if
from ..scored import ScoredList
from ..spreadsheet import EXACT_NOTICE, GUARD_NOTICE, unguard
from ..text.cells import Row, shown
from ..text.names import Names
from . import doubts
from .header import Layout
from .sample import Sample, TextSample
from .scores import Scores, doubt_scores, with_score_column

_DIRECTED = re.compile(r"^(# *+directed\b|% *+asym\b)", re.IGNORECASE | re.MULTILINE)
_UNDIRECTED = re.compile(r"^(# *+undirected\b|% *+sym\b)", re.IGNORECASE | re.MULTILINE)
_DECLARED_EDGES = re.compile(
    r"^# Nodes: \d+ Edges: (\d{1,18})\b|^% a?sym .*\n% (\d{1,18}) \d+ \d+", re.MULTILINE
)
_ONE_WAY = ("->", "-->", "\u2192")


def read_edge_list(sample: Sample, layout: Layout, options: Options) -> FileGraph:
    rows, scores = sample.rows[layout.start :], None
    if options.probabilities:
        layout = with_score_column(layout, rows, options)
        scores = Scores(layout.columns, options)
    elif options.is_for_repair:
        doubt_scores(layout, rows)
    body = _Body(sample, layout, scores)
    body.take_rows(rows)
    sample.read_rest(layout.columns, body.take_rows, body.take_arrays)
    if body.last and sample.is_cut_short() and len(body.last.cells) < body.narrowest_before_last:
        raise line_error(
            body.last.line, "the file is truncated: its last row is shorter than the rest"
        )
    numbers, names = body.ends.numbered()
    pairs, doubt = numbers.reshape(-1, 2), None

    if not body.is_exact and len(pairs):
        if not layout.is_named and options.format != "edgelist":
            doubts.doubt_prose(rows[:100], pairs, names)
        _check_top(sample, layout, pairs, names)
        is_open = options.header is None and layout.header is None and scores is None
        if is_open and doubts.is_count_line(rows[0], pairs, names):
            assert isinstance(names, np.ndarray)
            names, pairs = number_ids(names[pairs[1:]])
            rows = rows[1:]
        if not layout.is_named and rows and options.format != "edgelist":
            doubt = doubts.doubt_about_columns(rows[:2000], layout.columns, pairs, names)
            if doubt is None and layout.header is None:
                doubt = doubts.doubt_about_wide_rows(rows[:2000], layout.columns, pairs)
        if options.format != "edgelist":
            doubt = "; ".join(filter(None, (layout.guess, doubt))) or None
        if isinstance(names, list):
            pairs, names = doubts.merge_whole_floats(pairs, names)
            doubts.doubt_lookalikes(names)
            note_if(remark_on_missing(names))
    if isinstance(names, list) and GUARD_NOTICE in sample.preamble:
        names = list(map(unguard, names))

    _check_declarations(sample.preamble, pairs)
    kind, is_arc = SIMPLE, _says_directed(sample)
    if rows and (layout.header or [])[3:] == [stamp.KIND_KEY]:
        kind = stamp.require_known(stamp.WITH_KIND, "".join(rows[0].cells[3:4]))
        is_arc = kind == DIRECTED
    graph: FileGraph
    try:
        if scores is None:
            graph = ListedGraph(pairs, names, options, is_arc, body.links(), kind)
        else:
            graph = ScoredList(pairs, scores.values(), names, options, is_arc)
    except InvalidGraphError as error:
        if doubt is None or isinstance(error, MemoryError):
            raise
        # The flag in its own message would only hide a misreading.
        cause = str(error).partition(";")[0]
        raise InvalidGraphError(f"{cause}, and {doubt}; if not, say --format edgelist") from None
    note_if(doubt)
    return graph._read_as(format="an edge list", columns=_titles_of_columns(layout, options))


def _titles_of_columns(layout: Layout, options: Options) -> tuple[str | int, ...]:
    """Their names, or else their positions from 1."""
    header = layout.header or []
    columns = layout.columns if options.probabilities else layout.columns[:2]
    if all(column < len(header) and header[column] for column in columns):
        return tuple(header[column] for column in columns)
    return tuple(column + 1 for column in columns)


def _says_directed(sample: Sample) -> bool | None:
    if _DIRECTED.search(sample.preamble) or sample.dialect.arrow in _ONE_WAY:
        return True
    return False if sample.dialect.arrow or _UNDIRECTED.search(sample.preamble) else None


class _Body:
    """Checks rows, and collects their names."""

    def __init__(self, sample: Sample, layout: Layout, scores: Scores | None) -> None:
        self._columns, self._is_spaced = layout.columns, sample.is_spaced
        self._is_arrowed = bool(sample.dialect.arrow) and not sample.is_spaced
        self._narrowest = min((len(row.cells) for row in sample.rows[layout.start :]), default=0)
        self.is_exact = sample.preamble.startswith(EXACT_NOTICE)
        self._is_typed = isinstance(sample, TextSample) and not self.is_exact
        self.ends, self._scores = Names(), scores
        has_links = len(layout.columns) == 3 and scores is None
        self._links = Names() if has_links else None
        self.last: Row | None = None
        self.narrowest_before_last = 0

    def take_rows(self, rows: list[Row]) -> None:
        for row in rows:
            self._check(row)
        if self._scores:
            self._scores.add_rows(rows)
        self.ends.add([row.cells[column] for row in rows for column in self._columns[:2]])
        if self._links and all(len(row.cells) > 2 for row in rows):
            self._links.add([row.cells[2] for row in rows])
        else:
            self._links = None

    def take_arrays(self, first: Row, arrays: list[Any]) -> bool:
        if self._scores and not self._scores.add_column(arrays[2]):
            return False
        self._check(first)
        self._check(first)  # as the row before the last is as wide
        self.ends.add_columns(arrays[:2])
        if self._links:
            self._links.add_columns(arrays[2:])
        return True

    def links(self) -> HostArray | None:
        if self._links is None:
            return None
        numbers, names = self._links.numbered()
        return (np.array(list(map(unguard, names)), object) if isinstance(names, list) else names)[
            numbers
        ]

    def _check(self, row: Row) -> None:
        line, cells, _ = row
        if self.last:
            self.narrowest_before_last = min(
                self.narrowest_before_last or 2**31, len(self.last.cells)
            )
        self.last = row
        names = [cells[column] for column in self._columns[:2] if column < len(cells)]
        if len(names) < 2 or not (self.is_exact or all(names)):
            raise line_error(line, f"an edge needs two names, and this is {shown(cells)}")
        if self._is_typed and ("\n" in (both := names[0] + names[1]) or "\r" in both):
            raise line_error(line, "a quote is not closed on its line")
        if self._is_arrowed and len(cells) > 2:
            raise line_error(line, f"{shown(cells)} has more than two names; give each edge a line")
        is_wider = self._is_spaced and 2 <= self._narrowest < len(cells)
        if is_wider and not all(map(is_number, names)):
            is_remark = any(c.startswith(("#", "%", "{")) for c in cells[2 : self._narrowest + 1])
            if not is_remark and not is_number(cells[self._narrowest]):
                raise line_error(line, f"{shown(cells)} has extra words; quote names with spaces")


def _check_top(
    sample: Sample, layout: Layout, pairs: HostArray, names: HostArray | list[str]
) -> None:
    """What the sample suggested about the first rows, against all the names."""
    if layout.unless_it_recurs and not np.isin(pairs[0], pairs[1:]).any():
        raise layout.unless_it_recurs
    source, target = layout.columns[:2]
    if layout.header and isinstance(names, list) and max(source, target) < len(layout.header):
        words = {layout.header[source], layout.header[target]}
        if len(doubts.vertices_among(words, names)) == 2:
            edge = [names.index(layout.header[column]) for column in (source, target)]
            if (pairs == edge).all(axis=1).any():
                raise InvalidGraphError(
                    f"the header {shown(layout.header)} is repeated further down"
                )
    for comment in sample.comments:
        cells = comment.cells
        if len(cells) > 1 and cells[0][1:2].isalnum():
            is_among_rows = not sample.is_spaced and comment.line > sample.rows[0].line
            if is_among_rows or doubts.vertices_among({cells[0], cells[1]}, names):
                advice = "quote a name that starts with # or %"
                return note(f"line {comment.line} is taken as a comment; {advice}")
    return None


def _check_declarations(preamble: str, pairs: HostArray) -> None:
    """Apply what the comments of SNAP and KONECT declare."""
    if re.match(r"% *+bip\b", preamble):
        raise InvalidGraphError(
            "the file is bipartite, and its two columns number different things"
        )
    if declared := _DECLARED_EDGES.search(preamble):
        count, loops = int(declared[1] or declared[2]), int((pairs[:, 0] == pairs[:, 1]).sum())
        # The count may be of both directions, where the rows give each edge once.
        if len(pairs) < count and count not in (2 * len(pairs), 2 * len(pairs) - loops):
            raise InvalidGraphError(
                f"the file is truncated: a comment declares {count:,} edges, and it has "
                f"{len(pairs):,}; if they were removed on purpose, remove that comment too"
            )
