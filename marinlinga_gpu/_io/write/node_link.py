"""Writing the formats that list nodes and then edges: JSON and GraphML."""

import json
from collections.abc import Sequence
from typing import Any, BinaryIO

from .. import stamp
from .result import Result


def _node_link(result: Result) -> tuple[Sequence[Any], list[dict[str, Any]]]:
    names, pairs = result.names, result.edges.tolist()
    if not result.is_root:
        return names, [{"source": names[a], "target": names[b]} for a, b in pairs]
    edges = [{"source": a, "target": b, "link": names[k]} for k, (a, b) in enumerate(pairs)]
    return range(result.n_vertices), edges


def write_json(result: Result, stream: BinaryIO) -> None:
    nodes, edges = _node_link(result)
    document = {
        "directed": False,
        "multigraph": False,
        "graph": {stamp.KEY: stamp.VERSION},
        "nodes": [{"id": node} for node in nodes],
        "edges": edges,
    }
    stream.write(json.dumps(document).encode() + b"\n")


def write_graphml(result: Result, stream: BinaryIO) -> None:
    import networkx as nx

    result.refuse_characters("\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff", "GraphML")
    nodes, edges = _node_link(result)
    graph = nx.Graph(**{stamp.KEY: stamp.VERSION})
    graph.add_nodes_from(nodes)
    for index, edge in enumerate(edges):
        graph.add_edge(edge.pop("source"), edge.pop("target"), **edge, index=index)
    nx.write_graphml_xml(graph, stream)
