"""One pack: a verdict on each graph, and one inversion of those that have a root."""

from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np

from .._backends.choice import host_engine
from .._backends.protocol import Engine
from .._base.arrays import places_among, starts_of
from .._errors import InvalidGraphError, NotALineGraphError
from .._graph import K3, TRAITS, Array, Graph, HostArray, Lam, Method, Parts
from .._kinds import directed, twins
from .._options import Options
from .._parts import parts_for_twins, roots_of_parts, split
from .._root import RootGraph
from .alone import Outcome

_Labels = list[Hashable] | None


class Pack(NamedTuple):
    """Graphs of these `sizes` side by side. The LAM is the backend's own, with canonical rows."""

    engine: Engine[Any]
    graph: Graph
    lam: Any
    sizes: HostArray


def solve(pack: Pack, labels: list[_Labels], options: Options) -> list[Outcome | None]:
    """The outcome for each graph, or None if it must be looked at alone."""
    pack, parts = _judge(pack, options.k3)
    outcomes: list[Any]
    if not options.needs_root:
        outcomes = parts.fits.tolist()
        is_known = parts.fits | parts.is_refused
        for place in np.flatnonzero(~is_known).tolist():
            outcomes[place] = None
        return outcomes

    outcomes = [None] * len(labels)
    backend = pack.engine.name
    fitting = np.flatnonzero(parts.fits).tolist()
    roots = _edges_of_those_that_fit(pack, parts, options.method, options.k3)
    for place, edges in zip(fitting, roots, strict=True):
        outcomes[place] = RootGraph(edges, labels[place], backend, kind=options.kind)
    for place, refusal in _refusals(pack, parts.is_refused, labels):
        outcomes[place] = refusal
    return outcomes


def _judge(pack: Pack, k3: K3) -> tuple[Pack, Parts]:
    """The verdicts, and the pack that they rest on, which is mirrored if it was one-sided."""
    parts = _sift(pack, k3)
    # The compiled sweep checks each graph that it refuses, and no directed graph is malformed.
    are_refusals_certain = parts.edges is not None or TRAITS[pack.graph.kind].is_directed
    certain = parts._replace(is_refused=parts.is_refused & are_refusals_certain)
    if (certain.fits | certain.is_refused).all():
        return pack, parts
    try:
        mended = pack.engine.mend(pack.graph, pack.lam)
    except InvalidGraphError:  # any of the misfits may be the malformed one
        return pack, certain
    if mended is pack.lam:
        return pack, parts
    pack = pack._replace(lam=mended)
    return pack, _sift(pack, k3)


def _sift(pack: Pack, k3: K3) -> Parts:
    """Judge each graph of the pack.

    The local method is safe on anything, and its names stay within each graph.

    It does not tell a malformed graph from one with no root.
    """
    engine, graph, lam, sizes = pack
    if TRAITS[graph.kind].is_directed:
        edges = directed.read_arcs(engine, lam).edges
        return _refusing(pack, directed.misfit_arcs(engine, lam, edges))
    if not TRAITS[graph.kind].has_parallels:
        swept = engine.invert_parts(lam, starts_of(np, sizes), k3 == "triangle")
        return swept or _sift_without_twins(pack)
    mergers = twins.mergers(engine, lam, graph.kind, parts_for_twins(sizes, graph.kind))
    merged = next(mergers)
    if merged.lam is lam:
        return _sift_without_twins(pack)
    return _sift_with_twins(pack, merged)


def _sift_without_twins(pack: Pack) -> Parts:
    names = pack.engine.name_endnodes(pack.lam, False)
    return _refusing(pack, twins.simple_misfits(pack.engine, pack.lam, names))


def _sift_with_twins(pack: Pack, merged: twins.Merged[Any]) -> Parts:
    """Judge each graph of a pack in which twins were merged.

    Only a misfit among the merged links is a proof. Any other may be a collision of hashes.
    """
    engine = pack.engine
    names = engine.name_endnodes(merged.lam, False)
    of_merged = twins.simple_misfits(engine, merged.lam, names)
    of_copies, _ = twins.misfit_copies(engine, pack.lam, names, merged.places, pack.graph.kind)
    is_misfit = engine.download(of_copies)
    is_proof = np.zeros_like(is_misfit)
    is_proof[engine.download(merged.kept)] = engine.download(of_merged)
    has_misfit = _any_in_each_graph(is_misfit | is_proof, pack.sizes)
    return Parts(fits=~has_misfit, is_refused=_any_in_each_graph(is_proof, pack.sizes))


def _refusing(pack: Pack, is_misfit: Array) -> Parts:
    is_refused = _any_in_each_graph(pack.engine.download(is_misfit), pack.sizes)
    return Parts(fits=~is_refused, is_refused=is_refused)


def _any_in_each_graph(flags: HostArray, sizes: HostArray) -> HostArray:
    return np.logical_or.reduceat(flags, starts_of(np, sizes)[:-1])


def _edges_of_those_that_fit(pack: Pack, parts: Parts, method: Method, k3: K3) -> list[HostArray]:
    engine, graph, lam, sizes = pack
    fits = parts.fits
    if not fits.any():
        return []
    if parts.edges is not None and method == "sweep":
        starts = starts_of(np, sizes)
        return split(parts.edges, starts[:-1][fits], starts[1:][fits])
    if not fits.all():
        is_kept = fits.repeat(sizes)
        kept = engine.xp.asarray(np.flatnonzero(is_kept))
        places = engine.xp.asarray(places_among(np, is_kept))
        lam = engine.restrict(lam, kept, places)
    return roots_of_parts(engine, graph, lam, sizes[fits], method, k3)


def _refusals(
    pack: Pack, is_refused: HostArray, labels: list[_Labels]
) -> Iterator[tuple[int, NotALineGraphError]]:
    """Each with its place. Witnesses are found on the host."""
    if not is_refused.any():
        return
    from .._witness import explain_refusal

    engine = pack.engine
    indptr, indices = engine.rows(pack.lam)
    rows = Lam(engine.download(indptr), engine.download(indices))
    if engine.name == "cupy":
        engine = host_engine()
    starts = starts_of(np, pack.sizes).tolist()
    for place in np.flatnonzero(is_refused).tolist():
        own_rows = _rows_from(rows, starts[place], starts[place + 1])
        shape_only = np.empty((own_rows.n_links, 0))
        graph = Graph(shape_only, labels[place], kind=pack.graph.kind)
        yield place, explain_refusal(engine, graph, own_rows)


def _rows_from(rows: Lam, start: int, stop: int) -> Lam:
    indptr = rows.indptr[start : stop + 1].astype(np.int32)
    indices = rows.indices[indptr[0] : indptr[-1]]
    return Lam(indptr - indptr[0], indices - np.int32(start))
