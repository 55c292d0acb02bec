"""What `line_graph` takes: an array of edges, or any object that has edges."""

from collections.abc import Callable
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from .._edges import find_repeat, is_listed_both_ways
from .._errors import InvalidGraphError
from .._graph import DIRECTED, MULTIGRAPH, SIMPLE, Array, HostArray
from .._names import in_message
from .._root import RootGraph
from . import device, objects, pauli

_ENDS = [("source", "target"), ("src", "dst"), ("from", "to"), ("u", "v"), ("tail", "head")]


_AS_ARCS = 'kind="directed" (--root directed) takes each edge as one arc, from its first node'


class EdgeList(NamedTuple):
    """`ids` is `(m, 2)`, and holds integers of any size.

    Attributes:
        name: What an id stands for.
        once: How the caller would list each edge once, where they are all there both ways.
        as_arcs: How the caller would get a directed graph.
    """

    ids: Array
    kind: str
    name: Callable[[Any], object] = lambda node: node
    once: str = "edges[edges[:, 0] < edges[:, 1]]"
    as_arcs: str = _AS_ARCS


def admit_edges(source: Any, kind: str | None, may_stay_on_device: bool) -> EdgeList:
    """With no `kind`, the source's own."""
    if isinstance(source, RootGraph):
        return EdgeList(
            source.edges, kind or source.kind, once="networkx.Graph(root.to_networkx())"
        )
    if hasattr(type(source), "_links_as"):  # what `read` returns
        kind = kind or source.kind
        return EdgeList(source._links_as(kind)[0], kind, _namer(source.labels))
    if listed := objects.list_edges(source):
        return _from_object(source, listed, kind)
    if objects.is_a(source, "pandas", "DataFrame"):
        return _from_dataframe(source, kind or SIMPLE)
    pauli.refuse_terms(source)
    source = getattr(source, "edges", source)
    if may_stay_on_device and device.is_on_device(source):
        ids = device.adopt(source)
        if ids.shape[1:] == (2,) and ids.dtype.kind in "iu" and not hasattr(ids, "tocoo"):
            return EdgeList(ids, kind or SIMPLE)
    edges = EdgeList(_integer_pairs(device.host_values(source)), kind or SIMPLE)
    once = "[(a, b) for a, b in edges if a < b]"
    return edges if hasattr(source, "shape") else edges._replace(once=once)


def explain_fault(edges: EdgeList) -> InvalidGraphError:
    """For undirected edges that have a loop, or else a repeat."""
    ids = device.host_values(edges.ids)
    ends = np.unique(ids.ravel(), return_inverse=True)[1].reshape(-1, 2)
    if len(loops := np.flatnonzero(ends[:, 0] == ends[:, 1])):
        node = edges.name(ids[loops[0], 0])
        return InvalidGraphError(f"edge {loops[0]} is a loop at node {node}")
    first, again = find_repeat(ends)
    a, b = map(edges.name, ids[first])
    if is_listed_both_ways(ends):
        advice = f"every edge is listed both ways, and {edges.once} keeps one of each"
    else:
        advice = 'if they are parallel edges, say kind="multigraph" or "fermion"'
    return InvalidGraphError(
        f"edge {again} repeats edge {first}: both join nodes {a} and {b}; {advice}; "
        'if they are arcs, say kind="directed"'
    )


def _from_object(source: Any, listed: objects.Listed, kind: str | None) -> EdgeList:
    undirected, directed = objects.conversions_of(source)
    as_arcs = _AS_ARCS if listed.is_directed else f"{directed} has an arc each way for each edge"
    if kind == DIRECTED and not listed.is_directed:
        raise InvalidGraphError(
            f"the graph is undirected, so it has no directed line graph; {as_arcs}"
        )
    kind = kind or (DIRECTED if listed.is_directed else _undirected_kind(source, listed.edges))
    return EdgeList(listed.edges, kind, _namer(listed.labels), undirected, as_arcs)


def _undirected_kind(source: Any, edges: HostArray) -> str:
    is_multiple = source.is_multigraph() if hasattr(source, "is_multigraph") else find_repeat(edges)
    return MULTIGRAPH if is_multiple else SIMPLE


def _namer(labels: Any) -> Callable[[Any], object]:
    return lambda node: node if labels is None else in_message(labels[node])


def _from_dataframe(frame: Any, kind: str) -> EdgeList:
    import pandas as pd

    if (columns := _named_ends(frame.columns)) is None and _named_ends(frame.index.names):
        frame = frame.index.to_frame()  # as OSMnx's, whose columns are attributes
        columns, once = _named_ends(frame.columns), "edges.index.get_level_values({})"
    else:
        columns, once = columns or [0, 1] * (frame.shape[1] == 2), "edges.iloc[:, {}]"
    if not columns:
        raise InvalidGraphError(
            f"which of the columns {list(frame.columns)[:8]} are the endpoints? "
            "Pass just those two, or name them source and target"
        )
    ends, once = frame.iloc[:, columns], f"edges[{' < '.join(map(once.format, columns))}]"
    # Columns of different types would be rounded to floats together.
    cells = ends.to_numpy(None if ends.dtypes.iloc[0] == ends.dtypes.iloc[1] else object)
    ids, names = pd.factorize(cells.ravel())
    if (ids < 0).any():
        raise InvalidGraphError(f"edge {np.argmax(ids < 0) // 2} lacks an endpoint")
    return EdgeList(ids.reshape(-1, 2), kind, _namer(names), once)


def _named_ends(names: Any) -> list[int] | None:
    words = [str(name).lower() for name in names]
    return next((list(map(words.index, pair)) for pair in _ENDS if set(pair) <= set(words)), None)


def exact_array(source: Any) -> HostArray:
    """Edges as an array, with nothing masked, and no id rounded."""
    if isinstance(source, np.ndarray) and hasattr(source, "mask") and np.ma.is_masked(source):
        place = np.argwhere(np.ma.getmaskarray(source))[0].tolist()
        raise InvalidGraphError(f"the endpoint at {place} is masked; leave that edge out")
    if hasattr(source, "shape"):
        return np.asarray(source)
    try:
        array = np.asarray(items := list(source))
        # NumPy would round a list's huge integers to floats, and so merge nodes.
        return np.array(items, dtype=object) if array.dtype.kind == "f" else array
    except (TypeError, ValueError) as error:
        raise InvalidGraphError(f"edges must be an (m, 2) array of node ids: {error}") from None


def _integer_pairs(source: Any) -> HostArray:
    pairs = exact_array(source)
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
        is_whole = np.vectorize(_is_whole, [bool])(pairs)
    if not is_whole.all():
        row = np.argwhere(~is_whole)[0, 0]
        raise InvalidGraphError(f"edge {row} is {pairs[row].tolist()}; node ids must be integers")
    return pairs


def _is_whole(value: object) -> bool:
    return isinstance(value, Integral) or (isinstance(value, Real) and float(value).is_integer())
