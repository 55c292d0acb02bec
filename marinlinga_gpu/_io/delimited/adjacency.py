"""Rows of a vertex and then its neighbours: adjacency lists, and Cytoscape's SIF."""

from collections.abc import Iterable
from itertools import chain, islice

import numpy as np

from ..._base.edges import has_each_reverse
from ..._errors import InvalidGraphError
from ..._gate.names import remark_on_missing
from ..._graph import SIMPLE
from ..file_graph import FileGraph, ListedGraph
from ..options import Options, note, note_if
from ..source import Source
from ..text.cells import Row
from ..text.names import Names
from ..text.numbered import unreadable
from .sample import Sample, TextSample

_ROWS_AT_ONCE = 1 << 13


def read_adjacency_list(source: Source, options: Options) -> FileGraph:
    return adjacency_graph(TextSample(source, None), options)


def read_sif(source: Source, options: Options) -> FileGraph:
    """`source relation target ...`, split at tabs if there are any."""
    sample = TextSample(source, "\t" if "\t" in source.head_text else " ")

    def without_relation(row: Row) -> list[str]:
        cells = [cell for cell in row.cells if cell]
        if len(cells) == 2:
            raise unreadable(row, "a relation needs a target")
        return cells[:1] + cells[2:]

    return _graph_of(map(without_relation, chain(sample.rows, sample.other_rows())), options)


def adjacency_graph(sample: Sample, options: Options) -> FileGraph:
    rows = chain(sample.rows, sample.other_rows())
    if options.header:
        next(rows, None)
    return _graph_of(map(_names_in, rows), options)._read_as(format="an adjacency list")


def is_adjacency_list(sample: Sample) -> bool:
    """Whether the rows show themselves to be one. A weighted edge list must not pass."""
    lists = [[cell for cell in row.cells if cell] for row in sample.rows]
    neighbours = {cells[0]: cells[1:] for cells in lists if cells}
    widths = set(map(len, lists))
    if len(neighbours) < len(lists) or max(widths) < 3:
        return False
    known = [(a, b) for a, near in neighbours.items() for b in near if b in neighbours]
    if sample.is_whole and len(known) < sum(map(len, neighbours.values())):
        return False
    arcs = set(known)
    are_distinct = len(arcs) == len(known) > 0
    is_symmetric = are_distinct and all(a != b and (b, a) in arcs for a, b in known)
    if sample.is_whole:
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


def _graph_of(lists: Iterable[list[str]], options: Options) -> FileGraph:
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
    is_twice = options.kind != SIMPLE and has_each_reverse(pairs)
    if isinstance(labels, list):
        note_if(remark_on_missing(labels))
    return ListedGraph(pairs, labels, options, is_twice or None)
