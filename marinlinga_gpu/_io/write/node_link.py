"""Writing the formats that list nodes and then edges: JSON and GraphML."""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, BinaryIO

import numpy as np

from ..._errors import note
from ..._graph import TRAITS, HostArray
from .. import stamp
from .result import Result
from .text import as_objects, joined

_NODES_PER_WRITE = 1 << 16
_IN_XML = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\n": "&#10;", "\t": "&#9;"}
)
_NOT_IN_XML = "\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff"
_GRAPHML = "http://graphml.graphdrawing.org/xmlns"


def write_json(result: Result, stream: BinaryIO) -> None:
    facts = {
        "directed": TRAITS[result.kind].is_directed,
        "multigraph": result.is_root and TRAITS[result.kind].has_parallels,
        "graph": stamp.for_kind(result.kind),
    }
    names = _spelt(result.labels, json.dumps)
    node = ', {"id": %s}'
    if result.ends:
        node = ', {"id": %s, "source": %s, "target": %s}'
    edge = ', {"source": %s, "target": %s}'
    if result.is_root:
        edge = ', {"source": %s, "target": %s, "link": %s}'
    nodes = (joined(node, *columns) for columns in _nodes(result, names, json.dumps))
    edges = (joined(edge, *columns) for _, columns in _edges(result, names))

    stream.write(json.dumps(facts).removesuffix("}").encode())
    for key, texts in ("nodes", nodes), ("edges", edges):
        stream.write(f', "{key}": ['.encode())
        stream.write(next(texts, b"").removeprefix(b", "))
        stream.writelines(texts)
        stream.write(b"]")
    stream.write(b"}\n")


def write_graphml(result: Result, stream: BinaryIO) -> None:
    result.refuse_characters(_NOT_IN_XML, "GraphML")
    stream.write(_head_of_graphml(result).encode())
    names = _spelt(result.labels, _escaped)
    _write_graphml_nodes(result, names, stream)

    # Ids keep parallel edges apart.
    has_ids = result.is_root and TRAITS[result.kind].has_parallels
    edge = '<edge source="%s" target="%s">'
    if has_ids:
        edge = '<edge id="%d" source="%s" target="%s">'
    if result.is_root:
        edge += _data("link")
    edge += _data("index") + "</edge>\n"
    for places, columns in _edges(result, names):
        if has_ids:
            stream.write(joined(edge, places, *columns, places))
        else:
            stream.write(joined(edge, *columns, places))
    stream.write(b"</graph>\n</graphml>\n")


def _head_of_graphml(result: Result) -> str:
    facts = stamp.for_kind(result.kind)
    lines = ['<?xml version="1.0" encoding="utf-8"?>', f'<graphml xmlns="{_GRAPHML}">']
    lines += [_key("graph", key, [value]) for key, value in facts.items()]
    if result.ends:
        lines += [_key("node", end, result.ends.labels) for end in ("source", "target")]
    if result.is_root:
        lines.append(_key("edge", "link", result.labels))
    lines.append(_key("edge", "index", None))
    direction = "directed" if TRAITS[result.kind].is_directed else "undirected"
    lines.append(f'<graph edgedefault="{direction}">')
    lines += [_data(key) % value for key, value in facts.items()]
    return "\n".join(lines) + "\n"


def _key(owner: str, key: str, values: Sequence[Any] | None) -> str:
    """GraphML's declaration of an attribute with these values. With none, they are indices."""
    are_integers = not values or type(values[0]) is int
    kind = "long" if are_integers else "string"
    return f'<key id="{key}" for="{owner}" attr.name="{key}" attr.type="{kind}"/>'


def _write_graphml_nodes(result: Result, names: HostArray | None, stream: BinaryIO) -> None:
    if not result.ends:
        for (ids,) in _nodes(result, names, _escaped):
            stream.write(joined('<node id="%s"/>\n', ids))
        return
    unfit = _unfit_for_xml(result.ends.labels or [])
    if unfit:
        note(
            f"GraphML cannot hold a character in {min(unfit)[:60]!a}, so that name and any like "
            "it are left out as a source or a target; .json keeps them"
        )
    for ids, sources, targets in _nodes(result, names, _escaped):
        ends = _data_of_ends("source", sources, unfit), _data_of_ends("target", targets, unfit)
        stream.write(joined('<node id="%s">%s%s</node>\n', ids, *ends))


def _unfit_for_xml(names: Sequence[Any]) -> set[str]:
    pattern = re.compile(f"[{_NOT_IN_XML}]")
    return {_escaped(name) for name in names if pattern.search(str(name))}


def _data_of_ends(key: str, names: HostArray, unfit: set[str]) -> list[str]:
    element = _data(key)
    return ["" if name in unfit else element % name for name in names.tolist()]


def _data(key: str) -> str:
    return f'<data key="{key}">%s</data>'


def _escaped(name: object) -> str:
    return str(name).translate(_IN_XML)


def _spelt(labels: Sequence[Any] | None, spell: Callable[[Any], str]) -> HostArray | None:
    if not labels:
        return None
    return as_objects(list(map(spell, labels)))


def _named(ids: HostArray, names: HostArray | None) -> HostArray:
    return ids if names is None else names[ids]


def _nodes(
    result: Result, names: HostArray | None, spell: Callable[[Any], str]
) -> Iterator[list[HostArray]]:
    """Yield blocks of columns: the id of each node, and in a line graph the ends of its edge."""
    names_of_ends = None
    if result.ends:
        names_of_ends = _spelt(result.ends.labels, spell)
    for start in range(0, result.n_vertices, _NODES_PER_WRITE):
        ids = np.arange(start, min(start + _NODES_PER_WRITE, result.n_vertices))
        if result.is_root:
            yield [ids]
        elif result.ends:
            sources, targets = _named(result.ends.edges[ids], names_of_ends).T
            yield [_named(ids, names), sources, targets]
        else:
            yield [_named(ids, names)]


def _edges(result: Result, names: HostArray | None) -> Iterator[tuple[range, list[HostArray]]]:
    """Their places, and columns: the two ends of each, and in a root its link."""
    for block in result.blocks():
        if result.is_root:
            yield block.places, [*block.edges.T, _named(block.numbers, names)]
        else:
            yield block.places, [*_named(block.edges, names).T]
