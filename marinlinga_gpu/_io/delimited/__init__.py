"""Rows and columns: edge lists, adjacency lists and tables, and telling them apart."""

from ..._errors import InvalidGraphError
from ..file_graph import FileGraph
from ..options import Options, line_error, note
from ..source import Source
from ..spreadsheet import EXACT_NOTICE
from ..text.cells import Row, is_number
from .adjacency import adjacency_graph, is_adjacency_list
from .edge_list import read_edge_list
from .header import Layout, find_layout, named_columns
from .sample import Sample, TextSample
from .table import read_table

_FIXED_DELIMITERS = {"csv": ",", "tsv": "\t"}
# Two rows of integers that are wider than this are the two sides of many edges.
_MOST_ATTRIBUTES = 5


def read_delimited(source: Source, options: Options) -> FileGraph:
    if source.head_text.startswith(EXACT_NOTICE):
        sample = TextSample(source, ",")
        return read_edge_list(sample, Layout(1, (0, 1), is_named=True), options)
    return read_rows(TextSample(source, _FIXED_DELIMITERS.get(options.format or "")), options)


def read_rows(sample: Sample, options: Options) -> FileGraph:
    if not sample.rows:
        raise InvalidGraphError("the file holds no rows")
    if options.format != "edgelist" and not options.columns and not sample.dialect.arrow:
        if _is_edge_index(sample):
            note("took the two rows as the sources and the targets of the edges")
            first, second = sample.rows
            pairs = zip(first.cells, second.cells, strict=True)
            sample = Sample([Row(first.line, list(pair)) for pair in pairs])
            return read_edge_list(sample, Layout(0, (0, 1), [], is_named=True), options)
        if options.header is None and _is_lone_header(sample):
            raise line_error(
                sample.rows[0].line,
                "the only row looks like a table's header, or prose; "
                "if it is an edge, say --no-header",
            )
        if graph := read_table(sample, options):
            return graph
        if not options.header and is_adjacency_list(sample):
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


def _is_lone_header(sample: Sample) -> bool:
    cells = sample.rows[0].cells
    if len(sample.rows) > 1 or len(cells) < 3 or not all(cells[1:]) or named_columns(cells):
        return False
    return not cells[0] or not any(is_number(cell) or cell[0] in "{(#%" for cell in cells)
