"""What `--repair` and `--drop-misfits` do to a graph that may have no root."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from .._graph import Graph
from .._invert import Choices, invert
from .._repair import require_repairable
from .._repair.mending import repair_graph
from .._repair.options import RepairOptions
from .._repair.prices import NO_PRICE
from .._root import Repair, RootGraph
from .._subgraph import drop_misfits, require_droppable

REPAIR, DROP = "repair", "drop-misfits"


@dataclass(frozen=True)
class WayOn(RepairOptions):
    """`way_on` is the name of the flag, if one was given."""

    way_on: str | None = None


class Found(NamedTuple):
    root: RootGraph
    mended: Repair | None = None


def chosen_way_on(arguments: Namespace) -> WayOn:
    if arguments.way_on == REPAIR:
        require_repairable(arguments.root)
        if arguments.scores and arguments.remove_cost is not None:
            raise ValueError(NO_PRICE)
        return WayOn(
            REPAIR,
            remove_cost=arguments.remove_cost or 1,
            probabilities=arguments.probabilities,
            scores=arguments.scores,
            confidence=arguments.confidence,
            prove=not arguments.no_proof,
        )
    if arguments.remove_cost is not None:
        raise ValueError("--remove-cost is the price in a repair; add --repair")
    for name in "probabilities", "scores", "confidence", "no_proof":
        if getattr(arguments, name):
            raise ValueError(f"--{name.replace('_', '-')} is for a repair; add --repair")
    if arguments.way_on == DROP:
        require_droppable(arguments.root)
    return WayOn(arguments.way_on)


def find_root(
    graph: Graph, way_on: WayOn, choices: Choices, tell: Callable[[str], None] = lambda stage: None
) -> Found:
    if way_on.way_on == REPAIR:
        mended = repair_graph(graph, way_on, choices, tell)
        return Found(mended.root, mended)
    if way_on.way_on == DROP:
        return Found(drop_misfits(graph, None, graph.kind, choices))
    return Found(invert(graph, choices.backend, choices.k3, method=choices.method, kind=graph.kind))
