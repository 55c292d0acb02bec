"""The protocol that backends share, and the choice among them."""

import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any, Protocol, TypeVar, cast, get_args

from .._errors import BackendUnavailableError, require_choice
from .._gate import on_host
from .._gate.pattern import canonical_pattern
from .._graph import (
    DIRECTED,
    Array,
    BackendChoice,
    BackendName,
    Graph,
    HostArray,
    Kind,
    Lam,
    Method,
    Parts,
)

BACKEND_NAMES: tuple[BackendName, ...] = get_args(BackendName)
BACKEND_CHOICES: tuple[BackendChoice, ...] = get_args(BackendChoice)
METHODS: tuple[Method, ...] = get_args(Method)

LamT = TypeVar("LamT")

# In the time that the numpy backend takes for one entry.
_WORK_OF_LOADING, _WORK_OF_A_CALL, _WORK_OF_A_LINK = 4_000_000, 8000, 30
_MANY_ENTRIES = 1 << 20
_work_left: ContextVar[list[int]] = ContextVar("work_left")


class Backend(Protocol[LamT]):
    """`LamT` is the backend's own form of the matrix, and an `Array` lives where that does."""

    name: BackendName
    xp: Any  # numpy or cupy

    def running(self, graph: Graph) -> AbstractContextManager[object]:
        """The context for all other calls on this graph."""

    def compact(self, graph: Graph) -> LamT:
        """The LAM, which may still be malformed in ways that make `verify` fail."""

    def compact_stack(self, cells: Array) -> LamT | None:
        """The canonical LAM of `(b, n, n)` matrices, side by side; or None if one has a NaN."""

    def mend(self, graph: Graph, lam: LamT) -> LamT:
        """A canonical, symmetric LAM: `lam` itself if it is one. Raises for malformed input."""

    def relabel(self, lam: LamT) -> Array:
        """The links of a mended LAM in the paper's order."""

    def sweep(self, lam: LamT, k3_triangle: bool) -> Array | None:
        """Edges that are right if the LAM is a canonical line graph; else anything, or None."""

    def name_endnodes(self, lam: LamT, k3_triangle: bool) -> Array:
        """The local method's two names for each link. All backends agree on any mended LAM."""

    def number_nodes(self, names: Array) -> Array:
        """The edges that those names stand for. They may be overwritten."""

    def quicker_method(self, lam: LamT) -> str:
        """The method to use where the numbering does not matter."""

    def verify(self, lam: LamT, edges: Array) -> bool:
        """Whether the LAM is exactly the line graph of these edges."""

    def invert_parts(self, lam: LamT, starts: HostArray, k3_triangle: bool) -> Parts | None:
        """Sweep and verify each of the canonical graphs side by side; or None, if that is slow."""

    def first_misfit(self, lam: LamT, names: Array) -> int | None:
        """The lowest link whose row in a mended LAM is not what the names say."""

    def neighbours(self, lam: LamT, link: int, most: int | None = None) -> HostArray:
        """A row of a mended LAM, or its head."""

    def induced(self, lam: LamT, links: HostArray) -> HostArray:
        """The adjacency matrix of a few links, which rise, as booleans."""

    def download(self, array: Array) -> HostArray:
        """The array in host memory."""

    def as_matrix(self, rows: Lam, values: Array) -> Any:
        """A CSR matrix over these arrays, where they are."""

    # What the other kinds are built from. For those, `compact` always gives canonical rows.

    def rows(self, lam: LamT) -> Lam:
        """The arrays of the LAM."""

    def hash_rows(self, lam: LamT, salt: int, with_diagonal: bool) -> Array:
        """For each row, the sum of a 64-bit hash of its columns. Backends need not agree."""

    def restrict(self, lam: LamT, kept: Array, places: Array) -> LamT:
        """The LAM among the `kept` links, which rise. `places` has their places, and else -1."""

    def lowest_holders(self, lam: LamT, chosen: Array) -> Array:
        """For each column, the lowest of the `chosen` links whose row holds it, or else n."""

    def has_stray(self, lam: LamT, edges: Array, kind: Kind) -> Array:
        """For each link, whether it has a neighbour that this kind of line graph would not."""

    def group(self, nodes: Array, n_nodes: int) -> Lam:
        """For each node, the places in `nodes` that hold it, rising."""

    def fill_rows(self, edges: Array, at_nodes: Lam, rule: str, marks: Array, lam: Lam) -> None:
        """Write a line graph's indices, from the links at each node, or the arcs that leave it.

        By the rule "onward", the first of an arc's two numbers is no node, but the mark of the arcs
        to leave out. The other rules take no `marks`. A row that `lam` has no room for is skipped.
        """

    def number_entries(self, indptr: Array, rows: Array) -> None:
        """Write the row of each entry."""


def available_backends() -> list[BackendName]:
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


@contextmanager
def short_lived() -> Iterator[None]:
    """For a command: "auto" means `numpy`, until that has cost as much as loading Numba would."""
    token = _work_left.set([_WORK_OF_LOADING])
    try:
        yield
    finally:
        _work_left.reset(token)


def resolve_name(
    name: str, on_device: bool = False, work: Callable[[], int] | None = None
) -> BackendName:
    """`work` counts the entries that the backend is wanted for."""
    require_choice("backend", name, BACKEND_CHOICES)
    if name == "auto":
        name = os.environ.get("MARINLINGA_BACKEND") or "auto"
        require_choice("MARINLINGA_BACKEND", name, BACKEND_CHOICES)
    if name != "auto" or on_device:
        return "cupy" if name == "auto" else cast(BackendName, name)
    if work and (left := _work_left.get(None)):
        left[0] -= _WORK_OF_A_CALL + work()
        return "numpy" if left[0] >= 0 else "numba"
    return "numba"


def is_quicker_uncompiled(name: str, graph: Graph, calls: int) -> bool:
    """In a command: whether so many calls of `numpy` are done before Numba would have loaded."""
    work, left = calls * (_WORK_OF_A_CALL + _work_in(graph)), _work_left.get([0])
    return work < left[0] and resolve_name(name, work=lambda: 0) == "numpy"


def choose_backend(name: str, graph: Graph) -> tuple[Backend[Any], Graph]:
    """The backend, and the graph where that backend can read it."""
    name = resolve_name(name, graph.on_device, lambda: _work_in(graph))
    return load_backend(name), on_host(graph) if graph.on_device and name != "cupy" else graph


def simple_lam(graph: Graph) -> Lam:
    """The canonical pattern on the host: symmetric, unless the graph is directed."""
    if (graph := on_host(graph)).kind == DIRECTED:
        return canonical_pattern(graph)
    engine = host_backend() if graph.matrix.size > _MANY_ENTRIES else load_backend("numpy")
    return engine.mend(graph, canonical_pattern(graph))


def host_backend() -> Backend[Any]:
    """For a step on the CPU that the caller did not choose a backend for."""
    return load_backend("numpy" if resolve_name("auto") == "numpy" else "numba")


def load_backend(name: str) -> Backend[Any]:
    if name == "cupy":
        from .cuda.backend import CupyBackend

        return CupyBackend()
    return _load_on_host(name)


def _work_in(graph: Graph) -> int:
    return int(graph.matrix.size + _WORK_OF_A_LINK * graph.matrix.shape[0])


@cache
def _load_on_host(name: str) -> Backend[Any]:
    if name == "numpy":
        from .vectorised.backend import NumpyBackend

        return NumpyBackend()
    try:
        from numba.core import config

        if config.DISABLE_JIT:  # type: ignore[attr-defined]
            raise BackendUnavailableError(
                "NUMBA_DISABLE_JIT is set, and the numba backend runs only compiled; unset it, "
                "or set MARINLINGA_BACKEND=numpy, with which only subgraphs and repairs need Numba"
            )
        from .compiled.backend import NumbaBackend
    except ImportError as error:
        raise BackendUnavailableError(
            f"the numba backend cannot import Numba ({error}); reinstall it, or use backend='numpy'"
        ) from error
    return NumbaBackend()
