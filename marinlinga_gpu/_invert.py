"""The pipeline: gate, compact, find the root by either method, verify."""

from typing import Any, NamedTuple

from ._backends.choice import choose_backend
from ._backends.protocol import Backend, LamT
from ._errors import require_choice
from ._gate import admit
from ._gate.dense import is_three_dimensional
from ._gate.tensors import untraced
from ._graph import (
    DIRECTED,
    K3,
    K3_CHOICES,
    KINDS,
    METHODS,
    SIMPLE,
    Array,
    BackendChoice,
    Graph,
    Kind,
    Method,
)
from ._kinds import directed, twins
from ._root import RootGraph


class Choices(NamedTuple):
    """The arguments of `invert` that an operation passes on for its result."""

    backend: BackendChoice
    k3: K3 = "star"
    method: Method = "sweep"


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
        A: An adjacency matrix, dense or sparse, on the host or a GPU; or a graph object.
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
    engine, graph = choose_backend(backend, admit(A, kind))
    with engine.running(graph):
        edges, lam = _find_root(engine, graph, method, k3 == "triangle")
        if edges is None:
            from ._witness import explain_refusal

            raise explain_refusal(engine, graph, lam)
        return RootGraph(engine.download(edges), graph.labels, engine.name, kind=kind)


@untraced
def is_line_graph(A: Any, backend: BackendChoice = "auto", *, kind: Kind = SIMPLE) -> Any:
    """Whether `A` has a root. Malformed input raises `InvalidGraphError`, as in `invert`.

    For a stack of shape `(b, n, n)`, the result is a NumPy array of b bools.

    >>> is_line_graph([[0, 1, 1, 1], [1, 0, 0, 0], [1, 0, 0, 0], [1, 0, 0, 0]])
    False
    >>> is_line_graph([[[0, 1], [1, 0]], [[0, 0], [0, 0]]]).tolist()
    [True, True]
    """
    require_choice("kind", kind, KINDS)
    if is_three_dimensional(A):
        from ._packs.stacks import judge_stack

        return judge_stack(A, backend, kind)
    return has_root(A, backend, kind)


def has_root(source: Any, backend: BackendChoice, kind: Kind) -> bool:
    engine, graph = choose_backend(backend, admit(source, kind))
    with engine.running(graph):
        return _find_root(engine, graph, None, False)[0] is not None


def root_or_lam(graph: Graph, choices: Choices) -> tuple[RootGraph | None, Any]:
    """What `invert` gives, or None with no witness; and the backend's mended LAM."""
    engine, graph = choose_backend(choices.backend, graph)
    with engine.running(graph):
        edges, lam = _find_root(engine, graph, choices.method, choices.k3 == "triangle")
        if edges is None:
            return None, lam
        return RootGraph(engine.download(edges), graph.labels, engine.name, kind=graph.kind), lam


def require_choices(k3: K3, method: Method, kind: Kind) -> None:
    require_choice("kind", kind, KINDS)
    require_choice("k3", k3, K3_CHOICES)
    require_choice("method", method, METHODS)


def _find_root(
    engine: Backend[LamT],
    graph: Graph,
    method: Method | None,
    k3_triangle: bool,
    lam: LamT | None = None,
) -> tuple[Array | None, LamT]:
    """The verified edges, or None for a sound graph with no root; and the LAM they rest on.

    A pack passes the `lam` of the graphs that it kept.
    """

    def propose(lam: LamT) -> Array | None:
        if (method or engine.quicker_method(lam)) == "local":
            return engine.number_nodes(engine.name_endnodes(lam, k3_triangle))
        return engine.sweep(lam, k3_triangle)

    def attempt(lam: LamT) -> Array | None:
        if graph.kind != SIMPLE:
            return twins.find_root(
                engine, lam, graph, propose, lambda: engine.mend(graph, lam) is lam
            )
        edges = propose(lam)
        return edges if edges is not None and engine.verify(lam, edges) else None

    lam = engine.compact(graph) if lam is None else lam
    if graph.kind == DIRECTED:
        return directed.find_root(engine, lam), lam
    edges = attempt(lam)
    # Success proves the input well formed, so only a failure pays for looking at it.
    if edges is None and not graph.known_simple and (mended := engine.mend(graph, lam)) is not lam:
        return attempt(mended), mended
    return edges, lam
