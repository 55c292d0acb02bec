"""What a backend does."""

from contextlib import AbstractContextManager
from typing import Any, Protocol, TypeVar

from .._graph import Array, BackendName, Graph, HostArray, Kind, Lam, Parts

LamT = TypeVar("LamT")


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

    def lowest_with_hash(self, hashes: Array) -> Array:
        """For each place, the lowest that has the same hash."""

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
        to leave out. With no `marks`, that is the arc itself. A row that `lam` has no room for is
        skipped.
        """

    def number_entries(self, indptr: Array, rows: Array) -> None:
        """Write the row of each entry."""
