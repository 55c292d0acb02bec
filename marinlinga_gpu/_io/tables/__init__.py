"""The one road from rows to a graph.

An adapter gives a `Table`, and decides nothing: `text.py` and `values.py` have most of them.
`content_of` then applies every rule, in the order of docs/files.md.
"""

from ..._base.names import as_text
from ..._errors import InvalidGraphError, note
from ..._file_graph import FileGraph
from ..._graph import EdgeList, Graph, Reading
from ..._options import Options
from ..file_graph import ListedGraph, MatrixGraph
from ..scored import ScoredList
from .adjacency import edges_of_adjacency_list, is_adjacency_list
from .body import read_body
from .declarations import with_declarations
from .doubts import doubt_about_layout, without_false_rows
from .header import find_layout
from .names import with_settled_names
from .scores import with_score_column, with_unread_scores_doubted
from .shape import matrix_in, turned_if_two_rows
from .table import Table


def read_table(table: Table, options: Options) -> FileGraph:
    """The graph in any table, for `read`."""
    return as_file_graph(content_of(table, options), options)


def as_file_graph(content: tuple[Graph, Reading] | EdgeList, options: Options) -> FileGraph:
    if isinstance(content, EdgeList):
        return graph_of(content, options)
    matrix, reading = content
    labels = matrix.labels and list(map(as_text, matrix.labels))
    graph = MatrixGraph(matrix.matrix, options, labels)
    return graph._read_as(format=reading.format, has_header=reading.has_header)


def content_of(table: Table, options: Options) -> tuple[Graph, Reading] | EdgeList:
    """What the table holds: first its shape, which is a matrix, lists of neighbours, or edges."""
    if table.has_names:
        options = options._replace(header=True)
    turned = turned_if_two_rows(table, options)
    if turned is not None:
        edges = edges_in(turned, options._replace(format="edgelist", header=bool(options.header)))
        return edges._replace(reading=edges.reading._replace(format="two rows of endpoints"))
    matrix = matrix_in(table, options)
    if matrix is not None:
        return matrix
    if is_adjacency_list(table, options):
        return edges_of_adjacency_list(table, options)
    return edges_in(table, options)


def edges_in(table: Table, options: Options, are_names_declared: bool = False) -> EdgeList:
    """The edges in a table's rows: its header, endpoints, scores, names and notes, in turn."""
    layout = find_layout(table, options)
    if options.is_scored:
        layout = with_score_column(table, layout, options)
    edges = read_body(table, layout, options)
    if not len(edges.ids):
        return with_declarations(edges, table, layout)
    edges, layout = without_false_rows(edges, table, layout, options)
    edges = edges._replace(doubt=doubt_about_layout(edges, table, layout, options))
    if not are_names_declared:
        edges = with_settled_names(edges, table, layout)
    if not options.is_scored:
        edges = with_unread_scores_doubted(edges, table, layout)
    return with_declarations(edges, table, layout)


def graph_of(edges: EdgeList, options: Options) -> FileGraph:
    """A table's edges, with the options on loops, directions and kinds applied."""
    graph: FileGraph
    try:
        if edges.values is None:
            graph = ListedGraph(
                edges.ids, edges.labels, options, edges.is_arc, edges.links, edges.kind
            )
        else:
            graph = ScoredList(edges, options)
    except InvalidGraphError as error:
        if edges.doubt is None or isinstance(error, MemoryError):
            raise
        # The flag in its own message would only hide a misreading.
        cause = str(error).partition(";")[0]
        raise InvalidGraphError(
            f"{cause}, and {edges.doubt}; if not, say --format edgelist"
        ) from None
    note(edges.doubt)
    return graph._read_as(**edges.reading._asdict())
