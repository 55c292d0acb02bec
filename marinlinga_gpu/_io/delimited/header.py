"""What comes before the edges of an edge list: titles, and perhaps a header."""

import re
from typing import Literal, NamedTuple

from ..options import line_error, note
from .cells import MOST_TITLES, Row, is_number, note_title

_KIND = r"(node|vertex|id|name|label|nodeid)?"
_SOURCE = re.compile(rf"{_KIND}(source|src|from|start|origin){_KIND}")
_TARGET = re.compile(rf"{_KIND}(target|tgt|dst|dest|destination|to|end){_KIND}")
_NUMBERED = re.compile(r"(node|vertex|id|name)(\d+|[a-z])")


class Layout(NamedTuple):
    """The index of the first row of edges, and the columns of source, target and perhaps link."""

    start: int
    columns: tuple[int, ...] = (0, 1)


def find_layout(rows: list[Row], spaced: bool, header: bool | None) -> Layout:
    for index, row in enumerate(rows[: MOST_TITLES + 1]):
        kind = _classify(row.cells, [later.cells for later in rows[index + 1 :]], spaced)
        if kind == "title" and index < MOST_TITLES and (header is not False or _is_lone(row.cells)):
            note_title(row)
        elif header or (header is None and kind == "header"):
            if header is None and not named_columns(row.cells):
                note(f"took line {row.line} as a header: {', '.join(row.cells)[:60]!r}")
            return Layout(index + 1, named_columns(row.cells) or (0, 1))
        elif header is None and kind != "edge":
            raise line_error(
                row.line,
                f"{', '.join(row.cells)[:60]!r} may be a header or an edge; "
                "say which with --header or --no-header (header=True or False)",
            )
        else:
            break
    return Layout(index)


def named_columns(cells: list[str]) -> tuple[int, ...] | None:
    """The columns that a header in the usual words points to."""
    words = [_word(cell) for cell in cells]
    if words == ["source", "target", "link"]:
        return 0, 1, 2
    sources = [place for place, word in enumerate(words) if _SOURCE.fullmatch(word)]
    targets = [place for place, word in enumerate(words) if _TARGET.fullmatch(word)]
    return (sources[0], targets[0]) if sources and targets else None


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
    if not later or not names or recurs:
        return "edge"
    if _is_lone(cells) or named_columns(later[0]):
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
    return "unclear" if len(names) == 2 else "edge"


def _is_lone(cells: list[str]) -> bool:
    return sum(map(bool, cells)) < 2


def _word(cell: str) -> str:
    return re.sub(r"[\W_]", "", cell.lower())
