"""Each kernel against its NumPy twin, under shuffled thread orders and the sanitisers."""

import os
import re
import subprocess

import networkx as nx
import numpy as np
import pytest

from bench import graphs
from marinlinga_gpu._backends.cuda import dense, runtime, values
from marinlinga_gpu._backends.cuda.backend import CupyBackend
from marinlinga_gpu._backends.numpy_backend import NumpyBackend
from marinlinga_gpu._graph import Lam

from . import judge
from .cuda_emulator import emulated_cupy

FILES = sorted({file for file, _ in runtime.KERNELS.values()})


def patterns():
    """Canonical patterns: line graphs, a graph that is none, and one that is not symmetric."""
    for edges in graphs.gnp(14, 0.6), graphs.small_components(20), graphs.star(290):
        yield judge.line_matrix(graphs.shuffled(edges))
    yield nx.to_scipy_sparse_array(nx.gnp_random_graph(70, 0.1, 1))
    yield nx.to_scipy_sparse_array(nx.gnp_random_graph(40, 0.3, 1, directed=True))


def compare_row_kernels(cupy, lam):
    twin, kernels = NumpyBackend(), CupyBackend()
    uploaded, n, rng = kernels.upload(lam), lam.n_links, np.random.default_rng(0)

    def compare(step, *arrays):
        result = getattr(kernels, step)(uploaded, *map(cupy.asarray, arrays))
        assert np.array_equal(cupy.asnumpy(result), getattr(twin, step)(lam, *arrays)), step

    compare("is_canonical")
    compare("is_mirrored")
    compare("hook", np.arange(n, dtype=np.int32) // 3 * 3)
    compare("neighbours_of", np.array([n - 1, 0, 5], np.int32))
    compare("entries_share_one_endnode", rng.integers(4, size=(n, 2), dtype=np.int32))
    compare("entries_share_one_endnode", twin.sweep(lam, False))
    for entry, wrong in (0, -1), (-1, n), (1, lam.indices[0]):
        broken = Lam(lam.indptr, lam.indices.copy())
        broken.indices[entry] = wrong
        assert kernels.is_canonical(kernels.upload(broken)) == twin.is_canonical(broken)

    # A relabeling is `discover` and `level_keys`, level after level.
    expected, found = twin.relabeling(lam, False), kernels.relabeling(uploaded, False)
    assert [array.get().tolist() for array in found] == [array.tolist() for array in expected]
    assert np.array_equal(
        kernels.find_openers(uploaded, found).get(), twin.find_openers(lam, expected)
    )


def compare_value_kernels(cupy, dtype):
    rng = np.random.default_rng(0)
    choices = [0, -0.0, 0, 1, 1e-45, -2.5, np.inf, np.nan] if dtype.kind in "fc" else [0, 0, 1]
    block = rng.choice(choices, (9, 301)).astype(dtype)
    if dtype.kind == "c":
        block.imag = rng.choice(choices, block.shape)
    row_ends, keys, has_nan = dense.compact_block(cupy, cupy.asarray(block))
    rows, columns = np.nonzero(block)
    assert row_ends.get().tolist() == np.cumsum((block != 0).sum(axis=1)).tolist()
    assert keys.get().tolist() == (rows << 32 | columns).tolist()
    assert has_nan == np.isnan(block).any()
    kinds = values.classify(cupy, cupy.asarray(block[0])).get()
    assert kinds.tolist() == ((block[0] != 0) + 2 * np.isnan(block[0])).tolist()
    if dtype.char in "fdFD":
        terms, starts = np.arange(1, 41).astype(dtype) ** 2, np.array([0, 1, 7, 8, 40])
        sums = values.sum_runs(cupy, cupy.asarray(terms), cupy.asarray(starts))
        assert sums.get().tolist() == np.add.reduceat(terms, starts[:-1]).tolist()


def compare_all(cupy):
    for matrix in patterns():
        for index_type in np.int32, np.int64:
            compare_row_kernels(cupy, Lam(matrix.indptr, matrix.indices.astype(index_type)))
    for code in "?hiqefdFD":
        compare_value_kernels(cupy, np.dtype(code))


def compare_emulated(seed, checking):
    with emulated_cupy(seed=seed, checking=checking) as device:
        import cupy

        compare_all(cupy)
    assert set(device.kernels) == {name for file in FILES for name in runtime.instances_in(file)}


@pytest.mark.parametrize("seed", range(3))
def test_kernels_match_their_twins_in_any_thread_order(seed, gxx):
    compare_emulated(seed, "races")


def test_kernels_match_their_twins(cupy):
    compare_all(cupy)


def test_kernels_pass_the_sanitisers(gxx):
    libraries = [
        subprocess.check_output(["g++", f"-print-file-name={name}"], text=True).strip()
        for name in ("libasan.so", "libstdc++.so")
    ]
    if not all(map(os.path.isabs, libraries)):
        pytest.skip("needs GCC's libasan")
    done = judge.run_python(
        "-c",
        f"from {__name__} import compare_emulated; compare_emulated(0, 'sanitizers')",
        LD_PRELOAD=" ".join(libraries),
        ASAN_OPTIONS="detect_leaks=0",
    )
    assert done.returncode == 0, done.stderr


def test_a_dense_matrix_of_over_2_to_the_31_cells(gxx):
    n = 46_400
    cells = np.zeros((n, n), bool)  # pages that are never written cost no memory
    cells[n - 1, n - 2] = cells[n - 2, n - 1] = cells[0, n - 1] = True
    with emulated_cupy(checking="none"):
        import cupy

        _, keys, _ = dense.compact_block(cupy, cupy.ndarray(cells, device_id=0))
        places = [divmod(key, 2**32) for key in keys.tolist()]
    assert places == [(0, n - 1), (n - 2, n - 1), (n - 1, n - 2)]


def test_every_kernel_in_the_sources_is_registered():
    in_sources = {
        (file.name, name)
        for file in (judge.ROOT / "marinlinga_gpu").rglob("*.cu")
        for name in re.findall(r"__global__ void (\w+)", file.read_text())
    }
    assert in_sources == {(file, name) for name, (file, _) in runtime.KERNELS.items()}


@pytest.mark.parametrize("architecture", ["sm_75", "sm_80", "sm_90", "sm_120"])
def test_nvrtc_compiles_every_instance(architecture):
    nvrtc = pytest.importorskip("cupy_backends.cuda.libs.nvrtc")
    cupys_flags = ["--std=c++17", "-ftz=true", "--device-as-default-execution-space"]
    for file in FILES:
        program = nvrtc.createProgram(runtime.source_of(file), file, (), ())
        for instance in runtime.instances_in(file):
            nvrtc.addNameExpression(program, instance)
        try:
            nvrtc.compileProgram(program, [*cupys_flags, f"-arch={architecture}"])
        finally:
            assert not nvrtc.getProgramLog(program).strip()
        binary = nvrtc.getCUBIN(program)
        for instance in runtime.instances_in(file):
            assert nvrtc.getLoweredName(program, instance).encode() in binary
        nvrtc.destroyProgram(program)
