"""The proof that a graph has no root: a few vertices that have none."""

from itertools import combinations

import numpy as np

from .._backends import Backend, LamT
from .._errors import NotALineGraphError
from .._graph import DIRECTED, FERMION, MULTIGRAPH, SIMPLE, Graph, HostArray
from .._kinds.twins import mergers
from .beineke import describe, list_edges
from .directed import explain_conflict
from .small import find_minimal, has_twins
from .suspects import ever_wider_suspects


def explain_refusal(engine: Backend[LamT], graph: Graph, lam: LamT) -> NotALineGraphError:
    """The error for a mended LAM that has no root."""
    if graph.kind == DIRECTED:
        return explain_conflict(engine, graph, lam)
    if graph.kind == SIMPLE:
        witness = _beineke_graph(engine, lam, graph.matrix.shape[0])
    else:
        witness = _despite_twins(engine, lam, graph.kind)
    if not len(witness):
        raise RuntimeError("this input has neither a root nor a witness; please report it as a bug")
    adjacency, labels = engine.induced(lam, witness), list(map(graph.label, witness.tolist()))
    if len(find_minimal(adjacency)) == len(witness):
        name, sentence = describe(adjacency, labels)
    else:
        name = f"forbidden graph of {len(witness)} vertices"
        sentence = f"{list_edges(adjacency, labels)}: a {name}"
    if graph.kind != SIMPLE:
        message = f"not a line graph with a {graph.kind} root: {sentence}"
    elif kinds := [kind for kind in (MULTIGRAPH, FERMION) if has_twins(adjacency, kind)]:
        flags = " or ".join(f'kind="{kind}" (--root {kind})' for kind in kinds)
        message = f"not a line graph: {sentence}; if its twins are parallel links, try {flags}"
    else:
        message = f"not a line graph: {sentence}"
    return NotALineGraphError(message, witness.tolist(), labels, name)


def _beineke_graph(engine: Backend[LamT], lam: LamT, n: int) -> HostArray:
    for suspects in ever_wider_suspects(engine, lam, n):
        if len(suspects) and (kept := find_minimal(engine.induced(lam, suspects))):
            return suspects[kept]
    return np.empty(0, np.intp)


def _despite_twins(engine: Backend[LamT], lam: LamT, kind: str) -> HostArray:
    """A Beineke graph among the merged links, and links that tell its own twins apart."""
    for merged in mergers(engine, lam, kind):
        if len(places := _beineke_graph(engine, merged.lam, len(merged.kept))):
            break
    links = [int(merged.kept[place]) for place in places.tolist()]  # wait
    rows = [engine.neighbours(lam, link) for link in links]
    if kind == MULTIGRAPH:
        rows = [np.append(row, link) for row, link in zip(rows, links, strict=True)]
    apart = (int(np.setxor1d(a, b)[0]) for a, b in combinations(rows, 2))
    suspects = np.array(sorted({*links, *apart}))
    return suspects[find_minimal(engine.induced(lam, suspects), kind)]
