"""`marinlinga doctor`: versions, devices, and a test or a timing of each backend that can run."""

import platform
from argparse import Namespace
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from contextvars import Context
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

import marinlinga_gpu as mg

from ..._backends.choice import BACKEND_NAMES, load_engine
from ..._base.device import load_cupy
from ..._base.machine import thread_count
from ..._graph import BackendName
from ..messages import OK, REFUSED
from .samples import why_no_cusparse
from .self_test import failures
from .speed import print_batch_speeds, print_speeds
from .warm_up import compile_every_operation


class _Place(NamedTuple):
    title: str
    backend: BackendName
    device: AbstractContextManager[object]


def run_doctor(arguments: Namespace) -> int:
    _print_versions()
    verdicts = [_passes(place) for place in _places()]
    if not all(verdicts):
        return REFUSED
    if "numba" in mg.available_backends():
        _warm_the_cache()
    if arguments.speed:
        print_speeds()
        print_batch_speeds()
    return OK


def _print_versions() -> None:
    versions = [f"marinlinga-gpu {mg.__version__}", f"Python {platform.python_version()}"]
    versions += [f"{name} {metadata.version(name)}" for name in ("numpy", "scipy", "numba")]
    print(f"- {', '.join(versions)}")
    print(f"- {platform.platform()}, {_processor()}, {thread_count()} threads")


def _passes(place: _Place) -> bool:
    with place.device:
        try:
            failed = list(failures(place.backend))
        except Exception as error:
            failed = [repr(error)]
    if failed:
        print(f"- {place.title}: MISMATCH: {'; '.join(failed)}", flush=True)
        return False
    print(f"- {place.title}: ok", flush=True)
    return True


def _warm_the_cache() -> None:
    from ..._base.compiled.cache import can_keep_code

    if not can_keep_code():
        print(
            "- compiled code: cannot be kept; set NUMBA_CACHE_DIR to a folder that can be written"
        )
        return
    # In a new context, as the command would otherwise leave such small inputs to NumPy.
    Context().run(compile_every_operation)
    print("- compiled code: cached for every operation", flush=True)


def _places() -> Iterator[_Place]:
    """Each backend that can run, on each of its devices. The others are reported."""
    for name in BACKEND_NAMES:
        try:
            load_engine(name)
        except mg.BackendUnavailableError as error:
            print(f"- {name}: unavailable: {error}")
            continue
        if name == "cupy":
            yield from _gpus()
        else:
            yield _Place(name, name, nullcontext())


def _gpus() -> Iterator[_Place]:
    cp = load_cupy()
    major, minor = divmod(cp.cuda.runtime.driverGetVersion() // 10, 100)
    for number in range(cp.cuda.runtime.getDeviceCount()):
        facts = cp.cuda.runtime.getDeviceProperties(number)
        title = (
            f"cupy {cp.__version__} on GPU {number} ({facts['name'].decode()}, "
            f"sm_{facts['major']}{facts['minor']}, {facts['totalGlobalMem'] / 1e9:.0f} GB, "
            f"driver for CUDA {major}.{minor})"
        )
        yield _Place(title, "cupy", cp.cuda.Device(number))
    reason = why_no_cusparse()
    if reason:
        print(f"- cuSPARSE: unavailable: {reason}")


def _processor() -> str:
    """The name of the CPU. On Linux, `platform` knows no more than the architecture."""
    facts = Path("/proc/cpuinfo")
    if facts.is_file():
        for line in facts.read_text(errors="replace").splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
