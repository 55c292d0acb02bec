"""The LAM before and after relabeling, as in the paper."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm

from .._backends.choice import simple_lam
from .._errors import taking_no_directed_kind
from .._graph import Backend, Graph, HostArray, Lam, to_csr
from .._io.inputs import admit_input
from .._relabel import relabel
from .canvas import two_panels

_MOST_BINS = 400
_ROWS_PER_BLOCK = 1 << 14


@taking_no_directed_kind()
def plot_relabeling(A: Any, ax: Any = None, *, backend: Backend = "auto") -> tuple[Axes, Axes]:
    """Draw the matrix as given and relabeled. Beyond 400 vertices, a pixel counts many entries.

    Args:
        A: Anything that `relabel` takes.
        ax: A pair of axes, or one to split in two. With None, a new figure is made.
        backend: As in `invert`.

    Returns:
        The two axes that were drawn on.

    Raises:
        InvalidGraphError: `A` is malformed.

    Examples:
        >>> import marinlinga_gpu as mg
        >>> before, after = mg.plot.plot_relabeling([[0, 0, 1], [0, 0, 1], [1, 1, 0]])
    """
    lam = simple_lam(admit_input(A))
    n = lam.n_links
    bins = max(1, min(n, _MOST_BINS))
    as_given = np.arange(n) * bins // max(n, 1)
    relabeled = np.empty_like(as_given)
    relabeled[relabel(Graph(to_csr(lam), known_simple=True), backend)] = as_given
    images = [_count_entries(lam, bin_of, bins) for bin_of in (as_given, relabeled)]

    palest = 0.35 if n > bins else 1
    shades = ListedColormap(colormaps["Blues"](np.linspace(palest, 1, 128)))
    scale = LogNorm(1, max(2, *(image.max() for image in images)))
    edge = max(n, 1) - 0.5
    panels = two_panels(ax)
    for panel, image, title in zip(panels, images, ["As given", "Relabeled"], strict=True):
        shown = panel.imshow(image, shades, scale, extent=(-0.5, edge, edge, -0.5))
        panel.set(title=title, xlabel="link")
        panel.locator_params(nbins=5, integer=True)
        panel.ticklabel_format(style="plain")
    if n > bins:
        bar = panels[1].inset_axes((1.03, 0, 0.03, 1))
        panels[1].figure.colorbar(shown, cax=bar, label="entries per pixel")
    return panels


def _count_entries(lam: Lam, bin_of: HostArray, bins: int) -> HostArray:
    counts = np.zeros(bins * bins, np.int64)
    bin_of = bin_of.astype(np.int16)  # small enough to stay in the cache
    for start in range(0, lam.n_links, _ROWS_PER_BLOCK):
        offsets = lam.indptr[start : start + _ROWS_PER_BLOCK + 1]
        rows = np.repeat(bin_of[start : start + _ROWS_PER_BLOCK].astype(np.intp), np.diff(offsets))
        columns = bin_of[lam.indices[offsets[0] : offsets[-1]]]
        counts += np.bincount(rows * bins + columns, minlength=len(counts))
    return counts.reshape(bins, bins)
