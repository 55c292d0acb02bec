"""The shape of a table: an adjacency matrix, two rows of endpoints, or else rows of its own.

A few rows of an edge list can make a square too.
"""

import sys
from numbers import Real
from string import ascii_lowercase
from typing import NamedTuple

import numpy as np

from ..._base.names import as_text, is_missing
from ..._errors import InvalidGraphError, note
from ..._gate.dense import to_numbers
from ..._gate.objects import from_dataframe, match_columns
from ..._gate.probabilities import is_probability
from ..._graph import TRAITS, Graph, HostArray, Reading
from ..._options import Options
from ..text.cells import Row, shown
from .broken import has_named_endpoints, is_mostly_flags, why_a_table
from .endpoints import as_word, columns_by_words, is_number, named_columns, stem_of_pair
from .header import MOST_TITLES, filled_columns, note_title
from .scores import A_PLAIN_NUMBER, grouped_number
from .squares import Mislabelled, Square, counts_up, is_staircase, parse_square, with_full_rows
from .table import Table
from .values import ArrayTable, ListTable, PandasTable, ValueTable, as_list

# Two rows of integers that are wider than this are the two sides of many edges.
_MOST_ATTRIBUTES = 5
_TITLES = {"id", "name", "node", "vertex", "weight", "value", "type", "label"}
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


def turned_if_two_rows(table: Table, options: Options) -> Table | None:
    """The table of their pairs, if it is just a row of sources and a row of targets."""
    if options.columns or options.is_scored or table.has_names:
        return None
    if isinstance(table, ArrayTable):
        is_wide = table.n_rows == 2 < table.width
        return ArrayTable(table.cells().T, "column") if is_wide else None
    if options.format == "edgelist" or table.dialect.arrow or not _is_edge_index(table):
        return None
    note("took the two rows as the sources and the targets of the edges")
    first, second = table.rows
    pairs = zip(first.cells, second.cells, strict=True)
    return Table([first._replace(cells=list(pair)) for pair in pairs])


def matrix_in(table: Table, options: Options) -> tuple[Graph, Reading] | None:
    """The matrix, or None if the rows are something else. Raises if they may be either."""
    if options.format == "edgelist" or options.columns or table.dialect.arrow or table.is_exact:
        return None
    if not isinstance(table, ValueTable):
        return _matrix_in_text(table, options)
    if not table.has_names and _is_bare_matrix(table, options):
        return Graph(table.cells()), Reading(format="a matrix")
    matrix = _labelled_matrix(table, options) if table.has_names or options.header else None
    if matrix is not None:
        return matrix, Reading(format="an adjacency table", has_header=True)
    return None


def _is_edge_index(table: Table) -> bool:
    if not table.is_whole or len(table.rows) != 2:
        return False
    first, second = (row.cells for row in table.rows)
    cells = {*first, *second}
    is_wide = len(first) == len(second) > _MOST_ATTRIBUTES
    return is_wide and all(map(str.isdecimal, cells)) and len(cells) > 2


def _is_bare_matrix(table: ValueTable, options: Options) -> bool:
    """Whether values with no names are a square of numbers. A 2 x 2 may be two edges."""
    if table.n_rows != table.width or (isinstance(table, ListTable) and table.is_ragged):
        return False
    if options.format == "table" or not table.rows:
        return True
    if not all(is_number(cell) or not cell for cell in table.rows[0].cells[1:]):
        return table.rows[0].cells[-1] in ("True", "False", "complex", "inf")
    if table.width != 2:
        return True
    cells = table.cells()
    if not isinstance(table, ArrayTable):
        return [list(row) for row in cells] == [[0, 1], [1, 0]]
    is_doubtful = cells.dtype.kind in "iu" and cells.diagonal().any()
    if is_doubtful and not options.drop_loops and not options.is_scored:
        raise InvalidGraphError(
            "this may be a matrix with a self-loop, or two edges; "
            "say which with --format table or --format edgelist"
        )
    return cells.dtype.kind not in "US"


def _labelled_matrix(table: ValueTable, options: Options) -> Graph | None:
    """The matrix, if values under a header are a square that no list of edges would make."""
    is_declared = options.format == "table"
    if isinstance(table, PandasTable) and _has_labels_on_both_sides(table, is_declared):
        return from_dataframe(table.frame)
    first_row = 0 if table.has_names else 1
    n = table.n_rows - first_row
    header = table.rows[0].cells[: table.width - table.n_index_columns]
    if len(header) not in (n, n + 1) or (not is_declared and (n < 3 or columns_by_words(header))):
        return None
    columns = [as_list(table.column(k, slice(first_row, None))) for k in range(len(header))]
    labels, values = header[-n:], columns[-n:]
    if not all(isinstance(cell, Real) or is_missing(cell) for own in values for cell in own):
        return None
    gaps_as_nan = [[np.nan if is_missing(cell) else cell for cell in own] for own in values]
    cells = np.array(gaps_as_nan, float).T
    if len(header) > n:
        side = [as_text(cell) for cell in columns[0]]
        if set(side).isdisjoint(labels):
            return None
        return Graph(cells[:, match_columns(side, labels)], list(side))
    cells = to_numbers(cells)
    signs = _signs_of(cells)
    is_undirected = signs.has_symmetric_pattern and not signs.has_loops
    are_scores = options.is_scored and _are_scores(cells, options)
    if is_declared or is_undirected or signs.is_binary or are_scores:
        return Graph(cells, list(labels))
    return None


def _are_scores(cells: HostArray, options: Options) -> bool:
    """Whether a square can only be a matrix of them. Three columns may be two ends and a score."""
    if is_probability(cells).all():
        return True
    are_two_ends = len(cells) == 3 and not np.array_equal(cells, cells.T)
    return options.scores and not (are_two_ends and (cells[:, :2] % 1 == 0).all())


def _has_labels_on_both_sides(table: PandasTable, is_declared: bool) -> bool:
    """Those that differ by a typo count too, so that the error names it."""
    n_rows, n_columns = table.frame.shape
    if n_rows != n_columns:
        return False
    side, top = set(map(str, table.frame.index)), set(map(str, table.frame.columns))
    if n_rows == 2 and not is_declared:
        return side == top != {"0", "1"}
    return 2 * len(side & top) >= len(top)


def _matrix_in_text(table: Table, options: Options) -> tuple[Graph, Reading] | None:
    if options.header is None and len(table.rows) == 1:
        _doubt_only_row(table.rows[0])
    is_declared = options.format == "table"
    if not _can_take_whole(table, options):
        return None
    rows = with_full_rows(table.rows) or _without_empty_columns(table.rows)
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
    if options.scores:
        _refuse_grouped_numbers(square)
    for title in square.titles:
        note_title(title)
    has_header = len(square.titles) + len(square.body) < len(rows)
    reading = Reading(format="an adjacency table", has_header=has_header)
    return Graph(square.cells, square.labels), reading


def _refuse_grouped_numbers(square: Square) -> None:
    n = len(square.cells)
    grouped = grouped_number(cell for row in square.body for cell in row.cells[-n:])
    for row in square.body:
        for cell in filter(grouped.fullmatch, row.cells[-n:]):
            raise row.error(f"a cell is {cell!r}, and {A_PLAIN_NUMBER}")


def _doubt_only_row(row: Row) -> None:
    """Note or refuse the only row of a table, if it may be a header.

    Three words or more may be an edge with its labels, or a header with nothing below it.
    """
    cells = row.cells
    if len(cells) < 3 or not all(cells[1:]) or named_columns(cells):
        return
    if cells[0] and any(is_number(cell) or cell[0] in "{(#%" for cell in cells):
        return
    words = [as_word(cell) for cell in cells]
    has_titles = not _TITLES.isdisjoint(words) or stem_of_pair(words[0], words[1])
    is_alphabet = "".join(words) == ascii_lowercase[: len(words)]
    if has_titles or is_alphabet or not cells[0]:
        raise row.error(
            "the only row looks like a table's header; if it is an edge, say --no-header"
        )
    note(f"the only row, {shown(cells)}, is taken as an edge; if it is a header, say --header")


def _can_take_whole(table: Table, options: Options) -> bool:
    """Take in all rows if the table may be a square, and tell whether that was done.

    It raises if there are too many rows, and it is meant as a square all the same.
    """
    if table.is_whole:
        return True
    if is_staircase(table.rows[MOST_TITLES + 1 :]):
        return table.extend_to_whole(sys.maxsize)
    width = len(table.rows[-1].cells)
    may_be_square = options.format == "table" or width > _WIDE
    if may_be_square and table.extend_to_whole(width + MOST_TITLES + 2):
        return True
    fault = f"the table is not square: it has more than {width} rows"
    _refuse_if_a_table(fault, table.rows, options)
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
            narrowed.append(row._replace(cells=cells, starts_quoted=False))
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
    if square.had_one_triangle:
        return True
    if options.is_scored and n > 2 and _are_scores(square.cells, options):
        return True
    signs = _signs_of(square.cells)
    if square.is_matched_by_place:
        return _judge_counted_labels(square, rows, signs)
    if TRAITS[options.kind].is_directed and (n > 2 or square.labels in (None, ["0", "1"])):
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
    """Whether a square whose labels only count is a matrix, and no edge list.

    The index and the header of a short list would match by place too.
    """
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
    """Accept a square as a directed matrix, or refuse it as ambiguous.

    Any square would do, so only zeros and ones, or labels, tell it from a list.
    """
    if square.is_labelled_twice and not _is_like_pandas_edges(square):
        return True
    if signs.n > 2 and (signs.is_binary or is_mostly_flags(rows)):
        return True
    raise InvalidGraphError(_EITHER)


def _is_like_pandas_edges(square: Square) -> bool:
    """Whether the square may be a short edge list from pandas.

    For two or three edges, pandas writes an index and a header that are the same numbers.
    """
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
