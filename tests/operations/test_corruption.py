"""Corrupted input ends in a verified root, a valid witness or InvalidGraphError: the right one."""

from unittest.mock import patch

import numpy as np
import pytest
import scipy.sparse as sp

import marinlinga_gpu as mg
from bench import graphs
from marinlinga_gpu._backends.compiled import backend as compiled

from .. import judge


def corrupted(seed):
    rng = np.random.default_rng(seed)
    edges = graphs.star(60) if seed % 7 == 0 else graphs.gnp(rng.integers(6, 18), 0.6, seed)
    matrix = judge.line_matrix(graphs.shuffled(edges, seed)).astype(float)
    n = matrix.shape[0]
    if seed % 3 == 0:
        dense = matrix.toarray()
        for a, b in rng.integers(n, size=(rng.integers(1, 4), 2)):
            dense[a, b] = rng.choice([0, 0, 1, 1, -2, np.nan])
            dense[b, a] = dense[a, b] if rng.random() < 0.8 else dense[b, a]
        return dense if seed % 2 else sp.csr_array(dense)
    for _ in range(rng.integers(1, 4)):
        array = getattr(matrix, rng.choice(["indices", "indices", "indptr", "data"]))
        a, b = rng.integers(len(array), size=2)
        if rng.random() < 0.4:
            array[a - 1], array[a] = array[a], array[a - 1]
        else:
            array[a] = rng.choice([0, array[b], array[a] + 1, n, -1, 2**31 - 1])
    return matrix


def meaning(matrix):
    """The graph that the rules give a matrix, or None if it is malformed."""
    if sp.issparse(matrix):
        if (np.diff(matrix.indptr.astype(int)) < 0).any():
            return None
        try:
            arrays = matrix.data.copy(), matrix.indices.copy(), matrix.indptr.copy()
            matrix = sp.csr_array(arrays, shape=matrix.shape)
            matrix.check_format()
        except ValueError:
            return None
        matrix = matrix.toarray()
    joined = matrix != 0
    if not np.triu(joined).any() or not np.tril(joined).any():
        joined |= joined.T
    is_simple = (joined == joined.T).all() and not joined.diagonal().any()
    return joined if is_simple and not np.isnan(matrix).any() else None


def test_corrupted_input(backend):
    endings = set()
    for seed in range(400 if backend == "numba" else 100):
        matrix = corrupted(seed)
        graph = meaning(matrix)
        try:
            with patch.object(compiled, "_FEW_LINKS", 256 if seed % 11 < 3 else 0):
                root = mg.invert(matrix, backend, method="local" if seed % 5 < 2 else "sweep")
        except mg.InvalidGraphError:
            assert graph is None, seed
            endings.add("invalid")
        except mg.NotALineGraphError as error:
            judge.assert_witness(error, graph)
            endings.add("witness")
        else:
            judge.assert_root(root.edges, graph)
            endings.add("root")
    assert endings == {"invalid", "witness", "root"}


@pytest.mark.thorough
def test_the_same_with_bounds_checking(tmp_path):
    # Numba's cache does not tell checked code from unchecked, so this needs its own.
    script = f"""
import numpy, pytest
from marinlinga_gpu._forward.compiled.steps import NumbaSteps
with pytest.raises(IndexError):
    NumbaSteps().group(numpy.full(1, 9), 2)
from {__name__} import test_corrupted_input
test_corrupted_input("numba")
"""
    done = judge.run_python("-c", script, NUMBA_BOUNDSCHECK="1", NUMBA_CACHE_DIR=str(tmp_path))
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("fault", ["one-sided", "moved", "crossed", "loop"])
def test_a_large_matrix_that_is_not_symmetric_gets_no_verdict(fault):
    matrix = mg.line_graph(graphs.shuffled(graphs.random_graph(20_000, 80_000)))
    assert matrix.nnz > compiled._ENTRIES_TO_STREAM
    last = matrix.shape[0] - 1
    first_of_last = int(matrix.indices[matrix.indptr[last]])
    changes = {
        "one-sided": [(5, last, 1)],
        "moved": [(last, first_of_last, -1), (last, last - 1, 1)],
        "crossed": [(5, last, 1), (last - 1, 6, 1)],  # as many above the diagonal as below
        "loop": [(last, last, 1)],
    }
    rows, columns, steps = zip(*changes[fault], strict=True)
    broken = matrix + sp.csr_array((steps, (rows, columns)), shape=matrix.shape)
    with pytest.raises(mg.InvalidGraphError, match=r"not symmetric|diagonal"):
        mg.is_line_graph(broken, "numba")
