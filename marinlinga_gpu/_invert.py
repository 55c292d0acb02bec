"""The pipeline: gate, compact, relabel and sweep, verify."""

from typing import Any

from ._backends import Backend, choose_backend
from ._errors import require_choice
from ._gate import admit
from ._graph import Array, Graph
from ._root import RootGraph

K3_CHOICES = ("star", "triangle")


def invert(A: Any, backend: str = "auto", k3: str = "star") -> RootGraph:
    """Find the graph whose line graph is `A`, and verify it against all of `A`.

    Args:
        A: An adjacency matrix, dense or sparse, on the host or a GPU; or a graph object.
        backend: "numba", "numpy" or "cupy". "auto" follows the data, or `MARINLINGA_BACKEND`.
        k3: The root of each component that is a triangle: "star" or "triangle". Every other
            component has one root, up to isomorphism.

    Raises:
        NotALineGraphError: There is no root. The error carries a proof.
        InvalidGraphError: `A` is not a simple undirected graph.
        BackendUnavailableError: The backend cannot run here.

    >>> triangle = [[0, 1, 1], [1, 0, 1], [1, 1, 0]]
    >>> invert(triangle).edges.tolist()
    [[0, 1], [0, 2], [0, 3]]
    >>> invert(triangle, k3="triangle").edges.tolist()
    [[0, 1], [0, 2], [1, 2]]
    """
    require_choice("k3", k3, K3_CHOICES)
    engine, graph = choose_backend(backend, admit(A))
    with engine.running(graph):
        edges, lam = _find_root(engine, graph, k3 == "triangle")
        if edges is None:
            from ._witness import explain_refusal

            raise explain_refusal(graph, engine.to_host(lam))
        return RootGraph(engine.download(edges), graph.labels, engine.name)


def is_line_graph(A: Any, backend: str = "auto") -> bool:
    """Whether `A` has a root. Malformed input raises `InvalidGraphError`, as in `invert`.

    >>> is_line_graph([[0, 1, 1, 1], [1, 0, 0, 0], [1, 0, 0, 0], [1, 0, 0, 0]])
    False
    """
    engine, graph = choose_backend(backend, admit(A))
    with engine.running(graph):
        return _find_root(engine, graph, False)[0] is not None


def _find_root(engine: Backend, graph: Graph, k3_triangle: bool) -> tuple[Array | None, Any]:
    """The verified edges, or None for a simple graph with no root; and the LAM they rest on."""

    def attempt(lam: Any) -> Array | None:
        edges = engine.sweep(lam, k3_triangle)
        return edges if edges is not None and engine.verify(lam, edges) else None

    lam = engine.compact(graph)
    edges = attempt(lam)
    # Success proves the input well formed, so only a failure pays for looking at it.
    if edges is None and not graph.known_simple and (mended := engine.mend(graph, lam)) is not lam:
        return attempt(mended), mended
    return edges, lam
