"""A `.npz` that would not fit in memory is worked on in place. Here every file counts as such."""

import numpy as np
import pytest
import scipy.sparse as sp

import marinlinga_gpu as mg
from bench import graphs, timing
from marinlinga_gpu._cli import main

from .. import judge

EDGES = graphs.shuffled(graphs.gnp(160, 0.8))


@pytest.fixture(autouse=True)
def _nothing_fits(monkeypatch):
    monkeypatch.setattr("marinlinga_gpu._io.mapped.fits_in_memory", lambda size: False)
    monkeypatch.setattr("marinlinga_gpu._gate.pattern._MOST_TO_ALIGN", 0)
    monkeypatch.setattr("marinlinga_gpu._backends.compiled.backend._ENTRIES_TO_STREAM", 1000)


@pytest.fixture(scope="module")
def matrix():
    return mg.line_graph(EDGES)


@pytest.fixture
def saved(tmp_path):
    def save(matrix, **arrays):
        """As SciPy does, after a first member that leaves the others out of line."""
        arrays = {name: getattr(matrix, name) for name in ("indices", "indptr", "data")} | arrays
        np.savez(tmp_path / "L.npz", x=b"x", **arrays, format=matrix.format, shape=matrix.shape)
        return tmp_path / "L.npz"

    return save


def in_little_memory(path, matrix, **options):
    def outcome():
        return next(mg.invert_many([path], **options))

    found = outcome()
    assert timing.peak_bytes(outcome) < matrix.nnz * 0.75
    return found


@pytest.mark.parametrize("method", ["sweep", "local"])
@pytest.mark.parametrize("wide", [(), ("indptr",), ("indptr", "indices")], ids=len)
def test_the_files_of_scipy(wide, method, matrix, saved):
    path = saved(matrix.tocsc(), **{name: getattr(matrix, name).astype(np.int64) for name in wide})
    assert not mg.read(path)._graph.matrix.indices.flags.aligned
    root = in_little_memory(path, matrix, method=method)
    assert np.array_equal(root.edges, mg.invert(matrix, method=method).edges)


@pytest.mark.parametrize("kind", ["simple", "directed"])
def test_our_own_files(kind, tmp_path):
    np.save(
        tmp_path / "G.npy", edges := np.vstack([EDGES, EDGES[: 10**9 * (kind != "simple"), ::-1]])
    )
    path, matrix = tmp_path / "L.npz", mg.line_graph(edges, kind=kind)
    assert main(["line-graph", str(tmp_path / "G.npy"), "--kind", kind, "-o", str(path)]) == 0
    assert mg.read(path)._graph.matrix.indices.flags.aligned
    assert (mg.line_graph(in_little_memory(path, matrix, kind=kind)) != matrix).nnz == 0
    assert main(["check", str(path), "--kind", kind]) == 0
    assert (
        main(["invert", str(path), "--kind", kind, "--backend", "numpy", "-o", f"{path}.csv"]) == 0
    )


def test_a_refusal(matrix, saved):
    spoilt = matrix + judge.matrix_of(
        [(0, np.flatnonzero(matrix[[0]].toarray() == 0)[-1])], len(EDGES)
    )
    judge.assert_witness(in_little_memory(saved(spoilt), matrix), spoilt)


def with_entry(matrix, row, column):
    return matrix + sp.csr_array(([np.int8(1)], np.int32([[row], [column]])), matrix.shape)


@pytest.mark.parametrize(
    ("spoil", "cause", "need"),
    [
        (lambda A: with_entry(A, 9000, 9000), "vertex 9000 has a self-loop", "finding where"),
        (lambda A: with_entry(A, 9000, 1), "not symmetric", "finding where"),
        (lambda A: sp.triu(A, format="csr"), None, "mirroring"),
        (lambda A: A[::-1][:, ::-1], None, "sorted rows"),
        (
            lambda A: A.multiply(np.arange(len(EDGES)) != 77).tocsr(),
            "not symmetric",
            "stored zeros",
        ),
    ],
)
def test_what_needs_a_copy_says_so(spoil, cause, need, matrix, saved, monkeypatch):
    path = saved(spoil(matrix))
    outcome = next(mg.invert_many([path]))
    assert cause in str(outcome) if cause else outcome.n_nodes == 160
    monkeypatch.setattr("marinlinga_gpu._base.machine._ALWAYS_FITS", 10**6)
    monkeypatch.setattr("marinlinga_gpu._base.machine.available_memory", lambda: 10**6)
    with pytest.raises(MemoryError, match=f"{need}.* needs"):
        mg.invert(mg.read(path))


def test_other_steps_that_need_the_whole_matrix(matrix, saved, tmp_path, monkeypatch):
    path = saved(matrix)
    assert (mg.read(path, drop_loops=True).to_scipy() != matrix).nnz == 0
    sp.save_npz(tmp_path / "packed.npz", matrix)
    monkeypatch.setattr("marinlinga_gpu._base.machine._ALWAYS_FITS", 10**6)
    monkeypatch.setattr("marinlinga_gpu._base.machine.available_memory", lambda: 10**6)
    for call, need in [
        (lambda: mg.read(path, undirected=True), "--undirected, which copies"),
        (lambda: mg.read(tmp_path / "packed.npz"), "no uncompressed CSR"),
        (lambda: mg.invert(mg.read(path), "numpy"), "the numpy backend"),
        (lambda: mg.line_subgraph(mg.read(path)), "a copy of the part"),
    ]:
        with pytest.raises(MemoryError, match=need):
            call()


def test_damage(matrix, saved):
    indices = matrix.indices.copy()
    indices[-5] = len(EDGES)
    with pytest.raises(mg.InvalidGraphError, match="out of range"):
        mg.invert(mg.read(saved(matrix, indices=indices)))
    with pytest.raises(mg.InvalidGraphError, match="its arrays differ"):
        mg.read(saved(matrix, data=matrix.data[1:]))


def test_a_file_that_fits_is_loaded(matrix, saved, monkeypatch):
    monkeypatch.undo()
    graph = mg.read(path := saved(matrix))
    path.write_bytes(b"")
    assert mg.invert(graph).n_nodes == 160
