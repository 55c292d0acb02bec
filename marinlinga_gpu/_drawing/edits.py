"""The edges that a repair added and removed, over the line graph that it made."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from scipy.sparse.csgraph import breadth_first_order

from .._backends.choice import simple_lam
from .._graph import Graph, to_csr
from .._root import Repair
from .canvas import RED
from .root import MOST_LINKS, draw_root, nearest_links


def draw_edits(graph: Graph, mended: Repair, left: Axes, right: Axes) -> None:
    """Beyond 250 vertices, only those nearest to the first edit are drawn."""
    links, edits = nearest_links(mended.root), np.concatenate([mended.added, mended.removed])
    if len(links) < len(mended.root.edges) and len(edits):
        near = breadth_first_order(to_csr(simple_lam(graph)), edits[0, 0], directed=False)[0]
        links = np.union1d(edits[0], near[: MOST_LINKS - 2])
    at = draw_root(mended.root, links, left, right)
    for pairs, edit, style in (mended.added, "added", "-"), (mended.removed, "removed", "--"):
        here = pairs[np.isin(pairs, links).all(axis=1)]
        rest = "" if len(here) == len(pairs) else f", {len(here):,} of them here"
        lines = LineCollection(list(at[links.searchsorted(here)]), colors=RED, linestyles=style)
        lines.set(linewidth=2.2, zorder=2.5, label=f"{len(pairs):,} {edit}{rest}")
        left.add_collection(lines)
    left.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False)
