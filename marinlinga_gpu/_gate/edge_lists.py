"""What `line_graph` takes: an array of edges, or any object that has edges."""

import os
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from .._base.edges import find_repeat, has_each_reverse
from .._errors import InvalidGraphError, in_message, warn
from .._graph import DIRECTED, MULTIGRAPH, SIMPLE, Array, HostArray, Kind
from .._root import RootGraph
from . import admit, device, objects, on_host, pauli, pyg, tables, tensors
from .frames import ArrowFrame, Frame, Records, is_record
from .names import find_number_as_text, number_pairs
from .symmetry import edges_of_matrix

_SEQUENCES = list, tuple, np.ndarray
_FIRST_TWO = "[row[:2] for row in edges]"
_AS_ARCS = 'kind="directed" (--kind directed) takes each edge as one arc, from its first node'


class EdgeList(NamedTuple):
    """`ids` is `(m, 2)`, and holds integers of any size.

    Attributes:
        labels: The name that each id stands for, unless it stands for itself.
        each_once: How the caller would list each edge once, where they are all there both ways.
        as_arcs: How the caller would get a directed graph.
        lists_nodes: Whether the source has the nodes in the order of `labels`.
    """

    ids: Array
    kind: Kind
    labels: Sequence[Any] | None = None
    each_once: str = "edges[edges[:, 0] < edges[:, 1]]"
    as_arcs: str = _AS_ARCS
    lists_nodes: bool = True

    def name(self, node: Any) -> object:
        if self.labels is None:
            return node
        return in_message(self.labels[node])


def admit_edges(source: Any, kind: Kind | None, may_stay_on_device: bool) -> EdgeList:
    """With no `kind`, the source's own."""
    if isinstance(source, RootGraph):
        each_once = "networkx.Graph(root.to_networkx())"
        return EdgeList(source.edges, kind or source.kind, each_once=each_once)
    if hasattr(type(source), "_links_as"):  # what `read` returns
        kind = kind or source.kind
        return EdgeList(source._links_as(kind).edges, kind, source.labels)
    listed = objects.list_edges(source)
    if listed:
        return _from_object(source, listed, kind)
    if pyg.is_graph(source):
        return _from_pyg(source, kind)
    _refuse_lookalikes(source)
    kind = kind or SIMPLE
    if objects.is_a(source, "pandas", "DataFrame"):
        if _is_matrix(source) and _has_labels_on_both_sides(source):
            return _from_matrix(source, kind)
        return _from_table(tables.view_of_pandas(source), kind)
    if hasattr(source, "__arrow_c_stream__") and len(getattr(source, "shape", ())) != 1:
        return _from_table(ArrowFrame(source), kind)
    source = getattr(source, "edges", source)
    if _is_matrix(source):
        return _from_matrix(source, kind)
    if may_stay_on_device and device.is_on_device(source):
        ids = device.adopt(source)
        if ids.shape[1:] == (2,) and ids.dtype.kind in "iu":
            return EdgeList(ids, kind)
    source = device.host_values(source)
    if hasattr(source, "shape"):
        return _from_array(source, kind)
    return _from_items(source, kind)


def _refuse_lookalikes(source: Any) -> None:
    pauli.refuse_terms(source)
    if isinstance(source, str | bytes | os.PathLike):
        raise InvalidGraphError(
            f"expected edges, got the text {str(source)[:60]!r}; "
            "to open a file, use line_graph(marinlinga_gpu.read(path))"
        )
    if objects.is_a(source, "polars", "LazyFrame"):
        raise InvalidGraphError("a LazyFrame holds no edges yet; pass edges.collect()")


def _is_matrix(source: Any) -> bool:
    """A dense 2 x 2 array is two edges."""
    if hasattr(source, "tocoo"):
        return True
    if tensors.is_tensor(source) and not tensors.is_dense(source):
        return True
    shape = tuple(getattr(source, "shape", ()))
    return len(shape) == 2 and shape[0] == shape[1] != 2


def _has_labels_on_both_sides(frame: Any) -> bool:
    """Those that differ by a typo count too, so that the error names it."""
    side, top = set(map(str, frame.index)), set(map(str, frame.columns))
    return 2 * len(side & top) >= len(top)


def _from_matrix(source: Any, kind: Kind) -> EdgeList:
    graph = on_host(admit(source, kind))
    return EdgeList(edges_of_matrix(graph), kind, graph.labels)


def _from_table(frame: Frame, kind: Kind) -> EdgeList:
    adjacency = tables.adjacency_in(frame)
    if adjacency is not None:
        return _from_matrix(adjacency, kind)
    (ids, names), each_once = tables.edges_in(frame, kind)
    return EdgeList(ids, kind, names, each_once, lists_nodes=False)


def _from_pairs(pairs: list[Any], kind: Kind) -> EdgeList:
    ids, names = number_pairs(pairs)
    twofold = find_number_as_text(names)
    if twofold is not None:
        warn(
            f"{twofold} and {twofold!r} are taken as two nodes; "
            "if they are one, pass [(str(a), str(b)) for a, b in edges]"
        )
    each_once = "list({frozenset(pair): pair for pair in edges}.values())"
    return EdgeList(ids, kind, names, each_once, lists_nodes=False)


def _from_array(source: Any, kind: Kind) -> EdgeList:
    pairs = exact_array(source)
    if not pairs.size and pairs.ndim == 1:
        return EdgeList(np.empty((0, 2), np.int32), kind)
    if pairs.ndim == 1 and pairs.dtype.kind in "OV":  # tuples or records
        return _from_items(pairs, kind)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise _not_pairs(pairs.shape, "edges.T", "edges[:, :2]")
    if pairs.dtype.kind not in "biuf":
        return _from_pairs(pairs.tolist(), kind)
    if pairs.dtype.kind == "f":
        _require_whole(pairs)
    return EdgeList(pairs, kind)


def _require_whole(pairs: HostArray) -> None:
    is_whole = np.isfinite(pairs) & (pairs == pairs.round())
    if not is_whole.all():
        row = np.argwhere(~is_whole)[0, 0]
        raise InvalidGraphError(f"edge {row} is {pairs[row].tolist()}; node ids must be integers")


def _from_items(source: Any, kind: Kind) -> EdgeList:
    try:
        items = list(source)
    except TypeError:
        raise InvalidGraphError(f"expected edges or a graph, got {type(source).__name__}") from None
    if items and _are_records(items):
        return _from_table(Records(items), kind)
    array: HostArray = np.empty(0, object)
    with suppress(TypeError, ValueError):
        if _starts_with_number(items):
            array = np.asarray(items)
    is_three_by_three = array.shape == (3, 3) and array.dtype.kind in "iuf"
    if is_three_by_three and not np.isin(array, (0, 1)).all():
        raise InvalidGraphError(
            f"if these are three edges with weights, pass {_FIRST_TWO}; "
            "if they are an adjacency matrix, pass numpy.array(edges)"
        )
    if array.dtype.kind in "biuf" and _is_matrix(array):
        return _from_matrix(array, kind)
    if array.dtype.kind in "iu" and array.shape[1:] == (2,):
        return EdgeList(array, kind, each_once="[(a, b) for a, b in edges if a < b]")
    widths = set(map(_width_of, items))
    if len(widths) == 1 and widths != {2}:
        raise _not_pairs((len(items), *widths), "zip(*edges)", _FIRST_TWO)
    return _from_pairs(items, kind)


def _width_of(row: Any) -> int:
    """Anything but a plain sequence is tried as a pair."""
    if isinstance(row, _SEQUENCES):
        return len(row)
    return 2


def _are_records(items: list[Any]) -> bool:
    """Named tuples may stand among plain ones, and are then pairs like them."""
    if isinstance(items[0], tuple):
        return all(map(is_record, items))
    return is_record(items[0])


def _starts_with_number(items: list[Any]) -> bool:
    """Names are not worth an array, in which they might all become text."""
    return bool(items) and np.asarray(items[0]).dtype.kind in "biuf"


def _not_pairs(shape: tuple[int, ...], transposed: str, first_two: str) -> InvalidGraphError:
    hints = ""
    if len(shape) == 2:
        if 2 < shape[1] <= 4:
            hints += f"; if each row starts with an edge, pass {first_two}"
        if shape[0] == 2:
            hints += f"; if its columns are the edges, pass {transposed}"
    return InvalidGraphError(f"edges must be an (m, 2) array of nodes, not of shape {shape}{hints}")


def explain_fault(edges: EdgeList) -> InvalidGraphError:
    """For undirected edges that have a loop, or else a repeat."""
    ids = device.host_values(edges.ids)
    _, ends = np.unique(ids.ravel(), return_inverse=True)
    ends = ends.reshape(-1, 2)
    loops = np.flatnonzero(ends[:, 0] == ends[:, 1])
    if len(loops):
        node = edges.name(ids[loops[0], 0])
        return InvalidGraphError(f"edge {loops[0]} is a loop at node {node}")
    first, again = find_repeat(ends)
    a, b = map(edges.name, ids[first])
    if has_each_reverse(ends) and not find_repeat(ends, directed=True):
        advice = f"every edge is listed both ways, and {edges.each_once} keeps one of each"
    else:
        advice = 'if they are parallel edges, say kind="multigraph" or "fermion"'
    return InvalidGraphError(
        f"edge {again} repeats edge {first}: both join nodes {a} and {b}; {advice}; "
        'if they are arcs, say kind="directed"'
    )


def _from_object(source: Any, listed: objects.Listed, kind: Kind | None) -> EdgeList:
    conversions = objects.conversions_of(source)
    if listed.is_directed:
        return EdgeList(listed.edges, kind or DIRECTED, listed.labels, conversions.to_undirected)
    as_arcs = f"{conversions.to_directed} has an arc each way for each edge"
    if kind == DIRECTED:
        raise InvalidGraphError(
            f"the graph is undirected, so it has no directed line graph; {as_arcs}"
        )
    kind = kind or _undirected_kind(source, listed.edges)
    return EdgeList(listed.edges, kind, listed.labels, conversions.to_undirected, as_arcs)


def _from_pyg(data: Any, kind: Kind | None) -> EdgeList:
    """PyG lists an undirected edge both ways. The column that rises stands for it."""
    arcs = pyg.arcs_on_host(data)
    is_undirected = has_each_reverse(arcs)
    if kind == DIRECTED or not is_undirected:
        return EdgeList(arcs, kind or DIRECTED)
    edges = arcs[arcs[:, 0] <= arcs[:, 1]]
    if kind is None:
        kind = MULTIGRAPH if find_repeat(edges) else SIMPLE
    return EdgeList(edges, kind, as_arcs='kind="directed" takes each column as an arc')


def _undirected_kind(source: Any, edges: HostArray) -> Kind:
    if hasattr(source, "is_multigraph"):
        is_multiple = source.is_multigraph()
    else:
        is_multiple = bool(find_repeat(edges))
    return MULTIGRAPH if is_multiple else SIMPLE


def exact_array(source: Any) -> HostArray:
    """Edges as an array, with nothing masked, and no id rounded."""
    if isinstance(source, np.ndarray) and hasattr(source, "mask") and np.ma.is_masked(source):
        place = np.argwhere(np.ma.getmaskarray(source))[0].tolist()
        raise InvalidGraphError(f"the endpoint at {place} is masked; leave that edge out")
    if hasattr(source, "shape"):
        return np.asarray(source)
    try:
        items = list(source)
        array = np.asarray(items)
        # NumPy would round a list's huge integers to floats, and so merge nodes.
        if array.dtype.kind == "f":
            return np.array(items, dtype=object)
        return array
    except (TypeError, ValueError) as error:
        raise InvalidGraphError(f"expected an array of numbers: {error}") from None
