"""The stand-in is as strict as it claims, and offers nothing that the real CuPy lacks."""

import inspect
import pkgutil
import re

import numpy as np
import pytest

from ..cuda_emulator import MODULES, emulated_cupy
from ..cuda_emulator.raw import KernelFault

SOURCE = """
__global__ void lowest(const int* values, int count, int* result) {
    const int place = (int)(blockIdx.x * blockDim.x + threadIdx.x);
    if (place < count) %s;
}"""
ATOMIC, PLAIN = "atomicMin(result, values[place])", "*result = min(*result, values[place])"


def launch(statement, arguments):
    import cupy

    module = cupy.RawModule(code=SOURCE % statement, name_expressions=["lowest"])
    module.get_function("lowest")((2,), (4,), arguments)


def test_launches_are_held_to_the_signature(device):
    import cupy

    values, result = cupy.arange(3, 19, dtype=np.int32), cupy.full(1, 99, np.int32)
    launch(ATOMIC, (values, np.int32(8), result))
    assert result.tolist() == [3]
    for arguments, message in [
        ((values, np.int32(8)), "takes 3 arguments"),
        ((values, 8, result), "int passed for int"),
        ((values, values.max(), result), "ndarray passed for int"),
        ((values.astype(np.int64), np.int32(8), result), r"int64 passed for const int\*"),
        ((values.get(), np.int32(8), result), r"numpy int32 passed for const int\*"),
        ((values[::2], np.int32(8), result), "not contiguous"),
    ]:
        with pytest.raises((TypeError, ValueError), match=message):
            launch(ATOMIC, arguments)
    with pytest.raises(KernelFault, match="race"):
        launch(PLAIN, (values, np.int32(8), result))


BLOCK_SUM = """
__global__ void block_sums(const int* values, int* sums) {
    __shared__ int of_warp[4];
    int sum = values[blockIdx.x * blockDim.x + threadIdx.x];
    for (int step = 16; step; step /= 2) sum += __shfl_xor_sync(~0u, sum, step);
    if (threadIdx.x % 32 == 0) of_warp[threadIdx.x / 32] = sum;
    __syncthreads();
    if (threadIdx.x == 0) sums[blockIdx.x] = of_warp[0] + of_warp[1] + of_warp[2] + of_warp[3];
}"""


def run(source, name, blocks, threads, *arguments):
    import cupy

    module = cupy.RawModule(code=source, name_expressions=[name])
    module.get_function(name)((blocks,), (threads,), arguments)


def block_sums(source):
    import cupy

    sums = cupy.empty(3, np.int32)
    run(source, "block_sums", 3, 128, cupy.arange(384, dtype=np.int32), sums)
    return sums.tolist()


def test_only_kernels_that_wait_get_fibres(gxx):
    with emulated_cupy(checking="none") as device:
        import cupy

        launch(ATOMIC, (cupy.zeros(8, np.int32), np.int32(8), cupy.zeros(1, np.int32)))
        assert device.fibres == 1
        assert block_sums(BLOCK_SUM) == np.arange(384).reshape(3, -1).sum(axis=1).tolist()
        assert device.fibres == 128


@pytest.mark.parametrize(("blocks", "threads"), [(1, 64), (64, 1)])
def test_an_update_can_be_lost_within_a_block_and_between_blocks(blocks, threads, device):
    import cupy

    source = """__global__ void count(int* x) {
        atomicAdd(&x[0], 1);
        store_relaxed(&x[1], load_relaxed(&x[1]) + 1);
    }"""
    run(source, "count", blocks, threads, cells := cupy.zeros(2, np.int32))
    assert int(cells[1]) < int(cells[0]) == 64


def test_resident_blocks_have_shared_memory_of_their_own(device):
    import cupy

    source = """__global__ void keep(int* x) {
        __shared__ int own;
        own = (int)blockIdx.x;
        for (int turn = 0; turn < 9; ++turn) atomicAdd(&x[blockIdx.x], own);
    }"""
    run(source, "keep", 20, 1, cells := cupy.zeros(20, np.int32))
    assert cells.tolist() == list(range(0, 180, 9))


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("__syncthreads();", "", "race.* shared memory"),
        (
            "__syncthreads();",
            "if (threadIdx.x < 99) __syncthreads();",
            "miss .* at line 7",
        ),
        (
            "__syncthreads();",
            "if (threadIdx.x < 64) __syncthreads();\nelse __syncthreads();",
            "miss __syncthreads",
        ),
        ("sum += ", "if (threadIdx.x != 40) sum += ", "miss __s"),
        ("(~0u", "(0xffffu", "outside its mask"),
        ("threadIdx.x % 32 == 0", "threadIdx.x % 64 == 0", "read before it is written"),
        ("sums[blockIdx.x]", "sums[0]", "race .* global memory"),
    ],
)
def test_planted_faults_fail(right, wrong, message, device):
    with pytest.raises(KernelFault, match=message):
        block_sums(BLOCK_SUM.replace(right, wrong))
    assert block_sums(BLOCK_SUM)[0] == 127 * 64


def test_float32_subnormals_are_flushed(device):
    import cupy

    tiny = cupy.asarray(np.full(4, 1e-40, np.float32))
    assert (bool(tiny.any()), (tiny + tiny).get().any(), (tiny != 0).get().any()) == (False,) * 3
    assert tiny.copy().get().all()
    assert bool(cupy.asarray(np.full(4, 1e-310)).all())
    run("__global__ void twice(float* x) { x[0] += x[0]; x[1] = x[2]; }", "twice", 1, 1, tiny)
    assert (tiny.get() != 0).tolist() == [False, True, True, True]


@pytest.mark.parametrize(
    ("access", "sectors"),
    [
        ("sum += x[k]", 2),
        ("sum += x[threadIdx.x + k * 64]", 24),
        ("sum += x[threadIdx.x * 100 + k % 2]", 64),
        ("sum += load_relaxed(&x[threadIdx.x * 100])", 3 * 64),
        ("atomicAdd(&x[0], 1)", 3 * 64),
    ],
)
def test_sectors_and_steps(access, sectors, gxx):
    source = """__global__ void touch(int* x, int turns) {
        int sum = 0;
        for (int k = 0; k < turns; ++k) %s;
        __syncthreads();
        if (sum) x[0] = 0;
    }"""
    with emulated_cupy(checking="traffic") as device:
        import cupy

        cells = cupy.zeros(6400, np.int32)
        device.reset()
        run(source % access, "touch", 1, 64, cells, np.int32(3))
        assert (device.sectors, device.steps, device.waits) == (sectors, 4, 0)
        assert (cells + cells).shape == cells.shape
        assert device.sectors == sectors + 3 * 800


def test_the_source_of_an_upload_must_outlive_it(device):
    import cupy

    (there := cupy.empty(3)).set(np.ones(3))
    with pytest.raises(AssertionError, match="freed while"):
        there.get()


def test_host_and_device_do_not_mix(device):
    import cupy

    host, there = np.arange(3), cupy.arange(3)
    for mix in [
        lambda: np.asarray(there),
        lambda: there + host,
        lambda: host + there,
        lambda: there[host],
        lambda: np.minimum(there, 1),
        lambda: cupy.concatenate([there, host]),
        lambda: cupy.cumsum(host),
    ]:
        with pytest.raises(TypeError):
            mix()


def test_every_way_down_is_counted(device):
    import cupy

    there = cupy.arange(4, dtype=np.int64)
    for way, size in [
        (there.get, 32),
        (there.tolist, 32),
        (lambda: cupy.asnumpy(there), 32),
        (lambda: int(there.sum()), 8),
        (lambda: bool(there.any()), 1),
        (lambda: list(map(float, there)), 32),
        (lambda: there[there > 1], 8),
        (lambda: cupy.flatnonzero(there), 8),
    ]:
        device.reset()
        way()
        assert (device.bytes_to_host, device.waits > 0) == (size, True)


def assert_keywords_exist(name, ours, theirs):
    if not inspect.isfunction(ours):
        return
    try:
        described = str(inspect.signature(theirs))
    except (TypeError, ValueError):
        described = ""
    for base in getattr(theirs, "__mro__", ()):
        if inspect.isfunction(base.__init__):
            described += str(inspect.signature(base.__init__))
    # Compiled functions give their signature only in the docstring.
    described += (theirs.__doc__ or "").strip().partition("\n")[0]
    for keyword, parameter in inspect.signature(ours).parameters.items():
        if keyword != "self" and parameter.kind != parameter.VAR_POSITIONAL:
            assert re.search(rf"\b{keyword}\b", described), f"{name} lacks {keyword}: {described}"


def test_the_real_cupy_has_each_name_and_keyword():
    cupy = pytest.importorskip("cupy")
    assert cupy is not MODULES["cupy"]
    for path, stand_in in MODULES.items():
        real = pkgutil.resolve_name(path)
        for name, ours in vars(stand_in).items():
            if name.startswith("_"):
                continue
            theirs = getattr(real, name)
            assert_keywords_exist(name, ours, theirs)
            if inspect.isclass(ours) and ours.__module__ != "numpy":
                if name != "ndarray":
                    assert_keywords_exist(name, ours.__init__, theirs)
                for array in getattr(ours, "_arrays", ()):
                    source = "".join(map(inspect.getsource, theirs.__mro__[:-1]))
                    assert f"self.{array} = " in source, f"{name} lacks {array}"
                for member in dir(ours):
                    if member in ("__dlpack__", "__cuda_array_interface__") or member[0] != "_":
                        found = getattr(theirs, member)
                        assert_keywords_exist(f"{name}.{member}", getattr(ours, member), found)
    cupy.RawModule(code=SOURCE % ATOMIC, options=("--std=c++17",), name_expressions=["lowest"])
    for member in "free_bytes", "free_all_blocks":
        assert callable(getattr(cupy.get_default_memory_pool(), member))
    assert_keywords_exist("minimum.at", MODULES["cupy"].minimum.at, cupy.minimum.at)
