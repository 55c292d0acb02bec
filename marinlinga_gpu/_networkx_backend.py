"""`nx.inverse_line_graph(G, backend="marinlinga")`, with NetworkX's conventions."""

from collections.abc import Hashable
from typing import Any

import networkx as nx

from ._errors import InvalidGraphError, NotALineGraphError
from ._invert import invert


def convert_from_nx(graph: Any, *arguments: Any, **attributes_to_keep: Any) -> Any:
    """The graph itself: NetworkX caches conversions, and a real one could go stale."""
    return graph


def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
    return result


def inverse_line_graph(G: Any) -> Any:
    """The root, each of whose nodes is the tuple of the vertices of `G` that meet there."""
    # Nothing was converted, so spare the next call NetworkX's warning about a cached conversion.
    (getattr(G, "__networkx_cache__", None) or {}).get("backends", {}).pop("marinlinga", None)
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
