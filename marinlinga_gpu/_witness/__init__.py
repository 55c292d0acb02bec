"""The proof that a simple graph has no root: a few vertices that induce a forbidden graph."""

import numpy as np

from .._backends import Backend, LamT
from .._errors import NotALineGraphError
from .._graph import Graph
from .beineke import describe
from .small import find_minimal
from .suspects import ever_wider_suspects


def explain_refusal(engine: Backend[LamT], graph: Graph, lam: LamT) -> NotALineGraphError:
    """The error for a mended LAM that has no root."""
    for suspects in ever_wider_suspects(engine, lam, graph.matrix.shape[0]):
        adjacency = engine.induced(lam, suspects)
        if kept := find_minimal(adjacency):
            witness = suspects[kept].tolist()
            labels = list(map(graph.label, witness))
            name, sentence = describe(adjacency[np.ix_(kept, kept)], labels)
            return NotALineGraphError(f"not a line graph: {sentence}", witness, labels, name)
    raise RuntimeError("this input has neither a root nor a witness; please report it as a bug")
