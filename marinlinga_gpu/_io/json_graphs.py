"""JSON: NetworkX's node-link, adjacency, tree and Cytoscape forms, D3's, and plain lists."""

import json
from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from .._errors import InvalidGraphError
from .._gate.endpoints import choose_endpoints
from .._gate.names import as_text, find_number_as_text
from .._graph import DIRECTED
from . import stamp
from .declared import DeclaredGraph
from .delimited import read_rows
from .delimited.sample import Sample
from .file_graph import FileGraph, MatrixGraph
from .json_neighbours import neighbours_in
from .options import Options, note, note_if
from .source import Source
from .text.cells import Row

_BYTES_PER_CHARACTER = 12
_SAMPLE_EDGES = 100
_EDGES, _ADJACENCY, _NEIGHBOURS = "an edge list", "adjacency data", "lists of neighbours"
_TREE, _CYTOSCAPE = "a tree", "Cytoscape data"
_UNKNOWN = (
    "this JSON is no graph that can be read ({}); it may be node-link, adjacency, tree or "
    "Cytoscape data, a list of edges, or a dict of neighbours"
)


Ends = tuple[Hashable, Hashable]


class _Content(NamedTuple):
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
    if isinstance(data, list) and _is_matrix(data):
        return MatrixGraph(data, options)._read_as(format="a matrix", variable=key)
    if isinstance(data, list):
        data = {"edges": data}
    try:
        return _graph_in(data, options)._read_as(variable=key)
    except InvalidGraphError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        raise InvalidGraphError(_UNKNOWN.format(cause)) from None


def _is_matrix(rows: list[Any]) -> bool:
    is_square = all(isinstance(row, list) and len(row) == len(rows) for row in rows)
    return is_square and (len(rows) != 2 or rows == [[0, 1], [1, 0]])


def _graph_in(data: dict[str, Any], options: Options) -> FileGraph:
    layout, nodes, edges = _content_of(data)
    if options.probabilities and layout == _EDGES and not nodes:
        return _with_scores(edges, options)
    facts = {}
    if layout not in (_TREE, _NEIGHBOURS):  # in which "graph" could be the name of a vertex
        facts = dict(data.get("graph") or {})
    kind = stamp.require_known(facts.get(stamp.KEY, stamp.VERSION), facts.get(stamp.KIND_KEY))
    keys = _keys_of_ends(edges, options)
    ends = [_ends_of(edge, keys) for edge in edges]
    if not nodes:
        ends = _matched_as_text(ends)

    is_directed = _says_directed(data)
    may_be_arcs = is_directed or (is_directed is None and options.kind == DIRECTED)
    if layout in (_ADJACENCY, _NEIGHBOURS) and not may_be_arcs:
        # An edge that is listed at both its ends is two arcs, and not two parallel edges.
        is_directed = Counter(ends) == Counter((b, a) for a, b in ends)

    graph = DeclaredGraph()
    for node, label in _ids_of(nodes, ends):
        graph.add_node(node, label)
    for place, (edge, pair) in enumerate(zip(edges, ends, strict=True)):
        graph.add_edge(*pair)
        if isinstance(edge, dict) and "link" in edge:
            graph.links[place] = _name(edge["link"])
    columns = keys if layout == _EDGES else ()
    return graph.finish(options, is_directed, kind=kind)._read_as(format=layout, columns=columns)


def _with_scores(edges: list[Any], options: Options) -> FileGraph:
    """As the same rows in a CSV file. The keys of records are its header."""
    has_header = any(isinstance(edge, dict) for edge in edges)
    if has_header:
        header = list(dict.fromkeys(key for edge in edges for key in edge))
        edges = [header, *([edge.get(key) for key in header] for edge in edges)]
    rows = []
    for line, edge in enumerate(edges, 1):
        rows.append(Row(line, ["" if cell is None else as_text(cell) for cell in edge]))
    return read_rows(Sample(rows), replace(options, format="edgelist", header=has_header))


def _content_of(data: dict[str, Any]) -> _Content:
    if "elements" in data:
        return _from_cytoscape(data["elements"])
    if "nodes" in data and "adjacency" in data:
        rows = zip(data["nodes"], data["adjacency"], strict=True)
        edges = []
        for node, row in rows:
            edges += [{**other, "source": node["id"], "target": other["id"]} for other in row]
        return _Content(_ADJACENCY, data["nodes"], edges)
    listed = data.get("edges", data.get("links"))
    if isinstance(listed, list):
        return _Content(_EDGES, data.get("nodes", []), listed)
    if "children" in data:
        pairs = list(_from_tree(data))
        return _Content(_TREE, [data["id"], *(child for _, child in pairs)], pairs)
    are_neighbours = all(isinstance(near, list | dict) for near in data.values())
    if "nodes" in data or not are_neighbours:
        raise KeyError("edges")
    pairs = [(a, str(_name(b))) for a, near in neighbours_in(data).items() for b in near]
    names = dict.fromkeys([*data, *(b for _, b in pairs)])
    return _Content(_NEIGHBOURS, list(names), pairs)


def _says_directed(data: dict[str, Any]) -> bool | None:
    settings = data.get("options")
    if isinstance(settings, dict) and settings.get("type") == "directed":
        return True
    said = data.get("directed")
    if said not in (0, 1):
        return None
    return bool(said)


def _keys_of_ends(edges: list[Any], options: Options) -> tuple[str | int, ...]:
    """For edges that are objects, whose keys are the header of a table."""
    records = [edge for edge in edges[:_SAMPLE_EDGES] if isinstance(edge, dict)]
    if not records:
        return ()
    if options.columns:
        return options.columns[:2]
    header = list(dict.fromkeys(key for record in records for key in record))
    if len(header) < 2 or {"source", "target"} <= set(header):
        return "source", "target"
    rows = [[str(record.get(key, "")) for key in header] for record in records]
    columns, _, remark = choose_endpoints(header, rows, (0, 1), "--columns names others")
    note_if(remark)
    return tuple(header[column] for column in columns)


def _matched_as_text(ends: list[Ends]) -> list[Ends]:
    twofold = find_number_as_text(list({end for pair in ends for end in pair}))
    if twofold is None:
        return ends
    note(f"{twofold} is there as a number and as text, so all names are matched as text")
    return [(as_text(source), as_text(target)) for source, target in ends]


def _ids_of(nodes: list[Any], ends: list[Ends]) -> list[tuple[Hashable, str | None]]:
    """Each node's id, and its label if that differs. D3's edges may point to places in the list."""
    names = [_name(_id_of(node, place)) for place, node in enumerate(nodes)]
    used = {end for pair in ends for end in pair}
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


def _ends_of(edge: Any, keys: tuple[str | int, ...]) -> Ends:
    if isinstance(edge, dict):
        source, target = (edge[key] for key in keys or ("source", "target"))
        return _name(_node_id(source)), _name(_node_id(target))
    if not _is_edge(edge):
        raise TypeError(f"{json.dumps(edge)[:60]} is no edge")
    return _name(edge[0]), _name(edge[1])


def _is_edge(row: Any) -> bool:
    """Two names, and perhaps a weight. Three lists are rather a list of edges."""
    if isinstance(row, str):
        return False
    if len(row) == 3:
        return not all(isinstance(item, list) for item in row)
    return len(row) == 2


def _node_id(end: Any) -> Any:
    """Once D3 has run, an end is the whole node."""
    return end["id"] if isinstance(end, dict) else end


def _name(value: Any) -> Hashable:
    if value is None or isinstance(value, dict):
        raise TypeError(f"{json.dumps(value)[:60]} is no name")
    if isinstance(value, list):
        return tuple(map(_name, value))
    return value


def _from_cytoscape(elements: Any) -> _Content:
    if isinstance(elements, dict):
        elements = [*elements.get("nodes", []), *elements.get("edges", [])]
    items = [element["data"] for element in elements]
    edges = [item for item in items if "source" in item and "target" in item]
    nodes = [item for item in items if not ("source" in item and "target" in item)]
    # NetworkX writes a node's id as text, and its own value in the edges.
    used = {_name(edge[end]) for edge in edges for end in ("source", "target")}
    key = "id" if used.issubset(node["id"] for node in nodes) else "value"
    return _Content(_CYTOSCAPE, [{"id": node.get(key, node["id"])} for node in nodes], edges)


def _from_tree(root: dict[str, Any]) -> Iterator[tuple[Any, Any]]:
    waiting = [root]
    while waiting:
        parent = waiting.pop()
        yield from ((parent["id"], child["id"]) for child in parent.get("children", []))
        waiting += parent.get("children", [])
