"""Keeping the part that is a line graph, and splitting Pauli terms into such parts."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import networkx as nx
import numpy as np
from scipy.sparse import csr_array

import marinlinga_gpu as mg

from . import graphs
from .cases import check_root
from .timing import Row, Settings, compare, peak_bytes


def keep_and_split(settings: Settings) -> Iterator[Row]:
    n, rng = settings.size(10**6, 2000), np.random.default_rng(0)
    for name, edges in [
        ("sparse random root", graphs.shuffled(graphs.random_graph(n // 4, n))),
        ("grid root in its natural order", graphs.grid(int((n / 2) ** 0.5))),
    ]:
        clean = mg.line_graph(edges).astype(float)
        pairs = graphs.random_graph(len(edges), n // 1000, seed=1).astype(np.int32)
        wrong = csr_array((np.ones(len(pairs)), tuple(pairs.T)), shape=clean.shape)
        noisy, yardstick = clean + wrong + wrong.T, partial(mg.invert, clean, "numba")
        for order, weights in ("by index", None), ("random weights", rng.random(len(edges))):
            ours = partial(mg.line_subgraph, noisy, weights)
            check_root(root := ours(), noisy[root.vertices][:, root.vertices])
            title = f"{name}, {len(pairs):,} wrong edges, {order}"
            row = compare(title, ours, "invert, clean", yardstick, settings.size(5, 1), 10)
            yield row | {"dropped": len(edges) - len(root.edges)}
        yield {"name": name, "bytes per link": peak_bytes(ours) / len(edges)}

    for qubits in 6, 30:
        matrix = anticommutation(terms := settings.size(300, 30), qubits)
        split = partial(mg.line_partition, matrix, kind="fermion")
        theirs = partial(partition_by_networkx, matrix)
        if [root.vertices.tolist() for root in split()] != theirs():
            raise AssertionError("the partitions differ")
        name = f"{terms} Pauli terms on {qubits} qubits, {len(split())} parts"
        yield compare(name, split, "a loop over NetworkX", theirs, settings.size(3, 1), 1 / 300)

    many = settings.size(10_000, 400)
    split, tenth = (
        partial(mg.line_partition, anticommutation(terms, 30), kind="fermion")
        for terms in (many, many // 10)
    )
    name = f"{many:,} Pauli terms on 30 qubits, {len(split())} parts"
    yield compare(name, split, f"{many // 10:,} terms", tenth, settings.size(3, 1))


def anticommutation(terms: int, qubits: int) -> Any:
    """Of random Pauli strings, as a dense bool matrix."""
    letters = np.random.default_rng(0).choice(list("IXYZ"), (terms, qubits))
    return mg.anticommutation(map("".join, letters)).astype(bool).toarray()


def naive_parts(order: Iterable[int], fits: Callable[[list[int]], bool]) -> Iterator[list[int]]:
    """The definition of `line_partition`. `fits` gets the kept vertices, and then the candidate."""
    left = list(order)
    while left:
        kept: list[int] = []
        for vertex in left:
            if fits([*kept, vertex]):
                kept.append(vertex)
        yield sorted(kept)
        left = [vertex for vertex in left if vertex not in kept]


def partition_by_networkx(matrix: Any) -> list[list[int]]:
    fits = partial(_has_fermion_root, nx.from_numpy_array(matrix))
    return list(naive_parts(range(len(matrix)), fits))


def _has_fermion_root(graph: Any, vertices: list[int]) -> bool:
    """Merge twins, and invert the last vertex's component: the others have not changed."""
    rows = {vertex: frozenset(u for u in vertices if u in graph[vertex]) for vertex in vertices}
    kept = set({row: vertex for vertex, row in rows.items()}.values())
    merged = nx.Graph({vertex: list(rows[vertex] & kept) for vertex in kept})
    if not nx.is_connected(merged):
        merged = merged.subgraph(nx.node_connected_component(merged, vertices[-1]))
    try:
        nx.inverse_line_graph(merged)
    except nx.NetworkXError:
        return False
    return True
