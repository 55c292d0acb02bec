"""`marinlinga doctor`: versions, devices, and a short test of each backend that can run."""

import platform
from argparse import Namespace
from collections.abc import Iterator
from importlib import metadata
from typing import Any

import numpy as np

import marinlinga_gpu as mg

from .._backends import BACKEND_NAMES, METHODS, load_backend
from .._device import load_cupy
from .._machine import thread_count
from . import OK, REFUSED


def run(arguments: Namespace) -> int:
    print(f"marinlinga-gpu {mg.__version__}, Python {platform.python_version()}")
    print(f"{platform.platform()}, {thread_count()} threads")
    print(*(f"{name} {metadata.version(name)}" for name in ("numpy", "scipy", "numba")), sep=", ")
    passed = True
    for name in BACKEND_NAMES:
        try:
            load_backend(name)
        except mg.BackendUnavailableError as error:
            print(f"{name}: unavailable: {error}")
            continue
        if name != "cupy":
            passed &= _report(name, name)
            continue
        cp = load_cupy()
        for number in range(cp.cuda.runtime.getDeviceCount()):
            facts = cp.cuda.runtime.getDeviceProperties(number)
            title = (
                f"cupy {cp.__version__} on GPU {number} ({facts['name'].decode()}, "
                f"sm_{facts['major']}{facts['minor']}, {facts['totalGlobalMem'] / 1e9:.0f} GB)"
            )
            with cp.cuda.Device(number):
                passed &= _report(title, name)
    return OK if passed else REFUSED


def _report(title: str, backend: str) -> bool:
    try:
        failures = list(_failures(backend))
    except Exception as error:
        failures = [repr(error)]
    print(f"{title}: {'MISMATCH: ' + '; '.join(failures) if failures else 'ok'}", flush=True)
    return not failures


def _failures(backend: str) -> Iterator[str]:
    rng = np.random.default_rng(0)
    roots = {
        "a dense graph": np.argwhere(np.triu(rng.random((40, 40)) < 0.8, 1)),
        "small components": np.argwhere(np.triu(rng.random((600, 600)) < 0.002, 1)),
        "a long path": np.column_stack([np.arange(1500), np.arange(1, 1501)]),
    }
    for title, edges in roots.items():
        matrix = mg.line_graph(rng.permutation(edges))
        for method in METHODS:
            expected = mg.invert(matrix, "numpy", method=method).edges
            if (mg.line_graph(expected) != matrix).nnz:
                yield f"the root of {title}, {method}"
            for kind, form in _forms(matrix.astype(bool), backend).items():
                if not np.array_equal(mg.invert(form, backend, method=method).edges, expected):
                    yield f"{title}, {kind}, {method}"
    if mg.is_line_graph([[0, 1, 1, 1], [1, 0, 0, 0], [1, 0, 0, 0], [1, 0, 0, 0]], backend):
        yield "a claw was accepted"


def _forms(matrix: Any, backend: str) -> dict[str, Any]:
    forms = {"sparse": matrix, "dense": matrix.toarray()}
    if backend == "cupy":
        from cupyx.scipy.sparse import csr_array

        forms["sparse on the GPU"] = csr_array(matrix)
        forms["dense on the GPU"] = load_cupy().asarray(forms["dense"])
    return forms
