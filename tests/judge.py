"""Checks of results that share no code with the package, and inputs that many tests use."""

import io
import itertools
import json
import os
import subprocess
import sys
from collections import defaultdict
from contextlib import suppress
from functools import cache
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
SMALL_CASES = json.loads((DATA / "small-cases.json").read_text())
PAPER_EDGES = np.loadtxt(DATA / "paper-example.csv", int, delimiter=",", skiprows=1)[:, :2]


def graph_of(pairs):
    """From text such as "01 12"."""
    return nx.Graph((int(a), int(b)) for a, b in pairs.split())


BEINEKE = {
    "claw": graph_of("01 02 03"),
    "K4 with an edge subdivided": graph_of("01 02 03 12 13 24 34"),
    "K5 minus an edge": graph_of("02 03 04 12 13 14 23 24 34"),
    "diamond with two tails": graph_of("01 02 03 12 13 24 35"),
    "diamond with a handle": graph_of("01 02 03 12 13 24 35 45"),
    "K4 with an ear and a tail": graph_of("01 02 03 12 13 23 04 14 45"),
    "strip of four triangles": graph_of("01 02 12 13 23 24 34 35 45"),
    "wheel with five spokes": graph_of("01 02 03 04 05 12 23 34 45 15"),
    "pair of K4s on one edge": graph_of("01 02 03 12 13 23 04 05 14 15 45"),
}


def matrix_of(pairs, n):
    rows, columns = np.array(pairs, np.int32).reshape(-1, 2).T
    upper = sp.csr_array((np.ones(len(rows), np.int8), (rows, columns)), shape=(n, n))
    return (upper + upper.T).sorted_indices()


def dense_of(graph):
    return nx.to_numpy_array(graph, sorted(graph), dtype=bool)


def reordered(matrix, seed):
    order = np.random.default_rng(seed).permutation(matrix.shape[0])
    result = matrix[order][:, order]
    return result.sorted_indices() if sp.issparse(result) else np.ascontiguousarray(result)


def line_matrix(edges):
    """The line graph by definition."""
    at_node = defaultdict(list)
    for link, ends in enumerate(np.asarray(edges).tolist()):
        for node in ends:
            at_node[node].append(link)
    pairs = [pair for links in at_node.values() for pair in itertools.combinations(links, 2)]
    return matrix_of(pairs, len(edges))


def assert_root(edges, matrix):
    edges = np.asarray(edges, int).reshape(-1, 2)
    assert len(edges) == matrix.shape[0]
    assert (edges[:, 0] != edges[:, 1]).all()
    assert set(edges.ravel().tolist()) == set(range(edges.max(initial=-1) + 1))
    assert (line_matrix(edges) != sp.csr_array(matrix).astype(bool).astype(np.int8)).nnz == 0


def numbered_by_lowest_link(edges):
    """The same root in the local method's numbering, from its definition."""
    links_at = defaultdict(list)
    for link, ends in enumerate(edges.tolist()):
        for node in ends:
            links_at[node].append(link)
    order = sorted(links_at, key=lambda node: [*links_at[node], len(edges)])
    number = {node: place for place, node in enumerate(order)}
    return [sorted(map(number.get, ends)) for ends in edges.tolist()]


def assert_witness(error, matrix):
    vertices = list(error.witness)
    assert len(set(vertices)) == len(vertices)
    induced = nx.from_scipy_sparse_array(sp.csr_array(matrix)[vertices][:, vertices])
    assert nx.is_isomorphic(induced, BEINEKE[error.forbidden])
    assert error.forbidden in str(error)


def networkx_accepts(graph):
    """NetworkX's verdict, which is sound one component at a time."""
    try:
        for component in nx.connected_components(graph):
            nx.inverse_line_graph(nx.Graph(graph.subgraph(component)))
    except nx.NetworkXError:
        return False
    return True


@cache
def atlas(line_graphs):
    """The line graphs on 1 to 7 vertices, or all the others, as dense matrices."""
    graphs = nx.graph_atlas_g()[1:]
    return [dense_of(graph) for graph in graphs if networkx_accepts(graph) == line_graphs]


def run_python(*arguments, stdin=None, cwd=ROOT, **variables):
    return subprocess.run(
        [sys.executable, *map(str, arguments)],
        input=stdin,
        cwd=cwd,
        env={**os.environ, "PYTHONPATH": str(ROOT), **variables},
        capture_output=True,
        text=True,
        timeout=400,
    )


def named_edges(graph):
    names = graph.labels or list(map(str, range(graph.n_vertices)))
    assert (graph.to_scipy() != matrix_of(graph.edges, graph.n_vertices)).nnz == 0
    return {frozenset((names[a], names[b])) for a, b in graph.edges}


def assert_edges(graph, expected):
    assert named_edges(graph) == set(map(frozenset, expected))


def saved(save, *arguments, **keywords):
    stream = io.BytesIO()
    save(stream, *arguments, **keywords)
    return stream.getvalue()


def link(path, target):
    with suppress(OSError):
        path.symlink_to(target, target_is_directory=Path(path.parent, target).is_dir())
    if not path.is_symlink():
        pytest.skip("this system does not let us make symbolic links")


def require_ulimit():
    if sys.platform != "linux":
        pytest.skip("only Linux enforces these limits on a process")
