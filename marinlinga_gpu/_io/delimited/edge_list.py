"""Edge lists: SNAP's, KONECT's, CSV and TSV, and the same rows in a spreadsheet or Parquet."""

import re

import numpy as np

from ..._base.edges import number_ids
from ..._errors import InvalidGraphError
from ..._gate.names import remark_on_missing
from ..._graph import DIRECTED, SIMPLE, HostArray
from .. import stamp
from ..file_graph import FileGraph, ListedGraph
from ..options import Options, note, note_if
from ..scored import ScoredList
from ..spreadsheet import GUARD_NOTICE, unguard
from ..text.cells import Row, shown
from . import doubts
from .body import Body
from .header import Layout
from .sample import Sample
from .scores import Scores, doubt_scores, with_score_column

_DIRECTED = re.compile(r"^(# *+directed\b|% *+asym\b)", re.IGNORECASE | re.MULTILINE)
_UNDIRECTED = re.compile(r"^(# *+undirected\b|% *+sym\b)", re.IGNORECASE | re.MULTILINE)
_DECLARED_EDGES = re.compile(
    r"^# Nodes: \d+ Edges: (\d{1,18})\b|^% a?sym .*\n% (\d{1,18}) \d+ \d+", re.MULTILINE
)
_ONE_WAY = ("->", "-->", "\u2192")


def read_edge_list(sample: Sample, layout: Layout, options: Options) -> FileGraph:
    rows = sample.rows[layout.start :]
    scores = None
    if options.probabilities:
        layout = with_score_column(layout, rows, options)
        scores = Scores(layout.columns, options)
    elif options.is_for_repair:
        doubt_scores(layout, rows)
    body = Body(sample, layout, scores)
    body.read_all()
    numbers, names = body.ends.numbered()
    pairs = numbers.reshape(-1, 2)

    doubt = None
    if not body.is_exact and len(pairs):
        is_declared = options.format == "edgelist"
        if not layout.is_named and not is_declared:
            doubts.doubt_prose(rows[:100], pairs, names)
        _check_top(sample, layout, pairs, names)
        is_open = options.header is None and layout.header is None and scores is None
        if is_open and doubts.is_count_line(rows[0], pairs, names):
            assert isinstance(names, np.ndarray)
            names, pairs = number_ids(names[pairs[1:]])
            rows = rows[1:]
        if not is_declared:
            doubt = _doubt_about_layout(layout, rows[:2000], pairs, names)
        if isinstance(names, list):
            pairs, names = doubts.merge_whole_floats(pairs, names)
            doubts.doubt_lookalikes(names)
            note_if(remark_on_missing(names))
    if isinstance(names, list) and GUARD_NOTICE in sample.preamble:
        names = list(map(unguard, names))

    _check_declarations(sample.preamble, pairs)
    kind = SIMPLE
    is_arc = _says_directed(sample)
    if rows and (layout.header or [])[3:] == [stamp.KIND_KEY]:
        kind = stamp.require_known(stamp.WITH_KIND, rows[0].cell(3))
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


def _doubt_about_layout(
    layout: Layout, rows: list[Row], pairs: HostArray, names: HostArray | list[str]
) -> str | None:
    doubt = None
    if not layout.is_named and rows:
        doubt = doubts.doubt_about_columns(rows, layout.columns, pairs, names)
        if doubt is None and layout.header is None:
            doubt = doubts.doubt_about_wide_rows(rows, layout.columns, pairs)
    if layout.guess and doubt:
        return f"{layout.guess}; {doubt}"
    return layout.guess or doubt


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
    if sample.dialect.arrow or _UNDIRECTED.search(sample.preamble):
        return False
    return None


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
                note(f"line {comment.line} is taken as a comment; {advice}")
                return


def _check_declarations(preamble: str, pairs: HostArray) -> None:
    """Apply what the comments of SNAP and KONECT declare."""
    if re.match(r"% *+bip\b", preamble):
        raise InvalidGraphError(
            "the file is bipartite, and its two columns number different things"
        )
    declared = _DECLARED_EDGES.search(preamble)
    if declared:
        count = int(declared[1] or declared[2])
        loops = np.count_nonzero(pairs[:, 0] == pairs[:, 1])
        # The count may be of both directions, where the rows give each edge once.
        both_ways = 2 * len(pairs)
        if len(pairs) < count and count not in (both_ways, both_ways - loops):
            raise InvalidGraphError(
                f"the file is truncated: a comment declares {count:,} edges, and it has "
                f"{len(pairs):,}; if they were removed on purpose, remove that comment too"
            )
