"""What comes before the edges of an edge list: titles, and a header that may name its columns."""

import re
from itertools import permutations
from typing import Literal, NamedTuple

from ..._errors import InvalidGraphError
from .. import stamp
from ..options import Options, line_error, note
from ..text.cells import TUPLE, Row, is_number, shown

MOST_TITLES = 4
_KIND = r"(node|vertex|id|name|label|nodeid)?"
_SOURCE = re.compile(rf"{_KIND}(source|src|from|start|origin){_KIND}")
_TARGET = re.compile(rf"{_KIND}(target|tgt|dst|dest|destination|to|end){_KIND}")
_NUMBERED = re.compile(r"(node|vertex|id|name)(\d+|[a-z])")
_PAIRS = {("u", "v"), ("i", "j"), ("head", "tail"), ("tail", "head"), ("row", "col")}
_PAIRS |= {("parent", "child"), ("child", "parent"), ("row", "column")}
_INDEX = re.compile(r"|unnamed\d+|index|idx|rownames?|indexlevel\d+")
_ID = re.compile(r".*(id|key)|no|nr|num|number|edge|link|row|x")


class Layout(NamedTuple):
    """Where the edges are.

    Attributes:
        start: The index of the first row of edges.
        columns: Those of source, target and perhaps link.
        header: The header's cells, by column.
        is_named: Whether the caller or the header chose the columns.
        unless_it_recurs: The error to raise if neither name of the first edge appears again.
        guess: What to say of columns that were taken for want of a known name.
    """

    start: int
    columns: tuple[int, ...]
    header: list[str] | None = None
    is_named: bool = False
    unless_it_recurs: InvalidGraphError | None = None
    guess: str | None = None


def find_layout(rows: list[Row], comments: list[Row], spaced: bool, options: Options) -> Layout:
    # A spreadsheet saves the empty columns around and between its data.
    order = filled_columns(rows)
    positions = options.columns if _are_positions(options.columns) else ()
    if positions:
        first_two = [int(position) - 1 for position in positions]
        order = first_two + [column for column in order if column not in first_two]
    table = [[row.cells[k] for k in order if k < len(row.cells)] for row in rows]
    usual = (*order, len(order), len(order) + 1)[:2]

    for index, row in enumerate(rows[: MOST_TITLES + 1]):
        header = _aligned(row, rows[index + 1 :])
        may_be_header = options.header is not False
        if may_be_header and (chosen := _columns_by_name(header, options)):
            return Layout(index + 1, chosen, header, is_named=True)
        is_open = may_be_header and not options.columns
        if is_open and (chosen := _columns_after_index(header, rows[index + 1 :])):
            return Layout(index + 1, chosen, header, True, guess=_guess(header, chosen))
        named = None if options.columns else named_columns(header)
        kind = _classify(table[index], table[index + 1 :], spaced)
        if header != row.cells or (positions and kind == "edge" and named_columns(header)):
            kind = "header"
        may_skip = may_be_header or _is_lone(row.cells)
        if kind == "title" and index < MOST_TITLES and may_skip:
            note_title(row)
            continue
        _require_no_names(options, rows[: index + 1], comments, spaced)
        if options.header or (options.header is None and kind == "header"):
            if options.header is None and not named:
                note(f"took line {row.line} as a header: {', '.join(row.cells)[:60]!r}")
            guess = None if positions else _guess(header, named or usual)
            return Layout(index + 1, named or usual, header, bool(named or positions), guess=guess)
        doubt = header_doubt(row) if options.header is None and kind != "edge" else None
        if doubt and named_columns(row.cells):
            raise doubt
        above = _columns_in_comment(comments, row, spaced, options)
        columns = usual if not above or set(above) == set(usual) else above
        if columns != usual and not options.columns:
            taken = f"columns {columns[0] + 1} and {columns[1] + 1}"
            note(f"took {taken} as the endpoints, as a comment says; --columns names others")
        return Layout(index, columns, None, bool(above or positions), doubt)
    _require_no_names(options, rows, comments, spaced)
    return Layout(index, usual)


def filled_columns(rows: list[Row]) -> list[int]:
    width = len(rows[0].cells)
    empty = (k for k in range(width) if all(row.cells[k : k + 1] == [""] for row in rows))
    return sorted(set(range(max(len(row.cells) for row in rows))).difference(empty))


def named_columns(cells: list[str]) -> tuple[int, ...] | None:
    """The columns that a header in the usual words points to."""
    words = [_word(cell) for cell in cells]
    if words[:3] == ["source", "target", "link"] and cells[3:] in ([], [stamp.KIND_KEY]):
        return 0, 1, 2
    sources = [place for place, word in enumerate(words) if _SOURCE.fullmatch(word)]
    targets = [place for place, word in enumerate(words) if _TARGET.fullmatch(word)]
    return (sources[0], targets[0]) if sources and targets else None


def header_doubt(row: Row) -> InvalidGraphError:
    others = ", or name its endpoints with --columns" * (sum(map(bool, row.cells)) > 2)
    return line_error(
        row.line,
        f"{', '.join(row.cells)[:60]!r} may be a header or an edge; "
        f"say which with --header or --no-header (header=True or False){others}",
    )


def note_title(row: Row) -> None:
    note(f"skipped line {row.line} as a title: {shown(row.cells)}")


def _guess(header: list[str], columns: tuple[int, ...]) -> str | None:
    if len(header) < 3 or max(columns) >= len(header) or named_columns(header):
        return None
    first, second = (header[column] for column in columns[:2])
    if _stem_of_pair(_word(first), _word(second)) is not None:
        return None
    return (
        f"no column is named as an endpoint, so {first[:30]!r} and {second[:30]!r} are taken; "
        "--columns names others"
    )


def _are_positions(columns: tuple[str | int, ...] | None) -> bool:
    return columns is not None and all(isinstance(column, int) for column in columns)


def _aligned(row: Row, later: list[Row]) -> list[str]:
    """R leaves out the header's cell above its row names, which it quotes."""
    has_row_names = (
        row.starts_quoted
        and bool(later)
        and all(r.starts_quoted and len(r.cells) == len(row.cells) + 1 for r in later)
        and len({r.cells[0] for r in later}) == len(later)
        and all(r.cells[0].isdecimal() for r in later)
        and not any(map(is_number, row.cells))
    )
    return ["", *row.cells] if has_row_names and len(row.cells) > 1 else row.cells


def _columns_by_name(header: list[str], options: Options) -> tuple[int, ...] | None:
    if not options.columns or _are_positions(options.columns):
        return None
    for key in str, str.casefold:
        cells = list(map(key, header))
        wanted = [c if isinstance(c, int) else key(c) for c in options.columns]
        if all(isinstance(column, int) or cells.count(column) == 1 for column in wanted):
            return tuple(c - 1 if isinstance(c, int) else cells.index(c) for c in wanted)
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
    header = header[1:] if not header[0] and (spaced or len(header) > len(first.cells)) else header
    if len(header) != len(first.cells):
        return None
    if options.columns:
        return _columns_by_name(header, options)
    columns = (named_columns(header) or _columns_after_index(header, []) or ())[:2]
    if not columns or _guess(header, columns):
        return None
    return None if spaced and _is_sentence(header, *columns) else columns


def _is_sentence(cells: list[str], source: int, target: int) -> bool:
    """As "roads from A to B" is, or "maps source to target"."""
    words = list(map(_word, cells))
    if {words[source], words[target]} == {"from", "to"}:
        return abs(source - target) > 1
    return not {"", "from", "to", "and", "or", "the", "of"}.isdisjoint(words)


def _columns_after_index(header: list[str], later: list[Row]) -> tuple[int, ...] | None:
    """The columns of a header whose first is an index or an id, and so no endpoint."""
    words = list(map(_word, header))
    if len(words) < 3 or any(len(row.cells) != len(words) for row in later[:20]):
        return None
    start = next((k for k, word in enumerate(words) if not _INDEX.fullmatch(word)), len(words))
    below = {cell for row in later for cell in row.cells[start : start + 2]}
    counts_up = words[start:] == list(map(str, range(len(words) - start)))
    if not counts_up and any(is_number(c) or c in below for c in header[start : start + 2]):
        return None
    has_index = start and all(row.cells[start - 1] for row in later)
    if has_index and (named := named_columns(header)):
        return named
    if not named_columns(header) and (has_index or _ID.fullmatch(words[0])):
        for a, b in permutations(range(min(len(words), 8)), 2):
            # Where the first two are unnamed endpoints, a later pair is their attributes.
            is_placed = not has_index or a == start or (a > start and _ID.fullmatch(words[start]))
            if is_placed and _stem_of_pair(words[a], words[b]) is not None:
                return a, b
    is_blank = has_index and not words[0].startswith(("index", "idx"))
    is_filled = all(words[start : start + 2]) and start + 2 <= len(words)
    return (start, start + 1) if is_blank and is_filled else None


def _stem_of_pair(a: str, b: str) -> str | None:
    """What two words such as `protein1` and `protein2` share, if they name the two of something."""
    if (a, b) in _PAIRS:
        return ""
    for first, second in "12", "ab", "01":
        if len(a) > 1 and a[-1] == first and b == a[:-1] + second:
            return a[:-1]
    return None


def _classify(
    cells: list[str], later: list[list[str]], spaced: bool
) -> Literal["title", "header", "edge", "unclear"]:
    # A sentence can hold "from" and "to", but is seldom as wide as the rows below it.
    is_ragged = spaced and bool(later) and len(cells) != len(later[-1])
    names = [cell for cell in cells[:2] if cell and not is_number(cell)]
    later_names = {cell for row in later for cell in row[:2]}
    recurs = not later_names.isdisjoint(names)
    if named_columns(cells) and not is_ragged:
        return "unclear" if recurs else "header"
    counts_up = len(cells) > 1 and cells == list(map(str, range(len(cells))))
    if counts_up and later and not spaced and not any(map(is_number, later_names)):
        return "header"  # pandas's, for columns with no names
    if not later or not names or recurs or all(map(TUPLE.fullmatch, cells[:2])):
        return "edge"
    if _is_lone(cells) or named_columns(later[0]) or _columns_after_index(later[0], []):
        return "title"
    is_numeric_below = all(is_number(cell) for row in later[1:] or later for cell in row[:2])
    if is_ragged and (is_numeric_below or not any(map(is_number, cells[2:]))):
        return "title"
    if len(cells) > 2 and cells[2] and all(len(row) > 2 and is_number(row[2]) for row in later):
        return "edge" if is_number(cells[2]) else "header"
    if all(_NUMBERED.fullmatch(_word(cell)) for cell in cells[:2]):
        is_like_the_rest = any(_NUMBERED.fullmatch(_word(name)) for name in later_names)
        return "edge" if is_like_the_rest else "header"
    if all(map(is_number, later_names)):
        return "header" if len(names) == 2 else "unclear"
    if len(names) == 2 and (stem := _stem_of_pair(*map(_word, names))) is not None:
        alike = (word for word in map(_word, later_names) if word.startswith(stem))
        if not any(stem or len(word) == 1 for word in alike):
            return "header"
    return "unclear" if len(names) == 2 else "edge"


def _is_lone(cells: list[str]) -> bool:
    return sum(map(bool, cells)) < 2


def _word(cell: str) -> str:
    return re.sub(r"[\W_]", "", cell[:100].lower())
