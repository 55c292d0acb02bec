"""The picture that the command draws. It needs no display."""

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from .._errors import NotALineGraphError
from .._gate import admit
from .._invert import invert
from .canvas import TWO_PANELS
from .relabeling import plot_relabeling
from .root import MOST_LINKS, plot_root
from .witness import ONE_PANEL, plot_witness

_FORMATS = ("png", "svg", "pdf", "jpg")


def picture_format(path: Path) -> str:
    if (suffix := path.suffix.lower()[1:]) not in _FORMATS:
        raise ValueError(f"cannot write {path}: end its name with .{', .'.join(_FORMATS)}")
    return suffix


def draw_figure(
    A: Any, kind: str, backend: str, k3: str
) -> tuple[Figure, NotALineGraphError | None]:
    """The figure, and the refusal if that is what it shows."""
    graph, figure = admit(A), Figure(TWO_PANELS, layout="constrained")
    if kind != "relabeling":
        try:
            root = invert(graph, backend, k3)
        except NotALineGraphError as refusal:
            figure.set_size_inches(ONE_PANEL)
            plot_witness(graph, figure.subplots(), error=refusal)
            return figure, refusal
        if kind == "root" or len(root.edges) <= MOST_LINKS:
            plot_root(root, figure.subplots(1, 2))
            return figure, None
    plot_relabeling(graph, figure.subplots(1, 2), backend=backend)
    return figure, None
