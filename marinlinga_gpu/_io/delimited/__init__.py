"""Rows and columns: edge lists, adjacency lists and tables, and telling them apart."""

from string import ascii_lowercase

from ..._errors import InvalidGraphError
from ..._gate.endpoints import as_word, is_number, named_columns, stem_of_pair
from ..file_graph import FileGraph
from ..options import Options, line_error, note
from ..source import Source
from ..spreadsheet import EXACT_NOTICE
from ..text.cells import Row, shown
from .adjacency import adjacency_graph, is_adjacency_list
from .edge_list import read_edge_list
from .header import Layout, find_layout
from .sample import Sample, TextSample
from .table import read_table

_FIXED_DELIMITERS = {"csv": ",", "tsv": "\t"}
# Two rows of integers that are wider than this are the two sides of many edges.
_MOST_ATTRIBUTES = 5
_TITLES = {"id", "name", "node", "vertex", "weight", "value", "type", "label"}


def read_delimited(source: Source, options: Options) -> FileGraph:
    if source.head_text.startswith(EXACT_NOTICE):
        sample = TextSample(source, ",")
        return read_edge_list(sample, Layout(1, (0, 1), is_named=True), options)
    return read_rows(TextSample(source, _FIXED_DELIMITERS.get(options.format or "")), options)


def read_rows(sample: Sample, options: Options) -> FileGraph:
    if not sample.rows:
        raise InvalidGraphError("the file holds no rows")
    if options.format != "edgelist" and not options.columns and not sample.dialect.arrow:
        if _is_edge_index(sample) and not options.probabilities:
            note("took the two rows as the sources and the targets of the edges")
            first, second = sample.rows
            pairs = zip(first.cells, second.cells, strict=True)
            sample = Sample([Row(first.line, list(pair)) for pair in pairs])
            graph = read_edge_list(sample, Layout(0, (0, 1), [], is_named=True), options)
            return graph._read_as(format="two rows of endpoints", columns=())
        if options.header is None and len(sample.rows) == 1:
            _doubt_only_row(sample.rows[0])
        table = read_table(sample, options)
        if table is not None:
            return table._read_as(format="an adjacency table")
        if not options.header and not options.probabilities and is_adjacency_list(sample):
            return adjacency_graph(sample, options)
    layout = find_layout(sample.rows, sample.comments, sample.is_spaced, options)
    return read_edge_list(sample, layout, options)


def _is_edge_index(sample: Sample) -> bool:
    if not sample.is_whole or len(sample.rows) != 2:
        return False
    first, second = (row.cells for row in sample.rows)
    cells = {*first, *second}
    is_wide = len(first) == len(second) > _MOST_ATTRIBUTES
    return is_wide and all(map(str.isdecimal, cells)) and len(cells) > 2


def _doubt_only_row(row: Row) -> None:
    """Three words or more may be an edge with its labels, or a header with nothing below it."""
    cells = row.cells
    if len(cells) < 3 or not all(cells[1:]) or named_columns(cells):
        return
    if cells[0] and any(is_number(cell) or cell[0] in "{(#%" for cell in cells):
        return
    words = [as_word(cell) for cell in cells]
    has_titles = not _TITLES.isdisjoint(words) or stem_of_pair(words[0], words[1])
    is_alphabet = "".join(words) == ascii_lowercase[: len(words)]
    if has_titles or is_alphabet or not cells[0]:
        raise line_error(
            row.line, "the only row looks like a table's header; if it is an edge, say --no-header"
        )
    note(f"the only row, {shown(cells)}, is taken as an edge; if it is a header, say --header")
