"""Keeping the part of a graph that is a line graph, and splitting a graph into such parts."""

from dataclasses import replace
from itertools import count, pairwise
from typing import Any

import numpy as np

from .._backends.choice import is_quicker_uncompiled, load_backend, simple_lam
from .._errors import require_choice
from .._gate import admit, on_host
from .._gate.packs import starts_of
from .._gate.tensors import untraced
from .._gate.weights import heaviest_first
from .._graph import (
    DIRECTED,
    FERMION,
    MULTIGRAPH,
    SIMPLE,
    Graph,
    HostArray,
    Kind,
    to_csr,
)
from .._invert import Choices, invert, is_line_graph
from .._packs.solving import Task, roots_of_parts
from .._root import RootGraph

_KINDS = SIMPLE, MULTIGRAPH, FERMION
# The growing root takes seconds to compile, which a process's first small graphs do not repay.
_FEW_VERTICES, _CALLS_BEFORE_COMPILING = 32, 10
_small_calls = count()


@untraced
def line_subgraph(A: Any, weights: Any = None, *, kind: Kind = SIMPLE) -> RootGraph:
    """Go through the vertices, and keep each one with which those kept so far still have a root.

    The result is maximal: no dropped vertex could be added. It is not maximum: another order may
    keep more. The work is sequential, so it runs compiled on the host, wherever `A` is.

    Args:
        A: Anything that `invert` takes.
        weights: A real number for each vertex, in order or as a mapping from its name. The
            greatest goes first, and ties go by index.
        kind: "simple", "multigraph" or "fermion".

    Returns:
        The verified root that `invert` gives for the kept vertices, which are its `vertices`.

    Raises:
        InvalidGraphError: `A` or `weights` is malformed.

    >>> claw = [[0, 1, 1, 1], [1, 0, 0, 0], [1, 0, 0, 0], [1, 0, 0, 0]]
    >>> line_subgraph(claw).vertices.tolist()
    [0, 1, 2]
    >>> line_subgraph(claw, [0, 1, 1, 1]).vertices.tolist()
    [1, 2, 3]
    """
    return drop_misfits(A, weights, kind, Choices("numba"))


@untraced
def line_partition(A: Any, weights: Any = None, *, kind: Kind = SIMPLE) -> list[RootGraph]:
    """Take `line_subgraph`, and again of what is left, until each vertex is in one root.

    >>> claw = [[0, 1, 1, 1], [1, 0, 0, 0], [1, 0, 0, 0], [1, 0, 0, 0]]
    >>> [root.vertices.tolist() for root in line_partition(claw)]
    [[0, 1, 2], [3]]
    """
    graph, order = _admit(A, weights, kind)
    vertices, matrix, parts = _split(graph, order, len(order))
    sizes, task = np.bincount(parts), Task("numba", kind, "sweep")
    found = roots_of_parts(load_backend("numba"), Graph(matrix, kind=kind), None, sizes, task)
    return [
        _of_vertices(RootGraph(edges, None, "numba", kind=kind), vertices[start:stop], graph)
        for edges, (start, stop) in zip(found, pairwise(starts_of(sizes).tolist()), strict=True)
    ]


def drop_misfits(A: Any, weights: Any, kind: Kind, choices: Choices) -> RootGraph:
    """`line_subgraph`, with what it keeps inverted by these choices."""
    graph, order = _admit(A, weights, kind)
    is_early = len(order) <= _FEW_VERTICES and next(_small_calls) < _CALLS_BEFORE_COMPILING
    if is_early or is_quicker_uncompiled(choices.backend, graph, calls=len(order)):
        vertices, matrix = _keep_by_asking(graph, order)
    else:
        vertices, matrix, _ = _split(graph, order, 1)
    root = invert(matrix, choices.backend, choices.k3, method=choices.method, kind=kind)
    return _of_vertices(root, vertices, graph)


def dropped_by(root: RootGraph, n_vertices: int) -> HostArray:
    return np.delete(np.arange(n_vertices), root.vertices)


def require_droppable(kind: Kind) -> None:
    if isinstance(kind, str) and kind == DIRECTED:
        raise ValueError("misfits are dropped only for simple, multigraph and fermion roots")
    require_choice("kind", kind, _KINDS)


def _admit(A: Any, weights: Any, kind: Kind) -> tuple[Graph, HostArray]:
    require_droppable(kind)
    graph = admit(A, kind)
    order = heaviest_first(weights, graph)
    return on_host(graph), order


def _split(graph: Graph, order: HostArray, most_parts: int) -> tuple[HostArray, Any, HostArray]:
    """The vertices that fit, part by part; the matrix within the parts; and each one's part."""
    engine, as_simple = load_backend("numba"), replace(graph, kind=SIMPLE)
    from .compiled.first_fit import first_fit, within_parts

    lam = engine.compact(as_simple)  # which leaves a dense matrix in place
    lam = lam if graph.known_simple else engine.mend(as_simple, lam)
    if isinstance(lam, np.ndarray) and lam.itemsize > 1:
        lam = lam != 0  # the loops take long to compile, so one dense type must do
    part_of, n_entries = first_fit(lam, order, graph.kind, most_parts)
    members = np.flatnonzero(part_of >= 0)
    members = members[np.argsort(part_of[members], kind="stable")].astype(np.int32)
    bounds = starts_of(np.bincount(parts := part_of[members]))
    return members, to_csr(within_parts(lam, len(order), members, bounds, n_entries)), parts


def _keep_by_asking(graph: Graph, order: HostArray) -> tuple[HostArray, Any]:
    """The definition itself, which for a few vertices is done before Numba has loaded."""
    cells = to_csr(simple_lam(graph)).toarray()
    is_kept = np.zeros(len(order), bool)
    for vertex in order:
        is_kept[vertex] = True
        is_kept[vertex] = is_line_graph(cells[is_kept][:, is_kept], "numpy", kind=graph.kind)
    return np.flatnonzero(is_kept).astype(np.int32), cells[is_kept][:, is_kept]


def _of_vertices(root: RootGraph, vertices: HostArray, graph: Graph) -> RootGraph:
    labels = graph.labels and [graph.labels[vertex] for vertex in vertices.tolist()]
    return replace(root, labels=labels, _kept=vertices)
