"""Other implementations, each in its own process under a time limit."""

import multiprocessing
import statistics
from collections.abc import Callable, Iterator
from importlib.util import find_spec
from multiprocessing.connection import Connection
from typing import Any

import networkx as nx
import numpy as np

import marinlinga_gpu as mg
from reference import paper, roussopoulos

from . import graphs
from .networks import networks
from .timing import Row, Settings, seconds

_SET_UP_SECONDS = 300
_MOST_ROUNDS = 5

# Each takes the matrix, converts it outside the timing, and returns a call that counts the nodes.
Peer = Callable[[Any], Callable[[], int]]


def _ours(matrix: Any) -> Callable[[], int]:
    mg.invert(matrix, "numba")
    return lambda: mg.invert(matrix, "numba").n_nodes


def _networkx(matrix: Any) -> Callable[[], int]:
    graph = nx.from_scipy_sparse_array(matrix)
    return lambda: len(nx.inverse_line_graph(graph))


def _sage(matrix: Any) -> Callable[[], int]:
    from sage.all__sagemath_graphs import Graph
    from sage.graphs.line_graph import root_graph

    graph = Graph(dict(enumerate(matrix.tolil().rows)))
    return lambda: len(root_graph(graph)[0])


def _paper(matrix: Any) -> Callable[[], int]:
    rows = [row.tobytes() for row in matrix.toarray()]
    return lambda: max(map(max, paper.invert(rows))) + 1


def _roussopoulos(matrix: Any) -> Callable[[], int]:
    neighbours = list(map(set, matrix.tolil().rows))
    return lambda: max(map(max, roussopoulos.invert(neighbours) or [])) + 1


PEERS: dict[str, Peer] = {
    "marinlinga-gpu": _ours,
    "NetworkX": _networkx,
    "Sage": _sage,
    "reference MARINLINGA": _paper,
    "reference Roussopoulos": _roussopoulos,
}


def race(settings: Settings) -> Iterator[Row]:
    for name, edges in _roots(settings):
        edges = largest_component(edges)
        matrix, n_nodes = mg.line_graph(graphs.shuffled(edges)), len(np.unique(edges))
        row: Row = {"name": name, "links": len(edges)}
        for peer in PEERS:
            if peer == "Sage" and not find_spec("sage"):
                row[peer] = "not installed"
            else:
                row[peer] = _time_limited(peer, matrix, n_nodes, settings.time_limit)
        yield row


def largest_component(edges: graphs.Edges) -> graphs.Edges:
    """NetworkX, Sage and the paper take only connected input."""
    nodes = max(nx.connected_components(nx.Graph(edges.tolist())), key=len)
    return edges[np.isin(edges[:, 0], list(nodes))]


def _roots(settings: Settings) -> Iterator[tuple[str, graphs.Edges]]:
    for nodes in [20] if settings.quick else [20, 50, 200]:
        yield f"G({nodes}, 0.2)", graphs.gnp(nodes, 0.2)
    yield from networks(settings)


def _time_limited(peer: str, matrix: Any, n_nodes: int, limit: float) -> float | str:
    """The median of the runs that fit the limit, or what went wrong."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.Process(target=_run, args=(peer, matrix, n_nodes, sender))
    child.start()
    sender.close()
    times: list[float] = []
    try:
        if receiver.poll(_SET_UP_SECONDS):
            receiver.recv()
            while len(times) < _MOST_ROUNDS and receiver.poll(max(limit - sum(times), 0)):
                times.append(receiver.recv())
    except EOFError:
        return "failed"
    finally:
        child.kill()
        child.join()
    return statistics.median(times) if times else f"over {limit:g} s"


def _run(peer: str, matrix: Any, n_nodes: int, sender: Connection) -> None:
    count_nodes = PEERS[peer](matrix)

    def checked() -> None:
        if count_nodes() != n_nodes:
            raise AssertionError(f"{peer} found another root")

    sender.send("ready")
    for _ in range(_MOST_ROUNDS):
        sender.send(seconds(checked))
