"""Writing the formats that list nodes and then edges: JSON and GraphML."""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, BinaryIO

import numpy as np

from ..._errors import warn
from ..._graph import DIRECTED, SIMPLE, HostArray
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
        "directed": result.kind == DIRECTED,
        "multigraph": result.is_root and result.kind != SIMPLE,
        "graph": stamp.for_kind(result.kind),
    }
    names = _spelt(result.labels, json.dumps)
    node = ', {"id": %s, "source": %s, "target": %s}' if result.ends else ', {"id": %s}'
    edge = ', {"source": %s, "target": %s' + ', "link": %s' * result.is_root + "}"
    lists = {
        "nodes": (joined(node, *own) for own in _nodes(result, names, json.dumps)),
        "edges": (joined(edge, *own) for _, own in _edges(result, names)),
    }
    stream.write(json.dumps(facts).encode()[:-1])
    for key, texts in lists.items():
        stream.write(f', "{key}": ['.encode() + next(texts, b"")[2:])
        stream.writelines(texts)
        stream.write(b"]")
    stream.write(b"}\n")


def write_graphml(result: Result, stream: BinaryIO) -> None:
    result.refuse_characters(_NOT_IN_XML, "GraphML")
    of_nodes = result.ends[1] if result.ends else None
    facts = stamp.for_kind(result.kind)
    keys: list[tuple[str, str, Any]] = [("graph", key, [value]) for key, value in facts.items()]
    keys += [("node", end, of_nodes or [0]) for end in ("source", "target") if result.ends]
    keys += [("edge", "link", result.labels or [0])] * result.is_root + [("edge", "index", [0])]
    head = ['<?xml version="1.0" encoding="utf-8"?>', f'<graphml xmlns="{_GRAPHML}">']
    for owner, key, values in keys:
        kind = "long" if type(values[0]) is int else "string"
        head.append(f'<key id="{key}" for="{owner}" attr.name="{key}" attr.type="{kind}"/>')
    head.append(f'<graph edgedefault="{"un" * (result.kind != DIRECTED)}directed">')
    head += [_data(key) % value for key, value in facts.items()]
    stream.write("\n".join([*head, ""]).encode())

    names = _spelt(result.labels, _escaped)
    _write_graphml_nodes(result, names, stream)
    has_ids = result.is_root and result.kind != SIMPLE  # which keep parallel edges apart
    edge = "<edge" + ' id="%d"' * has_ids + ' source="%s" target="%s">'
    edge += _data("link") * result.is_root + _data("index") + "</edge>\n"
    for places, columns in _edges(result, names):
        stream.write(joined(edge, *[places] * has_ids, *columns, places))
    stream.write(b"</graph>\n</graphml>\n")


def _write_graphml_nodes(result: Result, names: HostArray | None, stream: BinaryIO) -> None:
    if not result.ends:
        for (ids,) in _nodes(result, names, _escaped):
            stream.write(joined('<node id="%s"/>\n', ids))
        return
    unfit = _unfit_for_xml(result.ends[1] or [])
    if unfit:
        warn(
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


def _escaped(name: Any) -> str:
    return str(name).translate(_IN_XML)


def _spelt(labels: Sequence[Any] | None, spell: Callable[[Any], str]) -> HostArray | None:
    return as_objects(list(map(spell, labels))) if labels else None


def _named(ids: HostArray, names: HostArray | None) -> HostArray:
    return ids if names is None else names[ids]


def _nodes(
    result: Result, names: HostArray | None, spell: Callable[[Any], str]
) -> Iterator[list[HostArray]]:
    """Columns: the id of each, and in a line graph the two ends of its edge."""
    of_ends = _spelt(result.ends[1], spell) if result.ends else None
    for start in range(0, result.n_vertices, _NODES_PER_WRITE):
        ids = np.arange(start, min(start + _NODES_PER_WRITE, result.n_vertices))
        ends = _named(result.ends[0][ids], of_ends).T if result.ends else ()
        yield [ids if result.is_root else _named(ids, names), *ends]


def _edges(result: Result, names: HostArray | None) -> Iterator[tuple[range, list[HostArray]]]:
    """Their places, and columns: the two ends of each, and in a root its link."""
    for places, edges in result.edges():
        if result.is_root:
            yield places, [*edges.T, _named(np.arange(places.start, places.stop), names)]
        else:
            yield places, [*_named(edges, names).T]
