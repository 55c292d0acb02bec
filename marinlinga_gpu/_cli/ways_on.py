"""What `--repair` and `--drop-misfits` do to a graph that may have no root, and say of it."""

import math
import sys
from collections.abc import Callable
from typing import NamedTuple

from .._graph import TRAITS, Graph, HostArray
from .._invert import root_of
from .._options import AUTO, DROP, REPAIR, Options
from .._repair.mending import repair_graph
from .._root import DOUBTFUL_BELOW, Repair, RootGraph
from .._subgraph import drop_misfits, dropped_by
from .messages import say

_MOST_ON_A_TERMINAL = 100
# A bound below this share of the cost is the sign of heavy noise.
_FAR_BELOW = 0.9


class Rooted(NamedTuple):
    """A root, and the repair that led to it, if there was one."""

    root: RootGraph
    mended: Repair | None = None


def root_by_way_on(
    graph: Graph, options: Options, tell: Callable[[str], None] = lambda stage: None
) -> Rooted:
    """The root by the chosen way on; or with none, that of the graph as it is."""
    if options.way_on == REPAIR:
        mended = repair_graph(graph, options, tell)
        return Rooted(mended.root, mended)
    if options.way_on == DROP:
        return Rooted(drop_misfits(graph, None, options))
    return Rooted(root_of(graph, options))


def say_changes(graph: Graph, options: Options, found: Rooted) -> None:
    if options.way_on == DROP:
        _say_dropped(graph, found.root)
    elif found.mended:
        _say_edits(found.mended, options)
        if found.mended.confidence is not None and found.root.n_links:
            _say_confidence(found.mended.confidence)


def _say_edits(mended: Repair, options: Options) -> None:
    price = "the worth of the scores was fitted"
    if mended.remove_cost is not None:
        price = f"remove cost {_number(mended.remove_cost)}"
    if options.remove_cost == AUTO:
        price += ", chosen from the input"
    n_added, n_removed = len(mended.added), len(mended.removed)
    if not n_added and not n_removed:
        if mended._is_weighed and mended.root.n_nodes == 2 * mended.root.n_links:
            say(f"no pair counts as adjacent, so no two links meet ({price})")
        else:
            say(f"it is a line graph already, and needs no edit ({price})")
        return
    report = f"added {n_added:,} and removed {n_removed:,} edges"
    if not _counts_edits(mended):
        report += f", at a cost of {_number(mended.cost)}"
    say(f"{report}; {_what_is_proved(mended, options)} ({price})")
    has_chosen_price = options.remove_cost not in (AUTO, math.inf) and not options.scores
    if options.prove and has_chosen_price and mended.lower_bound < _FAR_BELOW * mended.cost:
        say(
            "the bound is far below the cost, so the noise may be heavy or lopsided; "
            "--remove-cost auto may come nearer to the true network"
        )


def _counts_edits(mended: Repair) -> bool:
    return mended.remove_cost == 1 and not mended._is_weighed


def _what_is_proved(mended: Repair, options: Options) -> str:
    if TRAITS[mended.root.kind].is_directed and mended.remove_cost == math.inf:
        return "any repair that only adds has these additions, so this one is minimal"
    if not options.prove:
        return "no proof was sought"
    verb = "needs" if _counts_edits(mended) else "costs"
    proved = f"any repair {verb} at least {_number(mended.lower_bound)}"
    if mended.cost == mended.lower_bound:
        proved += ", so this one is minimal"
    return proved


def _say_confidence(confidence: HostArray) -> None:
    n_doubtful = int((confidence < DOUBTFUL_BELOW).sum())
    say(
        f"the mean confidence is {confidence.mean():.3f}, and {n_doubtful:,} of "
        f"{len(confidence):,} links have less than {DOUBTFUL_BELOW}"
    )


def _number(value: float) -> str:
    if value >= 1000:
        return f"{value:,.0f}"
    return f"{value:.4g}"


def _say_dropped(graph: Graph, root: RootGraph) -> None:
    n = graph.matrix.shape[0]
    dropped = dropped_by(root, n)
    most = _MOST_ON_A_TERMINAL if sys.stderr.isatty() else n
    names = [graph.shown(vertex) for vertex in dropped[:most]]
    if len(names) < len(dropped):
        names.append("... (2>FILE lists them all)")
    report = f"dropped {len(dropped):,} of {n:,} vertices"
    if names:
        report += f": {', '.join(names)}"
    say(report)
