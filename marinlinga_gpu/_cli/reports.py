"""What the command says of a repair, or of the vertices that it dropped."""

import math
import sys

from .._graph import Graph
from .._repair.prices import AUTO
from .._root import Repair, RootGraph
from .._subgraph import dropped_by
from .messages import say
from .ways_on import DROP, Found, WayOn

_MOST_ON_A_TERMINAL = 100
# A bound below this share of the cost is the sign of heavy noise.
_FAR_BELOW = 0.9


def say_changes(graph: Graph, way_on: WayOn, found: Found) -> None:
    if way_on.way_on == DROP:
        _say_dropped(graph, found.root)
    elif found.mended:
        _say_edits(found.mended, way_on)


def _say_edits(mended: Repair, way_on: WayOn) -> None:
    price = f"remove cost {_number(mended.remove_cost)}"
    if way_on.remove_cost == AUTO:
        price += ", chosen from the input"
    n_added, n_removed = len(mended.added), len(mended.removed)
    if not n_added and not n_removed:
        say(f"it is a line graph already, and needs no edit ({price})")
        return
    edits = f"added {n_added:,} and removed {n_removed:,} edges"
    bound = _number(mended.lower_bound)
    if mended.remove_cost == 1 and not way_on.probabilities:
        report = f"{edits}; any repair needs at least {bound}"
    else:
        report = f"{edits}, at a cost of {_number(mended.cost)}; any repair costs at least {bound}"
    if mended.cost == mended.lower_bound:
        report += ", so this one is minimal"
    say(f"{report} ({price})")
    if mended.lower_bound < _FAR_BELOW * mended.cost and way_on.remove_cost not in (AUTO, math.inf):
        say(
            "the bound is far below the cost, so the noise may be heavy or lopsided; "
            "--remove-cost auto may come nearer to the true network"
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
