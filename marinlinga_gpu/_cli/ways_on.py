"""What `--repair` and `--drop-misfits` do to a graph that may have no root."""

from typing import Any

from .._graph import BackendChoice, Graph, Kind
from .._invert import invert
from .._repair import repair_graph, require_repairable
from .._root import Repair, RootGraph
from .._subgraph import drop_misfits, require_droppable

REPAIR, DROP = "repair", "drop-misfits"


def require_possible(way_on: str | None, kind: Kind) -> None:
    if way_on:
        (require_repairable if way_on == REPAIR else require_droppable)(kind)


def find_root(
    graph: Graph, way_on: str | None, backend: BackendChoice, **choices: Any
) -> tuple[RootGraph, Repair | None]:
    if way_on == REPAIR:
        mended = repair_graph(graph, backend, **choices)
        return mended.root, mended
    if way_on == DROP:
        return drop_misfits(graph, None, graph.kind, backend, **choices), None
    return invert(graph, backend, kind=graph.kind, **choices), None
