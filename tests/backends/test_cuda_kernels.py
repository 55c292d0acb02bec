"""Each kernel against its NumPy twin, under shuffled thread orders and the sanitisers."""

import os
import re
import subprocess
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

import marinlinga_gpu as mg
from bench import graphs
from marinlinga_gpu._backends.choice import load_engine
from marinlinga_gpu._backends.cuda import dense, runtime, values
from marinlinga_gpu._backends.cuda.lam import NOT_CANONICAL, survey
from marinlinga_gpu._backends.vectorised import backend as twins
from marinlinga_gpu._graph import Lam

from .. import judge
from ..cuda_emulator import emulated_cupy
from ..cuda_emulator.raw import KernelFault

FILES = sorted(runtime.KERNELS)


def patterns():
    """Canonical patterns: line graphs, graphs that are none, and some that are not symmetric."""
    mixed = np.vstack([graphs.small_components(20), 200 + graphs.with_hub(graphs.grid(9), 70)])
    for edges in graphs.gnp(14, 0.6), mixed, graphs.star(290):
        yield judge.line_matrix(graphs.shuffled(edges))
    for n, p in (70, 0.1), (60, 0.03):
        yield nx.to_scipy_sparse_array(nx.gnp_random_graph(n, p, 1))
        yield nx.to_scipy_sparse_array(nx.gnp_random_graph(n, p, 1, directed=True))


def compare_row_kernels(cupy, lam):
    twin, kernels, n = twins.NumpyEngine(), load_engine("cupy"), lam.n_links
    uploaded = survey(cupy, Lam(*map(cupy.asarray, lam)))
    assert kernels.is_mirrored(uploaded) == twins.is_mirrored(lam)
    if twins.is_mirrored(lam):
        assert kernels.relabel(uploaded).tolist() == twin.relabel(lam).tolist()
        names = twin.name_endnodes(lam, False)
        assert kernels.first_misfit(uploaded, cupy.asarray(names)) == twin.first_misfit(lam, names)
        links = np.arange(0, n, 7)
        assert np.array_equal(kernels.induced(uploaded, links), twin.induced(lam, links))
    compare_kind_kernels(cupy, lam, uploaded)
    for k3_triangle in False, True:
        names, expected = (
            engine.name_endnodes(own, k3_triangle)
            for engine, own in [(kernels, uploaded), (twin, lam)]
        )
        assert names.tolist() == expected.tolist()
        assert kernels.number_nodes(names).tolist() == twin.number_nodes(expected).tolist()
        expected, found = twin.sweep(lam, k3_triangle), kernels.sweep(uploaded, k3_triangle)
        has_root = expected is not None and twin.verify(lam, expected)
        assert has_root == (found is not None and kernels.verify(uploaded, found))
        assert not has_root or found.tolist() == expected.tolist()

    for link in np.flatnonzero(np.diff(lam.indptr) > 1)[[0, -1]]:
        start = lam.indptr[link]
        for first_two in lam.indices[[start + 1, start]], lam.indices[[start, start]]:
            broken = Lam(lam.indptr, lam.indices.copy())
            broken.indices[start : start + 2] = first_two
            assert survey(cupy, Lam(*map(cupy.asarray, broken))) == NOT_CANONICAL
    huge = 2**32 if lam.indices.itemsize == 8 else n
    for entry, wrong in (0, -1), (-1, n), (-1, lam.indices[-1] + huge):
        broken = Lam(lam.indptr, lam.indices.copy())
        broken.indices[entry] = wrong
        assert survey(cupy, Lam(*map(cupy.asarray, broken))) == NOT_CANONICAL


def compare_kind_kernels(cupy, lam, uploaded):
    twin, kernels, n = twins.NumpyEngine(), load_engine("cupy"), lam.n_links
    rng = np.random.default_rng(0)
    assert kernels.hash_rows(uploaded, 1, True).tolist() == twin.hash_rows(lam, 1, True).tolist()
    kept, places = np.flatnonzero(rng.random(n) < 0.3), np.full(n, -1, np.int32)
    places[kept] = np.arange(len(kept))
    found = kernels.rows(kernels.restrict(uploaded, cupy.asarray(kept), cupy.asarray(places)))
    assert [a.tolist() for a in found] == [a.tolist() for a in twin.restrict(lam, kept, places)]
    holders = kernels.lowest_holders(uploaded, cupy.asarray(kept))
    assert holders.tolist() == twin.lowest_holders(lam, kept).tolist()
    edges = np.column_stack([np.zeros(n), rng.integers(1, 40, n)]).astype(np.int32)
    for kind in "multigraph", "fermion", "directed":
        flags = kernels.has_stray(uploaded, cupy.asarray(edges), kind)
        assert flags.tolist() == twin.has_stray(lam, edges, kind).tolist()
        ours, theirs = (mg.line_graph(edges[:40], kind=kind, backend=b) for b in ("cupy", "numpy"))
        assert (ours.get() != theirs).nnz == 0


def compare_value_kernels(cupy, dtype):
    rng = np.random.default_rng(0)
    choices = [0, -0.0, 0, 1, 1e-45, -2.5, np.inf, np.nan] if dtype.kind in "fc" else [0, 0, 1]
    for width in 1, 3, 64, 128 // dtype.itemsize, 128 // dtype.itemsize + 1, 601:
        whole = rng.choice(choices, (10, width)).astype(dtype)
        if dtype.kind == "c":
            whole.imag = rng.choice(choices, whole.shape)
        whole[3, 5:] = 0
        block = whole[1:]  # which need not start on a 16-byte boundary
        row_ends, columns, has_nan = dense.compact_block(cupy, cupy.asarray(whole)[1:])
        assert row_ends.tolist() == np.cumsum((block != 0).sum(axis=1)).tolist()
        assert columns.tolist() == np.nonzero(block)[1].tolist()
        assert has_nan == np.isnan(block).any()
    kinds = values.classify(cupy, cupy.asarray(block[0])).get()
    assert kinds.tolist() == ((block[0] != 0) + 2 * np.isnan(block[0])).tolist()
    edge = Lam(cupy.asarray([0, 1, 2]), cupy.asarray([1, 0]))
    for value, kind in zip(block[0, :12], kinds, strict=False):
        stored = cupy.asarray(np.array([1, value], dtype))
        assert (survey(cupy, edge, stored) == NOT_CANONICAL) == (kind != values.NONZERO)
    if dtype.char in "fdFD":
        tiny = np.finfo(dtype).smallest_subnormal
        terms = (rng.integers(-(2**24), 2**24, 200) * rng.choice([tiny, tiny, 1.1], 200)).astype(
            dtype
        )
        starts = np.array([0, *range(1, 190, 2), 200])
        expected = [sum(terms[a + 1 : b], terms[a]) for a, b in pairwise(starts)]
        assert values.sum_runs(cupy, cupy.asarray(terms), cupy.asarray(starts)).tolist() == expected


def compare_all(cupy):
    for matrix in patterns():
        for index_type in np.int32, np.int64:
            arrays = matrix.indptr.astype(index_type), matrix.indices.astype(index_type)
            compare_row_kernels(cupy, Lam(*arrays))
    wide = judge.line_matrix(graphs.shuffled(graphs.gnp(52, 0.95)))  # too wide for one block
    compare_row_kernels(cupy, Lam(wide.indptr, wide.indices))
    for code in "?hiqefdFD":
        compare_value_kernels(cupy, np.dtype(code))


def compare_emulated(seed, checking):
    with emulated_cupy(seed=seed, checking=checking) as device:
        import cupy

        compare_all(cupy)
    assert set(device.kernels) == {name for file in FILES for name in runtime.instances_in(file)}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.thorough
def test_kernels_match_their_twins_in_any_thread_order(seed, gxx):
    compare_emulated(seed, "races")


def test_kernels_match_their_twins(cupy):
    compare_all(cupy)


@pytest.mark.thorough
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


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("shift);\n        __syncthreads();\n        const", "shift);\n        const", "race"),
        ("if (won && !team.lane)", "if (won && team.sum(won) && !team.lane)", "some threads miss"),
    ],
    ids=["a missing barrier", "a warp call that some lanes miss"],
)
def test_a_fault_planted_in_the_search_fails(right, wrong, message, device, monkeypatch):
    matrix = judge.line_matrix(graphs.shuffled(graphs.grid(12)))
    mg.invert(matrix, "cupy")
    plant(monkeypatch, {right: wrong} | ({"won = team.sum(won);": ""} if "won" in right else {}))
    with pytest.raises(KernelFault, match=message):
        mg.invert(matrix, "cupy")


def plant(monkeypatch, changes):
    import cupy

    source, real = runtime.source_of("relabel.cu"), runtime._module
    for right, wrong in changes.items():
        assert right in source
        source = source.replace(right, wrong)
    planted = cupy.RawModule(code=source, name_expressions=runtime.instances_in("relabel.cu"))
    monkeypatch.setattr(
        runtime, "_module", lambda cp, file: planted if file == "relabel.cu" else real(cp, file)
    )


def test_a_lost_update_in_the_search_fails(device, monkeypatch):
    roots = (graphs.shuffled(graphs.small_components(150, seed)) for seed in range(4))
    matrices = list(map(judge.line_matrix, roots))

    def agreeing():
        return sum(np.array_equal(mg.relabel(A, "cupy"), mg.relabel(A, "numpy")) for A in matrices)

    assert agreeing() == 4
    plant(monkeypatch, {"seen == high ? low : find_leader(leaders, seen)": "seen ? low : low"})
    assert agreeing() < 2


def test_launches_use_the_kernels_own_constants():
    source = runtime.source_of("checks.cu")
    assert f"TILE = {runtime.TILE} " in source
    assert f"WARP_SHIFT = {runtime.WARP_SHIFT}," in source
    assert f"MOST_NARROW_WORK = {runtime.MOST_NARROW_WORK};" in runtime.source_of("relabel.cu")


@pytest.mark.thorough
def test_a_dense_matrix_of_over_2_to_the_31_cells(gxx):
    n = 46_400
    cells = np.zeros((n, n), bool)  # pages that are never written cost no memory
    cells[n - 1, n - 2] = cells[n - 2, n - 1] = cells[0, n - 1] = True
    with emulated_cupy(checking="none"):
        import cupy

        row_ends, columns, _ = dense.compact_block(cupy, cupy.ndarray(cells, device_id=0))
        assert (row_ends[-3:].tolist(), columns.tolist()) == ([1, 2, 3], [n - 1, n - 1, n - 2])


def test_every_kernel_in_the_sources_is_registered():
    in_sources = {
        (file.name, name)
        for file in (judge.ROOT / "marinlinga_gpu").rglob("*.cu")
        for name in re.findall(
            r"__global__ void (?:__launch_bounds__.*?\)\s+)?(\w+)", file.read_text()
        )
    }
    assert in_sources == {(file, name) for file in FILES for name in runtime.KERNELS[file]}


@pytest.mark.parametrize("architecture", ["sm_75", "sm_80", "sm_90", "sm_120"])
@pytest.mark.thorough
def test_nvrtc_compiles_every_instance_with_no_spill(architecture):
    nvrtc = pytest.importorskip("cupy_backends.cuda.libs.nvrtc")
    cupys_flags = [*runtime.OPTIONS, "-ftz=true", "--device-as-default-execution-space"]
    for file in FILES:
        program = nvrtc.createProgram(runtime.source_of(file), file, (), ())
        for instance in runtime.instances_in(file):
            nvrtc.addNameExpression(program, instance)
        try:
            nvrtc.compileProgram(program, [*cupys_flags, f"-arch={architecture}", "-Xptxas=-v"])
        finally:
            log = nvrtc.getProgramLog(program)
            assert not re.search("warning|error", log), log
        spills = re.findall(r"(\d+) bytes stack frame, (\d+) bytes spill stores", log)
        assert spills == [("0", "0")] * len(runtime.instances_in(file)), log
        if file == "relabel.cu":
            ptx = nvrtc.getPTX(program).decode()
            assert "ld.relaxed.gpu" in ptx
            assert not re.search(r"\.cg\b|atom\.shared\S*64", ptx)
        binary = nvrtc.getCUBIN(program)
        for instance in runtime.instances_in(file):
            assert nvrtc.getLoweredName(program, instance).encode() in binary
        nvrtc.destroyProgram(program)
