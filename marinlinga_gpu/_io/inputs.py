"""What every public function does first with its `A`: it reads a path, or a frame of edges."""

import os
from typing import Any

import numpy as np

from .._errors import InvalidGraphError, note
from .._file_graph import FileGraph
from .._gate import admit, is_sparse
from .._gate.objects import is_graph_object
from .._gate.probabilities import ALL_PAIRS, admit_probabilities, are_all_pairs_scored
from .._gate.scores import admit_scores
from .._graph import SIMPLE, TRAITS, Graph, Kind
from .._options import Options
from .._pauli.terms import refuse_terms
from . import read_with_notes


def admit_input(source: Any, kind: Kind = SIMPLE, needs_values: bool = False) -> Graph:
    """The graph in anything that `invert` takes, with a note if its values may be scores."""
    if type(source) is not np.ndarray:
        source = as_read(source, Options(kind=kind, needs_values=needs_values))
    graph = admit(source, kind)
    is_new = not isinstance(source, FileGraph | Graph)
    if is_new and not graph.on_device and are_all_pairs_scored(graph.matrix):
        note(ALL_PAIRS)
    return graph


def admit_as_read(source: Any, options: Options) -> Graph:
    """The graph in a source that is read already, with the values that these options keep."""
    if options.scores:
        return admit_scores(source, options.kind)
    if options.probabilities:
        return admit_probabilities(source, options.kind)
    return admit(source, options.kind)


def as_read(source: Any, options: Options) -> Any:
    """What `read` gives, for a path or a table that names its endpoints; else the source itself."""
    if is_sparse(source):
        return source
    if isinstance(source, str | os.PathLike) or _names_its_endpoints(source):
        source = read_with_notes(source, options)
    was_directed = isinstance(source, FileGraph) and TRAITS[source.kind].is_directed
    if was_directed and not TRAITS[options.kind].is_directed:
        note(
            f"this graph was read as directed, and is now taken as undirected, for a "
            f'{options.kind} root; where a function takes a kind, say kind="directed"'
        )
    _refuse_many_graphs(source)
    refuse_terms(source)
    return source


def _names_its_endpoints(source: Any) -> bool:
    is_list_of_dicts = isinstance(source, list) and source and isinstance(source[0], dict)
    if not is_list_of_dicts and not hasattr(source, "columns"):
        return False
    from .tables.endpoints import named_columns, names_a_pair
    from .tables.values import is_frame

    if is_list_of_dicts:
        return names_a_pair(list(map(str, source[0])))
    if not is_frame(source):
        return False
    names = list(map(str, getattr(source, "column_names", source.columns)))
    is_square = len(source) == len(names)
    if not hasattr(source, "iloc"):  # a square with no index has always been a matrix
        return named_columns(names) is not None if is_square else names_a_pair(names)
    if is_square and not set(names).isdisjoint(map(str, source.index)):
        return False
    levels = [str(name) for name in source.index.names if name is not None]
    return names_a_pair(names) or names_a_pair(levels + names)


def _refuse_many_graphs(source: Any) -> None:
    """Refuse a list of graphs, which NumPy would take for a matrix of their nodes."""
    if not isinstance(source, list | tuple) or not source or type(source[0]) is list:
        return
    first = source[0]
    is_path = isinstance(first, str | os.PathLike) and os.path.isfile(first)
    is_matrix = getattr(first, "ndim", 0) == 2
    if is_path or is_matrix or isinstance(first, FileGraph) or is_graph_object(first):
        raise InvalidGraphError(
            "this is a list of graphs, and no graph; invert_many(graphs) gives the root or the "
            "error of each"
        )
