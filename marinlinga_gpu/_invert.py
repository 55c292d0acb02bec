"""The pipeline: gate, compact, find the root by either method, verify."""

from typing import Any, Generic, NamedTuple

from ._backends.choice import choose_engine
from ._backends.protocol import Engine, LamT
from ._errors import NotALineGraphError, note
from ._gate import on_host
from ._gate.probabilities import ALL_PAIRS, are_all_pairs_scored
from ._gate.tensors import untraced
from ._graph import (
    K3,
    SIMPLE,
    TRAITS,
    Array,
    Backend,
    Graph,
    Kind,
    Method,
)
from ._io.inputs import admit_input
from ._kinds import directed, twins
from ._options import Options
from ._root import RootGraph


class Attempt(NamedTuple, Generic[LamT]):
    """The verified `edges`, or None for a sound graph with no root; and what they rest on."""

    engine: Engine[LamT]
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
    backend: Backend = "auto",
    k3: K3 = "star",
    *,
    method: Method = "sweep",
    kind: Kind = SIMPLE,
) -> RootGraph:
    """Find the graph whose line graph is `A`, and verify it against all of `A`.

    That graph is the *root*, and vertex i of `A` is its link i. The algorithm is from D. Liu,
    S. Trajanovski and P. Van Mieghem, "Reverse Line Graph Construction: The Matrix Relabeling
    Algorithm MARINLINGA Versus Roussopoulos's Algorithm", arXiv:1005.0943 (2010).

    Args:
        A: An adjacency matrix, dense or sparse, on the host or a GPU; a graph object or a
            `RootGraph`; a path, or a frame that names its endpoints; or what `read` returns.
        backend: "numba", "numpy" or "cupy". "auto" follows the data, or `MARINLINGA_BACKEND`.
        k3: The root of each component that is a triangle: "star" or "triangle". Every other
            component has one simple root, up to isomorphism.
        method: "sweep" or "local". They find the same root, and number its nodes differently.
            "local" needs no search, so it suits GPUs, many cores, long chains and small pieces.
        kind: "simple". Or "multigraph" or "fermion", in which twins become parallel links that
            are adjacent, or are not. Or "directed", in which `A[i, j]` says that arc i ends where
            arc j starts.

    Returns:
        The verified `RootGraph`. It is in host memory, and the same on every backend.

    Raises:
        NotALineGraphError: There is no root. The error carries a proof.
        InvalidGraphError: `A` is malformed, or is directed and `kind` is not.
        BackendUnavailableError: The backend cannot run here.

    Examples:
        >>> import marinlinga_gpu as mg
        >>> triangle = [[0, 1, 1], [1, 0, 1], [1, 1, 0]]
        >>> mg.invert(triangle).edges.tolist()
        [[0, 1], [0, 2], [0, 3]]
        >>> mg.invert(triangle, k3="triangle").edges.tolist()
        [[0, 1], [0, 2], [1, 2]]
    """
    options = Options(kind=kind, backend=backend, k3=k3, method=method).checked()
    return root_of(A, options)


def root_of(source: Any, options: Options) -> RootGraph:
    """Do what `invert` does, with options that are checked already."""
    attempt = try_to_invert(admit_input(source, options.kind), options)
    if attempt.edges is None:
        raise attempt.refusal()
    root = attempt.root()
    # Only a star's line graph has all pairs, so any other spares a GPU the look at its values.
    is_star = attempt.graph.on_device and not root.edges[:, 0].any()
    if is_star and are_all_pairs_scored(on_host(attempt.graph).matrix):
        note(ALL_PAIRS)
    return root


def has_root(source: Any, options: Options) -> bool:
    """Whether one graph has a root, with options that are checked already."""
    attempt = try_to_invert(admit_input(source, options.kind), options, by_any_method=True)
    return attempt.edges is not None


def try_to_invert(graph: Graph, options: Options, by_any_method: bool = False) -> Attempt[Any]:
    """The whole way from a matrix to a verified root.

    Where the numbers of the nodes do not matter, `by_any_method` lets the engine take its quicker.
    """
    engine, graph = choose_engine(options.backend, graph)
    method = engine.quicker_method(graph) if by_any_method else options.method
    k3_triangle = options.k3 == "triangle"
    with engine.running(graph):
        if method == "sweep" and not TRAITS[graph.kind].has_parallels:
            lam, proposed = engine.compact_and_sweep(graph, k3_triangle)
            edges = _if_verified(engine, lam, proposed)
        else:
            lam = engine.compact(graph)
            edges = find_root(engine, graph, lam, method, k3_triangle)
        # Success proves the input well formed, so only a failure pays for looking at it.
        if edges is None and graph.may_need_mending:
            mended = engine.mend(graph, lam)
            if mended is not lam:
                lam = mended
                edges = find_root(engine, graph, lam, method, k3_triangle)
    return Attempt(engine, graph, lam, edges)


def find_root(
    engine: Engine[LamT], graph: Graph, lam: LamT, method: Method, k3_triangle: bool
) -> Array | None:
    """The verified edges for a compacted LAM, or None if it is malformed or has no root."""

    def propose(lam: LamT) -> Array | None:
        if method == "sweep":
            return engine.sweep(lam, k3_triangle)
        names = engine.name_endnodes(lam, k3_triangle)
        return engine.number_nodes(names)

    traits = TRAITS[graph.kind]
    if traits.is_directed:
        return directed.verified_arcs(engine, lam)
    if traits.has_twins:
        return twins.root_with_twins(engine, graph, lam, propose)
    return _if_verified(engine, lam, propose(lam))


def _if_verified(engine: Engine[LamT], lam: LamT, edges: Array | None) -> Array | None:
    """The edges, if the LAM is exactly their line graph; or else None."""
    if edges is None or not engine.verify(lam, edges):
        return None
    return edges
