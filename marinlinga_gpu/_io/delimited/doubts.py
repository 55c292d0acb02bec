"""Whether what an edge list's reading left out could be the graph.

Where the reading is surely wrong it is refused. Where it may be right it stands, with a note that
names the flag for the other reading.
"""

import re
from itertools import combinations
from unicodedata import is_normalized, normalize

import numpy as np

from ..._errors import InvalidGraphError
from ..._gate.endpoints import is_number
from ..._graph import HostArray
from ..options import line_error, note
from ..text.cells import Row, shown

_WHOLE_FLOAT = re.compile(r"(0|-?[1-9][0-9]*+)\.0++")
_WIDE = 4
_ADJACENCY = "if each row is a vertex and then its neighbours, say --format adjlist"


def vertices_among(cells: set[str], names: HostArray | list[str]) -> set[str]:
    if isinstance(names, list):
        return cells.intersection(names)
    numbers = [int(c) for c in cells if c.removeprefix("-").isdecimal() and len(c) < 19]
    return cells.intersection(map(str, names.take(names.searchsorted(numbers), mode="clip")))


def doubt_about_columns(
    rows: list[Row], columns: tuple[int, ...], pairs: HostArray, names: HostArray | list[str]
) -> str | None:
    """What to say if the endpoints may be in other columns. `rows` are the first few."""
    width = max(len(row.cells) for row in rows)
    extras = {
        column: [row.cells[column] for row in rows if "".join(row.cells[column : column + 1])]
        for column in range(min(width, 8))
        if column not in columns
    }
    vertices = vertices_among({cell for cells in extras.values() for cell in cells}, names)
    # Small weights are vertices by chance, but a column of endpoints varies.
    suspects = [
        column
        for column, cells in extras.items()
        if cells and 5 * sum(cell in vertices for cell in cells) >= 2 * len(cells)
    ]
    if not suspects:
        return None

    uses = [np.bincount(pairs[:, side], minlength=len(names)) for side in (0, 1)]
    column, never_repeats = suspects[0], uses[0].max() < 2 and len(pairs) > 2
    first, second, third = (place + 1 for place in (*columns[:2], column))
    is_uneven = any(len(row.cells) <= column for row in rows)
    if never_repeats and (is_uneven or (uses[0].all() and len(suspects) > 1)):
        return f"column {third} and those after it are ignored, but hold vertices; {_ADJACENCY}"
    if not all(map(is_number, extras[column])):
        if not (uses[0] * uses[1]).any() and len(pairs) > 2:
            _refuse_columns(rows, sorted((*columns[:2], *suspects)))
        other = first if len(set(extras[column])) > len(np.flatnonzero(uses[1])) else second
        return (
            f"column {third} is ignored, but holds names of vertices; "
            f"if it is an endpoint, say so as in --columns {other},{third}"
        )
    if never_repeats and len(set(extras[column])) > 1:
        return (
            f"column {first} is taken as an endpoint, but never repeats; "
            f"if it numbers the rows, say --columns {second},{third}"
        )
    return None


def doubt_about_wide_rows(
    rows: list[Row], columns: tuple[int, ...], pairs: HostArray
) -> str | None:
    """With no header, the first two of many columns are in doubt if they share no name."""
    if len(pairs) < 2 or np.isin(pairs[:, 0], pairs[:, 1]).any():
        return None
    width = min(len(row.cells) for row in rows)
    has_attributes = any(cell.startswith(("{", "#")) for cell in rows[0].cells)
    if width < _WIDE or has_attributes:
        return None
    first, second = (column + 1 for column in columns[:2])
    return (
        f"columns {first} and {second} of {width} are taken as the endpoints, but have no name in "
        "common; --columns names others"
    )


def doubt_prose(rows: list[Row], pairs: HostArray, names: HostArray | list[str]) -> None:
    def is_sentence(row: Row) -> bool:
        return len(row.cells) > 3 and all(c.strip(".,;:!?'").isalpha() for c in row.cells)

    if rows and len(names) == pairs.size and all(map(is_sentence, rows)):
        doubt = f"{shown(rows[0].cells)} looks like prose; if it is an edge, say --format edgelist"
        if any(row.cells[-1].endswith((".", "!", "?")) for row in rows):
            raise line_error(rows[0].line, doubt)
        note(f"line {rows[0].line}: {doubt}")


def _refuse_columns(rows: list[Row], columns: list[int]) -> None:
    """The first two columns share no name, and a later one does."""
    cells = {k: {row.cells[k] for row in rows if k < len(row.cells)} for k in columns}
    if len(columns) > 3 and all(cells[k] & cells[k + 2] for k in columns[:2] if k + 2 in cells):
        raise line_error(
            rows[0].line,
            f"the names in {shown(rows[0].cells)} seem to hold spaces; quote them, or use tabs",
        )
    shared = {(a, b): len(cells[a] & cells[b]) for a, b in combinations(columns, 2)}
    a, b = max(reversed(shared), key=shared.__getitem__)
    raise InvalidGraphError(
        f"the first two columns have no name in common, but columns {a + 1} and {b + 1} do; "
        f"name the endpoints, as with --columns {a + 1},{b + 1}"
    )


def is_count_line(first: Row, pairs: HostArray, names: HostArray | list[str]) -> bool:
    """Whether the first row, which `pairs` starts with, counts the vertices and the other rows."""
    if isinstance(names, list) or not all(
        cell.isdecimal() and len(cell) < 19 for cell in first.cells
    ):
        return False
    n, *_, m = (*map(int, first.cells), -1)[: max(len(first.cells), 2)]
    rows = len(pairs) - 1
    if rows < 2 or rows not in (m, 2 * m):
        return False
    lowest, highest = names[[pairs[1:].min(), pairs[1:].max()]]
    if lowest < 0 or highest > n or (len(first.cells) > 2 and first.cells[1] != first.cells[0]):
        return False
    if len(first.cells) > 2 or m > n + 1:
        note(f"took line {first.line} as the counts of vertices and edges: {shown(first.cells)}")
        return True
    note(f"line {first.line} is taken as an edge, but equals the counts; --header skips it")
    return False


def merge_whole_floats(pairs: HostArray, names: list[str]) -> tuple[HostArray, list[str]]:
    """pandas writes 2 as 2.0 in a column that has had a gap."""
    if ".0" not in "".join(names):
        return pairs, names
    plain = [found[1] if (found := _WHOLE_FLOAT.fullmatch(name)) else name for name in names]
    index: dict[str, int] = {}
    places = [index.setdefault(name, len(index)) for name in plain]
    if len(index) == len(names):
        return pairs, names
    twin = int(np.argmax(np.bincount(places)))
    both = " and ".join(name for name, place in zip(names, places, strict=True) if place == twin)
    if not all(name.removeprefix("-").isdecimal() for name in index):
        note(f"{both} are taken as different vertices; if they are one, write them alike")
        return pairs, names
    note(f"{both} are taken as one vertex, as all names are whole numbers")
    return np.array(places, np.int32)[pairs], list(index)


def doubt_lookalikes(names: list[str]) -> None:
    """One name may have been typed with an accented letter, and again with a combining accent."""
    if not is_normalized("NFKC", "\n".join(names)):
        seen: dict[str, str] = {}
        for name in names:
            if (other := seen.setdefault(normalize("NFKC", name), name)) != name:
                return note(f"{other!a} and {name!a} look alike, but are taken as two vertices")
