"""The cupy backend on data that is already on the device."""

from types import SimpleNamespace

import numpy as np
import pytest
import scipy.sparse as sp

import marinlinga_gpu as mg
from bench import graphs
from marinlinga_gpu._backends.cuda import dense

from .. import judge
from ..cuda_emulator import emulated_cupy
from ..gate.test_matrices import DENSE, MALFORMED, SAME_GRAPH, SPARSE


def to_device(cupy, matrix):
    """A copy that keeps the matrix's faults."""
    from cupyx.scipy import sparse

    if not sp.issparse(matrix):
        return cupy.asarray(matrix)
    copy = getattr(sparse, f"{matrix.format}_array")(SPARSE.astype(float).asformat(matrix.format))
    for name in ("row", "col") if matrix.format == "coo" else ("indices", "indptr"):
        setattr(copy, name, cupy.asarray(getattr(matrix, name)))
    copy.data = cupy.asarray(matrix.data * 1.0)
    return copy


def fits_a_gpu(matrix):
    if sp.issparse(matrix):
        return matrix.format in ("csr", "csc", "coo") and matrix.shape == SPARSE.shape
    return type(matrix) is np.ndarray and matrix.dtype.isnative and matrix.dtype.char not in "gO"


def assert_inverts(matrix):
    root = mg.invert(matrix)
    assert (root.backend, type(root.edges)) == ("cupy", np.ndarray)
    assert root.edges.tolist() == mg.invert(SPARSE, "numpy").edges.tolist()


@pytest.mark.parametrize("form", [form for form in SAME_GRAPH if fits_a_gpu(SAME_GRAPH[form])])
def test_each_form_on_the_device(form, cupy):
    host = SAME_GRAPH[form]
    matrix = to_device(cupy, host)
    assert_inverts(matrix)
    order = mg.relabel(matrix)
    permuted = mg.permute(matrix, order)
    assert isinstance(order, cupy.ndarray)
    assert order.get().tolist() == mg.relabel(host, "numpy").tolist()
    assert (permuted.get() != mg.permute(host, order)).sum() == 0
    if hasattr(host, "indices"):
        assert matrix.indices.get().tolist() == host.indices.tolist()


@pytest.mark.parametrize("fault", [name for name in MALFORMED if fits_a_gpu(MALFORMED[name][0])])
def test_each_fault_on_the_device(fault, cupy):
    host, message = MALFORMED[fault]
    with pytest.raises(mg.InvalidGraphError, match=message):
        mg.is_line_graph(to_device(cupy, host))


@pytest.mark.parametrize("dtype", [bool, np.float32, np.complex64, np.complex128])
def test_duplicates_of_each_dtype(dtype, cupy):
    from cupyx.scipy.sparse import coo_array

    entries = SPARSE.tocoo()
    data, row, col = (cupy.asarray(np.tile(a, 3)) for a in (entries.data, *entries.coords))
    assert_inverts(coo_array((data.astype(dtype), (row, col)), shape=SPARSE.shape))


def test_strides_and_protocols(cupy):
    spread = cupy.asarray(np.repeat(np.repeat(DENSE, 2, 0), 3, 1))[::2, ::3]
    assert_inverts(spread)
    assert_inverts(cupy.asarray(DENSE).T)
    for foreign in foreign_forms(spread):
        assert_inverts(foreign)


def foreign_forms(array):
    """As other libraries give it: with one protocol, and no `get`."""
    yield SimpleNamespace(__cuda_array_interface__=array.__cuda_array_interface__, owner=array)
    yield SimpleNamespace(__dlpack__=array.__dlpack__, __dlpack_device__=array.__dlpack_device__)


def test_orders_and_edges_from_other_libraries(cupy):
    order, edges = np.arange(len(DENSE))[::-1].copy(), graphs.grid(4)
    for foreign in foreign_forms(cupy.asarray(order)):
        assert np.array_equal(mg.permute(DENSE, foreign), DENSE[::-1, ::-1])
        assert np.array_equal(mg.permute(cupy.asarray(DENSE), foreign).get(), DENSE[::-1, ::-1])
    for foreign in foreign_forms(cupy.asarray(edges)):
        assert (mg.line_graph(foreign) != mg.line_graph(edges)).nnz == 0


@pytest.mark.parametrize("dtype", [np.float32, np.complex64])
def test_subnormals_are_entries(dtype, cupy):
    from cupyx.scipy.sparse import coo_array

    tiny = np.finfo(dtype).smallest_subnormal
    order = np.arange(len(DENSE))[::-1]
    for cells in DENSE, np.triu(DENSE):
        permuted = mg.permute(cupy.asarray(cells.astype(dtype) * tiny), order).get()
        assert np.array_equal(permuted, DENSE[::-1, ::-1].astype(dtype) * tiny)
    entries = (SPARSE.astype(dtype) * tiny).tocoo()
    data, row, col = (cupy.asarray(np.tile(a, 2)) for a in (entries.data, *entries.coords))
    doubled = coo_array((data, (row, col)), shape=SPARSE.shape)
    assert_inverts(doubled)
    assert set(mg.permute(doubled, order).data.tolist()) == {2 * float(tiny)}


def test_host_backends_take_device_data(cupy):
    matrix = cupy.asarray(DENSE)
    judge.assert_root(mg.invert(matrix, "numba").edges, DENSE)
    assert isinstance(mg.relabel(matrix, "numpy"), cupy.ndarray)


def test_permute_checks_the_order_on_the_device(cupy):
    with pytest.raises(mg.InvalidGraphError, match="1 appears more than once"):
        mg.permute(cupy.zeros((3, 3)), cupy.asarray([0, 1, 1]))


def test_dense_host_input_goes_up_in_blocks(gxx, monkeypatch):
    matrix = mg.line_graph(graphs.shuffled(graphs.path(1000))).toarray()
    monkeypatch.setattr(dense, "BLOCK_BYTES", 70_000)
    with emulated_cupy(allocation_limit=100_000):
        judge.assert_root(mg.invert(matrix, "cupy").edges, matrix)


def test_work_stays_on_the_arrays_own_device(gxx):
    with emulated_cupy(devices=2):
        import cupy

        with cupy.cuda.Device(1):
            matrices = cupy.asarray(DENSE), to_device(cupy, SPARSE)
        foreign = SimpleNamespace(__cuda_array_interface__=matrices[0].__cuda_array_interface__)
        for matrix in *matrices, foreign:
            assert_inverts(matrix)
            assert mg.relabel(matrix).device.id == 1
        assert mg.permute(matrices[0], np.arange(len(DENSE))).device.id == 1
        assert cupy.cuda.Device().id == 0
