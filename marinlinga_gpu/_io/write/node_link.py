"""Writing the formats that list nodes and then edges: JSON and GraphML."""

import json
from collections.abc import Sequence
from typing import Any, BinaryIO

from ..._graph import DIRECTED, SIMPLE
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
        "directed": result.kind == DIRECTED,
        "multigraph": result.is_root and result.kind != SIMPLE,
        "graph": stamp.for_kind(result.kind),
        "nodes": [{"id": node} for node in nodes],
        "edges": edges,
    }
    stream.write(json.dumps(document).encode() + b"\n")


def write_graphml(result: Result, stream: BinaryIO) -> None:
    import networkx as nx

    result.refuse_characters("\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff", "GraphML")
    nodes, edges = _node_link(result)
    classes = (nx.MultiGraph, nx.MultiDiGraph) if result.is_root else (nx.Graph, nx.DiGraph)
    is_multiple = result.kind != SIMPLE and result.is_root
    graph = (nx.Graph if result.kind == SIMPLE else classes[result.kind == DIRECTED])()
    graph.graph |= stamp.for_kind(result.kind)
    graph.add_nodes_from(nodes)
    for index, edge in enumerate(edges):
        key = [index] * is_multiple  # it becomes the edge's id
        graph.add_edge(edge.pop("source"), edge.pop("target"), *key, **edge, index=index)
    nx.write_graphml_xml(graph, stream)
