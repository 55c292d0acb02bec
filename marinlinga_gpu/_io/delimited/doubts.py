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
from ..text.cells import Row, is_whole_number, shown

_WHOLE_FLOAT = re.compile(r"(0|-?[1-9][0-9]*+)\.0++")
_WIDE = 4
_ADJACENCY = "if each row is a vertex and then its neighbours, say --format adjlist"


def vertices_among(cells: set[str], names: HostArray | list[str]) -> set[str]:
    if isinstance(names, list):
        return cells.intersection(names)
    numbers = [int(cell) for cell in cells if is_whole_number(cell.removeprefix("-"))]
    nearest = names.take(names.searchsorted(numbers), mode="clip")
    return cells.intersection(map(str, nearest))


def doubt_about_columns(
    rows: list[Row], columns: tuple[int, ...], pairs: HostArray, names: HostArray | list[str]
) -> str | None:
    """What to say if the endpoints may be in other columns. `rows` are the first few."""
    width = max(len(row.cells) for row in rows)
    extras = {
        column: [row.cells[column] for row in rows if row.cell(column)]
        for column in range(min(width, 8))
        if column not in columns
    }
    vertices = vertices_among({cell for cells in extras.values() for cell in cells}, names)
    # Small weights are vertices by chance, but a column of endpoints varies.
    suspects = []
    for column, cells in extras.items():
        n_vertices = sum(cell in vertices for cell in cells)
        if cells and 5 * n_vertices >= 2 * len(cells):
            suspects.append(column)
    if not suspects:
        return None

    as_source = np.bincount(pairs[:, 0], minlength=len(names))
    as_target = np.bincount(pairs[:, 1], minlength=len(names))
    never_repeats = as_source.max() < 2 and len(pairs) > 2
    column = suspects[0]
    n_distinct = len(set(extras[column]))
    first, second, third = (place + 1 for place in (*columns[:2], column))
    is_uneven = any(len(row.cells) <= column for row in rows)
    if never_repeats and (is_uneven or (as_source.all() and len(suspects) > 1)):
        return f"column {third} and those after it are ignored, but hold vertices; {_ADJACENCY}"
    if not all(map(is_number, extras[column])):
        if not (as_source * as_target).any() and len(pairs) > 2:
            _refuse_columns(rows, sorted((*columns[:2], *suspects)))
        other = first if n_distinct > np.count_nonzero(as_target) else second
        return (
            f"column {third} is ignored, but holds names of vertices; "
            f"if it is an endpoint, say so as in --columns {other},{third}"
        )
    if never_repeats and n_distinct > 1:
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
        words = [cell.strip(".,;:!?'") for cell in row.cells]
        return len(words) > 3 and all(map(str.isalpha, words))

    if rows and len(names) == pairs.size and all(map(is_sentence, rows)):
        doubt = f"{shown(rows[0].cells)} looks like prose; if it is an edge, say --format edgelist"
        if any(row.cells[-1].endswith((".", "!", "?")) for row in rows):
            raise line_error(rows[0].line, doubt)
        note(f"line {rows[0].line}: {doubt}")


def _refuse_columns(rows: list[Row], columns: list[int]) -> None:
    """The first two columns share no name, and a later one does."""
    cells = {k: {row.cells[k] for row in rows if k < len(row.cells)} for k in columns}
    # Two names of two words each have the same words in columns 1 and 3, and in 2 and 4.
    in_both_names = [cells[k] & cells[k + 2] for k in columns[:2] if k + 2 in cells]
    if len(columns) > 3 and all(in_both_names):
        raise line_error(
            rows[0].line,
            f"the names in {shown(rows[0].cells)} seem to hold spaces; quote them, or use tabs",
        )
    shared = {(a, b): len(cells[a] & cells[b]) for a, b in combinations(columns, 2)}
    a, b = max(reversed(shared), key=lambda pair: shared[pair])
    raise InvalidGraphError(
        f"the first two columns have no name in common, but columns {a + 1} and {b + 1} do; "
        f"name the endpoints, as with --columns {a + 1},{b + 1}"
    )


def is_count_line(first: Row, pairs: HostArray, names: HostArray | list[str]) -> bool:
    """Whether the first row, which `pairs` starts with, counts the vertices and the other rows."""
    if isinstance(names, list) or len(first.cells) < 2:
        return False
    if not all(map(is_whole_number, first.cells)):
        return False
    n, m = int(first.cells[0]), int(first.cells[-1])
    rows = len(pairs) - 1
    if rows < 2 or rows not in (m, 2 * m):
        return False
    lowest, highest = names[[pairs[1:].min(), pairs[1:].max()]]
    if lowest < 0 or highest > n:
        return False
    has_shape = len(first.cells) > 2  # as in Matrix Market
    if has_shape and first.cells[1] != first.cells[0]:
        return False
    if has_shape or m > n + 1:
        note(f"took line {first.line} as the counts of vertices and edges: {shown(first.cells)}")
        return True
    note(f"line {first.line} is taken as an edge, but equals the counts; --header skips it")
    return False


def merge_whole_floats(pairs: HostArray, names: list[str]) -> tuple[HostArray, list[str]]:
    """pandas writes 2 as 2.0 in a column that has had a gap."""
    if ".0" not in "".join(names):
        return pairs, names
    plain = list(map(_without_point, names))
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


def _without_point(name: str) -> str:
    found = _WHOLE_FLOAT.fullmatch(name)
    return found[1] if found else name


def doubt_lookalikes(names: list[str]) -> None:
    """One name may have been typed with an accented letter, and again with a combining accent."""
    if not is_normalized("NFKC", "\n".join(names)):
        seen: dict[str, str] = {}
        for name in names:
            other = seen.setdefault(normalize("NFKC", name), name)
            if other != name:
                note(f"{other!a} and {name!a} look alike, but are taken as two vertices")
                return
