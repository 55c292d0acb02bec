"""The picture that the command draws. It needs no display."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._errors import NotALineGraphError
from .._graph import TRAITS, Graph
from .._invert import root_of
from .._options import Options
from .._root import Repair, RootGraph
from .canvas import TWO_PANELS
from .misfits import mark_misfits, plot_misfits
from .relabeling import plot_relabeling
from .repair import draw_repair, draw_whole_repair
from .root import LARGE_PANEL, MOST_LINKS, draw_whole, is_drawn_whole, plot_root
from .witness import ONE_PANEL, plot_witness

_FORMATS = ("png", "svg", "pdf", "jpg")


def picture_format(path: Path) -> str:
    suffix = path.suffix.lower().removeprefix(".")
    if suffix not in _FORMATS:
        raise ValueError(f"cannot write {path}: end its name with .{', .'.join(_FORMATS)}")
    return suffix


def draw_changes(graph: Graph, root: RootGraph, mended: Repair | None) -> Figure:
    """The edits of a repair, or else the vertices that the root lacks."""
    figure = Figure(TWO_PANELS, layout="constrained")
    if mended and is_drawn_whole(root):
        draw_whole_repair(mended, _one_panel(figure, LARGE_PANEL))
    elif mended:
        draw_repair(mended, *figure.subplots(1, 2))
    elif is_drawn_whole(root):
        ax = _one_panel(figure, LARGE_PANEL)
        mark_misfits(graph, root, ax, draw_whole(root, ax).mean(axis=1))
    else:
        plot_misfits(graph, figure.subplots(1, 2), root=root)
    return figure


def draw_figure(
    graph: Graph, picture: str, options: Options
) -> tuple[Figure, NotALineGraphError | None]:
    """The figure, and the refusal if it shows one."""
    figure = Figure(TWO_PANELS, layout="constrained")
    kind = graph.kind
    if picture == "relabeling" and TRAITS[kind].is_directed:
        raise ValueError("a directed graph is inverted with no relabeling")
    if picture != "relabeling":
        try:
            root = root_of(graph, options)
        except NotALineGraphError as refusal:
            plot_witness(graph, _one_panel(figure, ONE_PANEL), error=refusal, kind=kind)
            return figure, refusal
        if is_drawn_whole(root):
            draw_whole(root, _one_panel(figure, LARGE_PANEL))
            return figure, None
        if picture == "root" or TRAITS[kind].is_directed or len(root.edges) <= MOST_LINKS:
            plot_root(root, figure.subplots(1, 2))
            return figure, None
    plot_relabeling(graph, figure.subplots(1, 2), backend=options.backend)
    return figure, None


def _one_panel(figure: Figure, size: tuple[float, float]) -> Axes:
    figure.set_size_inches(size)
    return figure.subplots()
