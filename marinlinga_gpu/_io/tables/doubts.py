"""Whether what an edge list's reading left out could be the graph.

Where the reading is surely wrong it is refused. Where it may be right it stands, with a note that
names the flag for the other reading.
"""

import re
from itertools import combinations, permutations
from typing import Any

import numpy as np

from ..._base.edges import number_ids
from ..._base.names import as_text
from ..._errors import InvalidGraphError, note
from ..._graph import EdgeList, HostArray
from ..._options import Options
from ..text.cells import Row, is_whole_number, shown
from .endpoints import is_number
from .header import Layout
from .table import Table
from .values import ValueTable

_WIDE = 4
_ROWS_SEEN = 2000
_ADJACENCY = "if each row is a vertex and then its neighbours, say --format adjlist"
_BETWEEN_ITEMS = re.compile(r"[\s,;#|\[\](){}]+")


def without_false_rows(
    edges: EdgeList, table: Table, layout: Layout, options: Options
) -> tuple[EdgeList, Layout]:
    """Check what the first rows of a text seemed to be, by all names. Drop a line of counts."""
    if isinstance(table, ValueTable) or table.is_exact:
        return edges, layout
    pairs, names = edges.ids, edges.labels
    rows = table.rows[layout.start :]
    if not layout.is_named and options.format != "edgelist":
        _doubt_prose(rows[:100], pairs, names)
    if layout.unless_it_recurs and not np.isin(pairs[0], pairs[1:]).any():
        raise layout.unless_it_recurs
    _refuse_repeated_header(layout, pairs, names)
    _doubt_comments(table, names)
    is_open = options.header is None and layout.header is None and not options.is_scored
    if not is_open or not _is_count_line(rows[0], pairs, names):
        return edges, layout
    names, pairs = number_ids(names[pairs[1:]])
    return edges._replace(ids=pairs, labels=names), layout._replace(start=layout.start + 1)


def doubt_about_layout(
    edges: EdgeList, table: Table, layout: Layout, options: Options
) -> str | None:
    """What to say if the endpoints are a guess."""
    if options.format == "edgelist":
        return layout.guess if layout.has_rivals else None
    rows = table.rows[layout.start : layout.start + _ROWS_SEEN]
    if layout.is_named or not rows or max(len(row.cells) for row in rows) < 3:
        return layout.guess
    try:
        doubt = _doubt_about_columns(rows, layout, edges.ids, _texts_of(edges.labels))
    except InvalidGraphError as error:
        if not isinstance(table, ValueTable):  # whose first two columns have always been taken
            raise
        doubt = str(error)
    if doubt is None and layout.header is None:
        doubt = _doubt_about_wide_rows(rows, layout.columns, edges.ids)
    if layout.guess and doubt:
        return f"{layout.guess}; {doubt}"
    return layout.guess or doubt


def _texts_of(names: Any) -> HostArray | list[str]:
    """Names as text, unless they are an array of integers."""
    if isinstance(names, np.ndarray) or set(map(type, names)) == {str}:
        return names
    return list(map(as_text, names))


def _refuse_repeated_header(layout: Layout, pairs: HostArray, names: HostArray | list[str]) -> None:
    ends = layout.columns[:2]
    if not layout.header or not isinstance(names, list) or max(ends) >= len(layout.header):
        return
    words = [layout.header[column] for column in ends]
    if len(_vertices_among(set(words), names)) < 2:
        return
    edge = [names.index(word) for word in words]
    if (pairs == edge).all(axis=1).any():
        raise InvalidGraphError(f"the header {shown(layout.header)} is repeated further down")


def _doubt_comments(table: Table, names: HostArray | list[str]) -> None:
    for comment in table.comments:
        cells = comment.cells
        if len(cells) > 1 and cells[0][1:2].isalnum():
            is_among_rows = not table.is_spaced and comment.line > table.rows[0].line
            if is_among_rows or _vertices_among({cells[0], cells[1]}, names):
                advice = "quote a name that starts with # or %"
                note(f"{comment.place} is taken as a comment; {advice}")
                return


def _vertices_among(cells: set[str], names: HostArray | list[str]) -> set[str]:
    if isinstance(names, list):
        return cells.intersection(names)
    numbers = [int(cell) for cell in cells if is_whole_number(cell.removeprefix("-"))]
    nearest = names.take(names.searchsorted(numbers), mode="clip")
    return cells.intersection(map(str, nearest))


def _doubt_about_columns(
    rows: list[Row], layout: Layout, pairs: HostArray, names: HostArray | list[str]
) -> str | None:
    """What to say if the endpoints may be in other columns. `rows` are the first few."""
    columns = layout.columns
    width = max(len(row.cells) for row in rows)
    extras = {
        column: [row.cells[column] for row in rows if row.cell(column)]
        for column in range(min(width, 8))
        if column not in columns and column not in layout.index_columns
    }
    vertices = _vertices_among({cell for cells in extras.values() for cell in cells}, names)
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


def _doubt_about_wide_rows(
    rows: list[Row], columns: tuple[int, ...], pairs: HostArray
) -> str | None:
    """The doubt about which columns are the endpoints, or None.

    With no header, the first two of many columns are in doubt if they share no name.
    """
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


def _doubt_prose(rows: list[Row], pairs: HostArray, names: HostArray | list[str]) -> None:
    def is_sentence(row: Row) -> bool:
        words = [cell.strip(".,;:!?'") for cell in row.cells]
        return len(words) > 3 and all(map(str.isalpha, words))

    if rows and len(names) == pairs.size and all(map(is_sentence, rows)):
        doubt = f"{shown(rows[0].cells)} looks like prose; if it is an edge, say --format edgelist"
        if any(row.cells[-1].endswith((".", "!", "?")) for row in rows):
            raise rows[0].error(doubt)
        note(f"{rows[0].place}: {doubt}")


def _refuse_columns(rows: list[Row], columns: list[int]) -> None:
    """The first two columns share no name, and a later one does."""
    cells = {k: {row.cells[k] for row in rows if k < len(row.cells)} for k in columns}
    # Two names of two words each have the same words in columns 1 and 3, and in 2 and 4.
    in_both_names = [cells[k] & cells[k + 2] for k in columns[:2] if k + 2 in cells]
    if len(columns) > 3 and all(in_both_names):
        raise rows[0].error(
            f"the names in {shown(rows[0].cells)} seem to hold spaces; quote them, or use tabs",
        )
    shared = {(a, b): len(cells[a] & cells[b]) for a, b in combinations(columns, 2)}
    a, b = max(reversed(shared), key=lambda pair: shared[pair])
    raise InvalidGraphError(
        f"the first two columns have no name in common, but columns {a + 1} and {b + 1} do; "
        f"name the endpoints, as with --columns {a + 1},{b + 1}"
    )


def _is_count_line(first: Row, pairs: HostArray, names: HostArray | list[str]) -> bool:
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
        note(f"took {first.place} as the counts of vertices and edges: {shown(first.cells)}")
        return True
    note(f"{first.place} is taken as an edge, but equals the counts; --header skips it")
    return False


def doubt_lists_in_cells(edges: EdgeList, table: Table, layout: Layout) -> None:
    """Say so if an endpoint in the first rows is a list of other vertices, as `2,3` or `2#3` is."""
    rows = table.rows[layout.start : layout.start + _ROWS_SEEN]
    for column, other in permutations(layout.columns[:2]):
        lists = [row for row in rows if _BETWEEN_ITEMS.search(row.cell(column))]
        if not lists:
            continue
        vertices = set(_texts_of(edges.labels))
        at_other_end = {row.cell(other) for row in rows}
        if any(row.cell(column) in at_other_end for row in lists):  # then they are names
            continue
        for row in lists:
            items = [item.strip("'\"") for item in _BETWEEN_ITEMS.split(row.cell(column)) if item]
            n_vertices = sum(item in vertices for item in items)
            if len(items) > 1 and 2 * n_vertices >= len(items) and _are_alike(items):
                note(
                    f"{row.place}: {row.cell(column)[:60]!r} is taken as one name, but looks like "
                    "a list of vertices; if it is one, give each of them a row of its own"
                )
                return


def _are_alike(items: list[str]) -> bool:
    """Whether all are numbers or none is, unlike the words of "road 7"."""
    return len(set(map(is_number, items))) == 1
