"""The pipeline: gate, compact, find the root by either method, verify."""

from typing import Any, Generic, NamedTuple

from ._backends.choice import choose_backend
from ._backends.protocol import Backend, LamT
from ._errors import NotALineGraphError, note, require_choice
from ._gate import on_host
from ._gate.probabilities import ALL_PAIRS, are_all_pairs_scored
from ._gate.tensors import untraced
from ._graph import (
    K3,
    K3_CHOICES,
    KINDS,
    METHODS,
    SIMPLE,
    TRAITS,
    Array,
    BackendChoice,
    Graph,
    Kind,
    Method,
)
from ._io.inputs import admit_input
from ._kinds import directed, twins
from ._root import RootGraph


class Choices(NamedTuple):
    """The arguments of `invert` that an operation passes on for its result."""

    backend: BackendChoice
    k3: K3 = "star"
    method: Method = "sweep"


class Attempt(NamedTuple, Generic[LamT]):
    """The verified `edges`, or None for a sound graph with no root; and what they rest on."""

    engine: Backend[LamT]
    graph: Graph
    lam: LamT
    edges: Array | None

    def root(self) -> RootGraph:
        edges = self.engine.download(self.edges)
        return RootGraph(edges, self.graph.labels, self.engine.name, kind=self.graph.kind)

    def refusal(self) -> NotALineGraphError:
        from ._witness import explain_refusal

        with self.engine.running(self.graph):
            return explain_refusal(self.engine, self.graph, self.lam)


@untraced
def invert(
    A: Any,
    backend: BackendChoice = "auto",
    k3: K3 = "star",
    *,
    method: Method = "sweep",
    kind: Kind = SIMPLE,
) -> RootGraph:
    """Find the graph whose line graph is `A`, and verify it against all of `A`.

    Args:
        A: An adjacency matrix, dense or sparse, on the host or a GPU; a graph object or a
            `RootGraph`; a path, or a frame that names its endpoints; or what `read` returns.
        backend: "numba", "numpy" or "cupy". "auto" follows the data, or `MARINLINGA_BACKEND`.
        k3: The root of each component that is a triangle: "star" or "triangle". Every other
            component has one root, up to isomorphism.
        method: "sweep" or "local". They find the same root, and number its nodes differently.
            "local" needs no search, so it suits GPUs, many cores, long chains and small pieces.
        kind: "simple". Or "multigraph" or "fermion", in which twins become parallel links that
            are adjacent, or are not. Or "directed", in which `A[i, j]` says that arc i ends where
            arc j starts.

    Raises:
        NotALineGraphError: There is no root. The error carries a proof.
        InvalidGraphError: `A` is malformed, or is directed and `kind` is not.
        BackendUnavailableError: The backend cannot run here.

    >>> triangle = [[0, 1, 1], [1, 0, 1], [1, 1, 0]]
    >>> invert(triangle).edges.tolist()
    [[0, 1], [0, 2], [0, 3]]
    >>> invert(triangle, k3="triangle").edges.tolist()
    [[0, 1], [0, 2], [1, 2]]
    """
    require_choices(k3, method, kind)
    attempt = try_to_invert(admit_input(A, kind), backend, k3, method)
    if attempt.edges is None:
        raise attempt.refusal()
    root = attempt.root()
    # Only a star's line graph has all pairs, so any other spares a GPU the look at its values.
    is_star = attempt.graph.on_device and not root.edges[:, 0].any()
    if is_star and are_all_pairs_scored(on_host(attempt.graph).matrix):
        note(ALL_PAIRS)
    return root


def has_root(source: Any, backend: BackendChoice, kind: Kind) -> bool:
    attempt = try_to_invert(admit_input(source, kind), backend, "star", None)
    return attempt.edges is not None


def try_to_invert(
    graph: Graph, backend: BackendChoice, k3: K3, method: Method | None
) -> Attempt[Any]:
    """With no method, the backend takes its quicker one."""
    engine, graph = choose_backend(backend, graph)
    with engine.running(graph):
        return find_root(engine, graph, engine.compact(graph), method, k3 == "triangle")


def require_choices(k3: K3, method: Method, kind: Kind) -> None:
    require_choice("kind", kind, KINDS)
    require_choice("k3", k3, K3_CHOICES)
    require_choice("method", method, METHODS)


def find_root(
    engine: Backend[LamT], graph: Graph, lam: LamT, method: Method | None, k3_triangle: bool
) -> Attempt[LamT]:
    """The whole way from a compacted LAM to a verified root."""

    def propose(lam: LamT) -> Array | None:
        chosen = method or engine.quicker_method(lam)
        if chosen == "sweep":
            return engine.sweep(lam, k3_triangle)
        names = engine.name_endnodes(lam, k3_triangle)
        return engine.number_nodes(names)

    def verified_edges(lam: LamT) -> Array | None:
        if TRAITS[graph.kind].has_parallels:
            return twins.find_root(engine, graph, lam, propose)
        edges = propose(lam)
        if edges is None or not engine.verify(lam, edges):
            return None
        return edges

    if TRAITS[graph.kind].is_directed:
        return Attempt(engine, graph, lam, directed.find_root(engine, lam))
    edges = verified_edges(lam)
    # Success proves the input well formed, so only a failure pays for looking at it.
    if edges is None and not graph.known_simple:
        mended = engine.mend(graph, lam)
        if mended is not lam:
            return Attempt(engine, graph, mended, verified_edges(mended))
    return Attempt(engine, graph, lam, edges)
