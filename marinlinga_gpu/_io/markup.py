"""GML, GraphML and node-link JSON."""

import json
import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from .._errors import InvalidGraphError
from . import stamp
from .file_graph import FileGraph, ListedGraph
from .options import Options, note
from .source import Source

GML_START = re.compile(r"(?:^|\s)graph\s*\[")


def read_gml(source: Source, options: Options) -> FileGraph:
    import networkx as nx

    # NetworkX refuses a repeated edge unless the file allows it, and reads `label 007` as 7.
    text = re.sub(r"\bmultigraph\s+[01]\b", "", source.read_text())
    text = GML_START.sub(r"\g<0> multigraph 1 ", text, count=1)
    text = re.sub(r'"[^"]*"|\blabel\s+([^\s"\[\]]+)', _quote_label, text)
    graph = nx.parse_gml(text, label=None)
    labels = [str(data.get("label", node)) for node, data in graph.nodes(data=True)]
    if len(set(labels)) < len(labels):
        note("some vertices share a label, so their ids name them instead")
        labels = list(graph)
    return _listed(list(graph), list(graph.edges(data=True)), graph.is_directed(), options, labels)


def read_graphml(source: Source, options: Options) -> FileGraph:
    import networkx as nx
    from networkx.readwrite.graphml import GraphMLReader

    data = source.read_bytes()
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", data)
    if declared and not source.encoding and not declared[1].lower().startswith(b"utf"):
        source.encoding = declared[1].decode()
    text = source.decode(data).lstrip()
    if "graphml.graphdrawing.org/xmlns" not in text:
        text = text.replace("<graphml", f'<graphml xmlns="{GraphMLReader.NS_GRAPHML}"', 1)
    graphs = list(GraphMLReader(force_multigraph=True)(string=text))
    if len(graphs) != 1:
        raise InvalidGraphError(f"the file holds {len(graphs)} graphs, not one")
    graph = graphs[0]
    edges = list(graph.edges(data=True))
    if stamp.KEY in graph.graph:
        stamp.require_known(graph.graph[stamp.KEY])
        edges.sort(key=lambda edge: edge[2].get("index", 0))
    return _listed(list(graph), edges, nx.is_directed(graph), options)


def read_json(source: Source, options: Options) -> FileGraph:
    data = json.loads(source.read_text())
    try:
        nodes = [node["id"] for node in data["nodes"]]
        listed = data["edges"] if "edges" in data else data["links"]
        edges = [(edge["source"], edge["target"], edge) for edge in listed]
        stamp.require_known(dict(data.get("graph", {})).get(stamp.KEY, stamp.VERSION))
    except (KeyError, TypeError) as error:
        raise InvalidGraphError(f"this is not NetworkX's node-link JSON ({error!r})") from None
    return _listed(nodes, edges, bool(data.get("directed")), options)


def _quote_label(found: re.Match[str]) -> str:
    return f'label "{found[1]}"' if found[1] else found[0]


def _listed(
    nodes: Sequence[Hashable],
    edges: Sequence[tuple[Hashable, Hashable, dict[str, Any]]],
    directed: bool,
    options: Options,
    labels: Sequence[Hashable] | None = None,
) -> FileGraph:
    index = {node: place for place, node in enumerate(nodes)}
    if len(index) < len(nodes):
        raise InvalidGraphError("two nodes have the same id")
    try:
        pairs = np.array([(index[a], index[b]) for a, b, _ in edges], np.int32)
    except KeyError as error:
        raise InvalidGraphError(f"an edge ends at {error}, which is not among the nodes") from None
    links = [data["link"] for *_, data in edges if "link" in data]
    is_root = len(links) == len(edges)
    return ListedGraph(pairs, labels or nodes, options, directed, links if is_root else None)
