"""The formats that are lines of text cut into cells. `tables` decides what the cells hold."""

from .._errors import InvalidGraphError
from .._file_graph import FileGraph
from .._options import Options
from .source import Source
from .tables import graph_of, read_table
from .tables.adjacency import edges_of_adjacency_list, edges_of_sif
from .tables.text import TextTable

_FIXED_DELIMITERS = {"csv": ",", "tsv": "\t"}


def read_delimited(source: Source, options: Options) -> FileGraph:
    table = TextTable(source, _FIXED_DELIMITERS.get(options.format or ""))
    if not table.rows:
        raise InvalidGraphError("the file holds no rows")
    return read_table(table, options)


def read_adjacency_list(source: Source, options: Options) -> FileGraph:
    return graph_of(edges_of_adjacency_list(TextTable(source, None), options), options)


def read_sif(source: Source, options: Options) -> FileGraph:
    """Read Cytoscape's SIF, which is split at tabs if there are any."""
    table = TextTable(source, "\t" if "\t" in source.head_text else " ")
    return graph_of(edges_of_sif(table, options), options)
