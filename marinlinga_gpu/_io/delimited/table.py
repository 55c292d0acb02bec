"""Telling an adjacency table from an edge list, a few rows of which can make a square too."""

from typing import NamedTuple

import numpy as np

from ..._errors import InvalidGraphError
from ..._gate.probabilities import is_probability
from ..._graph import DIRECTED, HostArray
from ..file_graph import FileGraph, MatrixGraph
from ..options import Options, note
from ..text.cells import Row
from .broken import has_named_endpoints, is_mostly_flags, why_a_table
from .header import MOST_TITLES, filled_columns, note_title
from .sample import Sample
from .squares import Mislabelled, Square, counts_up, parse_square

# A narrower table fits in a sample.
_WIDE = 32
_IF_EDGES = "if the rows are edges and no adjacency table, say --format edgelist"
_EITHER = (
    "this may be an adjacency table or an edge list; "
    "say which with --format table or --format edgelist"
)


class _Signs(NamedTuple):
    """What the cells of a square show."""

    n: int
    is_binary: bool
    has_loops: bool
    has_symmetric_values: bool
    has_symmetric_pattern: bool
    is_one_sided: bool

    @property
    def is_simple_graph(self) -> bool:
        return (self.has_symmetric_pattern or self.is_one_sided) and not self.has_loops


def read_table(sample: Sample, options: Options) -> FileGraph | None:
    """The table, or None if the rows are an edge list. Raises if they may be either."""
    is_declared = options.format == "table"
    if not _can_take_whole(sample, options):
        return None
    rows = _without_empty_columns(sample.rows)
    if not rows or not (is_declared or _may_be_table(rows, options)):
        return None
    try:
        square = parse_square(rows, options.header)
    except Mislabelled as error:
        raise InvalidGraphError(f"{error}; {_IF_EDGES}") from None
    except InvalidGraphError as error:
        _refuse_if_a_table(str(error), rows, options)
        return None
    if not is_declared and not _is_meant_as_table(square, rows, options):
        return None
    for title in square.titles:
        note_title(title)
    return MatrixGraph(square.cells, options, square.labels)


def _can_take_whole(sample: Sample, options: Options) -> bool:
    """False if it has too many rows for a square. Raises if it is meant as one all the same."""
    if sample.is_whole:
        return True
    width = len(sample.rows[-1].cells)
    may_be_square = options.format == "table" or width > _WIDE
    if may_be_square and sample.extend_to_whole(width + MOST_TITLES + 2):
        return True
    fault = f"the table is not square: it has more than {width} rows"
    _refuse_if_a_table(fault, sample.rows, options)
    return False


def _refuse_if_a_table(fault: str, rows: list[Row], options: Options) -> None:
    sign = why_a_table(rows, options)
    if sign:
        raise InvalidGraphError(f"{fault} (it was read as an adjacency table, as {sign})") from None
    if options.format == "table":
        raise InvalidGraphError(fault) from None


def _without_empty_columns(rows: list[Row]) -> list[Row]:
    filled = filled_columns(rows)
    if len(filled) >= len(rows[0].cells):
        return rows
    narrowed = []
    for row in rows:
        cells = [row.cells[column] for column in filled if column < len(row.cells)]
        if cells:
            narrowed.append(Row(row.line, cells))
    return narrowed


def _may_be_table(rows: list[Row], options: Options) -> bool:
    if has_named_endpoints(rows):
        return False
    width = len(rows[-1].cells)
    is_nearly_square = abs(len(rows) - width) <= MOST_TITLES + 1
    return is_nearly_square or why_a_table(rows, options) is not None


def _is_meant_as_table(square: Square, rows: list[Row], options: Options) -> bool:
    n = len(square.cells)
    width = len(rows[-1].cells)
    if n < 2:
        top = rows[-2] if len(rows) > 1 else rows[-1]
        has_empty_corner = not top.cells[0]
        return not square.cells.any() and (width == 1 or has_empty_corner)
    if options.probabilities and n > 2 and is_probability(square.cells).all():
        return True
    signs = _signs_of(square.cells)
    if square.is_matched_by_place:
        return _judge_counted_labels(square, rows, signs)
    if options.kind == DIRECTED and (n > 2 or square.labels in (None, ["0", "1"])):
        return _judge_directed(square, rows, signs)
    if _is_like_pandas_edges(square):
        return _judge_like_pandas_edges(signs, options)
    if square.is_labelled_twice or width == 1:
        return True
    return _judge_by_cells(square, rows, signs)


def _signs_of(cells: HostArray) -> _Signs:
    joined = cells != 0
    return _Signs(
        n=len(cells),
        is_binary=bool(((cells == 1) == joined).all()),
        has_loops=bool(joined.trace()),
        has_symmetric_values=np.array_equal(cells, cells.T),
        has_symmetric_pattern=np.array_equal(joined, joined.T),
        is_one_sided=not np.triu(joined).any() or not np.tril(joined).any(),
    )


def _judge_counted_labels(square: Square, rows: list[Row], signs: _Signs) -> bool:
    """The index and the header of a short list would match by place too."""
    if signs.is_simple_graph:
        return True
    if signs.n > 2 and (signs.is_binary or signs.has_symmetric_values):
        return True
    header = rows[len(square.titles)]
    if signs.n > 3 and counts_up(header.cells[-signs.n :]):
        return True
    note("the rows are taken as edges, but make a square; if it is a table, say --format table")
    return False


def _judge_directed(square: Square, rows: list[Row], signs: _Signs) -> bool:
    """Any square would do, so only zeros and ones, or labels, tell it from a list."""
    if square.is_labelled_twice and not _is_like_pandas_edges(square):
        return True
    if signs.n > 2 and (signs.is_binary or is_mostly_flags(rows)):
        return True
    raise InvalidGraphError(_EITHER)


def _is_like_pandas_edges(square: Square) -> bool:
    """For two or three edges, pandas writes an index and a header that are the same numbers."""
    return square.is_labelled_twice and square.labels in (["0", "1"], ["0", "1", "2"])


def _judge_like_pandas_edges(signs: _Signs, options: Options) -> bool:
    if options.drop_loops:
        return True
    if not signs.has_loops and (signs.has_symmetric_pattern or options.undirected):
        return True
    if signs.n == 2:
        return False
    if signs.is_binary:
        return True
    raise InvalidGraphError(_EITHER)


def _judge_by_cells(square: Square, rows: list[Row], signs: _Signs) -> bool:
    is_one_edge = np.array_equal(square.cells, [[0, 1], [1, 0]])
    if is_one_edge and square.labels in (None, ["0", "1"]):
        return False  # the same edge, whichever it is
    fits_table = signs.is_simple_graph or (signs.n > 2 and signs.has_symmetric_values)
    fits_list = all(map(_may_be_edge, square.body))
    if fits_table != fits_list:
        return fits_table
    if fits_table and len(rows[-1].cells) > 3:  # so many columns do not make a table by chance
        return True
    if not fits_table and signs.n == 2:
        return False
    if not fits_table and is_mostly_flags(rows):
        return True
    raise InvalidGraphError(_EITHER)


def _may_be_edge(row: Row) -> bool:
    source, target, *_ = row.cells
    return source != target and target.lstrip("-").isdecimal()
