"""What a GPU would have to do for `invert`, counted under the emulator. These are not speeds."""

import math
import statistics
import time
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

import marinlinga_gpu as mg
from marinlinga_gpu._backends.cuda.runtime import BLOCK, team_shift
from marinlinga_gpu._cli.doctor.samples import on_gpu
from marinlinga_gpu._graph import METHODS, Method
from tests.cuda_emulator import emulated_cupy

from .cases import CASES, HONEYCOMB, HUB, QUICK_SCALE, Case, check_root
from .graphs import random_graph, small_line_graphs
from .timing import Row, Settings, seconds, verdict

_WIDE = {"launches": 80, "waits": 20, "bytes down per link": 16, "host time / numba": 0.1}
_LATTICE = _WIDE | {"launches": 120, "waits": 25}
_AT_MOST = {
    **dict.fromkeys(["dense random root", "sparse random root", "power-law root"], _WIDE),
    **dict.fromkeys(["grid root", "honeycomb root"], _LATTICE),
}
# Half of what the kernels of the first release took, at the same scale. The aim is 3.
_TRAFFIC_AT_MOST = {
    "dense random root": 5.44 / 2,
    "sparse random root": 8.88 / 2,
    "power-law root": 7.35 / 2,
    "grid root": 15.87 / 2,
    "path": 35.18 / 2,
    "small components": 18.13 / 2,
    "dense bool input": 3.70 / 2,
    "honeycomb root": 19.03 / 2,
    "sparse random root with a hub": 8.03 / 2,
}
_TRAFFIC, _TRAFFIC_SCALE = "traffic / matvec", 0.1
_LOCAL = {"launches": 25, "waits": 4, "bytes down per link": 8.01}


def counts(settings: Settings) -> Iterator[Row]:
    for case, method in product([*CASES, HONEYCOMB, HUB], METHODS):
        row = _counts(case, method, QUICK_SCALE if settings.quick else 1, settings)
        row |= _traffic(case, method, QUICK_SCALE if settings.quick else _TRAFFIC_SCALE)
        limits = _AT_MOST.get(case.name, {}) | {_TRAFFIC: _TRAFFIC_AT_MOST[case.name]}
        limits = _LOCAL if method == "local" else limits
        missed = [name for name, limit in limits.items() if row[name] > limit]
        yield row | {"targets": f"MISSED for {', '.join(missed)}" if missed else "met"}
    yield from _pack_counts(settings)
    for n in 8, 24, 100:
        accesses = warp_accesses_per_row(n)
        name = f"a stack of graphs of {n} vertices"
        yield {"name": name, "warp accesses per row": accesses, "target": verdict(accesses <= 8)}


def warp_accesses_per_row(n: int) -> float:
    """Of the two kernels that compact a resident bool stack."""
    roots = (random_graph(max(n // 2, 6), n, seed) for seed in range(64))
    stack = np.array([mg.line_graph(root, backend="numpy").toarray() != 0 for root in roots])
    with emulated_cupy(checking="traffic") as device:
        if not mg.is_line_graph(on_gpu(stack)).all():
            raise AssertionError("a line graph was refused")
    counts = device.warp_accesses
    names = [name for name in counts if name.startswith(("row_sums", "compact_rows"))]
    return sum(counts[name] for name in names) / (len(stack) * n)


def _pack_counts(settings: Settings) -> Iterator[Row]:
    stack = small_line_graphs(settings.size(20_000, 100), 0.02)
    for method in *METHODS, None:
        with emulated_cupy(checking="none") as device:
            resident = on_gpu(stack)
            device.reset()
            if method:
                fits = [
                    type(own) is mg.RootGraph for own in mg.invert_many(resident, method=method)
                ]
            else:
                fits = mg.is_line_graph(resident).tolist()
        if not np.array_equal(fits, mg.is_line_graph(stack)):
            raise AssertionError("the backends disagree")
        yield {
            "name": f"a pack of {len(stack):,} graphs, 2% refused, {method or 'is_line_graph'}",
            "launches": device.launches,
            "waits": device.waits,
            "targets": verdict(device.launches <= 120 and device.waits <= 25),
        }


def _counts(case: Case, method: Method, scale: float, settings: Settings) -> Row:
    host, ratios = case.matrix(scale), []
    check_root(expected := mg.invert(host, "numba", method=method), host)
    with emulated_cupy(checking="none") as device:
        resident = on_gpu(host)
        mg.invert(on_gpu(case.matrix(QUICK_SCALE)), method=method)  # loads the kernels
        for _ in range(settings.size(3, 1)):
            device.reset()
            started = time.perf_counter()
            root = mg.invert(resident, method=method)
            on_host = time.perf_counter() - started - device.seconds
            if not np.array_equal(root.edges, expected.edges):
                raise AssertionError("the backends disagree")
            ratios.append(on_host / seconds(lambda: mg.invert(host, "numba")))
    links = host.shape[0]
    return {
        "name": f"{case.name}, {method}",
        "links": links,
        "launches": device.launches,
        "waits": device.waits,
        "bytes down per link": device.bytes_to_host / links,
        "host time / numba": statistics.median(ratios),
        "device bytes per link": device.peak_bytes / links,
    }


def _traffic(case: Case, method: Method, scale: float) -> Row:
    with emulated_cupy(checking="traffic") as device:
        resident = on_gpu(case.matrix(scale))
        yardstick = _matvec_sectors(device, resident)
        device.reset()
        mg.invert(resident, method=method)
    return {
        _TRAFFIC: device.sectors / yardstick,
        "serial steps": device.steps,
        "longest launch": device.longest_launch,
    }


def _matvec_sectors(device: Any, matrix: Any) -> int:
    device.reset()
    matvec(matrix, np.ones(matrix.shape[0]))
    return device.kernels.total()


def matvec(matrix: Any, vector: Any) -> Any:
    """By `matvec.cu`, for float64 CSR or dense bool on the device."""
    import cupy

    n = matrix.shape[0]
    if isinstance(matrix, cupy.ndarray):
        name, arrays = "dense_matvec", [matrix.view(np.uint8)]
        x, n_entries = cupy.asarray(vector.astype(np.uint8)), matrix.size
    else:
        name, arrays = "sparse_matvec", [matrix.indptr, matrix.indices, matrix.data]
        x, n_entries = cupy.asarray(vector), len(matrix.data)
    source = Path(__file__).with_name("matvec.cu").read_text("utf-8")
    kernel = cupy.RawModule(code=source, name_expressions=[name]).get_function(name)
    shift, y = team_shift(n_entries, n), cupy.empty(n)
    blocks = math.ceil((n << shift) / BLOCK)
    kernel((blocks,), (BLOCK,), (*arrays, np.int32(n), np.int32(shift), x, y))
    return y
