"""Which backend runs."""

import os
import sys
from collections.abc import Callable
from functools import cache
from typing import Any, cast, get_args

from .._errors import BackendUnavailableError, require_choice
from .._gate import on_host
from .._gate.pattern import canonical_pattern
from .._graph import BACKENDS, TRAITS, BackendName, Graph, Lam
from . import short_runs
from .protocol import Engine

BACKEND_NAMES: tuple[BackendName, ...] = get_args(BackendName)

_MANY_ENTRIES = 1 << 20
# Reading or writing fewer entries than this gains nothing worth compiling a loop for.
_LEAST_TO_COMPILE = 1 << 17


def available_backends() -> list[BackendName]:
    """Try each backend, without raising for one that cannot run here.

    Returns:
        The names of those that can.

    Examples:
        >>> import marinlinga_gpu as mg
        >>> mg.available_backends()[:2]
        ['numba', 'numpy']
    """
    names = []
    for name in BACKEND_NAMES:
        try:
            load_engine(name)
        except BackendUnavailableError:
            continue
        names.append(name)
    return names


def resolve_name(
    name: str, on_device: bool = False, work: Callable[[], int] | None = None
) -> BackendName:
    """The backend that a name stands for, which for "auto" depends on the data.

    `work` counts the entries that the backend is wanted for.
    """
    if name == "auto":
        name = os.environ.get("MARINLINGA_BACKEND") or "auto"
        require_choice("MARINLINGA_BACKEND", name, BACKENDS)
    if name != "auto":
        return cast(BackendName, name)
    if on_device:
        return "cupy"
    if work and short_runs.charge(work):
        return "numpy"
    return "numba"


def is_quicker_uncompiled(name: str, graph: Graph, calls: int) -> bool:
    if not short_runs.has_room_for(graph, calls):
        return False
    return resolve_name(name, work=lambda: 0) == "numpy"


def pays_to_compile(n_entries: int) -> bool:
    """Whether a compiled loop should read or write so many entries. If so, Numba is loaded."""
    if n_entries < _LEAST_TO_COMPILE or os.environ.get("MARINLINGA_BACKEND") == "numpy":
        return False
    if "numba" not in sys.modules and n_entries < short_runs.WORK_OF_LOADING:
        return False
    try:
        load_engine("numba")
    except BackendUnavailableError:
        return False
    return sys.byteorder == "little"  # as those loops take the bytes of a word to be


def choose_engine(name: str, graph: Graph) -> tuple[Engine[Any], Graph]:
    """The backend, and the graph where that backend can read it."""
    name = resolve_name(name, graph.on_device, lambda: short_runs.work_in(graph))
    engine = load_engine(name)
    if graph.on_device and name != "cupy":
        return engine, on_host(graph)
    return engine, graph


def simple_lam(graph: Graph) -> Lam:
    """The canonical pattern on the host: symmetric, unless the graph is directed."""
    graph = on_host(graph)
    if TRAITS[graph.kind].is_directed:
        return canonical_pattern(graph)
    is_large = graph.matrix.size > _MANY_ENTRIES
    engine = host_engine() if is_large else load_engine("numpy")
    return engine.mend(graph, canonical_pattern(graph))


def host_engine() -> Engine[Any]:
    """The CPU's engine for a step that the caller did not choose a backend for."""
    if resolve_name("auto") == "numpy":
        return load_engine("numpy")
    return load_engine("numba")


def load_engine(name: str) -> Engine[Any]:
    if name == "cupy":
        from .cuda.backend import CupyEngine

        return CupyEngine(host_engine)
    return _load_on_host(name)


@cache
def _load_on_host(name: str) -> Engine[Any]:
    if name == "numpy":
        from .vectorised.backend import NumpyEngine

        return NumpyEngine()
    try:
        from numba.core import config

        if config.DISABLE_JIT:  # type: ignore[attr-defined]
            raise BackendUnavailableError(
                "NUMBA_DISABLE_JIT is set, and the numba backend runs only compiled; unset it, "
                "or set MARINLINGA_BACKEND=numpy, with which only subgraphs and repairs need Numba"
            )
        from .compiled.backend import NumbaEngine
    except ImportError as error:
        raise BackendUnavailableError(
            f"the numba backend cannot import Numba ({error}); reinstall it, or use backend='numpy'"
        ) from error
    return NumbaEngine()
