"""One pack: a verdict on each graph, and one inversion of those that have a root."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._backends.choice import host_backend
from .._backends.protocol import Backend, LamT
from .._errors import InvalidGraphError
from .._gate.packs import starts_of
from .._graph import (
    DIRECTED,
    FERMION,
    K3,
    SIMPLE,
    BackendChoice,
    Graph,
    HostArray,
    Kind,
    Lam,
    Method,
    Parts,
)
from .._invert import _find_root, has_root, invert
from .._kinds import directed, twins
from .._root import RootGraph

Outcome = RootGraph | bool | Exception
# What can be wrong with one input. Anything else, such as a missing GPU, would hit them all.
INPUT_ERRORS = (ValueError, OSError, MemoryError)


class Task(NamedTuple):
    """The arguments of `invert`; or with no method, those of `is_line_graph`."""

    backend: BackendChoice
    kind: Kind
    method: Method | None = None
    k3: K3 = "star"


def solve_alone(source: Any, task: Task) -> Outcome:
    try:
        if task.method is None:
            return has_root(source, task.backend, task.kind)
        return invert(source, task.backend, task.k3, method=task.method, kind=task.kind)
    except INPUT_ERRORS as error:
        return bare(error)


def solve_left_over(source: Any, task: Task) -> Outcome:
    """A host matrix that a pack on a GPU did not settle. Alone, it is too small to send there."""
    outcome = solve_alone(source, task._replace(backend=host_backend().name))
    return replace(outcome, backend="cupy") if isinstance(outcome, RootGraph) else outcome


def bare(error: Exception) -> Exception:
    # A traceback would keep the input alive for as long as the caller keeps the error.
    error.__context__ = error.__cause__ = None
    return error.with_traceback(None)


def solve(
    engine: Backend[LamT], graph: Graph, lam: LamT, sizes: HostArray, labels: Any, task: Task
) -> list[Any]:
    """The outcome for each of the graphs side by side, or None if it must be looked at alone."""
    lam, (fits, is_refused, swept) = _judge(engine, graph, lam, sizes, task)
    if task.method is None:
        is_known = fits | is_refused
        return (fits if is_known.all() else np.where(is_known, fits, np.array(None))).tolist()
    starts, name, kind = starts_of(sizes), engine.name, task.kind
    if swept is not None and task.method == "sweep":
        edges = _split(swept, starts[:-1][fits], starts[1:][fits])
    elif fits.any():
        kept = lam if fits.all() else _restrict(engine, lam, fits.repeat(sizes))
        edges = roots_of_parts(engine, graph, kept, sizes[fits], task)
    outcomes: list[Any] = [
        RootGraph(next(edges), own, name, kind=kind) if has_one else None
        for own, has_one in zip(labels, fits.tolist(), strict=True)
    ]
    if is_refused.any():
        rows = Lam(*map(engine.download, engine.rows(lam)))
        on_host = host_backend() if name == "cupy" else engine
        for place in np.flatnonzero(is_refused).tolist():
            own_rows = _rows_from(rows, *starts[place : place + 2].tolist())
            outcomes[place] = _refusal(on_host, own_rows, labels[place], kind)
    return outcomes


def roots_of_parts(
    engine: Backend[LamT], graph: Graph, lam: LamT | None, sizes: HostArray, task: Task
) -> Iterator[HostArray]:
    """The verified edges of each of the graphs side by side, which all have a root."""
    graph = replace(graph, known_simple=True, parts=_parts(sizes, graph.kind))
    found, _ = _find_root(engine, graph, task.method, task.k3 == "triangle", lam)
    if found is None:
        raise RuntimeError("graphs with roots have none together; please report it as a bug")
    edges, starts = engine.download(found), starts_of(sizes)
    if graph.kind == DIRECTED:  # the sinks of all graphs come last
        part_of_node = np.empty(edges.max() + 1, np.int32)
        part_of_node[edges] = np.arange(len(sizes)).repeat(sizes)[:, None]
        edges = np.argsort(np.argsort(part_of_node, kind="stable")).astype(np.int32)[edges]
    # Nodes are numbered part after part.
    edges -= np.minimum.reduceat(edges[:, 0], starts[:-1]).repeat(sizes)[:, None]
    return _split(edges, starts[:-1], starts[1:])


def _split(edges: HostArray, starts: HostArray, stops: HostArray) -> Iterator[HostArray]:
    """Copies, so that a root that is kept does not keep its whole pack."""
    return map(np.ndarray.copy, map(edges.__getitem__, map(slice, starts.tolist(), stops.tolist())))


def _judge(
    engine: Backend[LamT], graph: Graph, lam: LamT, sizes: HostArray, task: Task
) -> tuple[LamT, Parts]:
    """The verdicts, and the LAM that they rest on, which is mirrored if it was one-sided."""
    parts = _sift(engine, lam, sizes, task)
    is_certain = parts.edges is not None or task.kind == DIRECTED
    if (parts.fits | (parts.is_refused & is_certain)).all():
        return lam, parts
    try:
        mended = engine.mend(graph, lam)
    except InvalidGraphError:  # any of the misfits may be the malformed one
        return lam, parts._replace(is_refused=parts.is_refused & is_certain)
    return mended, parts if mended is lam else _sift(engine, mended, sizes, task)


def _sift(engine: Backend[LamT], lam: LamT, sizes: HostArray, task: Task) -> Parts:
    """The local method is safe on anything, and its names stay within each graph.

    It does not tell a malformed graph from one with no root.
    """
    starts, kind = starts_of(sizes), task.kind
    if kind == SIMPLE and (parts := engine.invert_parts(lam, starts, task.k3 == "triangle")):
        return parts

    def in_graph(flags: HostArray) -> HostArray:
        return np.logical_or.reduceat(flags, starts[:-1])

    if kind == DIRECTED:
        edges = directed.read_arcs(engine, lam).edges
        is_refused = in_graph(engine.download(directed.misfits(engine, lam, edges)))
        return Parts(~is_refused, is_refused)
    merged = None if kind == SIMPLE else next(twins.mergers(engine, lam, kind, _parts(sizes, kind)))
    distinct = merged.lam if merged else lam
    names = engine.name_endnodes(distinct, False)
    flags = engine.download(twins.misfits(engine, distinct, names, None, SIMPLE)[0])
    if merged is None or distinct is lam:
        return Parts(~(is_refused := in_graph(flags)), is_refused)
    # Only a misfit among the merged links is a proof, as any other may be a collision of hashes.
    of_copies = engine.download(twins.misfits(engine, lam, names, merged.places, kind)[0])
    of_merged = np.zeros_like(of_copies)
    of_merged[engine.download(merged.kept)] = flags
    return Parts(~in_graph(of_copies | of_merged), in_graph(of_merged))


def _parts(sizes: HostArray, kind: Kind) -> HostArray | None:
    return np.arange(len(sizes)).repeat(sizes) if kind == FERMION else None


def _restrict(engine: Backend[LamT], lam: LamT, is_kept: HostArray) -> LamT:
    xp, places = engine.xp, np.where(is_kept, np.cumsum(is_kept, dtype=np.int32) - 1, np.int32(-1))
    return engine.restrict(lam, xp.asarray(np.flatnonzero(is_kept)), xp.asarray(places))


def _rows_from(rows: Lam, start: int, stop: int) -> Lam:
    indptr = rows.indptr[start : stop + 1].astype(np.int32)
    return Lam(indptr - indptr[0], rows.indices[indptr[0] : indptr[-1]] - np.int32(start))


def _refusal(engine: Backend[Any], rows: Lam, labels: Any, kind: Kind) -> Exception:
    from .._witness import explain_refusal

    shape_only = np.empty((rows.n_links, 0))
    return explain_refusal(engine, Graph(shape_only, labels, kind=kind), rows)
