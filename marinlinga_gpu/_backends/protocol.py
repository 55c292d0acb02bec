"""What a backend does. A backend is chosen by its name, and its engine does the work."""

from contextlib import AbstractContextManager
from types import ModuleType
from typing import Generic, NamedTuple, Protocol, TypeVar

from .._graph import Array, BackendName, Graph, HostArray, Kind, Lam, Method, Parts

LamT = TypeVar("LamT")


class Swept(NamedTuple, Generic[LamT]):
    """What `compact` gives, and what `sweep` gives for that."""

    lam: LamT
    edges: Array | None


class Engine(Protocol[LamT]):
    """`LamT` is the backend's own form of the matrix, and an `Array` lives where that does.

    A list of links, such as `kept`, has 64 bits. Edges and places have 32.
    """

    name: BackendName
    xp: ModuleType  # numpy or cupy

    def running(self, graph: Graph) -> AbstractContextManager[object]:
        """The context for all other calls on this graph."""

    def compact(self, graph: Graph, canonical: bool = False) -> LamT:
        """The LAM, which may still be malformed in ways that make `verify` fail.

        Its rows are sparse, in range and rising if `canonical` says so, or the kind is not simple.
        """

    def compact_stack(self, cells: Array) -> LamT | None:
        """The canonical LAM of `(b, n, n)` matrices, side by side; or None if one has a NaN."""

    def mend(self, graph: Graph, lam: LamT) -> LamT:
        """A canonical, symmetric LAM: `lam` itself if it is one. Raises for malformed input."""

    def relabel(self, lam: LamT) -> Array:
        """The links of a mended LAM in the paper's order."""

    def sweep(self, lam: LamT, k3_triangle: bool) -> Array | None:
        """Edges that are right if the LAM is a canonical line graph; else anything, or None."""

    def compact_and_sweep(self, graph: Graph, k3_triangle: bool) -> Swept[LamT]:
        """Compact, and sweep for a simple root. A backend may do both side by side."""
        lam = self.compact(graph)
        return Swept(lam, self.sweep(lam, k3_triangle))

    def name_endnodes(self, lam: LamT, k3_triangle: bool) -> Array:
        """The local method's two names for each link. All backends agree on any mended LAM."""

    def number_nodes(self, names: Array) -> Array:
        """The edges that those names stand for. They may be overwritten."""

    def quicker_method(self, graph: Graph) -> Method:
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

    # What the other kinds are built from.

    def rows(self, lam: LamT) -> Lam:
        """The arrays of the LAM."""

    def hash_rows(self, lam: LamT, salt: int, with_diagonal: bool) -> Array:
        """For each row, the sum of a 64-bit hash of its columns. Backends need not agree."""

    def lowest_with_hash(self, hashes: Array) -> Array:
        """For each place, the lowest that has the same hash."""

    def restrict(self, lam: LamT, kept: Array, places: Array) -> LamT:
        """The LAM among the `kept` links, which rise. `places` has their places, and else -1."""

    def lowest_holders(self, lam: LamT, chosen: Array) -> Array:
        """For each column, the lowest of the rising `chosen` links whose row holds it, or n."""

    def has_stray(self, lam: LamT, edges: Array, kind: Kind) -> Array:
        """For each link, whether it has a neighbour that this kind of line graph would not.

        A parallel link that has its endnodes the other way round may pass. The row is then too
        short, so callers check the lengths too.
        """
