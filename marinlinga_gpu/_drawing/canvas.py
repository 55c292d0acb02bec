"""What the pictures share: panels, and drawing vertices and edges."""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.patches import FancyArrowPatch

from .._base.names import printable
from .._graph import HostArray

TWO_PANELS = (11.0, 6.0)
INK, FAINT, RED = "#2b2b2b", "#b9b9b9", "#d62728"
MOST_LABELS = 45
_POINTS = 25
_LONGEST_LABEL = 24


def two_panels(ax: Any) -> tuple[Axes, Axes]:
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(1, 2, figsize=TWO_PANELS, layout="constrained")
    elif isinstance(ax, Axes):
        ax.set_axis_off()
        ax = ax.inset_axes((0, 0, 0.47, 1)), ax.inset_axes((0.53, 0, 0.47, 1))
    left, right = ax
    return left, right


def draw_lines(ax: Axes, segments: HostArray, colour: Any, width: float) -> None:
    ax.add_collection(LineCollection(list(segments), colors=colour, linewidths=width))


def route(positions: HostArray, edges: HostArray) -> HostArray:
    """The points along each edge. Parallel edges bend apart, and a loop is a circle."""
    along = np.linspace(0, 1, _POINTS)[:, None]
    seen: Counter[frozenset[int]] = Counter()
    total = Counter(map(frozenset, edges.tolist()))
    curves = np.empty((len(edges), _POINTS, 2))
    for curve, (a, b) in zip(curves, edges.tolist(), strict=True):
        pair = frozenset((a, b))
        rank, count = seen[pair], total[pair]
        seen[pair] += 1
        if a == b:
            angles = 2 * np.pi * along
            circle = np.hstack([np.sin(angles), 1 - np.cos(angles)])
            radius = 0.14 * (1 + 0.6 * rank)
            curve[:] = positions[a] + radius * circle
            continue
        dx, dy = positions[max(a, b)] - positions[min(a, b)]
        across = np.array([dy, -dx])
        from_middle = rank - (count - 1) / 2
        spread = from_middle * min(1, 3 / count)
        bend = spread * along * (1 - along)
        straight = positions[a] + along * (positions[b] - positions[a])
        curve[:] = straight + bend * across
    return curves


def draw_arrows(ax: Axes, curves: HostArray, colours: Any, size: float) -> None:
    """A head on each curve, two thirds of the way along."""
    rgba = np.broadcast_to(to_rgba_array(colours), (len(curves), 4))
    for curve, colour in zip(curves[:, 2 * _POINTS // 3 :], rgba, strict=True):
        look: Any = {"arrowstyle": "-|>", "mutation_scale": size, "shrinkA": 0, "shrinkB": 0}
        ax.add_patch(FancyArrowPatch(curve[0], curve[1], color=tuple(colour), **look))


def draw_dots(ax: Axes, positions: HostArray, colour: Any, area: Any, zorder: int = 3) -> None:
    ax.scatter(positions[:, 0], positions[:, 1], area, color=colour, linewidths=0, zorder=zorder)


def draw_labels(ax: Axes, positions: HostArray, labels: Sequence[Hashable], size: float) -> None:
    box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": FAINT, "linewidth": 0.5}
    plain: dict[str, Any] = {"parse_math": False, "usetex": False, "ha": "center", "va": "center"}
    for (x, y), label in zip(positions, labels, strict=True):
        text = printable(str(label))
        if len(text) > _LONGEST_LABEL:
            text = text[: _LONGEST_LABEL - 1] + "…"
        ax.text(x, y, text, fontsize=size, color=INK, bbox=box, zorder=5, **plain)


def finish(ax: Axes, title: str, positions: HostArray) -> None:
    ax.set_title(title, parse_math=False, fontsize=11)
    ax.update_datalim(positions)
    ax.margins(0.07)
    ax.autoscale_view()
    ax.set_aspect("equal", "datalim")
    ax.set_axis_off()
