"""Whether a witness holds: its vertices must have no root even by themselves."""

import numpy as np

from .._backends.choice import choose_engine
from .._errors import NotALineGraphError, VerificationError
from .._graph import KINDS, SIMPLE, TRAITS, Backend, Graph, HostArray, Kind
from .._witness.small import find_minimal
from .names import require_vertices, vertices_named


def kind_of_refusal(refusal: NotALineGraphError) -> Kind:
    """The kind of root that was sought, which only the message tells."""
    for kind in KINDS:
        if str(refusal).startswith(f"not a line graph with a {kind} root"):
            return kind
    return SIMPLE


def check_refusal(graph: Graph, refusal: NotALineGraphError, backend: Backend) -> None:
    witness = _vertices_of(refusal, graph)
    engine, graph = choose_engine(backend, graph)
    members, places = np.unique(witness, return_inverse=True)
    with engine.running(graph):
        lam = engine.compact(graph)
        if graph.may_need_mending:
            lam = engine.mend(graph, lam)
        adjacency = engine.induced(lam, members) if len(members) else np.empty((0, 0), bool)
    if not holds(adjacency[np.ix_(places, places)], graph.kind):
        raise false_witness(graph, witness)
    if not TRAITS[graph.kind].is_directed and len(members) < len(witness):
        raise false_witness(graph, witness)


def holds(adjacency: HostArray, kind: Kind) -> bool:
    """Whether a witness has no root. `adjacency` is among its vertices, in their order."""
    if not TRAITS[kind].is_directed:
        return bool(find_minimal(adjacency, kind))
    # Two rows and two columns. Were either the same twice, the count would be even.
    return len(adjacency) == 4 and np.count_nonzero(adjacency[:2, 2:]) == 3


def false_witness(graph: Graph, witness: HostArray) -> VerificationError:
    names = ", ".join(map(graph.shown, witness.tolist())) or "none"
    return VerificationError(
        f"a witness proves nothing: in the input, its vertices ({names}) do not rule out a "
        f"{graph.kind} root"
    )


def _vertices_of(refusal: NotALineGraphError, graph: Graph) -> HostArray:
    witness = np.array(refusal.witness, np.int64)
    labels = refusal.witness_labels
    if graph.labels is not None and labels:
        is_in_range = all(0 <= vertex < len(graph.labels) for vertex in refusal.witness)
        are_in_place = is_in_range and labels == tuple(map(graph.label, refusal.witness))
        are_indices = labels == refusal.witness and not set(labels) <= set(graph.labels)
        if not are_in_place and not are_indices:
            return vertices_named(labels, graph)
    require_vertices(witness, graph.matrix.shape[0])
    return witness
