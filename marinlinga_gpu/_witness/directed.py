"""The proof that a directed graph has no root: two rows that overlap, but differ."""

import numpy as np

from .._backends.protocol import Engine, LamT
from .._errors import NotALineGraphError
from .._graph import Graph
from .._kinds.directed import misfits, read_arcs
from .words import ways_on


def explain_conflict(engine: Engine[LamT], graph: Graph, lam: LamT) -> NotALineGraphError:
    reading = read_arcs(engine, lam)
    link = int(misfits(engine, lam, reading.edges).argmax())  # wait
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
