"""JSON that gives each vertex its neighbours, and the other objects that look like it."""

from collections import Counter
from typing import Any

from .._errors import InvalidGraphError, note
from .tables.endpoints import columns_by_words

Neighbours = dict[str, list[Any]]


def neighbours_in(data: dict[str, Any]) -> Neighbours:
    """Each value of `data` is a list or an object."""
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


def _text(item: Any) -> str:
    """Keys are always text, though the same names may be numbers or tuples in the lists."""
    return str(as_tuples(item))


def as_tuples(item: Any) -> Any:
    if isinstance(item, list):
        return tuple(map(as_tuples, item))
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


def _is_weighted(item: Any) -> bool:
    return isinstance(item, list) and len(item) == 2 and isinstance(item[1], int | float | dict)


def _holds_a_graph(near: Any) -> bool:
    """An edge's own attributes are a number or an object of plain values."""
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
