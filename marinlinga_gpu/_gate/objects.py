"""Graphs and tables of other libraries. None is imported: a caller who has one already did."""

import sys
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from .._base.edges import adjacency_of, find_repeat
from .._base.limits import require_square
from .._errors import TRY_DIRECTED, InvalidGraphError, in_message
from .._graph import TRAITS, EdgeList, Graph, HostArray, Lam, index_type_for, to_csr
from .._root import RootGraph
from .dense import to_numbers

_IF_A_LIST = "; if its first two columns are an edge list, pass marinlinga_gpu.read(edges)"


class Conversions(NamedTuple):
    """For advice: how a graph's own library makes it undirected and simple, or directed."""

    to_undirected: str
    to_directed: str


def graph_in(source: Any, may_be_directed: bool) -> Graph | None:
    """The graph that `source` holds, or None if it is no object of a known library."""
    if is_a(source, "pandas", "DataFrame"):
        return from_dataframe(source)
    if is_a(source, "networkx", "Graph"):
        _require_undirected(source.is_directed() and not may_be_directed, source)
        return _from_networkx(source)
    listed = list_edges(source)
    if listed is None:
        return None
    assert listed.n_nodes is not None
    is_directed = bool(listed.is_arc)
    _require_undirected(is_directed and not may_be_directed, source)
    graph = Graph(adjacency_of(listed.ids, listed.n_nodes, directed=is_directed), listed.labels)
    repeat = find_repeat(listed.ids, directed=is_directed)
    if repeat:
        a, b = map(graph.shown, sorted(listed.ids[repeat[0]]))
        if isinstance(source, RootGraph):
            raise _multigraph(a, b, "root.to_scipy()")
        if is_a(source, "igraph", "Graph"):
            raise _multigraph(a, b, "g.simplify(loops=False)")
        raise _multigraph(a, b)
    return graph


def list_edges(source: Any) -> EdgeList | None:
    """The edges of a root, or of a graph of NetworkX, igraph or rustworkx; or else None."""
    if isinstance(source, RootGraph):
        return EdgeList(
            source.edges, None, source.kind, source.n_nodes, TRAITS[source.kind].is_directed
        )
    if is_a(source, "igraph", "Graph"):
        labels = source.vs["name"] if "name" in source.vs.attributes() else None
        pairs = _pairs(source.get_edgelist())
        return EdgeList(pairs, labels, n_nodes=source.vcount(), is_arc=source.is_directed())
    if is_a(source, "networkx", "Graph"):
        nodes = list(source)
        pairs = _by_place(source.edges(), nodes)
        return EdgeList(pairs, nodes, n_nodes=len(nodes), is_arc=source.is_directed())
    is_directed = is_a(source, "rustworkx", "PyDiGraph")
    if not is_directed and not is_a(source, "rustworkx", "PyGraph"):
        return None
    ids = list(source.node_indices())  # removing a node leaves a hole in these
    labels = list(source.nodes())
    if all(payload is None for payload in labels):
        labels = ids
    pairs = _by_place(source.edge_list(), ids)
    return EdgeList(pairs, labels, n_nodes=len(ids), is_arc=is_directed)


def is_graph_object(source: object) -> bool:
    """Whether `list_edges` takes it."""
    classes = [("igraph", "Graph"), ("networkx", "Graph")]
    classes += [("rustworkx", "PyGraph"), ("rustworkx", "PyDiGraph")]
    return isinstance(source, RootGraph) or any(is_a(source, *own) for own in classes)


def _by_place(pairs: Iterable[tuple[Any, Any]], nodes: list[Any]) -> HostArray:
    place_of = {node: place for place, node in enumerate(nodes)}
    return _pairs((place_of[a], place_of[b]) for a, b in pairs)


def conversions_of(source: Any) -> Conversions:
    if isinstance(source, RootGraph):
        as_graph = "networkx.Graph(root.to_networkx())"
        return Conversions(as_graph, "root.to_networkx().to_directed()")
    if is_a(source, "igraph", "Graph"):
        return Conversions("g.as_undirected()", "g.as_directed()")
    if not is_a(source, "networkx", "Graph"):
        return Conversions("g.to_undirected(False)", "g.to_directed()")
    if source.is_multigraph():
        return Conversions("networkx.Graph(G)", "G.to_directed()")
    return Conversions("G.to_undirected()", "G.to_directed()")


def is_a(source: object, package: str, class_name: str) -> bool:
    return isinstance(source, getattr(sys.modules.get(package), class_name, ()))


def is_series(source: Any) -> bool:
    return hasattr(source, "iloc") and source.ndim == 1


def match_columns(rows: Sequence[Hashable], columns: Sequence[Hashable]) -> list[int]:
    """For each row label of a table, the position of the column with that label."""
    for axis, labels in (("row", rows), ("column", columns)):
        repeated = [label for label, count in Counter(labels).items() if count > 1]
        if repeated:
            raise InvalidGraphError(f"the {axis} label {repeated[0]!r} appears more than once")
    # A table read from CSV has numbers down its side and the same numbers as text along its top.
    keys: list[Callable[[Any], Hashable]] = [lambda label: label, str]
    for key in keys:
        position = {key(label): place for place, label in enumerate(columns)}
        are_distinct = len(position) == len(rows)
        if are_distinct and set(position) == set(map(key, rows)):
            return [position[key(label)] for label in rows]
    known = set(columns)
    missing = next(label for label in rows if label not in known)
    raise InvalidGraphError(f"the row label {missing!r} is not among the column labels")


def from_dataframe(frame: Any) -> Graph:
    hint = _IF_A_LIST if frame.shape[1] > 1 else ""
    require_square(frame.shape, hint)
    labels = frame.index.tolist()
    columns = match_columns(labels, frame.columns.tolist())
    cells = _cells_of(frame)
    if columns != list(range(len(columns))):
        cells = cells[:, columns]
    return Graph(to_numbers(cells), labels)


def _cells_of(frame: Any) -> HostArray:
    """The frame's cells as an array.

    Nullable and Arrow columns become floats, or each cell would be a Python object.
    """
    is_numpy = all(isinstance(dtype, np.dtype) for dtype in frame.dtypes)
    if not is_numpy and all(dtype.kind in "biuf" for dtype in frame.dtypes):
        return frame.astype("Float64").to_numpy(float, na_value=np.nan)
    return frame.to_numpy()


def _from_networkx(graph: Any) -> Graph:
    if graph.is_multigraph():
        repeats = ((a, b) for a, near in graph.adjacency() for b in near if len(near[b]) > 1)
        repeat = next(repeats, None)
        if repeat:
            merged = "DiGraph" if graph.is_directed() else "Graph"
            raise _multigraph(in_message(repeat[0]), in_message(repeat[1]), f"networkx.{merged}(G)")
    labels = list(graph)
    index = {label: vertex for vertex, label in enumerate(labels)}
    neighbours = dict(graph.adjacency())
    rows = [neighbours[label] for label in labels]
    indptr = np.cumsum([0, *map(len, rows)])
    # `map` keeps this loop over all entries out of Python.
    columns = map(index.__getitem__, chain.from_iterable(rows))
    indices = np.fromiter(columns, np.int32, indptr[-1])
    indptr = indptr.astype(index_type_for(len(indices)))
    if graph.is_directed():
        return Graph(to_csr(Lam(indptr, indices)), labels)
    # Transposing a symmetric matrix sorts its rows in linear time.
    return Graph(to_csr(Lam(indptr, indices)).tocsc().T, labels)


def _multigraph(a: str, b: str, merged: str = "") -> InvalidGraphError:
    message = f"the graph is a multigraph: {a} and {b} are joined more than once"
    if merged:
        message += f"; {merged} merges such edges"
    return InvalidGraphError(message)


def _pairs(pairs: Iterable[Sequence[int]]) -> HostArray:
    return np.fromiter(chain.from_iterable(pairs), np.int32).reshape(-1, 2)


def _require_undirected(is_directed: bool, source: Any) -> None:
    if is_directed:
        remedy = conversions_of(source).to_undirected
        raise InvalidGraphError(
            f"the graph is directed; {remedy} drops the directions; {TRY_DIRECTED}"
        )
