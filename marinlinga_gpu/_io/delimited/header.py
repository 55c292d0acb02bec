"""What comes before the edges of an edge list: titles, and a header that may name its columns."""

from typing import NamedTuple

from ..._errors import InvalidGraphError
from ..._gate.endpoints import (
    as_word,
    choose_endpoints,
    columns_after_index,
    is_number,
    named_columns,
    remark_on,
    stem_of_pair,
)
from .. import stamp
from ..options import Options, line_error, note
from ..text.cells import Row, shown
from .first_rows import classify, is_lone

MOST_TITLES = 4
_TO_CHOOSE = "--columns names others"


class Layout(NamedTuple):
    """Where the edges are.

    Attributes:
        start: The index of the first row of edges.
        columns: Those of source and target, and perhaps of the link or the probability.
        header: The header's cells, by column.
        is_named: Whether the caller or the header chose the columns.
        unless_it_recurs: The error to raise if neither name of the first edge appears again.
        guess: What to say of columns, or of an order, that the header leaves open.
    """

    start: int
    columns: tuple[int, ...]
    header: list[str] | None = None
    is_named: bool = False
    unless_it_recurs: InvalidGraphError | None = None
    guess: str | None = None


def find_layout(rows: list[Row], comments: list[Row], spaced: bool, options: Options) -> Layout:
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

        kind = classify(table[index], table[index + 1 :], spaced)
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
                note(f"took line {row.line} as a header: {', '.join(row.cells)[:60]!r}")
            if _are_positions(options.columns):
                return Layout(index + 1, given, header, is_named=True)
            return _under_header(index, header, below, usual)

        doubt = None
        if options.header is None and kind != "edge":
            doubt = header_doubt(row)
            if named_columns(row.cells):
                raise doubt
        above = _columns_in_comment(comments, row, spaced, options)
        is_named = bool(above) or _are_positions(options.columns)
        if not above or set(above) == set(usual):
            return Layout(index, given, None, is_named, doubt)
        if not options.columns:
            taken = f"columns {above[0] + 1} and {above[1] + 1}"
            note(f"took {taken} as the endpoints, as a comment says; {_TO_CHOOSE}")
        return Layout(index, above, None, is_named, doubt)
    _require_no_names(options, rows, comments, spaced)
    return Layout(index, given)


def _column_order(rows: list[Row], options: Options) -> list[int]:
    """At least two columns, of which the first are the endpoints unless a header names others."""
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
    if words == ["source", "target", "link"] and header[3:] in ([], [stamp.KIND_KEY]):
        return Layout(index + 1, (0, 1, 2), header, is_named=True)  # a root of our own
    columns, is_named, remark = choose_endpoints(header, below, usual, _TO_CHOOSE)
    return Layout(index + 1, columns, header, is_named, guess=remark)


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
    return line_error(
        row.line,
        f"{', '.join(row.cells)[:60]!r} may be a header or an edge; "
        f"say which with --header or --no-header (header=True or False){others}",
    )


def note_title(row: Row) -> None:
    note(f"skipped line {row.line} as a title: {shown(row.cells)}")


def _are_positions(columns: tuple[str | int, ...] | None) -> bool:
    return columns is not None and all(isinstance(column, int) for column in columns)


def _aligned(row: Row, later: list[Row]) -> list[str]:
    """R leaves out the header's cell above its row names, which it quotes."""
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
    """Exactly as they are written, or else in any case."""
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
        raise line_error(
            top[-1].line,
            f"no header has the columns {wanted} once each; this row is {shown(top[-1].cells)}, "
            "and positions count from 1",
        )


def _columns_in_comment(
    comments: list[Row], first: Row, spaced: bool, options: Options
) -> tuple[int, ...] | None:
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
        return _columns_by_name(header, options)
    columns = named_columns(header) or columns_after_index(header, [])
    if not columns or remark_on(header, columns):
        return None
    if spaced and _is_sentence(header, *columns):
        return None
    return columns


def _is_sentence(cells: list[str], source: int, target: int) -> bool:
    """As "roads from A to B" is, or "maps source to target"."""
    words = list(map(as_word, cells))
    if {words[source], words[target]} == {"from", "to"}:
        return abs(source - target) > 1
    return not {"", "from", "to", "and", "or", "the", "of"}.isdisjoint(words)
