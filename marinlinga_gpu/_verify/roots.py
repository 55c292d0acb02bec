"""Whether some edges are a root of a graph, or of a part of it; and if not, where they differ."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._backends.choice import choose_engine, simple_lam
from .._backends.protocol import Engine, LamT
from .._backends.vectorised.rows import are_adjacent
from .._base.arrays import tally
from .._base.device import placed_for
from .._base.edges import find_repeat, number_ids, pair_keys, with_loops_opened
from .._errors import VerificationError
from .._gate.device import host_values
from .._graph import TRAITS, Backend, Graph, HostArray, Kind, to_csr
from .._io.results import STORED
from .._kinds import directed, twins
from .._root import RootGraph
from .names import vertices_of

# A result that has lost rows shows it at the first vertex that it lacks.
_MOST_LEFT_OUT_TRIED = 8


def as_root(result: Any) -> RootGraph:
    """Any `(n, 2)` array of node numbers, as a root that is not checked yet."""
    try:
        edges = np.asarray(host_values(result))
    except ValueError:
        raise VerificationError("the result's rows differ in length") from None
    if not edges.size and edges.ndim == 1:
        edges = np.empty((0, 2), np.int32)
    if edges.ndim != 2 or edges.shape[1] != 2:
        raise VerificationError(f"the result must be an (n, 2) array, not of shape {edges.shape}")
    is_whole = edges.dtype.kind in "iu"
    if edges.dtype.kind == "f":
        is_whole = bool((np.isfinite(edges) & (edges == edges.round())).all())
    if not is_whole:
        raise VerificationError(f"the result's nodes must be whole numbers, not {edges.dtype}")
    return RootGraph(edges, None, "numpy")


def check_root(graph: Graph, root: RootGraph, backend: Backend) -> None:
    """Raise unless the root's line graph is the graph, among the vertices that the root has."""
    vertices = vertices_of(root, graph)
    if vertices is None:
        check_edges(graph, root.edges, backend)
        return
    order = np.argsort(vertices, kind="stable")
    vertices, edges = vertices[order], root.edges[order]
    repeated = vertices[1:][vertices[1:] == vertices[:-1]]
    if len(repeated):
        raise VerificationError(f"the result has two links for vertex {graph.shown(repeated[0])}")
    if len(vertices) == graph.matrix.shape[0]:
        check_edges(graph, edges, backend)
        return
    matrix = to_csr(simple_lam(graph))
    labels = [graph.label(vertex) for vertex in vertices.tolist()]
    is_undirected = not TRAITS[graph.kind].is_directed
    part = Graph(matrix[vertices][:, vertices], labels, known_simple=is_undirected, kind=graph.kind)
    check_edges(part, edges, backend)
    if root._kept is None:
        _require_maximal(replace(graph, matrix=matrix), vertices, edges, root.backend == STORED)


def check_edges(graph: Graph, edges: HostArray, backend: Backend) -> None:
    """Raise unless the line graph of these edges, one for each vertex, is the graph."""
    engine, graph = choose_engine(backend, graph)
    ends = _as_backends_take_them(edges, graph)
    with engine.running(graph):
        lam = engine.compact(graph)
        if _fits(engine, lam, ends, graph.kind):
            return
        if graph.may_need_mending:
            mended = engine.mend(graph, lam)
            if mended is not lam and _fits(engine, mended, ends, graph.kind):
                return
            lam = mended
        if not TRAITS[graph.kind].has_parallels:
            _refuse_repeats(graph, ends)
            link = engine.first_misfit(lam, placed_for(engine.xp, ends))
        else:
            link = int(_misfits(engine, lam, ends, graph.kind).argmax())  # wait
        assert link is not None, "edges that do not fit have a misfit"
        raise _difference(graph, edges, ends, link, engine.neighbours(lam, link))


def _as_backends_take_them(edges: HostArray, graph: Graph) -> HostArray:
    """The edges as contiguous int32 nodes below `edges.size`.

    The lower end is first, unless they are directed.
    """
    is_small = edges.dtype.kind in "iu" and edges.min(initial=0) >= 0
    if not is_small or edges.max(initial=0) >= edges.size:
        _, edges = number_ids(np.ascontiguousarray(edges))
    ends = np.require(edges, np.int32, ["C_CONTIGUOUS", "WRITEABLE"])
    first, second = ends.T
    if TRAITS[graph.kind].is_directed or (first < second).all():
        return ends
    ends = np.column_stack([np.minimum(first, second), np.maximum(first, second)])
    loops = np.flatnonzero(first == second)
    if not len(loops):
        return ends
    if not TRAITS[graph.kind].has_loops:
        raise VerificationError(f"the link of vertex {graph.shown(loops[0])} is a loop")
    opened, _ = with_loops_opened(np, ends, ends.size)
    _, ends = number_ids(opened)
    return ends


def _fits(engine: Engine[LamT], lam: LamT, ends: HostArray, kind: Kind) -> bool:
    if not TRAITS[kind].has_parallels:
        return engine.verify(lam, placed_for(engine.xp, ends))
    return not _misfits(engine, lam, ends, kind).any()  # wait


def _misfits(engine: Engine[LamT], lam: LamT, ends: HostArray, kind: Kind) -> Any:
    """For each link, whether its row is wrong."""
    edges = placed_for(engine.xp, ends)
    if TRAITS[kind].is_directed:
        return directed.misfit_arcs(engine, lam, edges)
    originals = engine.lowest_with_hash(placed_for(engine.xp, pair_keys(ends).view(np.uint64)))
    copies = tally(engine.xp, originals, len(ends)).take(originals)
    return twins.misfits_of_copies(engine, lam, edges, copies, kind)


def _refuse_repeats(graph: Graph, ends: HostArray) -> None:
    repeat = find_repeat(ends)
    if repeat:
        a, b = map(graph.shown, repeat)
        raise VerificationError(
            f"vertices {a} and {b} have the same link, which a simple root cannot repeat"
        )


def _difference(
    graph: Graph, edges: HostArray, ends: HostArray, link: int, row: HostArray
) -> VerificationError:
    """The error for a link whose `row` in the input is not what the edges say."""
    everyone = np.arange(len(ends))
    by_result = are_adjacent(ends, np.full(len(ends), link), everyone, graph.kind)
    by_input = np.isin(everyone, row)
    other = int(np.argmax(by_input != by_result))
    pair = f"vertices {graph.shown(link)} and {graph.shown(other)}"
    if TRAITS[graph.kind].is_directed:
        pair += ", in that order,"
    links = " and ".join(str(tuple(edges[own].tolist())) for own in (link, other))
    if by_input[other]:
        return VerificationError(
            f"{pair} are adjacent in the input, but not by their links {links}"
        )
    return VerificationError(
        f"{pair} are not adjacent in the input, but are by their links {links}"
    )


def _require_maximal(graph: Graph, kept: HostArray, edges: HostArray, is_stored: bool) -> None:
    """Refuse a root that lacks vertices, unless a file could hold it as that of a line subgraph.

    A file does not say that it is one. But no vertex that one leaves out would fit, unlike those of
    a file that has lost rows.
    """
    left_out = np.setdiff1d(np.arange(graph.matrix.shape[0]), kept, assume_unique=True)
    _, ends = number_ids(np.ascontiguousarray(edges))
    may_be_subgraph = is_stored and not TRAITS[graph.kind].is_directed
    for vertex in left_out[:_MOST_LEFT_OUT_TRIED].tolist():
        is_neighbour = np.isin(kept, graph.matrix[[vertex]].indices)
        if not may_be_subgraph or _has_a_place(ends, is_neighbour, graph.kind):
            raise VerificationError(
                f"the root has {len(kept):,} links for {graph.matrix.shape[0]:,} vertices, and "
                f"none for {graph.shown(vertex)}; no line subgraph would leave that out"
            )


def _has_a_place(ends: HostArray, is_neighbour: HostArray, kind: Kind) -> bool:
    """Whether a new link, with these neighbours, fits the root as it stands."""
    if not is_neighbour.any():
        return True
    new_node = ends.size
    for node in ends[is_neighbour][0].tolist():
        is_at_node = (ends == node).any(axis=1)
        unexplained = ends[is_neighbour != is_at_node]
        others = unexplained[0].tolist() if len(unexplained) else [new_node]
        for other in set(others) - {node}:
            is_at_other = (ends == other).any(axis=1)
            if TRAITS[kind].parallels_meet:
                meets = is_at_node | is_at_other
            else:
                meets = is_at_node != is_at_other
            is_repeat = not TRAITS[kind].has_parallels and (is_at_node & is_at_other).any()
            if not is_repeat and np.array_equal(meets, is_neighbour):
                return True
    return False
