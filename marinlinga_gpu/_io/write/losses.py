"""What a graph holds beyond its edges and its names, which are all that a file of ours keeps."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._gate import is_sparse, pyg
from ..._gate.objects import is_a
from ..._graph import TRAITS, Graph
from ..file_graph import ListedGraph


def what_is_lost(source: Any, graph: Graph, n_edges_saved: int) -> Iterator[str]:
    """`graph` is what the gate made of `source`."""
    values = graph.matrix.data if is_sparse(graph.matrix) else graph.matrix
    if np.count_nonzero(values) > np.count_nonzero(values == 1):
        yield "only the edges are saved; scipy.io.mmwrite keeps values too"
    attributes = _edge_attributes(source)
    if attributes:
        yield f"only the edges are saved, and not their {', '.join(sorted(attributes))}"
    if not isinstance(source, ListedGraph):
        return
    listed = source._links_as(source.kind)
    edges = listed.ids
    if TRAITS[source.kind].has_parallels and len(edges) > n_edges_saved:
        yield (
            f"parallel edges are saved once, so {len(edges):,} edges become {n_edges_saved:,}; "
            "the file of a RootGraph keeps them"
        )
    if listed.links:
        yield "the names of the links are not saved; the file of a RootGraph keeps them"


def _edge_attributes(source: Any) -> set[str]:
    """The names of those that a graph object has, such as "weight"."""
    if is_a(source, "networkx", "Graph"):
        return {str(key) for _, _, data in source.edges(data=True) for key in data}
    if is_a(source, "igraph", "Graph"):
        return set(source.es.attributes())
    if is_a(source, "rustworkx", "PyGraph") or is_a(source, "rustworkx", "PyDiGraph"):
        has_payloads = any(payload is not None for payload in source.edges())
        return {"weights"} if has_payloads else set()
    if pyg.is_graph(source):
        return set(source.edge_attrs()) - {"edge_index"}
    return set()
