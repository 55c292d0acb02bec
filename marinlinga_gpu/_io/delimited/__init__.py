"""Text in rows and columns: edge lists and adjacency tables, and telling them apart."""

from ..._errors import InvalidGraphError
from ..file_graph import FileGraph
from ..options import Options
from ..source import Source
from .cells import choose_delimiter, split_rows
from .edge_list import read_edge_list, read_integer_edge_list
from .table import read_table

_SAMPLE_CHARACTERS = 1 << 13
_FIXED_DELIMITERS = {"csv": ",", "tsv": "\t"}


def read_delimited(source: Source, options: Options) -> FileGraph:
    text = source.read_text()
    sample = text[: text.find("\n", _SAMPLE_CHARACTERS) + 1 or None]
    delimiter = _FIXED_DELIMITERS.get(options.format or "") or choose_delimiter(text)
    is_long = len(sample) < len(text) and options.format != "table"
    if is_long and (graph := read_integer_edge_list(text, sample, delimiter, options)):
        return graph
    rows = split_rows(text, delimiter)
    if not rows:
        raise InvalidGraphError("the file holds no rows")
    if options.format != "edgelist" and (graph := read_table(rows, options)):
        return graph
    return read_edge_list(text, rows, delimiter, options)
