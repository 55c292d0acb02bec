"""The protocol that backends share, and the choice among them."""

import os
from contextlib import AbstractContextManager
from functools import cache
from typing import Any, Protocol

from .._errors import BackendUnavailableError, require_choice
from .._gate import on_host
from .._graph import Array, Graph, HostArray

BACKEND_NAMES = ("numba", "numpy", "cupy")
BACKEND_CHOICES = ("auto", *BACKEND_NAMES)


class Backend(Protocol):
    """A `lam` is the backend's own form of the matrix: a `Lam`, or a dense array read in place."""

    name: str

    def running(self, graph: Graph) -> AbstractContextManager[object]:
        """The context for all other calls on this graph."""

    def compact(self, graph: Graph) -> Any:
        """The LAM, which may still be malformed in ways that make `verify` fail."""

    def mend(self, graph: Graph, lam: Any) -> Any:
        """A canonical, symmetric LAM: `lam` itself if it is one. Raises for malformed input."""

    def relabel(self, lam: Any) -> Array:
        """The links of a mended LAM in the paper's order, where the backend keeps its arrays."""

    def sweep(self, lam: Any, k3_triangle: bool) -> Array | None:
        """Endnodes that are right if the LAM is a canonical line graph; else anything, or None."""

    def verify(self, lam: Any, edges: Array) -> bool:
        """Whether the LAM is exactly the line graph of these edges."""

    def download(self, array: Array) -> HostArray:
        """An array of the backend's, in host memory."""

    def to_host(self, lam: Any) -> Any:
        """The LAM in host memory."""


def available_backends() -> list[str]:
    """The names of the backends that can run here.

    >>> available_backends()[:2]
    ['numba', 'numpy']
    """
    names = []
    for name in BACKEND_NAMES:
        try:
            load_backend(name)
        except BackendUnavailableError:
            continue
        names.append(name)
    return names


def resolve_name(name: str, on_device: bool = False) -> str:
    require_choice("backend", name, BACKEND_CHOICES)
    if name == "auto":
        name = os.environ.get("MARINLINGA_BACKEND") or "auto"
        require_choice("MARINLINGA_BACKEND", name, BACKEND_CHOICES)
    if name == "auto":
        return "cupy" if on_device else "numba"
    return name


def choose_backend(name: str, graph: Graph) -> tuple[Backend, Graph]:
    """The backend, and the graph where that backend can read it."""
    name = resolve_name(name, graph.on_device)
    return load_backend(name), graph if name == "cupy" else on_host(graph)


def load_backend(name: str) -> Backend:
    if name == "cupy":
        from .cuda.backend import CupyBackend

        return CupyBackend()
    return _host_backend(name)


@cache
def _host_backend(name: str) -> Backend:
    if name == "numpy":
        from .vectorised.backend import NumpyBackend

        return NumpyBackend()
    try:
        from .compiled.backend import NumbaBackend
    except ImportError as error:
        raise BackendUnavailableError(
            f"the numba backend cannot import Numba ({error}); reinstall it, or use backend='numpy'"
        ) from error
    return NumbaBackend()
