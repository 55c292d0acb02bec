"""The one rule for matrices, on every backend."""

import pickle
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import marinlinga_gpu as mg
from bench import forms, graphs

from .. import judge, judge_kinds

EDGES = graphs.shuffled(graphs.random_graph(20, 70))
SPARSE = judge.line_matrix(EDGES)
DENSE = SPARSE.toarray()
N = len(DENSE)


def raw_csr(**arrays):
    """The matrix with arrays swapped in behind SciPy's back."""
    matrix = SPARSE.astype(float)
    vars(matrix).update(arrays)
    return matrix


def changed(array, place, value):
    array = array.copy()
    array[place] = value
    return array


def read_only(array):
    array = array.copy()
    array.setflags(write=False)
    return array


def with_entries(*extra):
    """CSR with more (row, column, value) entries at the ends of their rows, not summed."""
    entries = SPARSE.tocoo()
    rows, columns, values = (
        np.append(old, new)
        for old, new in zip(
            (entries.row, entries.col, entries.data), zip(*extra, strict=True), strict=True
        )
    )
    by_row = np.argsort(rows, kind="stable")
    indptr = np.searchsorted(rows[by_row], np.arange(N + 1))
    return sp.csr_array((values[by_row].astype(float), columns[by_row], indptr), shape=(N, N))


NEAR, FAR = SPARSE.indices[0], np.flatnonzero(DENSE[0] == 0)[-1]
DTYPES = ["?", "i1", "u2", "i4", "i8", "f2", "f4", "f8", "g", "c8", "c16", ">i4", ">f8", "O"]
FORMATS = ["csr", "csc", "coo", "bsr", "lil", "dok"]
SAME_GRAPH = {
    **{f"dense {dtype}": DENSE.astype(dtype) for dtype in DTYPES},
    **{f"sparse {name}": SPARSE.asformat(name) for name in FORMATS},
    "csr_matrix": sp.csr_matrix(SPARSE),
    "list": DENSE.tolist(),
    "Fortran": np.asfortranarray(DENSE),
    "strided": np.repeat(np.repeat(DENSE, 2, 0), 3, 1)[::2, ::3],
    "backwards": DENSE[::-1, ::-1].copy()[::-1, ::-1],
    "read-only": read_only(DENSE),
    "np.matrix": DENSE.view(np.matrix),
    "unequal weights": DENSE * np.linspace(-3, 2.5, N * N).reshape(N, N),
    "negative zeros": DENSE * -1.0,
    "subnormal": DENSE.astype("f4") * np.float32(1e-45),
    "infinite": np.where(DENSE, np.inf, 0),
    "imaginary": DENSE * 1j,
    "multiples of 256": DENSE.astype("i8") << 40,
    "tiny fractions": DENSE.astype(object) * Fraction(1, 10**400),
    "upper": np.triu(DENSE),
    "lower": np.tril(DENSE),
    "sparse upper": sp.triu(SPARSE, format="csr"),
    "sparse lower": sp.tril(SPARSE, format="csc"),
    "sparse negative": SPARSE * -0.5,
    "sparse imaginary": SPARSE * 1j,
    "sparse big-endian": raw_csr(data=SPARSE.data.astype(">f8")),
    "64-bit": raw_csr(indices=SPARSE.indices.astype("i8"), indptr=SPARSE.indptr.astype("i8")),
    "sparse read-only": raw_csr(indices=read_only(SPARSE.indices)),
    "sparse strided": raw_csr(indices=np.repeat(SPARSE.indices, 2)[::2]),
    "stored zeros": with_entries((0, FAR, 0), (3, 3, 0)),
    "duplicates": with_entries((0, NEAR, 5)),
    "duplicates that cancel": with_entries((0, FAR, 2), (0, FAR, -2)),
    "unsorted": SPARSE[::-1][:, np.arange(N)[::-1]][::-1][:, np.arange(N)[::-1]] @ sp.eye_array(N),
    "networkx": nx.from_numpy_array(DENSE),
    "DataFrame": pd.DataFrame(DENSE).iloc[:, ::-1],
}


def contents(matrix):
    return nx.to_dict_of_dicts(matrix) if isinstance(matrix, nx.Graph) else pickle.dumps(matrix)


@pytest.mark.parametrize("form", SAME_GRAPH)
def test_each_form_gives_the_same_root_and_is_left_alone(form, backend):
    matrix = SAME_GRAPH[form]
    before = contents(matrix)
    assert mg.invert(matrix, backend).edges.tolist() == mg.invert(SPARSE, "numpy").edges.tolist()
    assert contents(matrix) == before


def test_memory_map_and_dia(backend, tmp_path):
    np.save(tmp_path / "lam.npy", DENSE)
    judge.assert_root(mg.invert(np.load(tmp_path / "lam.npy", "r"), backend).edges, DENSE)
    path = judge.line_matrix(graphs.path(9))
    judge.assert_root(mg.invert(path.todia(), backend).edges, path)


def test_duplicates_are_summed_as_scipy_does(backend):
    halves = np.full(4, 128, np.uint8), [1, 1, 0, 0], [0, 2, 4]
    assert mg.invert(sp.csr_array(halves, shape=(2, 2)), backend).n_nodes == 4


def test_dataframe_columns_are_matched_to_the_index():
    frame = pd.DataFrame([[0, 0, 1], [1, 1, 0], [0, 0, 1]], index=[*"abc"], columns=[*"cab"])
    root = mg.invert(frame)
    assert (root.labels, root.edges.tolist()) == ([*"abc"], [[0, 1], [0, 2], [2, 3]])
    assert mg.invert(pd.DataFrame([[0, 1], [1, 0]], columns=["0", "1"])).labels == [0, 1]


def broken_coo():
    matrix = SPARSE.tocoo()
    matrix.row = changed(matrix.row, 2, N + 5)
    return matrix


CLAW_WITH_LOOP = changed(judge.dense_of(nx.star_graph(3)), (3, 3), True)
MALFORMED = {
    "oblong": (np.zeros((4, 5)), r"not square: its shape is \(4, 5\)$"),
    "edge list": (EDGES, "are an edge list"),
    "sparse oblong": (sp.csr_array((4, 5)), "not square"),
    "vector": (np.zeros(4), r"shape is \(4,\)"),
    "ragged": ([[0, 1], [1]], "row 1 has 1"),
    "nothing": (None, "got NoneType"),
    "bytes": (b"graph.mtx", "got the text"),
    "NaN": (changed(DENSE * 1.0, (5, 9), np.nan), r"\[5, 9\] is NaN"),
    "NaN edge": (np.where(DENSE, np.nan, 0), rf"\[0, {NEAR}\] is NaN"),
    "NaN Fortran": (np.asfortranarray(changed(DENSE * 1.0, (5, 9), np.nan)), r"\[5, 9\] is NaN"),
    "NaN imaginary": (changed(DENSE * 1j, (5, 9), complex(0, np.nan)), r"\[5, 9\] is NaN"),
    "NaN big-endian": (changed(DENSE.astype(">f4"), (5, 9), np.nan), r"\[5, 9\] is NaN"),
    "NaN sparse": (raw_csr(data=changed(SPARSE.data * 1.0, 0, np.nan)), rf"\[0, {NEAR}\] is NaN"),
    "text": ([[0, 1], ["x", 0]], r"\[1, 0\] is the text 'x'"),
    "None": ([[0, None], [1, 0]], r"\[0, 1\] is None"),
    "masked": (np.ma.masked_equal(DENSE, 1), "is masked"),
    "extra entry": (changed(DENSE, (0, FAR), 1), rf"not symmetric.*\[0, {FAR}\]"),
    "missing entry": (sp.csr_array(changed(DENSE, (NEAR, 0), 0)), rf"not symmetric.*\[0, {NEAR}\]"),
    "directed cycle": (np.roll(np.eye(300, dtype=bool), 1, 1), "not symmetric"),
    "loop": (changed(DENSE, (7, 7), 1), "vertex 7 has a self-loop[^;]*$"),
    "loop in a claw": (CLAW_WITH_LOOP, "vertex 3 has a self-loop"),
    "named loop": (nx.Graph(["ab", "bb"]), "vertex b has a self-loop"),
    "R^T R": (SPARSE + 2 * sp.eye_array(N), r"R\^T R, it needs 2I taken off"),
    "directed": (nx.DiGraph([(0, 1), (1, 0)]), "is directed"),
    "multigraph": (nx.MultiGraph([(0, 1)] * 2), "multigraph"),
    "high index": (raw_csr(indices=changed(SPARSE.indices, 3, N)), rf"indices\[3\] is {N}"),
    "negative index": (raw_csr(indices=changed(SPARSE.indices, 0, -1)), r"indices\[0\] is -1"),
    "2^32 index": (raw_csr(indices=SPARSE.indices + np.full(1, 2**32)), "out of range"),
    "coo index": (broken_coo(), rf"row\[2\] is {N + 5}"),
    "falling indptr": (raw_csr(indptr=changed(SPARSE.indptr, 4, 0)), "indptr: it falls .* row 3"),
    "short indptr": (raw_csr(indptr=SPARSE.indptr[:-1]), f"indptr: it has {N} items"),
    "long indptr": (raw_csr(indptr=changed(SPARSE.indptr, -1, 10**9)), "indptr: it ends at"),
    "late indptr": (raw_csr(indptr=changed(SPARSE.indptr, 0, 1)), r"indptr\[0\] is 1"),
    "short data": (raw_csr(data=SPARSE.data[1:]), "arrays differ"),
    "huge": (sp.coo_array((10**12, 10**12)), "1,000,000,000,000 vertices needs"),
    "other columns": (pd.DataFrame([[0]], index=["a"], columns=["b"]), "row label 'a' is not"),
    "repeated label": (pd.DataFrame(np.zeros((2, 2)), [*"aa"], [*"aa"]), "more than once"),
}


@pytest.mark.parametrize("fault", MALFORMED)
def test_malformed_input_names_cause_and_place(fault, backend):
    matrix, message = MALFORMED[fault]
    for function in mg.invert, mg.is_line_graph:
        with pytest.raises(mg.InvalidGraphError, match=message):
            function(matrix, backend)


@pytest.mark.parametrize("dtype", ["?", "f4"])
@pytest.mark.thorough
def test_large_dense_input_is_read_in_place(dtype):
    sparse = judge.reordered(sp.block_diag([SPARSE, *judge.atlas(True)[::2]], "csr"), 0)
    sparse.eliminate_zeros()
    for method in "sweep", "local":
        expected = mg.invert(sparse, "numpy", method=method).edges.tolist()
        for dense in sparse.toarray().astype(dtype), np.tril(sparse.toarray()).astype(dtype):
            assert mg.invert(dense, "numba", method=method).edges.tolist() == expected


def test_small_inputs_share_one_compiled_instance():
    from marinlinga_gpu._backends.compiled.sweep import sweep

    mg.invert(SPARSE)
    before = list(sweep.signatures)
    for matrix in SAME_GRAPH.values():
        mg.invert(matrix)
    assert sweep.signatures == before


@pytest.mark.parametrize("threads", ["1", "3"])
@pytest.mark.thorough
def test_large_input_in_each_form(threads, monkeypatch):
    monkeypatch.setenv("MARINLINGA_THREADS", threads)
    for edges in graphs.grid(420), graphs.shuffled(graphs.random_graph(3000, 50_000)):
        matrix = mg.line_graph(edges)
        expected = mg.invert(matrix, "numpy").edges
        lower = sp.tril(matrix, format="csr")
        for form in matrix, lower, *(form for _, form, _ in forms.forms_of(matrix)):
            assert np.array_equal(mg.invert(form, "numba").edges, expected)
        for entry in 0, matrix.nnz // 3, matrix.nnz - 1:
            broken = matrix.copy()
            broken.data[entry] = 0
            with pytest.raises(mg.InvalidGraphError, match="not symmetric"):
                mg.invert(broken)


def odd_sparse(rng, dense, format):
    """The same matrix with stored zeros, split and cancelling duplicates, and unusual types."""
    n, (rows, columns) = len(dense), dense.nonzero()
    values = np.ones(len(rows))
    for value in rng.choice([0, 1, 2], rng.integers(3)):
        a, b = rng.integers(n, size=2)
        rows, columns = np.append(rows, [a, a]), np.append(columns, [b, b])
        values = np.append(values, [value, -value])
    major, minor = (columns, rows) if format == "csc" else (rows, columns)
    order = np.lexsort((rng.random(len(rows)) if rng.random() < 0.5 else minor, major))
    index, value = (
        rng.choice(["i4", "i8", "u8", ">i4", ">u8", "u2"]),
        rng.choice(["f8", ">f4", "f2", "i1"]),
    )
    matrix = getattr(sp, f"{format}_array")((n, n))
    matrix.data = values[order].astype(value)
    if format == "coo":
        matrix.coords = rows[order].astype(index), columns[order].astype(index)
    else:
        matrix.indices = minor[order].astype(index)
        matrix.indptr = major[order].searchsorted(np.arange(n + 1)).astype(index)
    return matrix


def outcome(matrix, backend, kind):
    try:
        return mg.invert(matrix, backend, kind=kind).edges.tolist()
    except (mg.NotALineGraphError, mg.InvalidGraphError) as error:
        return type(error), getattr(error, "witness", "self-loop" in str(error))


@pytest.mark.parametrize("kind", judge_kinds.KINDS)
def test_odd_sparse_input_is_its_dense_sum(kind, backend):
    rng = np.random.default_rng(0)
    for trial in range(45):
        dense = judge_kinds.line_dense(graphs.random_graph(5, rng.integers(1, 7), trial), kind)
        if trial % 5 == 0:
            dense[tuple(rng.integers(len(dense), size=2))] ^= True
        matrix = odd_sparse(rng, dense, ["csr", "csc", "coo"][trial % 3])
        assert outcome(matrix, backend, kind) == outcome(dense, "numpy", kind), trial
