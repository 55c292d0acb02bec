"""Rows of a vertex and then its neighbours: adjacency lists, and Cytoscape's SIF."""

from collections.abc import Iterable
from itertools import chain, islice

import numpy as np

from ..._base.edges import has_each_reverse
from ..._errors import InvalidGraphError, note
from ..._graph import TRAITS, EdgeList, Reading
from ..._options import Options
from ..text.cells import Row
from ..text.names import Names
from ..text.numbered import unreadable
from .names import remark_on_missing
from .table import Table
from .values import ValueTable

_ROWS_AT_ONCE = 1 << 13


def edges_of_sif(table: Table, options: Options) -> EdgeList:
    """The edges in rows of `source relation target ...`."""

    def without_relation(row: Row) -> list[str]:
        cells = [cell for cell in row.cells if cell]
        if len(cells) == 2:
            raise unreadable(row, "a relation needs a target")
        return cells[:1] + cells[2:]

    return _edges_of(map(without_relation, chain(table.rows, table.other_rows())), options)


def edges_of_adjacency_list(table: Table, options: Options) -> EdgeList:
    rows = chain(table.rows, table.other_rows())
    if options.header:
        next(rows, None)
    reading = Reading(format="an adjacency list", has_header=bool(options.header))
    return _edges_of(map(_names_in, rows), options)._replace(reading=reading)


def is_adjacency_list(table: Table, options: Options) -> bool:
    """Whether the rows of a text show themselves to be one. A weighted edge list must not pass."""
    is_settled = options.format == "edgelist" or options.columns or options.header
    if is_settled or options.is_scored or table.dialect.arrow or table.is_exact:
        return False
    if isinstance(table, ValueTable) or max(len(row.cells) for row in table.rows) < 3:
        return False
    lists = [[cell for cell in row.cells if cell] for row in table.rows]
    neighbours = {cells[0]: cells[1:] for cells in lists if cells}
    widths = set(map(len, lists))
    if len(neighbours) < len(lists) or max(widths) < 3:
        return False
    known = [(a, b) for a, near in neighbours.items() for b in near if b in neighbours]
    if table.is_whole and len(known) < sum(map(len, neighbours.values())):
        return False
    arcs = set(known)
    are_distinct = len(arcs) == len(known) > 0
    is_symmetric = are_distinct and all(a != b and (b, a) in arcs for a, b in known)
    if table.is_whole:
        is_one = is_symmetric or 1 in widths
    else:
        is_very_ragged = len(widths) > 3 and 1 in widths
        is_one = (is_symmetric and len(known) > 20) or is_very_ragged
    if is_one:
        note("took each row as a vertex and then its neighbours")
    return is_one


def _names_in(row: Row) -> list[str]:
    if any(cell.startswith("{") for cell in row.cells[1:]):
        raise unreadable(row, "this has attributes, so it is an edge list or a multiline list")
    cells = row.cells
    if "#" in cells[1:]:  # which starts a remark
        cells = cells[: cells.index("#", 1)]
    return [cell for cell in cells if cell]


def _edges_of(lists: Iterable[list[str]], options: Options) -> EdgeList:
    names = Names()
    parts = []
    rows = (row for row in lists if row)
    while True:
        chunk = list(islice(rows, _ROWS_AT_ONCE))
        if not chunk:
            break
        names.add(list(chain.from_iterable(chunk)))
        parts.append(np.fromiter(map(len, chunk), np.int64))
    if not parts:
        raise InvalidGraphError("the file holds no rows")
    numbers, labels = names.numbered()
    lengths = np.concatenate(parts)
    starts = np.cumsum(lengths) - lengths
    pairs = np.column_stack([numbers[starts].repeat(lengths - 1), np.delete(numbers, starts)])
    # An edge that is listed at both its ends is not two parallel ones.
    is_twice = TRAITS[options.kind].has_parallels and has_each_reverse(pairs)
    if isinstance(labels, list):
        note(remark_on_missing(labels))
    return EdgeList(pairs, labels, is_arc=is_twice or None)
