"""The cupy backend phase by phase, and whole, with and without transfers."""

import statistics
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import marinlinga_gpu as mg
from marinlinga_gpu._backends.cuda.backend import CupyBackend
from marinlinga_gpu._gate import admit

from .cases import CASES, QUICK_SCALE, Case, check_root
from .timing import Row, Settings, compare, seconds


def phases(settings: Settings) -> Iterator[Row]:
    for case in CASES:
        yield from _measure(case, settings)


def _measure(case: Case, settings: Settings) -> Iterator[Row]:
    engine, host = CupyBackend(), case.matrix(QUICK_SCALE if settings.quick else 1)
    import cupy
    from cupyx.scipy.sparse import csr_array

    row: Row = {"name": f"{case.name}, ms per phase"}

    def phase(name: str, work: Callable[[], Any]) -> Any:
        def until_done() -> Any:
            result = work()
            cupy.cuda.Device().synchronize()
            return result

        result = until_done()
        row[name] = 1e3 * statistics.median(seconds(until_done) for _ in range(settings.rounds))
        return result

    upload = cupy.asarray if isinstance(host, np.ndarray) else csr_array
    resident = phase("upload", lambda: upload(host))
    lam = phase("compact", lambda: engine.compact(admit(resident)))
    edges = phase("sweep", lambda: engine.sweep(lam, False))
    phase("local", lambda: engine.number_nodes(engine.name_endnodes(lam, False)))
    phase("verify", lambda: engine.verify(lam, edges))
    phase("download", lambda: engine.download(edges))
    yield row

    # `invert` ends by waiting for its verdict, so it needs no synchronisation of its own.
    for name, matrix, method in [
        ("already on the GPU", resident, "sweep"),
        ("already on the GPU, local", resident, "local"),
        ("from the host", host, "sweep"),
    ]:
        ours = partial(mg.invert, matrix, "cupy", method=method)
        check_root(ours(), host)
        on_cpu = partial(mg.invert, host, "numba")
        yield compare(f"{case.name}, {name}", ours, "the numba backend", on_cpu, settings.rounds)
