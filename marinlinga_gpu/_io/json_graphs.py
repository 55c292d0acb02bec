"""JSON: NetworkX's node-link, adjacency, tree and Cytoscape forms, D3's, and plain lists."""

import json
from collections import Counter
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np

from .._base.edges import has_each_reverse
from .._errors import InvalidGraphError, note
from .._file_graph import FileGraph
from .._graph import TRAITS, EdgeList
from .._options import Options
from . import stamp
from .declared import DeclaredGraph
from .scored import no_probabilities
from .source import Source
from .tables import as_file_graph, content_of, edges_in, graph_of
from .tables.endpoints import columns_by_words
from .tables.names import in_order_of_appearance
from .tables.values import ListTable, RecordTable, ValueTable, as_list

_BYTES_PER_CHARACTER = 12
_EDGES, _ADJACENCY, _NEIGHBOURS = "an edge list", "adjacency data", "lists of neighbours"
_TREE, _CYTOSCAPE = "a tree", "Cytoscape data"
_NESTED = {list, dict}
_UNKNOWN = (
    "this JSON is no graph that can be read ({}); it may be node-link, adjacency, tree or "
    "Cytoscape data, a list of edges, or a dict of neighbours"
)
Neighbours = dict[str, list[Any]]


class _NodesAndEdges(NamedTuple):
    """`edges` are lists or objects, and `nodes` are names or objects."""

    layout: str
    nodes: list[Any]
    edges: list[Any]


def read_json(source: Source, options: Options) -> FileGraph:
    data = json.loads(source.text(_BYTES_PER_CHARACTER))
    key = None
    if isinstance(data, dict) and options.variable in data:
        key = options.variable
        data = data[key]
    try:
        if isinstance(data, list):
            return _graph_in_list(data, options)._read_as(variable=key)
        return _graph_in(data, options)._read_as(variable=key)
    except InvalidGraphError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        raise InvalidGraphError(_UNKNOWN.format(cause)) from None


def _graph_in_list(items: list[Any], options: Options) -> FileGraph:
    content = content_of(_table_of(items), options)
    if isinstance(content, EdgeList):
        content = _as_json_has_them(content, items, options)
    return as_file_graph(content, options)


def _graph_in(data: dict[str, Any], options: Options) -> FileGraph:
    layout, nodes, items = _content_of(data)
    facts = {}
    if layout not in (_TREE, _NEIGHBOURS):  # in which "graph" could be the name of a vertex
        facts = dict(data.get("graph") or {})
    kind = stamp.require_known(facts.get(stamp.KEY, stamp.VERSION), facts.get(stamp.KIND_KEY))
    if nodes and options.is_scored:
        raise no_probabilities()
    edges = EdgeList(np.empty((0, 2), np.int32), [])
    if items:
        for_rows = options
        if layout in (_TREE, _NEIGHBOURS):  # whose pairs are of our own making
            for_rows = options._replace(header=False, columns=None)
        edges = edges_in(_table_of(items), for_rows, are_names_declared=bool(nodes))
        edges = _as_json_has_them(edges, items, options)
    if layout != _EDGES:
        columns = edges.reading.columns if options.columns and layout == _CYTOSCAPE else ()
        edges = edges._replace(reading=edges.reading._replace(format=layout, columns=columns))

    is_directed = _says_directed(data)
    may_be_arcs = is_directed or (is_directed is None and TRAITS[options.kind].is_directed)
    if layout in (_ADJACENCY, _NEIGHBOURS) and not may_be_arcs:
        # An edge that is listed at both its ends is two arcs, and not two parallel edges.
        is_directed = has_each_reverse(edges.ids)
    if nodes:
        edges = _among_nodes(edges, nodes)
    return graph_of(edges._replace(is_arc=is_directed, kind=kind), options)


def _table_of(items: list[Any]) -> ValueTable:
    """The table of these rows or records, which count from 1.

    A list in a cell is a name that was a tuple.
    """
    if not any(isinstance(item, dict) for item in items):
        return ListTable([_as_row(item) for item in items], first=1)
    return RecordTable([_as_record(item) for item in items], first=1)


def _as_row(item: Any) -> list[Any]:
    is_a_graph = isinstance(item, list) and len(item) > 2 and set(map(type, item)) == {list}
    if not isinstance(item, list) or is_a_graph:
        raise TypeError(f"{json.dumps(item)[:60]} is no edge")
    if list not in map(type, item):
        return item
    return list(map(_as_tuples, item))


def _as_record(item: Any) -> dict[str, Any]:
    if not isinstance(item, dict):
        return dict(zip(("source", "target"), _as_row(item), strict=False))
    if _NESTED.isdisjoint(map(type, item.values())):
        return item
    return {key: _as_tuples(_node_id(value)) for key, value in item.items()}


def _as_json_has_them(edges: EdgeList, items: list[Any], options: Options) -> EdgeList:
    """The edges with their vertices in order of appearance, and each record's `link` as a name."""
    if options.is_scored:
        return edges
    links = None
    if all(isinstance(item, dict) and "link" in item for item in items):
        links = [_name(item["link"]) for item in items]
    return in_order_of_appearance(edges)._replace(links=links)


def _among_nodes(edges: EdgeList, nodes: list[Any]) -> EdgeList:
    """The edges, between the vertices that the file declares."""
    declared = DeclaredGraph()
    used = as_list(edges.labels)
    for node, label in _ids_of(nodes, set(used)):
        declared.add_node(node, label)
    numbers = np.array([declared.number[name] for name in used], np.int32)
    vertex_of_number, labels = declared.vertices()
    return edges._replace(ids=vertex_of_number[numbers[edges.ids]], labels=labels)


def _content_of(data: dict[str, Any]) -> _NodesAndEdges:
    if "elements" in data:
        return _from_cytoscape(data["elements"])
    if "nodes" in data and "adjacency" in data:
        rows = zip(data["nodes"], data["adjacency"], strict=True)
        edges = []
        for node, row in rows:
            edges += [{**other, "source": node["id"], "target": other["id"]} for other in row]
        return _NodesAndEdges(_ADJACENCY, data["nodes"], edges)
    listed = data.get("edges", data.get("links"))
    if isinstance(listed, list):
        return _NodesAndEdges(_EDGES, data.get("nodes", []), listed)
    if "children" in data:
        pairs = list(map(list, _from_tree(data)))
        return _NodesAndEdges(_TREE, [data["id"], *(child for _, child in pairs)], pairs)
    are_neighbours = all(isinstance(near, list | dict) for near in data.values())
    if "nodes" in data or not are_neighbours:
        raise KeyError("edges")
    pairs = [[a, str(_name(b))] for a, near in _neighbours_in(data).items() for b in near]
    names = dict.fromkeys([*data, *(b for _, b in pairs)])
    return _NodesAndEdges(_NEIGHBOURS, list(names), pairs)


def _says_directed(data: dict[str, Any]) -> bool | None:
    settings = data.get("options")
    if isinstance(settings, dict) and settings.get("type") == "directed":
        return True
    said = data.get("directed")
    if said not in (0, 1):
        return None
    return bool(said)


def _ids_of(nodes: list[Any], used: set[Hashable]) -> list[tuple[Hashable, str | None]]:
    """Each node's id, and its label if that differs. D3's edges may point to places in the list."""
    names = [_name(_id_of(node, place)) for place, node in enumerate(nodes)]
    may_be_places = not used.issubset(names) and used.issubset(range(len(nodes)))
    if may_be_places and not any(type(name) is int for name in names):
        return [(place, str(name)) for place, name in enumerate(names)]
    return [(name, None) for name in names]


def _id_of(node: Any, place: int) -> Any:
    if not isinstance(node, dict):
        return node
    for key in "id", "name", "label", "key":
        if key in node:
            return node[key]
    return place


def _node_id(end: Any) -> Any:
    """The id that an edge's end names. Once D3 has run, an end is the whole node."""
    return end.get("id", end) if isinstance(end, dict) else end


def _name(value: object) -> Hashable:
    if value is None or isinstance(value, dict):
        raise TypeError(f"{json.dumps(value)[:60]} is no name")
    return _as_tuples(value)


def _from_cytoscape(elements: Any) -> _NodesAndEdges:
    if isinstance(elements, dict):
        elements = [*elements.get("nodes", []), *elements.get("edges", [])]
    items = [element["data"] for element in elements]
    edges = [item for item in items if "source" in item and "target" in item]
    nodes = [item for item in items if not ("source" in item and "target" in item)]
    # NetworkX writes a node's id as text, and its own value in the edges.
    used = {_name(edge[end]) for edge in edges for end in ("source", "target")}
    key = "id" if used.issubset(node["id"] for node in nodes) else "value"
    return _NodesAndEdges(_CYTOSCAPE, [{"id": node.get(key, node["id"])} for node in nodes], edges)


def _from_tree(root: dict[str, Any]) -> Iterator[tuple[Any, Any]]:
    waiting = [root]
    while waiting:
        parent = waiting.pop()
        yield from ((parent["id"], child["id"]) for child in parent.get("children", []))
        waiting += parent.get("children", [])


def _neighbours_in(data: dict[str, Any]) -> Neighbours:
    """The neighbours of each key, or an error if the object seems to be something else.

    Each value of `data` is a list or an object.
    """
    items = [item for near in data.values() for item in near]
    if any(_text(item) in data for item in items):
        return {vertex: list(near) for vertex, near in data.items()}
    # No neighbour has a key of its own, so this may be something else.
    if _has_weights(data):
        note("took each pair as a neighbour and its weight")
        return {vertex: [pair[0] for pair in near] for vertex, near in data.items()}
    if any(isinstance(item, list) for item in items):
        raise InvalidGraphError(
            f"{_several_graphs(data)}; if its pairs are neighbours with weights, "
            'write them as an object, such as {"a": {"b": 0.5}}'
        )
    if any(map(_holds_a_graph, data.values())):
        raise InvalidGraphError(_several_graphs(data))
    if columns_by_words(list(data)):
        raise InvalidGraphError(
            "this JSON holds a table by its columns; "
            'write it by rows, as pandas does with to_json(orient="records")'
        )
    return {vertex: list(near) for vertex, near in data.items()}


def _text(item: object) -> str:
    """The name as a key would spell it.

    Keys are always text, though the same names may be numbers or tuples in the lists.
    """
    return str(_as_tuples(item))


def _as_tuples(item: object) -> object:
    if isinstance(item, list):
        return tuple(map(_as_tuples, item))
    return item


def _has_weights(data: dict[str, Any]) -> bool:
    """Whether each item is a neighbour and a weight, and no edge of some graph."""
    entries = [(vertex, item) for vertex, near in data.items() for item in near]
    if not entries or not all(_is_weighted(item) for _, item in entries):
        return False
    if all(isinstance(item[0], str) for _, item in entries):
        return any(item[0] in data for _, item in entries)
    # Numbered neighbours look just like edges, unless each is there from both its ends.
    arcs = Counter((vertex, _text(item[0]), str(item[1])) for vertex, item in entries)
    return all(tail != head and (head, tail, weight) in arcs for tail, head, weight in arcs)


def _is_weighted(item: object) -> bool:
    return isinstance(item, list) and len(item) == 2 and isinstance(item[1], int | float | dict)


def _holds_a_graph(near: object) -> bool:
    """Whether a key's value is a graph of its own, and no set of neighbours.

    An edge's own attributes are a number or an object of plain values.
    """
    if not isinstance(near, dict):
        return False
    for attributes in near.values():
        if isinstance(attributes, list):
            return True
        if isinstance(attributes, dict) and not near.keys().isdisjoint(attributes):
            return True
    return False


def _several_graphs(data: dict[str, Any]) -> str:
    keys = ", ".join(repr(key[:30]) for key in list(data)[:5])
    return f"this JSON seems to hold a graph under each key ({keys}); name one with --variable"
