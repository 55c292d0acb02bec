"""What `line_graph` takes: an array of edges, or any object that has edges."""

import os
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._base.edges import find_repeat, has_each_reverse
from .._errors import InvalidGraphError, in_message, note
from .._file_graph import FileGraph
from .._gate import admit, device, objects, on_host, pyg, tensors
from .._gate.symmetry import edges_of_matrix
from .._graph import DIRECTED, MULTIGRAPH, SIMPLE, TRAITS, EdgeList, HostArray, Kind
from .._io import read_with_notes
from .._io.tables import content_of
from .._io.tables.names import BadName, find_number_as_text, number_values
from .._io.tables.values import are_records, is_frame, table_of
from .._options import Options
from .._pauli.terms import refuse_terms
from .._root import RootGraph

_SEQUENCES = list, tuple, np.ndarray
_AS_ARCS = 'kind="directed" (--kind directed) takes each edge as one arc, from its first node'
_FIRST_TWO = "[row[:2] for row in edges]"


class Advice(NamedTuple):
    """What the caller would write to list each edge once, or to get a directed graph."""

    each_once: str
    as_arcs: str = _AS_ARCS


def admit_edges(source: Any, kind: Kind | None, may_stay_on_device: bool) -> EdgeList:
    """The edges in anything that `line_graph` takes. With no `kind`, they have the source's own."""
    if isinstance(source, str | os.PathLike):
        source = read_with_notes(source, Options(kind=kind or SIMPLE))
    if isinstance(source, FileGraph):
        return source._links_as(kind or source.kind)
    if isinstance(source, RootGraph):
        return EdgeList(source.edges, kind=kind or source.kind)
    listed = objects.list_edges(source)
    if listed:
        return _from_object(source, listed, kind)
    if pyg.is_graph(source):
        return _from_pyg(source, kind)
    refuse_terms(source)
    kind = kind or SIMPLE
    if is_frame(source) or objects.is_a(source, "polars", "LazyFrame"):
        return _from_table(source, kind)
    source = getattr(source, "edges", source)
    if _is_matrix(source):
        return _from_matrix(source, kind)
    if may_stay_on_device and device.is_on_device(source):
        ids = device.adopt(source)
        if ids.shape[1:] == (2,) and ids.dtype.kind in "iu":
            return EdgeList(ids, kind=kind)
    source = device.host_values(source)
    if hasattr(source, "shape"):
        return _from_array(source, kind)
    return _from_items(source, kind)


def advice_for(source: Any) -> Advice:
    if objects.is_graph_object(source):
        conversions = objects.conversions_of(source)
        return Advice(conversions.to_undirected, _as_arcs(conversions))
    if pyg.is_graph(source):
        return Advice("data.edge_index.T", 'kind="directed" takes each column as an arc')
    is_table = is_frame(source) or (isinstance(source, _SEQUENCES) and are_records(source))
    if is_table:
        return Advice("marinlinga_gpu.read(edges)")
    if getattr(source, "ndim", 0) == 2:
        return Advice("edges[edges[:, 0] < edges[:, 1]]")
    return Advice("list({frozenset(pair): pair for pair in edges}.values())")


def _as_arcs(conversions: objects.Conversions) -> str:
    return f"{conversions.to_directed} has an arc each way for each edge"


def _is_matrix(source: Any) -> bool:
    """Whether the source is an adjacency matrix. A dense 2 x 2 array is two edges instead."""
    if hasattr(source, "tocoo"):
        return True
    if tensors.is_tensor(source) and not tensors.is_dense(source):
        return True
    shape = tuple(getattr(source, "shape", ()))
    return len(shape) == 2 and shape[0] == shape[1] != 2


def _from_matrix(source: Any, kind: Kind) -> EdgeList:
    graph = on_host(admit(source, kind))
    return EdgeList(edges_of_matrix(graph), graph.labels, kind, graph.matrix.shape[0])


def _from_table(source: Any, kind: Kind) -> EdgeList:
    """The edges of a table, one for each row as it stands."""
    content = content_of(table_of(source), Options(kind=kind))
    if isinstance(content, EdgeList):
        note(content.doubt)
        return content._replace(kind=kind)
    matrix, _ = content
    return _from_matrix(replace(matrix, matrix=admit(matrix.matrix).matrix), kind)


def _from_pairs(pairs: list[Any], kind: Kind) -> EdgeList:
    """The edges that plain pairs are. They are a list already, so no rule of tables applies."""
    sources, targets = [], []
    for place, pair in enumerate(pairs):
        try:
            if isinstance(pair, str | bytes):
                raise TypeError
            source, target = pair
        except (TypeError, ValueError):
            raise InvalidGraphError(f"edge {place} is {pair!r:.60}, and no pair of names") from None
        sources.append(source)
        targets.append(target)
    try:
        edges = number_values(sources, targets)
    except BadName as bad:
        raise InvalidGraphError(f"edge {bad.edge}: end {bad.end} {bad.fault}") from None
    twofold = find_number_as_text(edges.labels)
    if twofold is not None:
        note(
            f"{twofold} and {twofold!r} are taken as two nodes; "
            "if they are one, pass [(str(a), str(b)) for a, b in edges]"
        )
    return edges._replace(kind=kind)


def _from_array(source: Any, kind: Kind) -> EdgeList:
    pairs = exact_array(source)
    if not pairs.size and pairs.ndim == 1:
        return EdgeList(np.empty((0, 2), np.int32), kind=kind)
    if pairs.ndim == 1 and pairs.dtype.kind in "OV":  # tuples or records
        return _from_items(pairs, kind)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise _not_pairs(pairs.shape, "edges.T", "edges[:, :2]")
    if pairs.dtype.kind not in "biuf":
        return _from_pairs(pairs.tolist(), kind)
    if pairs.dtype.kind == "f":
        _require_whole(pairs)
    return EdgeList(pairs, kind=kind)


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
    if are_records(items):
        return _from_table(items, kind)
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
        return EdgeList(array, kind=kind)
    widths = set(map(_width_of, items))
    if len(widths) == 1 and widths != {2}:
        raise _not_pairs((len(items), *widths), "zip(*edges)", _FIRST_TWO)
    return _from_pairs(items, kind)


def _width_of(row: Any) -> int:
    """The number of items in a row. Anything but a plain sequence is tried as a pair."""
    if isinstance(row, _SEQUENCES):
        return len(row)
    return 2


def _starts_with_number(items: list[Any]) -> bool:
    """Whether the first end is a number.

    Names are not worth an array, in which they might all become text.
    """
    return bool(items) and np.asarray(items[0]).dtype.kind in "biuf"


def _not_pairs(shape: tuple[int, ...], transposed: str, first_two: str) -> InvalidGraphError:
    hints = ""
    if len(shape) == 2:
        if 2 < shape[1] <= 4:
            hints += f"; if each row starts with an edge, pass {first_two}"
        if shape[0] == 2:
            hints += f"; if its columns are the edges, pass {transposed}"
    return InvalidGraphError(f"edges must be an (m, 2) array of nodes, not of shape {shape}{hints}")


def explain_fault(edges: EdgeList, advice: Advice) -> InvalidGraphError:
    """The error for undirected edges that have a loop, or else a repeat."""
    ids = device.host_values(edges.ids)
    _, ends = np.unique(ids.ravel(), return_inverse=True)
    ends = ends.reshape(-1, 2)

    def name_of(node: Any) -> object:
        return node if edges.labels is None else in_message(edges.labels[node])

    loops = np.flatnonzero(ends[:, 0] == ends[:, 1])
    if len(loops):
        node = name_of(ids[loops[0], 0])
        return InvalidGraphError(
            f'edge {loops[0]} is a loop at node {node}; kind="multigraph" takes loops'
        )
    first, again = find_repeat(ends)
    a, b = map(name_of, ids[first])
    if has_each_reverse(ends) and not find_repeat(ends, directed=True):
        remedy = f"every edge is listed both ways, and {advice.each_once} keeps one of each"
    else:
        remedy = 'if they are parallel edges, say kind="multigraph" or "fermion"'
    return InvalidGraphError(
        f"edge {again} repeats edge {first}: both join nodes {a} and {b}; {remedy}; "
        'if they are arcs, say kind="directed"'
    )


def _from_object(source: Any, listed: EdgeList, kind: Kind | None) -> EdgeList:
    if listed.is_arc:
        return listed._replace(kind=kind or DIRECTED)
    if kind and TRAITS[kind].is_directed:
        as_arcs = _as_arcs(objects.conversions_of(source))
        raise InvalidGraphError(
            f"the graph is undirected, so it has no directed line graph; {as_arcs}"
        )
    return listed._replace(kind=kind or _undirected_kind(source, listed.ids))


def _from_pyg(data: Any, kind: Kind | None) -> EdgeList:
    """The edges of a graph of PyTorch Geometric.

    PyG lists an undirected edge both ways. The column that rises stands for it.
    """
    arcs = pyg.arcs_on_host(data)
    wants_arcs = kind is not None and TRAITS[kind].is_directed
    if wants_arcs or not has_each_reverse(arcs):
        return EdgeList(arcs, kind=kind or DIRECTED)
    edges = arcs[arcs[:, 0] <= arcs[:, 1]]
    if kind is None:
        kind = MULTIGRAPH if find_repeat(edges) else SIMPLE
    return EdgeList(edges, kind=kind)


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
