"""JSON: NetworkX's node-link, adjacency, tree and Cytoscape forms, D3's, and plain lists."""

import json
from collections import Counter
from collections.abc import Hashable, Iterator
from typing import Any

from .._errors import InvalidGraphError
from .._graph import DIRECTED, Kind
from . import stamp
from .declared import DeclaredGraph
from .file_graph import FileGraph, MatrixGraph
from .options import Options
from .source import Source

_BYTES_PER_CHARACTER = 12
_END_KEYS = [("source", "target"), ("from", "to")]
_UNKNOWN = (
    "this JSON is no graph that can be read ({}); it may be node-link, adjacency, tree or "
    "Cytoscape data, a list of edges, or a dict of neighbours"
)


def read_json(source: Source, options: Options) -> FileGraph:
    data = json.loads(source.text(_BYTES_PER_CHARACTER))
    if isinstance(data, list) and _is_matrix(data):
        return MatrixGraph(data, options)
    graph = DeclaredGraph()
    try:
        is_directed, kind = _collect(
            {"edges": data} if isinstance(data, list) else data, graph, options
        )
    except InvalidGraphError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        raise InvalidGraphError(_UNKNOWN.format(cause)) from None
    return graph.finish(options, is_directed, kind=kind)


def _is_matrix(rows: list[Any]) -> bool:
    is_square = all(isinstance(row, list) and len(row) == len(rows) for row in rows)
    return is_square and (len(rows) != 2 or rows == [[0, 1], [1, 0]])


def _collect(
    data: dict[str, Any], graph: DeclaredGraph, options: Options
) -> tuple[bool | None, Kind]:
    """Add the nodes and edges. Returns whether they are directed, if that is said, and the kind."""
    is_directed = None if (said := data.get("directed")) not in (0, 1) else bool(said)
    if isinstance(facts := data.get("options"), dict) and facts.get("type") == "directed":
        is_directed = True
    if "elements" in data:
        data = _from_cytoscape(data["elements"])
    listed = data.get("edges", data.get("links"))
    is_adjacency = not isinstance(listed, list) and "children" not in data
    if "nodes" in data and "adjacency" in data:
        rows = zip(data["nodes"], data["adjacency"], strict=True)
        listed = [
            {**to, "source": node["id"], "target": to["id"]} for node, row in rows for to in row
        ]
    elif "children" in data and not isinstance(listed, list):
        pairs = list(_from_tree(data))
        for node in data["id"], *(child for _, child in pairs):
            graph.add_node(_name(node))
        data, listed = {}, pairs
    elif not isinstance(listed, list):
        if not all(isinstance(near, list | dict) for near in data.values()) or "nodes" in data:
            raise KeyError("edges")
        # JSON's keys are always text, though the same names may be numbers in the lists.
        for node in dict.fromkeys(
            [*data, *(str(_name(b)) for near in data.values() for b in near)]
        ):
            graph.add_node(node)
        data, listed = {}, [(a, str(_name(b))) for a, near in data.items() for b in near]

    facts = dict(data.get("graph") or {})
    kind = stamp.require_known(facts.get(stamp.KEY, stamp.VERSION), facts.get(stamp.KIND_KEY))
    ends = [_ends_of(edge, options) for edge in listed]
    if is_adjacency and not is_directed and (is_directed is not None or options.kind != DIRECTED):
        is_directed = Counter(ends) == Counter((b, a) for a, b in ends)  # each is at both its ends
    for node, label in _ids_of(data.get("nodes", []), ends):
        graph.add_node(node, label)
    for place, (edge, pair) in enumerate(zip(listed, ends, strict=True)):
        graph.add_edge(*pair)
        if isinstance(edge, dict) and "link" in edge:
            graph.links[place] = _name(edge["link"])
    return is_directed, kind


def _ids_of(
    nodes: list[Any], ends: list[tuple[Hashable, Hashable]]
) -> list[tuple[Hashable, str | None]]:
    """Each node's id, and its label if that differs. D3's edges may point to places in the list."""
    names = [_name(_id_of(node, place)) for place, node in enumerate(nodes)]
    used = {end for pair in ends for end in pair}
    if (
        used.issubset(names)
        or not used.issubset(range(len(nodes)))
        or any(type(name) is int for name in names)
    ):
        return [(name, None) for name in names]
    return [(place, str(name)) for place, name in enumerate(names)]


def _id_of(node: Any, place: int) -> Any:
    if not isinstance(node, dict):
        return node
    return next((node[key] for key in ("id", "name", "label", "key") if key in node), place)


def _ends_of(edge: Any, options: Options) -> tuple[Hashable, Hashable]:
    if not isinstance(edge, dict):
        if isinstance(edge, str) or not 2 <= len(edge) <= 3:
            raise TypeError(f"{json.dumps(edge)[:60]} is no edge")
        return _name(edge[0]), _name(edge[1])
    keys = options.columns or next((pair for pair in _END_KEYS if pair[0] in edge), _END_KEYS[0])
    # Once D3 has run, an end is the whole node.
    source, target = (edge[key]["id"] if isinstance(edge[key], dict) else edge[key] for key in keys)
    return _name(source), _name(target)


def _name(value: Any) -> Hashable:
    if value is None or isinstance(value, dict):
        raise TypeError(f"{json.dumps(value)[:60]} is no name")
    return tuple(map(_name, value)) if isinstance(value, list) else value


def _from_cytoscape(elements: Any) -> dict[str, Any]:
    if isinstance(elements, dict):
        elements = [*elements.get("nodes", []), *elements.get("edges", [])]
    items = [element["data"] for element in elements]
    edges = [item for item in items if "source" in item and "target" in item]
    nodes = [item for item in items if not ("source" in item and "target" in item)]
    # NetworkX writes a node's id as text, and its own value in the edges.
    used = {_name(edge[end]) for edge in edges for end in ("source", "target")}
    key = "id" if used.issubset(node["id"] for node in nodes) else "value"
    return {"nodes": [{"id": node.get(key, node["id"])} for node in nodes], "edges": edges}


def _from_tree(root: dict[str, Any]) -> Iterator[tuple[Any, Any]]:
    waiting = [root]
    while waiting:
        parent = waiting.pop()
        yield from ((parent["id"], child["id"]) for child in parent.get("children", []))
        waiting += parent.get("children", [])
