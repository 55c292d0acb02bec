"""The edges that a repair added and removed, between the links that they join."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from scipy.sparse.csgraph import breadth_first_order

from .._base.edges import adjacency_of
from .._forward.line_graph import line_graph
from .._graph import HostArray
from .._root import Repair
from .canvas import INK, RED, draw_dots
from .root import MOST_LINKS, nearest_links

_FADED_LINES, _FADED_DOTS = 0.25, 0.35


def links_near_edits(mended: Repair) -> HostArray:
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


def draw_edits(mended: Repair, ax: Axes, links: HostArray, at: HostArray) -> None:
    """The rising `links` have been drawn `at` these places."""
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
