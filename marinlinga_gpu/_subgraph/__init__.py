"""Keeping the part of a graph that is a line graph, and splitting a graph into such parts."""

from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from .._backends.choice import is_quicker_uncompiled, load_engine, simple_lam
from .._base.arrays import starts_of
from .._errors import taking_no_directed_kind
from .._gate import on_host
from .._gate.tensors import untraced
from .._graph import SIMPLE, Graph, HostArray, Kind, to_csr
from .._invert import has_root, root_of
from .._io.inputs import admit_input
from .._options import DROP, Options
from .._parts import roots_of_parts
from .._root import RootGraph
from .weights import heaviest_first

# The growing root takes seconds to compile, which a process's first small graphs do not repay.
_FEW_VERTICES = 32
_CALLS_BEFORE_COMPILING = 10
_small_calls = count()


class _Kept(NamedTuple):
    """The vertices that fit, part by part; the matrix within the parts; and their sizes."""

    vertices: HostArray
    matrix: Any
    sizes: HostArray


@untraced
def line_subgraph(A: Any, weights: Any = None, *, kind: Kind = SIMPLE) -> RootGraph:
    """Go through the vertices, and keep each one with which those kept so far still have a root.

    The result is maximal: no dropped vertex could be added. It is not maximum: another order may
    keep more. The work is linear and sequential, so it runs compiled on the host, wherever `A` is.

    Args:
        A: Anything that `invert` takes.
        weights: A real number for each vertex, in order or as a mapping from its name. A pandas
            Series goes by name if its index has every label. The greatest goes first, and ties go
            by index. A negative weight is a small one, so pass `abs(coefficients)`.
        kind: "simple", "multigraph" or "fermion".

    Returns:
        The `RootGraph` that `invert` gives for the kept vertices, which are its `vertices`.

    Raises:
        InvalidGraphError: `A` or `weights` is malformed.

    Examples:
        >>> import marinlinga_gpu as mg
        >>> claw = [[0, 1, 1, 1], [1, 0, 0, 0], [1, 0, 0, 0], [1, 0, 0, 0]]
        >>> mg.line_subgraph(claw).vertices.tolist()
        [0, 1, 2]
        >>> mg.line_subgraph(claw, [0, 1, 1, 1]).vertices.tolist()
        [1, 2, 3]
    """
    options = Options(kind=kind, backend="numba", way_on=DROP).checked()
    return drop_misfits(A, weights, options)


@untraced
@taking_no_directed_kind()
def line_partition(A: Any, weights: Any = None, *, kind: Kind = SIMPLE) -> list[RootGraph]:
    """Take `line_subgraph`, and again of what is left, until each vertex is in one root.

    That need not give the fewest parts.

    Args:
        A: Anything that `invert` takes.
        weights: As in `line_subgraph`.
        kind: As in `line_subgraph`.

    Returns:
        A list with the verified `RootGraph` of each part, in the order that they were taken.

    Raises:
        InvalidGraphError: `A` or `weights` is malformed.

    Examples:
        >>> import marinlinga_gpu as mg
        >>> claw = [[0, 1, 1, 1], [1, 0, 0, 0], [1, 0, 0, 0], [1, 0, 0, 0]]
        >>> [root.vertices.tolist() for root in mg.line_partition(claw)]
        [[0, 1, 2], [3]]
    """
    options = Options(kind=kind, way_on=DROP).checked()
    graph, order = _admit(A, weights, options.kind)
    kept = _split(graph, order, most_parts=len(order))
    engine = load_engine("numba")
    within_parts = Graph(kept.matrix, known_simple=True, kind=kind)
    lam = engine.compact(within_parts)
    roots = []
    start = 0
    for edges in roots_of_parts(engine, within_parts, lam, kept.sizes, "sweep", "star"):
        vertices = kept.vertices[start : start + len(edges)]
        roots.append(_of_vertices(RootGraph(edges, None, "numba", kind=kind), vertices, graph))
        start += len(edges)
    return roots


@taking_no_directed_kind()
def drop_misfits(A: Any, weights: Any, options: Options) -> RootGraph:
    """Do what `line_subgraph` does, and invert what it keeps by these options."""
    graph, order = _admit(A, weights, options.kind)
    is_early = len(order) <= _FEW_VERTICES and next(_small_calls) < _CALLS_BEFORE_COMPILING
    if is_early or is_quicker_uncompiled(options.backend, graph, calls=len(order)):
        kept = _keep_by_asking(graph, order)
    else:
        kept = _split(graph, order, most_parts=1)
    root = root_of(kept.matrix, options)
    return _of_vertices(root, kept.vertices, graph)


def dropped_by(root: RootGraph, n_vertices: int) -> HostArray:
    return np.delete(np.arange(n_vertices), root.vertices)


def _admit(A: Any, weights: Any, kind: Kind) -> tuple[Graph, HostArray]:
    """The graph on the host, and the order in which its vertices are taken."""
    graph = admit_input(A, kind)
    order = heaviest_first(weights, graph)
    return on_host(graph), order


def _split(graph: Graph, order: HostArray, most_parts: int) -> _Kept:
    engine = load_engine("numba")  # which says what is wrong, if Numba cannot be imported
    from .compiled.first_fit import first_fit, within_parts

    as_simple = replace(graph, kind=SIMPLE)
    lam = engine.compact(as_simple)  # which leaves a dense matrix in place
    if not graph.known_simple:
        lam = engine.mend(as_simple, lam)
    if isinstance(lam, np.ndarray) and lam.itemsize > 1:
        lam = lam != 0  # the loops take long to compile, so one dense type must do
    part_of, n_entries = first_fit(lam, order, graph.kind, most_parts)
    vertices = np.flatnonzero(part_of >= 0)
    parts = part_of[vertices]
    vertices = vertices[np.argsort(parts, kind="stable")].astype(np.int32)
    sizes = np.bincount(parts)
    rows = within_parts(lam, len(order), vertices, starts_of(np, sizes), n_entries)
    return _Kept(vertices, to_csr(rows), sizes)


def _keep_by_asking(graph: Graph, order: HostArray) -> _Kept:
    """Keep the vertices that fit by inverting anew for each, which is the definition itself.

    For a few vertices that is done before Numba has loaded. A test holds both ways to one result.
    """
    cells = to_csr(simple_lam(graph)).toarray()
    options = Options(kind=graph.kind, backend="numpy")
    is_kept = np.zeros(len(order), bool)
    for vertex in order:
        is_kept[vertex] = True
        is_kept[vertex] = has_root(cells[is_kept][:, is_kept], options)
    vertices = np.flatnonzero(is_kept).astype(np.int32)
    return _Kept(vertices, cells[is_kept][:, is_kept], np.array([len(vertices)]))


def _of_vertices(root: RootGraph, vertices: HostArray, graph: Graph) -> RootGraph:
    labels = None
    if graph.labels is not None:
        labels = [graph.labels[vertex] for vertex in vertices.tolist()]
    return replace(root, labels=labels, _kept=vertices)
