"""A repair: its root, with the links that are in doubt, and its edits where they are few."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize
from scipy.sparse.csgraph import breadth_first_order

from .._base.edges import adjacency_of
from .._base.names import printable
from .._forward.line_graph import line_graph
from .._graph import SIMPLE, HostArray, Kind
from .._repair import repair
from .._root import DOUBTFUL_BELOW, Repair
from .canvas import INK, RED, draw_dots, draw_labels, two_panels
from .root import LARGE_PANEL, MOST_LINKS, draw_root, draw_whole, is_drawn_whole, nearest_links

_MOST_NAMED, _MOST_LISTED, _LONGEST_NAME = 12, 5, 16
_DOUBT = ListedColormap(colormaps["Purples_r"](np.linspace(0, 0.55, 64)))  # red is for edits
_FADED_LINES, _FADED_DOTS = 0.25, 0.35


def plot_repair(
    A: Any, ax: Any = None, *, repair: Repair | None = None, kind: Kind = SIMPLE
) -> Axes | tuple[Axes, Axes]:
    """Draw the root of a repair. Links with a confidence below 0.9 are purple, and some are named.

    Up to 250 vertices, the line graph with its edits is drawn beside it. A larger root is drawn
    alone, on one axes.

    Args:
        A: Anything that `repair` takes, or a `Repair`.
        ax: A pair of axes, or one to split in two. With None, a new figure is made.
        repair: The repair of `A`, with whatever options it took. By default it is made here.
        kind: As in `repair`, if it is made here.

    Returns:
        The axes, or the pair of them.

    Raises:
        InvalidGraphError: `A` is malformed.

    Examples:
        >>> import marinlinga_gpu as mg
        >>> claw = [[0, 1, 1, 1], [1, 0, 0, 0], [1, 0, 0, 0], [1, 0, 0, 0]]
        >>> left, right = mg.plot.plot_repair(claw)
    """
    mended = A if isinstance(A, Repair) else repair or _repaired(A, kind)
    if is_drawn_whole(mended.root) and (ax is None or isinstance(ax, Axes)):
        if ax is None:
            from matplotlib import pyplot

            _, ax = pyplot.subplots(figsize=LARGE_PANEL, layout="constrained")
        draw_whole_repair(mended, ax)
        return ax
    left, right = two_panels(ax)
    draw_repair(mended, left, right)
    return left, right


def _repaired(A: Any, kind: Kind) -> Repair:
    return repair(A, kind=kind, confidence=True, prove=False)


def draw_whole_repair(mended: Repair, ax: Axes) -> None:
    segments = draw_whole(mended.root, ax)
    links = np.arange(len(segments))
    _draw_edits(mended, ax, links, segments.mean(axis=1))
    if mended.confidence is not None:
        _draw_doubts(mended, ax, links, segments)


def draw_repair(mended: Repair, left: Axes, right: Axes) -> None:
    links = _links_near_edits(mended)
    drawn = draw_root(mended.root, links, left, right)
    _draw_edits(mended, left, links, drawn.vertices)
    if mended.confidence is not None and len(links):
        _draw_doubts(mended, right, links, drawn.curves)


def _draw_doubts(mended: Repair, ax: Axes, links: HostArray, curves: HostArray) -> None:
    """Mark the doubtful ones among the `links`, which have been drawn along these `curves`."""
    assert mended.confidence is not None
    confidence = mended.confidence[links]
    n_doubtful = np.count_nonzero(confidence < DOUBTFUL_BELOW)
    doubtful = np.argsort(confidence, kind="stable")[:n_doubtful]
    scale = ScalarMappable(Normalize(0, DOUBTFUL_BELOW), _DOUBT)
    worst_last = doubtful[::-1]
    width = np.clip(30 / np.sqrt(n_doubtful + 1), 0.8, 3.5)
    colours = scale.to_rgba(confidence[worst_last])
    lines = LineCollection(list(curves[worst_last]), colors=colours, linewidths=width, zorder=2.5)
    ax.add_collection(lines)
    names = [mended.root._links()[link] for link in links[doubtful[:_MOST_NAMED]]]
    if not ax.texts:  # a small root has every name already
        draw_labels(ax, curves[doubtful[:_MOST_NAMED]].mean(axis=1), names, 7)
    caption = f"Confidence: {mended.confidence.mean():.2f} on average, and no link here is in doubt"
    if n_doubtful:
        listed = ", ".join(printable(str(name))[:_LONGEST_NAME] for name in names[:_MOST_LISTED])
        caption = (
            f"Confidence: {mended.confidence.mean():.2f} on average, and below {DOUBTFUL_BELOW} "
            f"for {n_doubtful:,} here\nLeast sure: {listed}"
        )
    bar = ax.figure.colorbar(scale, ax=ax, location="bottom", shrink=0.6, fraction=0.03, pad=0.05)
    bar.set_label(caption, parse_math=False, fontsize=9)


def _links_near_edits(mended: Repair) -> HostArray:
    """All the links, or beyond 250 those nearest to the first edit, or to the least sure link."""
    root = mended.root
    edits = np.concatenate([mended.added, mended.removed])
    if root.n_links <= MOST_LINKS or not len(edits):
        return nearest_links(root)
    if mended.confidence is not None:
        edits = edits[np.argsort(mended.confidence[edits].min(axis=1), kind="stable")]
    with_edits = line_graph(root) + adjacency_of(mended.removed, root.n_links, directed=True)
    near, _ = breadth_first_order(with_edits, edits[0, 0], directed=False)
    return np.union1d(edits[0], near[: MOST_LINKS - 2])


def _draw_edits(mended: Repair, ax: Axes, links: HostArray, at: HostArray) -> None:
    """Draw the edits among the rising `links`, which have been drawn `at` these places."""
    n_edits = len(mended.added) + len(mended.removed)
    if n_edits > mended.root.n_links:  # as with weak scores; they would hide all else
        remark = f"{n_edits:,} edits are too many to draw"
        ax.set_title(f"{ax.get_title()}\n{remark}", fontsize=11)
        return
    for collection in ax.collections:  # among strong colours, red would not stand out
        is_lines = isinstance(collection, LineCollection)
        collection.set_alpha(_FADED_LINES if is_lines else _FADED_DOTS)
    width = np.clip(16 / np.sqrt(n_edits + 1), 0.4, 2.8)
    edited = np.isin(links, np.concatenate([mended.added, mended.removed]))
    draw_dots(ax, at[edited], INK, 5 * width**2, zorder=4)
    for pairs, edit, style in (mended.added, "added", "-"), (mended.removed, "removed", "--"):
        here = pairs[np.isin(pairs, links).all(axis=1)]
        label = f"{len(pairs):,} {edit}"
        if len(here) < len(pairs):
            label += f", {len(here):,} of them here"
        ends = at[links.searchsorted(here)]
        lines = LineCollection(list(ends), colors=RED, linestyles=style, label=label)
        lines.set(linewidth=width, zorder=3.5, capstyle="round")
        ax.add_collection(lines)
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False)
