"""Graphs and tables of other libraries. None is imported: a caller who has one already did."""

import sys
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from .._edges import adjacency_of, find_repeat
from .._errors import InvalidGraphError
from .._graph import Graph, Lam, index_type_for, to_csr
from .._limits import require_square
from .dense import to_numbers


def convert(source: Any) -> Graph | None:
    """The graph that `source` holds, or None if it is no object of a known library."""
    for package, class_name, converter in _CONVERTERS:
        if isinstance(source, getattr(sys.modules.get(package), class_name, ())):
            return converter(source)
    return None


def match_columns(rows: Sequence[Hashable], columns: Sequence[Hashable]) -> list[int]:
    """For each row label of a table, the position of the column with that label."""
    for axis, labels in (("row", rows), ("column", columns)):
        if repeated := [label for label, count in Counter(labels).items() if count > 1]:
            raise InvalidGraphError(f"the {axis} label {repeated[0]!r} appears more than once")
    # A table read from CSV has numbers down its side and the same numbers as text along its top.
    keys: list[Callable[[Any], Hashable]] = [lambda label: label, str]
    for key in keys:
        position = {key(label): place for place, label in enumerate(columns)}
        if len(position) == len(rows) and set(position) == set(map(key, rows)):
            return [position[key(label)] for label in rows]
    known = set(columns)
    missing = next(label for label in rows if label not in known)
    raise InvalidGraphError(f"the row label {missing!r} is not among the column labels")


def _from_dataframe(frame: Any) -> Graph:
    require_square(frame.shape)
    labels = frame.index.tolist()
    columns = match_columns(labels, frame.columns.tolist())
    cells = frame.to_numpy()
    if columns != list(range(len(columns))):
        cells = cells[:, columns]
    return Graph(to_numbers(cells), labels)


def _from_networkx(graph: Any) -> Graph:
    if graph.is_directed():
        raise _directed("G.to_undirected()")
    if graph.is_multigraph():
        raise InvalidGraphError("the graph is a multigraph; networkx.Graph(G) merges its edges")
    labels = list(graph)
    index = {label: vertex for vertex, label in enumerate(labels)}
    neighbours = dict(graph.adjacency())
    rows = [neighbours[label] for label in labels]
    indptr = np.cumsum([0, *map(len, rows)])
    indices = np.fromiter(map(index.__getitem__, chain.from_iterable(rows)), np.int32, indptr[-1])
    indptr = indptr.astype(index_type_for(len(indices)))
    # Transposing a symmetric matrix sorts its rows in linear time.
    return Graph(to_csr(Lam(indptr, indices)).tocsc().T, labels)


def _from_igraph(graph: Any) -> Graph:
    if graph.is_directed():
        raise _directed("g.as_undirected()")
    labels = graph.vs["name"] if "name" in graph.vs.attributes() else None
    return _from_edges(graph.get_edgelist(), graph.vcount(), labels)


def _from_rustworkx(graph: Any) -> Graph:
    indices, payloads = list(graph.node_indices()), list(graph.nodes())
    # Removing a node leaves a hole in the indices.
    vertex = {index: place for place, index in enumerate(indices)}
    edges = [(vertex[a], vertex[b]) for a, b in graph.edge_list()]
    named = any(payload is not None for payload in payloads)
    return _from_edges(edges, len(indices), payloads if named else indices)


def _refuse_rustworkx_digraph(graph: Any) -> Graph:
    raise _directed("g.to_undirected(multigraph=False)")


def _from_edges(pairs: Iterable[Sequence[int]], n: int, labels: list[Hashable] | None) -> Graph:
    edges = np.fromiter(chain.from_iterable(pairs), np.int32).reshape(-1, 2)
    graph = Graph(adjacency_of(edges, n), labels)
    if repeat := find_repeat(edges):
        a, b = map(graph.shown, sorted(edges[repeat[0]]))
        raise InvalidGraphError(f"the graph is a multigraph: {a} and {b} are joined more than once")
    return graph


def _directed(remedy: str) -> InvalidGraphError:
    return InvalidGraphError(f"the graph is directed; {remedy} drops the directions")


_CONVERTERS: list[tuple[str, str, Callable[[Any], Graph]]] = [
    ("networkx", "Graph", _from_networkx),
    ("pandas", "DataFrame", _from_dataframe),
    ("igraph", "Graph", _from_igraph),
    ("rustworkx", "PyGraph", _from_rustworkx),
    ("rustworkx", "PyDiGraph", _refuse_rustworkx_digraph),
]
