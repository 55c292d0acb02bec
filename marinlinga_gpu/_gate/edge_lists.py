"""What `line_graph` takes: an array of edges, or any object that has edges."""

from collections.abc import Callable
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from .._edges import find_repeat
from .._errors import InvalidGraphError
from .._graph import DIRECTED, MULTIGRAPH, SIMPLE, Array, HostArray
from .._names import in_message
from .._root import RootGraph
from . import device, objects

_ENDS = [("source", "target"), ("src", "dst"), ("from", "to"), ("u", "v"), ("tail", "head")]


class EdgeList(NamedTuple):
    """`ids` is `(m, 2)`, and holds integers of any size. `name` says what one stands for."""

    ids: Array
    kind: str
    name: Callable[[Any], object] = lambda node: node


def admit_edges(source: Any, kind: str | None, may_stay_on_device: bool) -> EdgeList:
    """With no `kind`, the source's own."""
    if isinstance(source, RootGraph):
        return EdgeList(source.edges, kind or source.kind)
    if hasattr(type(source), "_links_as"):  # what `read` returns
        kind = kind or source.kind
        return EdgeList(source._links_as(kind)[0], kind, _namer(source.labels))
    if listed := objects.list_edges(source):
        if kind == DIRECTED and not listed.is_directed:
            raise InvalidGraphError("the graph is undirected, so it has no directed line graph")
        kind = kind or (DIRECTED if listed.is_directed else _undirected_kind(source, listed.edges))
        return EdgeList(listed.edges, kind, _namer(listed.labels))
    if objects.is_a(source, "pandas", "DataFrame"):
        return _from_dataframe(source, kind or SIMPLE)
    source = getattr(source, "edges", source)
    if may_stay_on_device and device.is_on_device(source):
        ids = device.adopt(source)
        if ids.shape[1:] == (2,) and ids.dtype.kind in "iu" and not hasattr(ids, "tocoo"):
            return EdgeList(ids, kind or SIMPLE)
    return EdgeList(_integer_pairs(device.host_values(source)), kind or SIMPLE)


def explain_fault(edges: EdgeList) -> InvalidGraphError:
    """For undirected edges that have a loop, or else a repeat."""
    ids = device.host_values(edges.ids)
    ends = np.unique(ids.ravel(), return_inverse=True)[1].reshape(-1, 2)
    if len(loops := np.flatnonzero(ends[:, 0] == ends[:, 1])):
        node = edges.name(ids[loops[0], 0])
        return InvalidGraphError(f"edge {loops[0]} is a loop at node {node}")
    first, again = find_repeat(ends)
    a, b = map(edges.name, ids[first])
    return InvalidGraphError(
        f"edge {again} repeats edge {first}: both join nodes {a} and {b}; "
        'kind="multigraph", "fermion" or "directed" allows that'
    )


def _undirected_kind(source: Any, edges: HostArray) -> str:
    is_multiple = source.is_multigraph() if hasattr(source, "is_multigraph") else find_repeat(edges)
    return MULTIGRAPH if is_multiple else SIMPLE


def _namer(labels: Any) -> Callable[[Any], object]:
    return lambda node: node if labels is None else in_message(labels[node])


def _from_dataframe(frame: Any, kind: str) -> EdgeList:
    import pandas as pd

    words = [str(column).lower() for column in frame.columns]
    named = (list(map(words.index, pair)) for pair in _ENDS if set(pair) <= set(words))
    if not (columns := next(named, [0, 1] if len(words) == 2 else None)):
        raise InvalidGraphError(
            f"which of the columns {list(frame.columns)[:8]} are the endpoints? "
            "Pass just those two, or name them source and target"
        )
    ends = frame.iloc[:, columns]
    # Columns of different types would be rounded to floats together.
    cells = ends.to_numpy(None if ends.dtypes.iloc[0] == ends.dtypes.iloc[1] else object)
    ids, names = pd.factorize(cells.ravel())
    if (ids < 0).any():
        raise InvalidGraphError(f"edge {np.argmax(ids < 0) // 2} lacks an endpoint")
    return EdgeList(ids.reshape(-1, 2), kind, _namer(names))


def _integer_pairs(source: Any) -> HostArray:
    try:
        # NumPy would round a list's huge integers to floats, and so merge nodes.
        pairs = np.asarray(source if hasattr(source, "shape") else list(source))
        if pairs.dtype.kind == "f" and not hasattr(source, "shape"):
            pairs = np.array(list(source), dtype=object)
    except (TypeError, ValueError) as error:
        raise InvalidGraphError(f"edges must be an (m, 2) array of node ids: {error}") from None
    if pairs.shape in ((0,), (0, 2)):
        return np.empty((0, 2), np.int32)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        shape = getattr(source, "shape", pairs.shape)
        raise InvalidGraphError(f"edges must be an (m, 2) array of node ids, not of shape {shape}")
    if pairs.dtype.kind == "f":
        is_whole = np.isfinite(pairs) & (pairs == np.floor(pairs))
    elif pairs.dtype.kind in "iu":
        return pairs
    else:
        is_whole = np.frompyfunc(_is_whole, 1, 1)(pairs).astype(bool)
    if not is_whole.all():
        row = np.argwhere(~is_whole)[0, 0]
        raise InvalidGraphError(f"edge {row} is {pairs[row].tolist()}; node ids must be integers")
    return pairs


def _is_whole(value: object) -> bool:
    return isinstance(value, Integral) or (isinstance(value, Real) and float(value).is_integer())
