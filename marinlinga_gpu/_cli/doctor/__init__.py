"""`marinlinga doctor`: versions, devices, and a test or a timing of each backend that can run."""

import platform
from argparse import Namespace
from collections.abc import Iterator
from contextlib import nullcontext
from importlib import metadata
from pathlib import Path
from typing import Any

import marinlinga_gpu as mg

from ..._backends.choice import BACKEND_NAMES, load_backend
from ..._base.device import load_cupy
from ..._base.machine import thread_count
from ..._graph import BackendName
from .. import OK, REFUSED
from .self_test import failures
from .speed import print_speeds


def run(arguments: Namespace) -> int:
    versions = (f"{name} {metadata.version(name)}" for name in ("numpy", "scipy", "numba"))
    print(
        f"- marinlinga-gpu {mg.__version__}, Python {platform.python_version()}",
        *versions,
        sep=", ",
    )
    print(f"- {platform.platform()}, {_processor()}, {thread_count()} threads")
    passed = True
    for title, backend, place in _places():
        with place:
            try:
                found = list(failures(backend))
            except Exception as error:
                found = [repr(error)]
        print(f"- {title}: {'MISMATCH: ' + '; '.join(found) if found else 'ok'}", flush=True)
        passed &= not found
    if passed and arguments.speed:
        print_speeds()
    return OK if passed else REFUSED


def _places() -> Iterator[tuple[str, BackendName, Any]]:
    """Each backend that can run, on each of its devices. The others are reported."""
    for name in BACKEND_NAMES:
        try:
            load_backend(name)
        except mg.BackendUnavailableError as error:
            print(f"- {name}: unavailable: {error}")
            continue
        if name != "cupy":
            yield name, name, nullcontext()
            continue
        cp = load_cupy()
        driver = divmod(cp.cuda.runtime.driverGetVersion() // 10, 100)
        for number in range(cp.cuda.runtime.getDeviceCount()):
            facts = cp.cuda.runtime.getDeviceProperties(number)
            title = (
                f"cupy {cp.__version__} on GPU {number} ({facts['name'].decode()}, "
                f"sm_{facts['major']}{facts['minor']}, {facts['totalGlobalMem'] / 1e9:.0f} GB, "
                f"driver for CUDA {driver[0]}.{driver[1]})"
            )
            yield title, name, cp.cuda.Device(number)


def _processor() -> str:
    """On Linux, `platform` knows no more than the architecture."""
    facts = Path("/proc/cpuinfo")
    lines = facts.read_text(errors="replace").splitlines() if facts.is_file() else []
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(models, platform.processor() or platform.machine())
