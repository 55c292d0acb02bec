"""The proof that a graph has no root: a few vertices that have none."""

from itertools import combinations

import numpy as np

from .._backends.protocol import Engine, LamT
from .._errors import NotALineGraphError
from .._graph import KINDS, TRAITS, Graph, HostArray, Kind
from .._kinds.directed import misfit_arcs, read_arcs
from .._kinds.twins import mergers
from .small import find_minimal, twins_in
from .suspects import ever_wider_suspects, first_difference
from .words import describe, spell_edges, ways_on


def explain_refusal(engine: Engine[LamT], graph: Graph, lam: LamT) -> NotALineGraphError:
    """The error for a mended LAM that has no root."""
    if TRAITS[graph.kind].is_directed:
        return _explain_conflict(engine, graph, lam)
    has_twins = TRAITS[graph.kind].has_twins
    if has_twins:
        witness = _despite_twins(engine, lam, graph.kind)
    else:
        witness = _beineke_graph(engine, lam, graph.matrix.shape[0])
    if not len(witness):
        raise RuntimeError("this input has neither a root nor a witness; please report it as a bug")
    adjacency = engine.induced(lam, witness)
    vertices = witness.tolist()
    labels = [graph.label(vertex) for vertex in vertices]
    is_beineke = not has_twins or len(find_minimal(adjacency)) == len(witness)
    if is_beineke:
        name, sentence = describe(adjacency, labels)
    else:
        name = f"forbidden graph of {len(witness)} vertices"
        sentence = f"{spell_edges(adjacency, labels)}: a {name}"
    if has_twins:
        message = f"not a line graph with a {graph.kind} root: {sentence}"
    else:
        message = f"not a line graph: {sentence}{_hint(engine, lam, graph, vertices, adjacency)}"
    return NotALineGraphError(message + ways_on(graph.kind), vertices, labels, name)


def _hint(
    engine: Engine[LamT], lam: LamT, graph: Graph, witness: list[int], adjacency: HostArray
) -> str:
    """Advice to try another kind, if two of the witness's vertices are twins in the input."""
    hints = []
    for kind in KINDS:
        if not TRAITS[kind].has_twins:
            continue
        for first, second in twins_in(adjacency, kind):
            a, b = witness[first], witness[second]
            if _are_twins(engine, lam, a, b):
                names = f"{graph.shown(a)} and {graph.shown(b)}"
                hints.append(
                    f'; if the twins {names} are parallel links, try kind="{kind}" (--kind {kind})'
                )
                break
    return "".join(hints)


def _are_twins(engine: Engine[LamT], lam: LamT, a: int, b: int) -> bool:
    near_a = engine.neighbours(lam, a)
    near_b = engine.neighbours(lam, b)
    return len(near_a) == len(near_b) and np.array_equal(near_a[near_a != b], near_b[near_b != a])


def _beineke_graph(engine: Engine[LamT], lam: LamT, n: int) -> HostArray:
    for suspects in ever_wider_suspects(engine, lam, n):
        if len(suspects):
            kept = find_minimal(engine.induced(lam, suspects))
            if kept:
                return suspects[kept]
    return np.empty(0, np.intp)


def _despite_twins(engine: Engine[LamT], lam: LamT, kind: Kind) -> HostArray:
    """A Beineke graph among the merged links, and links that tell its own twins apart."""
    for merged in mergers(engine, lam, kind):
        places = _beineke_graph(engine, merged.lam, len(merged.kept))
        if len(places):
            break
    links = [int(merged.kept[place]) for place in places.tolist()]  # wait
    rows = []
    for link in links:
        row = engine.neighbours(lam, link)
        if TRAITS[kind].parallels_meet:
            row = np.insert(row, row.searchsorted(link), link)
        rows.append(row)
    for one, other in combinations(rows, 2):
        difference = first_difference(one, other)
        if difference is not None:
            links.append(difference)
    suspects = np.unique(links)
    return suspects[find_minimal(engine.induced(lam, suspects), kind)]


def _explain_conflict(engine: Engine[LamT], graph: Graph, lam: LamT) -> NotALineGraphError:
    reading = read_arcs(engine, lam)
    link = int(misfit_arcs(engine, lam, reading.edges).argmax())  # wait
    row = engine.neighbours(lam, link)
    other = int(reading.leaders[int(row[0])])  # wait
    if np.array_equal(row, engine.neighbours(lam, other)):
        # Then a leader with another first column holds one of these too.
        start = int(engine.rows(lam).indptr[link])  # wait
        columns = engine.rows(lam).indices[start : start + len(row)]
        other = int(reading.holders[columns].min())  # wait
    rows = {link: row, other: engine.neighbours(lam, other)}
    i, k = sorted(rows, key=lambda own: (len(rows[own]), own))
    shared = np.intersect1d(rows[i], rows[k])[0]
    missing = np.setdiff1d(rows[k], rows[i])[0]
    witness = i, k, int(shared), int(missing)
    a, b, c, d = map(graph.shown, witness)
    name = "conflict of two rows"
    return NotALineGraphError(
        f"not a line graph with a directed root: {a} -> {c} and {b} -> {c}, so {a} and {b} end at "
        f"one node, yet there is {b} -> {d} and no {a} -> {d}: a {name}{ways_on(graph.kind)}",
        witness,
        list(map(graph.label, witness)),
        name,
    )
