"""What can go wrong around a GPU: memory, compilers, forks, threads and lasting errors."""

import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import marinlinga_gpu as mg
from bench import graphs
from marinlinga_gpu._backends.cuda import runtime
from marinlinga_gpu._cli.batch import job, workers
from marinlinga_gpu._io.options import Options

from ..cuda_emulator import emulated_cupy
from ..cuda_emulator.device import CompileException, CUDADriverError, CUDARuntimeError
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


class OnEmulator(job.Job):
    """Runs in a worker, whose GPU it spoils if its name says so."""

    def run(self):
        if "emulation" not in globals():
            globals()["context"] = context = emulated_cupy()
            globals()["emulation"] = context.__enter__()
        if self.shown == "spoils":
            globals()["emulation"].failure = CUDARuntimeError(700)
        return super().run()


def test_a_lasting_cuda_error_fails_no_later_job(tmp_path, device):
    (tmp_path / "g.txt").write_text("1 2\n2 3\n")
    fields = tmp_path / "g.txt", tmp_path, "cupy", "star", Options()
    jobs = [OnEmulator(name, *fields) for name in ("before", "spoils", "after")]
    records = {record["input"]: record for record in workers.run_locally(jobs, 1)}
    assert [records[one.shown]["status"] for one in jobs] == ["ok", "error", "ok"]
    assert "IllegalAddress" in records["spoils"]["message"]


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
