"""`nx.line_graph` and `nx.inverse_line_graph` with `backend="marinlinga"`, in NetworkX's terms."""

from collections.abc import Hashable
from typing import Any

import networkx as nx
import numpy as np

from ._errors import InvalidGraphError, NotALineGraphError
from ._forward.line_graph import line_graph as build_line_graph
from ._gate.objects import list_edges
from ._graph import DIRECTED, MULTIGRAPH, HostArray
from ._invert import invert


def convert_from_nx(graph: Any, *arguments: Any, **attributes_to_keep: Any) -> Any:
    """The graph itself: NetworkX caches conversions, and a real one could go stale."""
    return graph


def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
    return result


def line_graph(G: Any, create_using: Any = None) -> Any:
    """Build the line graph as NetworkX does.

    Each node is an edge of `G`, with its key if it has one, and its earlier endpoint first.
    """
    _forget_conversion(G)
    listed = list_edges(G)
    assert listed is not None
    ends = listed.ids
    names = list(G.edges)  # which in a multigraph has the keys
    if G.is_directed():
        rows, columns = build_line_graph(ends, kind=DIRECTED).nonzero()
    else:
        for edge in np.flatnonzero(ends[:, 0] > ends[:, 1]).tolist():
            later, earlier, *key = names[edge]
            names[edge] = earlier, later, *key
        rows, columns = _meeting_pairs(np.sort(ends, axis=1))
    result = nx.empty_graph(names, create_using, default=G.__class__)
    pairs = zip(rows.tolist(), columns.tolist(), strict=True)
    result.add_edges_from((names[row], names[column]) for row, column in pairs)
    return result


def _meeting_pairs(ends: HostArray) -> tuple[HostArray, HostArray]:
    """Each pair of edges once, with the one that has the earlier endpoints first."""
    ranks = np.lexsort((ends[:, 1], ends[:, 0])).argsort()
    rows, columns = build_line_graph(ends, kind=MULTIGRAPH).nonzero()
    is_first = ranks[rows] < ranks[columns]
    return rows[is_first], columns[is_first]


def inverse_line_graph(G: Any) -> Any:
    """The root, each of whose nodes is the tuple of the vertices of `G` that meet there."""
    _forget_conversion(G)
    if len(G) == 0:
        return nx.empty_graph(1)
    try:
        root = invert(G)
    except (NotALineGraphError, InvalidGraphError) as error:
        raise nx.NetworkXError(f"G has no root: {error}") from error
    pairs = root.edges.tolist()
    cells: list[list[Hashable]] = [[] for _ in range(root.n_nodes)]
    for vertex, (a, b) in zip(G, pairs, strict=True):
        cells[a].append(vertex)
        cells[b].append(vertex)
    for a, b in pairs:
        if len(cells[a]) == len(cells[b]) == 1:  # an isolated vertex, whose two ends need names
            cells[a].append(0)
            cells[b].append(1)
    nodes = list(map(tuple, cells))
    return nx.Graph((nodes[a], nodes[b]) for a, b in pairs)


def _forget_conversion(graph: Any) -> None:
    """Clear NetworkX's cache of converted graphs.

    Nothing was converted, so the next call is spared its warning about a cached one.
    """
    cache = getattr(graph, "__networkx_cache__", None)
    if cache:
        cache.get("backends", {}).pop("marinlinga", None)
