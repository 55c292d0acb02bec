"""Graphs side by side are one disconnected graph, and its root falls apart into theirs."""

from dataclasses import replace

import numpy as np

from ._backends.protocol import Engine, LamT
from ._base.arrays import starts_of
from ._graph import K3, TRAITS, Graph, HostArray, Kind, Method
from ._invert import find_root


def roots_of_parts(
    engine: Engine[LamT], graph: Graph, lam: LamT, sizes: HostArray, method: Method, k3: K3
) -> list[HostArray]:
    """The verified edges of each of the graphs side by side, which all have a root."""
    graph = replace(graph, known_simple=True, parts=parts_for_twins(sizes, graph.kind))
    found = find_root(engine, graph, lam, method, k3 == "triangle")
    if found is None:
        raise RuntimeError("graphs with roots have none together; please report it as a bug")
    edges = engine.download(found)
    if TRAITS[graph.kind].is_directed:
        edges = _numbered_part_after_part(edges, sizes)
    starts = starts_of(np, sizes)
    first_nodes = np.minimum.reduceat(edges[:, 0], starts[:-1])
    edges -= first_nodes.repeat(sizes)[:, None]
    return split(edges, starts[:-1], starts[1:])


def split(edges: HostArray, starts: HostArray, stops: HostArray) -> list[HostArray]:
    """Cut the edges into copies, so that a root that is kept does not keep all the others."""
    spans = zip(starts.tolist(), stops.tolist(), strict=True)
    return [edges[start:stop].copy() for start, stop in spans]


def parts_for_twins(sizes: HostArray, kind: Kind) -> HostArray | None:
    """The graph of each vertex, for `Graph.parts`; or None if the kind does not need that.

    Only as fermions could vertices of different graphs be twins.
    """
    if not TRAITS[kind].has_twins_apart:
        return None
    return _part_of_each_link(sizes)


def _part_of_each_link(sizes: HostArray) -> HostArray:
    return np.arange(len(sizes)).repeat(sizes)


def _numbered_part_after_part(arcs: HostArray, sizes: HostArray) -> HostArray:
    """The arcs with the nodes of each part numbered together.

    A directed root has the sinks of all parts last.
    """
    part_of_node = np.empty(arcs.max() + 1, np.int32)
    part_of_node[arcs] = _part_of_each_link(sizes)[:, None]
    nodes_by_part = np.argsort(part_of_node, kind="stable")
    new_numbers = np.argsort(nodes_by_part).astype(np.int32)
    return new_numbers[arcs]
