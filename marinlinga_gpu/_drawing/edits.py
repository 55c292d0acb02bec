"""The edges that a repair added and removed, between the links that they join."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from scipy.sparse.csgraph import breadth_first_order

from .._backends.choice import simple_lam
from .._graph import Graph, HostArray, to_csr
from .._root import Repair
from .canvas import RED
from .root import MOST_LINKS, nearest_links


def links_near_edits(graph: Graph, mended: Repair) -> HostArray:
    """All the links, or beyond 250 those nearest to the first edit."""
    edits = np.concatenate([mended.added, mended.removed])
    if len(mended.root.edges) <= MOST_LINKS or not len(edits):
        return nearest_links(mended.root)
    near = breadth_first_order(to_csr(simple_lam(graph)), edits[0, 0], directed=False)[0]
    return np.union1d(edits[0], near[: MOST_LINKS - 2])


def draw_edits(mended: Repair, ax: Axes, links: HostArray, at: HostArray) -> None:
    """The rising `links` have been drawn `at` these places."""
    width = np.clip(10 / np.sqrt(mended.cost + 1), 0.3, 2.2)
    for pairs, edit, style in (mended.added, "added", "-"), (mended.removed, "removed", "--"):
        here = pairs[np.isin(pairs, links).all(axis=1)]
        rest = "" if len(here) == len(pairs) else f", {len(here):,} of them here"
        lines = LineCollection(list(at[links.searchsorted(here)]), colors=RED, linestyles=style)
        lines.set(
            linewidth=width, zorder=3.5, capstyle="round", label=f"{len(pairs):,} {edit}{rest}"
        )
        ax.add_collection(lines)
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False)
