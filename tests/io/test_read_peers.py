"""What other libraries write with their default options, we read back as the same graph."""

import json

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse as sp

import marinlinga_gpu as mg

from ..judge import named_edges

pytestmark = pytest.mark.filterwarnings("ignore")


def as_json(convert):
    return lambda graph, path: path.write_text(json.dumps(convert(graph)))


def by_igraph(method):
    return lambda graph, path: getattr(igraph.Graph(len(graph), list(graph.edges)), method)(
        str(path)
    )


def by_pandas(convert, method):
    return lambda graph, path: getattr(convert(graph), method)(path)


def by_scipy(save):
    return lambda graph, path: save(path, nx.to_scipy_sparse_array(graph, sorted(graph)))


def unnamed_frame(graph):
    return pd.DataFrame(list(graph.edges))


WITH_NAMES = {
    "nx.edgelist": nx.write_edgelist,
    "nx.txt": nx.write_weighted_edgelist,
    "nx-adjlist.txt": nx.write_adjlist,
    "nx.gml": nx.write_gml,
    "nx.graphml": nx.write_graphml,
    "nx.gexf": nx.write_gexf,
    "nx.net": nx.write_pajek,
    "node-link.json": as_json(lambda graph: nx.node_link_data(graph, edges="edges")),
    "adjacency.json": as_json(nx.adjacency_data),
    "cytoscape.json": as_json(nx.cytoscape_data),
    "lists.json": as_json(nx.to_dict_of_lists),
    "edges.csv": by_pandas(nx.to_pandas_edgelist, "to_csv"),
    "edges.parquet": by_pandas(nx.to_pandas_edgelist, "to_parquet"),
    "edges.xlsx": by_pandas(nx.to_pandas_edgelist, "to_excel"),
    "unnamed.csv": by_pandas(unnamed_frame, "to_csv"),
    "table.csv": by_pandas(nx.to_pandas_adjacency, "to_csv"),
    "table.xlsx": by_pandas(nx.to_pandas_adjacency, "to_excel"),
    "table.parquet": by_pandas(nx.to_pandas_adjacency, "to_parquet"),
}
NUMBERED = {
    "nx.g6": nx.write_graph6,
    "nx.s6": nx.write_sparse6,
    "igraph.txt": by_igraph("write_edgelist"),
    "igraph.ncol": by_igraph("write_ncol"),
    "igraph.gml": by_igraph("write_gml"),
    "igraph.graphml": by_igraph("write_graphml"),
    "igraph.graphmlz": by_igraph("write_graphmlz"),
    "igraph.net": by_igraph("write_pajek"),
    "igraph.adj": by_igraph("write_adjacency"),
    "scipy.mtx": by_scipy(scipy.io.mmwrite),
    "scipy.npz": by_scipy(sp.save_npz),
}
OWN_NAMES = {"igraph.graphml": "n{}".format, "igraph.net": lambda k: str(k + 1)}
OWN_NAMES["igraph.graphmlz"] = OWN_NAMES["igraph.graphml"]


def random_graphs():
    rng = np.random.default_rng(0)
    for seed in range(12):
        n = int(rng.integers(4, 25))
        graph = nx.gnm_random_graph(n, int(rng.integers(4, 3 * n)), seed)
        yield nx.convert_node_labels_to_integers(nx.Graph(list(graph.edges)))


def assert_round_trip(write, graph, path, name=str):
    write(graph, path)
    expected = {frozenset(map(name, edge)) for edge in graph.edges}
    assert named_edges(mg.read(path)) == expected, path.read_bytes()[:300]


@pytest.mark.parametrize("file", WITH_NAMES | NUMBERED)
def test_round_trip(file, tmp_path):
    for graph in random_graphs():
        write = (WITH_NAMES | NUMBERED)[file]
        assert_round_trip(write, graph, tmp_path / file, OWN_NAMES.get(file, str))
        if file in WITH_NAMES:
            assert_round_trip(write, nx.relabel_nodes(graph, "v{}".format), tmp_path / file)


@pytest.mark.parametrize(
    "file", ["nx.edgelist", "nx-adjlist.txt", "nx.graphml", "nx.net", "node-link.json", "edges.csv"]
)
def test_networkxs_own_line_graphs(file, tmp_path):
    for graph in random_graphs():
        assert_round_trip(WITH_NAMES[file], nx.line_graph(graph), tmp_path / file)
        assert mg.is_line_graph(mg.read(tmp_path / file))
