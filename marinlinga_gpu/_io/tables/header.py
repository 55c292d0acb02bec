"""What comes before the edges of an edge list: titles, and a header that may name its columns."""

from typing import NamedTuple

from ..._errors import InvalidGraphError, note
from ..._options import Options
from .. import stamp
from ..text.cells import Row, shown
from .endpoints import (
    TO_CHOOSE,
    as_word,
    choose_endpoints,
    columns_after_index,
    columns_by_words,
    is_number,
    named_columns,
    remark_on,
    rivals_of,
    stem_of_pair,
)
from .first_rows import is_lone, role_of_row
from .table import Table
from .values import ArrayTable, ArrowTable, PandasTable, ValueTable, as_list

MOST_TITLES = 4
_ROOT_COLUMNS = ["source", "target", "link"]
_AFTER_ROOT_COLUMNS = (), (stamp.KIND_KEY,), (stamp.CONFIDENCE,), (stamp.KIND_KEY, stamp.CONFIDENCE)


class Layout(NamedTuple):
    """Where the edges are.

    Attributes:
        start: The index of the first row of edges.
        columns: Those of source and target, and perhaps of the link or the probability.
        header: The header's cells, by column.
        is_named: Whether the caller or the header chose the columns.
        unless_it_recurs: The error to raise if neither name of the first edge appears again.
        guess: What to say of columns, or of an order, that the header leaves open.
        has_rivals: Whether the header names another pair of endpoints too.
        index_columns: Those that hold the index of a frame.
    """

    start: int
    columns: tuple[int, ...]
    header: list[str] | None = None
    is_named: bool = False
    unless_it_recurs: InvalidGraphError | None = None
    guess: str | None = None
    has_rivals: bool = False
    index_columns: range = range(0)

    def titles(self) -> tuple[str | int, ...]:
        """The names of its columns, or else their positions from 1."""
        titles = tuple(map(self._title_of, self.columns))
        if all(titles):
            return titles
        return tuple(column + 1 for column in self.columns)

    def name_of(self, column: int) -> str:
        title = self._title_of(column)
        return repr(title[:30]) if title else f"column {column + 1}"

    def place_of(self, row: Row, column: int) -> str:
        """A cell's place, for a message."""
        if row.unit == "record":
            return f"{row.place}: {self.name_of(column)}"
        return f"{row.place}: column {column + 1}"

    def _title_of(self, column: int) -> str:
        header = self.header or []
        return header[column] if column < len(header) else ""


def find_layout(table: Table, options: Options) -> Layout:
    """The header and the endpoints."""
    if isinstance(table, ValueTable):
        return _layout_of_values(table, options)
    if table.is_exact and not options.columns:
        return Layout(1, (0, 1), table.rows[0].cells, is_named=True)
    return _layout_of_text(table.rows, table.comments, table.is_spaced, options)


def _layout_of_values(table: ValueTable, options: Options) -> Layout:
    """The layout of a table in memory.

    Values have no titles, and their first row is a header only if the caller says so.
    """
    width = table.width - table.n_index_columns
    index_columns = range(width, table.width)
    header = None
    if table.rows and (table.has_names or options.header):
        header = table.rows[0].cells
    start = 0 if header is None else 1
    if options.columns:
        columns = _chosen_columns(options, header, table.width)
        return Layout(start, columns, header, is_named=True, index_columns=index_columns)
    if header is None:
        _require_narrow(table, options)
        first, *later = [row.cells for row in table.rows] or [[]]
        if options.header is None and role_of_row(first, later, spaced=False) == "header":
            note(f"{table.rows[0].place} is taken as an edge; if it is a header, say --header")
        return Layout(0, (0, 1))

    places = _columns_to_consider(table, header)
    if len(places) < 2:
        raise InvalidGraphError(
            f"a table of edges needs two columns, and this has {header[:width]}"
        )
    names = [header[place] for place in places]
    below = [[row.cells[place] for place in places] for row in table.rows[1:]]
    filled = [k for k, name in enumerate(names) if name or any(row[k] for row in below)]
    layout = _under_header(0, names, below, (filled[0], filled[1]) if filled[1:] else (0, 1))
    is_frame = isinstance(table, PandasTable | ArrowTable)
    if is_frame and list(map(as_word, names)) == ["head", "tail"]:
        # A frame of just these two has always run from tail to head, where a file goes by place.
        layout = layout._replace(columns=(1, 0), guess=f"{remark_on(names, (1, 0))}; {TO_CHOOSE}")
    columns = tuple(places[column] for column in layout.columns)
    return layout._replace(columns=columns, header=header, index_columns=index_columns)


def _chosen_columns(options: Options, header: list[str] | None, width: int) -> tuple[int, ...]:
    assert options.columns is not None
    columns = _columns_by_name(header or [], options)
    if _are_positions(options.columns):
        columns = tuple(int(position) - 1 for position in options.columns)
    if columns and max(columns) < width:
        return columns
    if header is None:
        raise InvalidGraphError(f"the columns have no names, and run from 1 to {width}")
    wanted = " and ".join(map(repr, options.columns))
    raise InvalidGraphError(
        f"no header has the columns {wanted} once each; its names are {shown(header)}, "
        "and positions count from 1"
    )


def _require_narrow(table: ValueTable, options: Options) -> None:
    """Refuse a table that is too narrow or too wide to be taken for an edge list.

    Wide rows with no names may as well be features, or the two sides of many edges.
    """
    is_declared = options.format == "edgelist" or options.is_scored
    most = 2 if isinstance(table, ArrayTable) else 3
    if table.width < 2 or (table.width > most and not is_declared):
        raise InvalidGraphError(
            f"its shape is {table.n_rows, table.width}, which is not square, and no list of pairs; "
            "if two columns are the endpoints, name them, as with --columns 1,2"
        )


def _columns_to_consider(table: ValueTable, header: list[str]) -> list[int]:
    """A frame's own columns; after its index, if the endpoints are there, as in OSMnx's frames."""
    width = table.width - table.n_index_columns
    own, with_index = [*range(width)], [*range(width, table.width), *range(width)]
    titles, levels = header[:width], header[width:]
    if not levels or columns_by_words(titles):
        return own
    if width == 1 and len(levels) == 1 and levels[0]:
        return with_index
    if not columns_by_words(levels + titles):
        return own
    if width != 2:
        return with_index
    columns = " and ".join(map(repr, titles))
    index = f"({', '.join(levels)})"
    if _are_attributes(table, titles):
        note(f"the index {index} is taken for the endpoints, and not the columns {columns}")
        return with_index
    note(
        f"the columns {columns} are taken as the endpoints; "
        f"for the index {index}, pass edges.index.to_frame()"
    )
    return own


def _are_attributes(table: ValueTable, titles: list[str]) -> bool:
    """Whether the only two columns of a frame, whose index names endpoints, can be none."""
    first, second = map(as_word, titles)
    if (first, second) == ("a", "b") or stem_of_pair(first, second) is not None:
        return False
    if table.n_index_columns > 2:  # the third is the key of a parallel edge
        return True
    cells = (cell for place in (0, 1) for cell in as_list(table.column(place, slice(None))))
    return any(isinstance(cell, float) and cell % 1 > 0 for cell in cells)


def _layout_of_text(rows: list[Row], comments: list[Row], spaced: bool, options: Options) -> Layout:
    order = _column_order(rows, options)
    usual = order[0], order[1]
    given = tuple(order[: len(options.columns or usual)])
    table = [[row.cells[k] for k in order if k < len(row.cells)] for row in rows]
    may_be_header = options.header is not False

    for index, row in enumerate(rows[: MOST_TITLES + 1]):
        header = _aligned(row, rows[index + 1 :])
        below = [later.cells for later in rows[index + 1 :]]
        chosen = _columns_by_name(header, options)
        if may_be_header and chosen:
            return Layout(index + 1, chosen, header, is_named=True)
        if may_be_header and not options.columns and _follows_index(header, below):
            return _under_header(index, header, below, usual)

        kind = role_of_row(table[index], table[index + 1 :], spaced)
        names_others = _are_positions(options.columns) and named_columns(header)
        if header != row.cells or (kind == "edge" and names_others):
            kind = "header"
        may_skip = may_be_header or is_lone(row.cells)
        if kind == "title" and index < MOST_TITLES and may_skip:
            note_title(row)
            continue

        _require_no_names(options, rows[: index + 1], comments, spaced)
        if options.header or (options.header is None and kind == "header"):
            if options.header is None and (options.columns or not named_columns(header)):
                note(f"took {row.place} as a header: {', '.join(row.cells)[:60]!r}")
            if _are_positions(options.columns):
                return Layout(index + 1, given, header, is_named=True)
            return _under_header(index, header, below, usual)

        doubt = None
        if options.header is None and kind != "edge":
            doubt = header_doubt(row)
            if named_columns(row.cells):
                raise doubt
        above = _columns_in_comment(comments, row, spaced, options)
        if above is None:
            return Layout(index, given, None, _are_positions(options.columns), doubt)
        above = above._replace(start=index, unless_it_recurs=doubt)
        if set(above.columns) == set(usual):
            return above._replace(columns=given)
        if not options.columns and not above.has_rivals:
            taken = f"columns {above.columns[0] + 1} and {above.columns[1] + 1}"
            note(f"took {taken} as the endpoints, as a comment says; {TO_CHOOSE}")
        return above
    _require_no_names(options, rows, comments, spaced)
    return Layout(index, given)


def _column_order(rows: list[Row], options: Options) -> list[int]:
    """The places of the columns, with the endpoints first.

    At least two columns, of which the first are the endpoints unless a header names others.
    """
    # A spreadsheet saves the empty columns around and between its data.
    order = filled_columns(rows)
    if options.columns and _are_positions(options.columns):
        chosen = [int(position) - 1 for position in options.columns]
        return chosen + [column for column in order if column not in chosen]
    if len(order) < 2:
        return [*order, len(order), len(order) + 1]
    return order


def _follows_index(header: list[str], below: list[list[str]]) -> bool:
    """Whether it heads an index and then edges. A title that starts in a later column does not."""
    if below and _names_a_pair(below[0]):
        return False
    return columns_after_index(header, below) is not None


def _names_a_pair(cells: list[str]) -> bool:
    words = [as_word(cell) for cell in cells[:2]]
    is_pair = len(words) == 2 and stem_of_pair(*words) in ("node", "vertex")
    return is_pair or named_columns(cells) is not None


def _under_header(
    index: int, header: list[str], below: list[list[str]], usual: tuple[int, int]
) -> Layout:
    words = [as_word(cell) for cell in header[:3]]
    if words == _ROOT_COLUMNS and tuple(header[3:]) in _AFTER_ROOT_COLUMNS:
        return Layout(index + 1, (0, 1, 2), header, is_named=True)  # a root of our own
    columns, is_named, remark, has_rivals = choose_endpoints(header, below, usual)
    return Layout(index + 1, columns, header, is_named, guess=remark, has_rivals=has_rivals)


def filled_columns(rows: list[Row]) -> list[int]:
    """All but those in which every row has an empty cell."""

    def is_empty(column: int) -> bool:
        return all(column < len(row.cells) and not row.cells[column] for row in rows)

    width = max(len(row.cells) for row in rows)
    return [column for column in range(width) if not is_empty(column)]


def header_doubt(row: Row) -> InvalidGraphError:
    others = ""
    if sum(map(bool, row.cells)) > 2:
        others = ", or name its endpoints with --columns"
    return row.error(
        f"{', '.join(row.cells)[:60]!r} may be a header or an edge; "
        f"say which with --header or --no-header (header=True or False){others}",
    )


def note_title(row: Row) -> None:
    note(f"skipped {row.place} as a title: {shown(row.cells)}")


def _are_positions(columns: tuple[str | int, ...] | None) -> bool:
    return columns is not None and all(isinstance(column, int) for column in columns)


def _aligned(row: Row, later: list[Row]) -> list[str]:
    """The header's cells, with an empty one in front if it lacks that.

    R leaves out the header's cell above its row names, which it quotes.
    """
    if not row.starts_quoted or len(row.cells) < 2 or any(map(is_number, row.cells)):
        return row.cells
    width = len(row.cells) + 1
    if not later or not all(other.starts_quoted and len(other.cells) == width for other in later):
        return row.cells
    row_names = {other.cells[0] for other in later}
    if len(row_names) < len(later) or not all(map(str.isdecimal, row_names)):
        return row.cells
    return ["", *row.cells]


def _columns_by_name(header: list[str], options: Options) -> tuple[int, ...] | None:
    """The places of the columns that the caller named, or None if this header lacks them.

    They match exactly as they are written, or else in any case.
    """
    if not options.columns or _are_positions(options.columns):
        return None
    for spell in str, str.casefold:
        cells = list(map(spell, header))
        places = []
        for column in options.columns:
            if isinstance(column, int):
                places.append(column - 1)
            elif cells.count(spell(column)) == 1:
                places.append(cells.index(spell(column)))
        if len(places) == len(options.columns):
            return tuple(places)
    return None


def _require_no_names(options: Options, top: list[Row], comments: list[Row], spaced: bool) -> None:
    if options.columns and not _are_positions(options.columns):
        if _columns_in_comment(comments, top[-1], spaced, options):
            return
        wanted = " and ".join(map(repr, options.columns))
        raise top[-1].error(
            f"no header has the columns {wanted} once each; this row is {shown(top[-1].cells)}, "
            "and positions count from 1",
        )


def _columns_in_comment(
    comments: list[Row], first: Row, spaced: bool, options: Options
) -> Layout | None:
    """The columns that a header names from behind a comment sign."""
    above = [comment.cells for comment in comments if comment.line < first.line]
    if not above or _are_positions(options.columns):
        return None
    header = [above[-1][0].lstrip("#% "), *above[-1][1:]]
    # Only among delimiters can the sign alone stand for a column, as it does for row numbers.
    if not header[0] and (spaced or len(header) > len(first.cells)):
        header = header[1:]
    if len(header) != len(first.cells):
        return None
    if options.columns:
        as_spelt = above[-1][-len(header) :]  # with its sign, as in #node1
        chosen = _columns_by_name(header, options) or _columns_by_name(as_spelt, options)
        return Layout(0, chosen, is_named=True) if chosen else None
    columns = named_columns(header) or columns_after_index(header, [])
    if not columns or (spaced and _is_sentence(header, *columns)):
        return None
    remark = remark_on(header, columns)
    if remark is None:
        return Layout(0, columns, is_named=True)
    if not rivals_of(header, columns):  # then it is a guess, and may be no header at all
        return None
    return Layout(0, columns, is_named=True, guess=f"{remark}; {TO_CHOOSE}", has_rivals=True)


def _is_sentence(cells: list[str], source: int, target: int) -> bool:
    """Whether the cells are a sentence, as "roads from A to B" and "maps source to target" are."""
    words = list(map(as_word, cells))
    if {words[source], words[target]} == {"from", "to"}:
        return abs(source - target) > 1
    return not {"", "from", "to", "and", "or", "the", "of"}.isdisjoint(words)
