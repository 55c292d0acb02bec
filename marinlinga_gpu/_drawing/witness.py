"""The proof that a graph has no root, in its neighbourhood."""

from itertools import zip_longest
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.axes import Axes

from .._backends.choice import simple_lam
from .._errors import NotALineGraphError
from .._graph import SIMPLE, TRAITS, Backend, Csr, HostArray, Kind, to_csr
from .._invert import invert
from .._io.inputs import admit_input
from .canvas import FAINT, RED, draw_arrows, draw_dots, draw_labels, draw_lines, finish, route

ONE_PANEL = (6.5, 6.0)
_MOST_NEIGHBOURS = 24


def plot_witness(
    A: Any,
    ax: Axes | None = None,
    *,
    error: NotALineGraphError | None = None,
    backend: Backend = "auto",
    kind: Kind = SIMPLE,
) -> Axes:
    """Draw the witness of a refusal in red, among up to 24 of its neighbours.

    Args:
        A: Anything that `invert` takes.
        ax: The axes to draw on. With None, a new figure is made.
        error: What `invert(A)` raised, which saves finding it again.
        backend: As in `invert`.
        kind: As in `invert`.

    Returns:
        The axes that were drawn on.

    Raises:
        ValueError: `A` is a line graph, or is malformed.

    Examples:
        >>> import marinlinga_gpu as mg
        >>> claw = [[0, 1, 1, 1], [1, 0, 0, 0], [1, 0, 0, 0], [1, 0, 0, 0]]
        >>> ax = mg.plot.plot_witness(claw)
    """
    graph = admit_input(A, kind)
    if error is None:
        try:
            invert(graph, backend, kind=kind)
        except NotALineGraphError as refusal:
            error = refusal
        else:
            raise ValueError("this is a line graph, so it has no witness to draw")
    matrix = to_csr(simple_lam(graph))
    witness = list(dict.fromkeys(error.witness))
    shown = _with_some_neighbours(matrix, witness)
    near = matrix[shown][:, shown].toarray()
    positions = _lay_out_around(nx.Graph(near | near.T), len(witness))
    if not TRAITS[kind].is_directed:
        near = np.triu(near)
    edges = np.argwhere(near)
    curves = route(positions, edges)
    inside = (edges < len(witness)).all(axis=1)

    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=ONE_PANEL, layout="constrained")
    for part, colour, width in (curves[~inside], FAINT, 0.6), (curves[inside], RED, 3):
        draw_lines(ax, part, colour, width)
        if TRAITS[kind].is_directed:
            draw_arrows(ax, part, colour, 8 + 6 * width)
    draw_dots(ax, positions[len(witness) :], FAINT, 50)
    draw_dots(ax, positions[: len(witness)], RED, 700)
    draw_labels(ax, positions[: len(witness)], [graph.label(vertex) for vertex in witness], 9)
    finish(ax, f"Not a line graph: it holds a {error.forbidden}", positions)
    return ax


def _with_some_neighbours(matrix: Csr, witness: list[int]) -> list[int]:
    """The witness, and then a neighbour of each of its vertices in turn."""
    rows = [matrix[[vertex]].indices[: 2 * _MOST_NEIGHBOURS].tolist() for vertex in witness]
    shown = list(witness)
    for turn in zip_longest(*rows):
        for vertex in turn:
            if vertex is not None and vertex not in shown:
                shown.append(vertex)
    return shown[: len(witness) + _MOST_NEIGHBOURS]


def _lay_out_around(graph: nx.Graph, core: int) -> HostArray:
    """The first `core` nodes in the middle, and the rest on a ring, near their neighbours."""
    inner = nx.kamada_kawai_layout(graph.subgraph(range(core)), weight=None)
    positions = np.zeros((len(graph), 2))
    positions[list(inner)] = list(inner.values())
    outer = np.arange(core, len(graph))
    if len(outer):
        pull = nx.to_numpy_array(graph)[core:, :core] @ positions[:core]
        wanted = np.arctan2(pull[:, 1], pull[:, 0])
        even = np.linspace(-np.pi, np.pi, len(outer), endpoint=False) + np.pi / len(outer)
        angles = (np.sort(wanted) + 2 * even) / 3
        ring = 1.9 * np.column_stack([np.cos(angles), np.sin(angles)])
        positions[outer[np.argsort(wanted)]] = ring
    return positions
