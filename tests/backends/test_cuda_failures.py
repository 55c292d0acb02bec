"""What can go wrong around a GPU: memory, compilers, forks, threads and lasting errors."""

import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import marinlinga_gpu as mg
from bench import graphs
from marinlinga_gpu._backends.cuda import runtime

from ..cuda_emulator import emulated_cupy
from ..cuda_emulator.device import CompileException, CUDADriverError
from ..gate.test_matrices import DENSE, SPARSE

OUT_OF_MEMORY = "ran out of device memory.*backend='numba'"


def test_running_out_of_device_memory(device):
    from cupyx.scipy.sparse import coo_array

    entries = coo_array(SPARSE.astype(bool))
    device.allocation_limit = 100
    with pytest.raises(MemoryError, match=OUT_OF_MEMORY):
        mg.invert(SPARSE, "cupy")
    assert mg.invert(entries.get(), "numba").n_nodes == 20
    device.allocation_limit = 10 * SPARSE.nnz  # enough for the keys, but not for sorting them
    with pytest.raises(MemoryError, match=r"device memory \(std::bad_alloc"):
        mg.invert(entries)


@pytest.mark.parametrize(
    ("status", "error", "message"),
    [
        (2, MemoryError, OUT_OF_MEMORY),
        (222, mg.BackendUnavailableError, "cannot compile.*PTX"),
        (700, CUDADriverError, "ILLEGAL_ADDRESS"),
    ],
)
def test_a_module_that_does_not_load(status, error, message, device, monkeypatch):
    def fail(module):
        raise CUDADriverError(status)

    runtime._module.cache_clear()
    monkeypatch.setattr("cupy.RawModule.compile", fail)
    with pytest.raises(error, match=message):
        mg.invert(SPARSE, "cupy")


def test_the_standard_of_cpp_is_named(cupy):
    assert "--std=c++17" in runtime._module(cupy, "values.cu").options


def test_a_compiler_that_refuses_the_gpu(device):
    import cupy

    matrix = cupy.asarray(DENSE)
    device.failure = CompileException("nvrtc: error: invalid value for --gpu-architecture")
    for call in mg.invert, mg.relabel, lambda A: mg.permute(A, np.arange(len(DENSE))):
        with pytest.raises(mg.BackendUnavailableError, match=r"gpu-architecture.*cuda12"):
            call(matrix)


def test_uploads_pin_nothing(device):
    import cupy

    for matrix in SPARSE, DENSE, np.asfortranarray(DENSE), SPARSE.tocoo():
        mg.invert(matrix, "cupy")
    assert device.pinned_bytes == 0
    matrix = cupy.asarray(DENSE)
    assert device.pinned_bytes >= DENSE.nbytes
    device.reset()
    mg.permute(matrix, mg.relabel(matrix, "numba").get())
    assert device.pinned_bytes == 0


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_pool_forked_after_cuda_started(device):
    mg.invert(DENSE, "cupy")
    with (
        ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool,
        pytest.raises(mg.BackendUnavailableError, match=r"fork.*'spawn'") as caught,
    ):
        list(mg.invert_many([DENSE], "cupy", pool))
    assert "driver" not in str(caught.value)


def test_threads_keep_the_callers_device_and_stream(gxx):
    with emulated_cupy(devices=2) as device, ThreadPoolExecutor(2) as pool:
        import cupy

        with cupy.cuda.Device(1), cupy.cuda.Stream(non_blocking=True) as stream:
            inputs = [cupy.asarray(DENSE), SPARSE, cupy.zeros((2, 3))]
            *roots, error = mg.invert_many(inputs, "cupy", pool)
    assert ([root.n_nodes for root in roots], type(error)) == ([20, 20], mg.InvalidGraphError)
    assert device.streams == {stream}


def test_says_what_is_missing(monkeypatch):
    def no_driver():
        raise RuntimeError("cudaErrorInsufficientDriver")

    def assert_unavailable(message):
        assert mg.available_backends() == ["numba", "numpy"]
        with pytest.raises(mg.BackendUnavailableError, match=message):
            mg.invert(DENSE, "cupy")

    with emulated_cupy(devices=0):
        assert_unavailable("no CUDA device")
    with emulated_cupy(), monkeypatch.context() as patch:
        assert mg.available_backends() == ["numba", "numpy", "cupy"]
        patch.setattr("cupy.cuda.runtime.getDeviceCount", no_driver)
        assert_unavailable("no NVIDIA driver")
    for name, value, message in [
        ("__version__", "13.6.0", r"CuPy 13\.6\.0 is too old.*cupy-cuda12x\[ctk\]>=14\.2"),
        ("__version__", "14.1.1", "too old"),
        ("cuda.runtime.is_hip", True, "AMD's ROCm"),
    ]:
        with emulated_cupy(), monkeypatch.context() as patch:
            patch.setattr(f"cupy.{name}", value)
            assert_unavailable(message)
    for version in "14.10.0", "15.0.0a1":
        with emulated_cupy(), monkeypatch.context() as patch:
            patch.setattr("cupy.__version__", version)
            assert "cupy" in mg.available_backends()
    monkeypatch.setitem(sys.modules, "cupy", None)
    assert_unavailable("CuPy is not installed.*cuda12")


def test_only_sparse_matrices_on_the_device_need_cusparse(no_cusparse):
    import cupy

    stack = graphs.small_line_graphs(20, 0.3)
    stack[3, 0, 0] = True  # a loop, which is looked into on the host
    expected = list(map(type, mg.invert_many(stack, "numpy")))
    assert list(map(type, mg.invert_many(cupy.asarray(stack)))) == expected
    assert mg.invert(mg.line_graph(graphs.path(5)), "cupy").n_nodes == 6
    with pytest.raises(mg.BackendUnavailableError, match="need cuSPARSE"):
        mg.line_graph(graphs.path(5), backend="cupy")
