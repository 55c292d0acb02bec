"""Multigraph, fermion and directed roots."""

import pickle
from collections import Counter
from itertools import product

import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import marinlinga_gpu as mg
from bench import graphs
from marinlinga_gpu._backends.choice import load_engine
from marinlinga_gpu._backends.vectorised.backend import NumpyEngine
from marinlinga_gpu._cli import main

from .. import judge
from ..backends.test_cuda_backend import to_device
from ..cuda_emulator import emulated_cupy
from ..judge_kinds import KINDS, assert_root, assert_witness, has_root, judged_atlas, line_dense

TWINS, OTHERS = KINDS[1:3], KINDS[1:]


def outcome(matrix, backend, kind, method="sweep"):
    (result,) = mg.invert_many([matrix], backend, kind=kind, method=method)
    assert isinstance(result, mg.RootGraph | mg.NotALineGraphError), result
    return result


def essence(result):
    return result.edges.tolist() if isinstance(result, mg.RootGraph) else result.witness


def random_edges(seed, kind, nodes=14, links=45):
    edges = np.random.default_rng(seed).integers(nodes, size=(links, 2))
    return edges if kind == "directed" else edges[edges[:, 0] != edges[:, 1]]


@pytest.mark.parametrize(
    ("kind", "counts", "minimal"),
    [("multigraph", [1, 1, 2, 5, 14, 46, 153], 7), ("fermion", [1, 1, 2, 6, 21, 80, 295], 32)],
)
@pytest.mark.thorough
def test_every_graph_of_up_to_7_vertices(kind, counts, minimal):
    connected, whole_witnesses = Counter(), 0
    for seed, (dense, expected) in enumerate(judged_atlas(kind)):
        dense = judge.reordered(dense, seed)
        result = outcome(dense, "numba", kind, ["sweep", "local"][seed % 2])
        assert isinstance(result, mg.RootGraph) == expected == mg.is_line_graph(dense, kind=kind)
        if expected:
            assert_root(result, dense, kind)
            connected[len(dense)] += nx.is_connected(nx.Graph(dense))
        elif len(result.witness) == len(dense) or seed % 10 == 0:
            assert_witness(result, dense, kind)
            whole_witnesses += len(result.witness) == len(dense)
    assert (list(connected.values()), whole_witnesses) == (counts, minimal)


def test_every_digraph_of_up_to_3_vertices(backend):
    for n in range(4):
        for cells in list(product([False, True], repeat=n * n))[:: 5 if backend == "cupy" else 1]:
            dense = np.array(cells, bool).reshape(n, n)
            result = outcome(dense, backend, "directed")
            (assert_root if has_root(dense, "directed") else assert_witness)(
                result, dense, "directed"
            )


@pytest.mark.parametrize("kind", OTHERS)
def test_round_trips_and_near_misses_agree_on_all_backends(kind, backend):
    rng, endings = np.random.default_rng(0), set()
    for seed in range(12 if backend == "cupy" else 40):
        dense = line_dense(random_edges(seed, kind, 5 + seed, 70), kind)
        if seed % 2:
            a, b = rng.choice(len(dense), 2, replace=False)
            dense[a, b] ^= True
            dense[b, a] ^= kind != "directed"
        method = "local" if seed % 4 > 1 else "sweep"
        result = outcome(sp.csr_array(dense), backend, kind, method)
        is_root = isinstance(result, mg.RootGraph)
        assert is_root or seed % 2
        (assert_root if is_root else assert_witness)(result, dense, kind)
        assert essence(result) == essence(outcome(dense, "numpy", kind, method))
        endings.add(is_root)
    assert len(endings) == 2


@pytest.mark.parametrize("kind", OTHERS)
def test_each_form_of_a_matrix(kind, backend):
    dense = line_dense(random_edges(0, kind, 60, 300), kind)
    expected, backwards = essence(outcome(dense, "numpy", kind)), np.arange(len(dense))[::-1]
    csr = sp.csr_array(dense * 1.0)
    forms = [
        dense,
        np.asfortranarray(dense),
        csr.tocsc(),
        csr.tocoo(),
        csr[:, backwards][:, backwards],
    ]
    forms += [nx.DiGraph(dense)] if kind == "directed" else [sp.triu(csr), np.tril(dense)]
    if backend == "cupy":
        import cupy
        from cupyx.scipy.sparse import csc_array

        forms += [csc_array(csr.tocsc()), to_device(cupy, dense.T.copy()).T]
    for form in forms:
        assert essence(outcome(form, backend, kind)) == expected
    if kind != "directed":
        dense[tuple(np.argwhere(dense)[-1])] = False
        for faulty, message in (dense, "not symmetric"), (np.ones((3, 3)), "self-loop"):
            with pytest.raises(mg.InvalidGraphError, match=message):
                mg.invert(faulty, backend, kind=kind)


@pytest.mark.parametrize("kind", TWINS)
def test_hashes_that_collide_change_nothing(kind, monkeypatch):
    valid = line_dense(random_edges(1, kind), kind)
    wheel = sp.block_diag([valid, judge.dense_of(nx.wheel_graph(6))]).toarray()
    expected, real = essence(outcome(valid, "numpy", kind)), NumpyEngine.hash_rows

    def weak(self, lam, salt, with_diagonal):
        return real(self, lam, salt, with_diagonal) >> np.uint64(63 if salt < 2 else 0)

    monkeypatch.setattr(NumpyEngine, "hash_rows", weak)
    assert essence(outcome(valid, "numpy", kind)) == expected
    assert_witness(outcome(wheel, "numpy", kind), wheel, kind)


@pytest.mark.parametrize("kind", OTHERS)
def test_a_device_matrix_stays_there(kind, gxx):
    with emulated_cupy(checking="none") as device:
        import cupy

        matrix = mg.line_graph(
            cupy.asarray(random_edges(0, kind, 200, 4000)), kind=kind, backend="cupy"
        )
        assert device.bytes_to_host < 100
        root = mg.invert(matrix, kind=kind, method="local")
        assert device.bytes_to_host < 8.1 * len(root.edges)
        assert (mg.line_graph(root) != matrix.get()).nnz == 0


def test_refusals_name_the_kind_to_try():
    rustworkx = pytest.importorskip("rustworkx")
    for graph, kind in [
        (nx.star_graph(3), "fermion"),
        (judge.BEINEKE["pair of K4s on one edge"], "multigraph"),
        (nx.DiGraph([(0, 1)]), "directed"),
        (np.roll(np.eye(3), 1, 1), "directed"),
        (igraph.Graph([(0, 1)], directed=True), "directed"),
        (rustworkx.generators.directed_path_graph(3), "directed"),
    ]:
        with pytest.raises(ValueError, match=f'kind="{kind}"'):
            mg.invert(graph)
        assert mg.invert(graph, kind=kind).kind == kind
    with pytest.raises(mg.NotALineGraphError, match=r"five spokes; to get a root anyway"):
        mg.invert(nx.wheel_graph(6))
    with pytest.raises(ValueError, match="unknown kind"):
        mg.is_line_graph([[0]], kind="hyper")


def test_the_result_knows_its_kind():
    root = pickle.loads(pickle.dumps(mg.invert(nx.complete_graph("ab"), kind="multigraph")))
    graph = root.to_networkx()
    assert (type(graph), list(graph.edges(data="link"))) == (
        nx.MultiGraph,
        [(0, 1, "a"), (0, 1, "b")],
    )
    assert root.to_scipy().toarray().tolist() == [[0, 2], [2, 0]]
    root = mg.invert([[0, 1], [0, 1]], kind="directed")
    assert (type(root.to_networkx()), root.edges.tolist()) == (nx.MultiDiGraph, [[0, 1], [1, 1]])
    assert repr(root) == "RootGraph(2 nodes, 2 links, backend='numba', kind='directed')"


@pytest.mark.parametrize("suffix", ["csv", "mtx", "npz", "graphml", "json"])
@pytest.mark.parametrize("kind", OTHERS)
def test_roots_are_written_and_read_back(kind, suffix, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("G.txt", edges := random_edges(2, kind, 5, 20), "%d")
    assert main(f"line-graph G.txt --kind {kind} -o L.{suffix}".split()) == 0
    assert main(f"invert L.{suffix} --kind {kind} -o root.{suffix}".split()) == 0
    again = mg.read(f"root.{suffix}")
    expected = mg.invert(line_dense(edges, kind), kind=kind)
    assert (again.kind, again.edges.tolist()) == (kind, expected.edges.tolist())
    assert np.array_equal(mg.line_graph(again).toarray(), line_dense(edges, kind))


@pytest.mark.parametrize("suffix", ["csv", "mtx", "npz", "graphml", "json"])
def test_a_directed_path_never_passes_for_an_undirected_one(suffix, tmp_path, capsys):
    np.savetxt(tmp_path / "G.txt", graphs.path(5), "%d")
    line_graph = f"{tmp_path}/L.{suffix}"
    assert main(["line-graph", f"{tmp_path}/G.txt", "--kind", "directed", "-o", line_graph]) == 0
    assert main(["invert", line_graph]) == 2
    assert "--kind directed" in capsys.readouterr().err
    assert main(["invert", line_graph, "--undirected"]) == 0


@pytest.mark.parametrize(
    ("text", "kind", "edges"),
    [
        ("a b\nb a\nb b\n", "directed", [[0, 1], [1, 0], [1, 1]]),
        ("a -- b\n", "directed", [[0, 1], [1, 0]]),
        ("0 1 0\n0 0 1\n1 0 1\n", "directed", [[0, 1], [1, 2], [2, 0], [2, 2]]),
        ("a b\nb a\nb c\n", "fermion", [[0, 1], [1, 0], [1, 2]]),
        ("% asym\n1 2\n2 1\n1 2\n2 1\n", "multigraph", [[0, 1], [0, 1]]),
        ('{"a": ["b", "b"], "b": ["a", "a"]}', "multigraph", [[0, 1], [0, 1]]),
    ],
)
def test_reading_keeps_what_the_kind_allows(text, kind, edges, read):
    assert read(text, kind=kind).edges.tolist() == edges


@pytest.mark.parametrize("kind", OTHERS)
def test_the_other_commands(kind, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("L.npy", line_dense(random_edges(3, kind, 5, 12), kind))
    np.save("W.npy", judge.dense_of(nx.wheel_graph(6)))
    for file, status in ("L.npy", 0), ("W.npy", 1):
        for command in "check", "plot -o g.png":
            assert main([*command.split(), file, "--kind", kind]) == status
    if kind == "directed":
        for root, status in ("simple", 2), (kind, 0):
            assert main(["batch", "L.npy", "--out", "out", "--kind", root]) == status


@pytest.mark.parametrize("n", [1, 64, 65, 5000])
def test_equal_hashes_are_found(n):
    hashes = np.random.default_rng(n).integers(n // 2 + 1, size=n).astype(np.uint64) << 40
    _, firsts, groups = np.unique(hashes, return_index=True, return_inverse=True)
    for name in "numba", "numpy":
        assert load_engine(name).lowest_with_hash(hashes).tolist() == firsts[groups].tolist()
