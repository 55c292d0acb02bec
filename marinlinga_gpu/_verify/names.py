"""Which vertices of the input a result speaks of."""

from collections.abc import Hashable, Sequence

import numpy as np

from .._base.names import as_text
from .._errors import VerificationError, in_message
from .._graph import Graph, HostArray, Numerals
from .._io.results import STORED
from .._io.text.names import PLAIN_INTEGER
from .._root import RootGraph


def vertices_of(root: RootGraph, graph: Graph) -> HostArray | None:
    """The vertex of each of the root's links; or None, if link i is vertex i for all of them."""
    n = graph.matrix.shape[0]
    names = root._names
    if names is not None and not _goes_by_place(root, names, graph):
        return vertices_named(names, graph)
    if root._kept is None:
        if len(root.edges) != n:
            raise VerificationError(
                f"the root has {len(root.edges):,} links, and the input has {n:,} vertices"
            )
        return None
    if len(root._kept) != len(root.edges):
        raise VerificationError(f"the root has {len(root.edges):,} links for other vertices")
    require_vertices(root._kept, n)
    return root._kept


def vertices_named(names: Sequence[Hashable], graph: Graph) -> HostArray:
    """The vertices with these names, which may be their text. Unnamed ones go by their index."""
    n = graph.matrix.shape[0]
    if graph.labels is None:
        vertices = _as_indices(names)
        if vertices is None:
            raise VerificationError("the result names its vertices, and the input has no names")
        require_vertices(vertices, n)
        return vertices
    vertex_of = {label: vertex for vertex, label in enumerate(graph.labels)}
    if not all(map(vertex_of.__contains__, names)):  # a file holds names as text
        vertex_of = {as_text(label): vertex for vertex, label in enumerate(graph.labels)}
        vertex_of |= {str(label): vertex for vertex, label in enumerate(graph.labels)}
        names = list(map(str, names))
    try:
        return np.array([vertex_of[name] for name in names], np.int32)
    except KeyError as missing:
        name = in_message(missing.args[0])
        raise VerificationError(
            f"the result names {name}, which is no vertex of the input"
        ) from None


def require_vertices(vertices: HostArray, n: int) -> None:
    strays = vertices[(vertices < 0) | (vertices >= n)]
    if len(strays):
        raise VerificationError(f"the result names vertex {strays[0]}, and the input has {n:,}")


def _goes_by_place(root: RootGraph, names: Sequence[Hashable], graph: Graph) -> bool:
    """Whether matching the names would be needless, or there is nothing to match them with."""
    if len(names) != len(root.edges):
        raise VerificationError(f"the root has {len(names):,} names for {len(root.edges):,} links")
    labels, n = graph.labels, graph.matrix.shape[0]
    if labels is None:
        if root.backend != STORED:
            return True
        indices = _as_indices(names)  # as a file has those of a line subgraph
        return len(names) == n and (indices is None or indices.min() < 0 or indices.max() >= n)
    if root._kept is not None:
        is_in_range = root._kept.max(initial=-1) < n
        return is_in_range and [labels[vertex] for vertex in root._kept.tolist()] == list(names)
    if isinstance(names, Numerals) and isinstance(labels, Numerals):
        return np.array_equal(names.numbers, labels.numbers)
    return list(names) == list(labels)


def _as_indices(names: Sequence[Hashable]) -> HostArray | None:
    if isinstance(names, Numerals):
        return names.numbers
    texts = list(map(str, names))
    if not all(map(PLAIN_INTEGER.fullmatch, texts)):
        return None
    return np.array(list(map(int, texts)), np.int64)
