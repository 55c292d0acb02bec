"""The forms that a graph takes on its way through the library."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._errors import InvalidGraphError, TooLargeError
from ._machine import require_memory

HostArray: TypeAlias = NDArray[Any]
Array: TypeAlias = Any  # of NumPy or of CuPy

# Links and nodes are 32-bit, and a root has up to two nodes per link.
MAX_LINKS = 2**30 - 1
_BYTES_PER_LINK = 40


class Lam(NamedTuple):
    """The link adjacency matrix as a pattern of compressed rows, on the host or a device."""

    indptr: Array
    indices: Array

    @property
    def n_links(self) -> int:
        return len(self.indptr) - 1


@dataclass(slots=True)
class Graph:
    """A square matrix with the names of its vertices. Its arrays may be the caller's own.

    Attributes:
        matrix: A dense array or a sparse matrix.
        labels: The vertices' names, if they have any.
        on_device: Whether the matrix is CuPy's.
        known_simple: Whether it was built symmetric and without loops, and needs no diagnosis.
    """

    matrix: Any
    labels: list[Hashable] | None = None
    on_device: bool = False
    known_simple: bool = False

    def label(self, vertex: int) -> Hashable:
        return int(vertex) if self.labels is None else self.labels[vertex]


def require_room_for(n_vertices: int, bytes_each: int = _BYTES_PER_LINK) -> None:
    require_memory(n_vertices * bytes_each, f"a graph of {n_vertices:,} vertices")
    if n_vertices > MAX_LINKS:
        raise TooLargeError(f"{n_vertices:,} vertices are more than the limit of {MAX_LINKS:,}")


def require_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        hint = ""
        if len(shape) == 2 and (shape[1] in (2, 3) or shape[0] == 2):
            hint = (
                "; it looks like an edge list: pass networkx.Graph(list(map(tuple, edges))) to "
                "invert that graph, or call line_graph(edges) to get its line graph"
            )
        raise InvalidGraphError(f"the matrix is not square: its shape is {tuple(shape)}{hint}")
    require_room_for(int(shape[0]))


def index_type_for(n_entries: int) -> type[np.int32 | np.int64]:
    """The index type that SciPy would choose, so that it copies nothing and Numba compiles once."""
    return np.int32 if n_entries < 2**31 else np.int64


def to_csr(lam: Lam) -> Any:
    """A SciPy matrix of ones over the pattern."""
    from scipy.sparse import csr_array

    ones = np.ones(len(lam.indices), np.int8)
    return csr_array((ones, lam.indices, lam.indptr), shape=(lam.n_links, lam.n_links))


def adjacency_of(edges: HostArray, n_vertices: int) -> Any:
    """The symmetric CSR matrix of ones for an `(m, 2)` array of edges, which may repeat."""
    from scipy.sparse import coo_array

    edges = edges.astype(np.int32, copy=False)
    entries = np.ones(edges.size, bool), (edges.ravel(), edges[:, ::-1].ravel())
    matrix = coo_array(entries, shape=(n_vertices, n_vertices)).tocsr()
    return to_csr(Lam(matrix.indptr, matrix.indices))


def number_ids(ids: HostArray) -> tuple[HostArray, HostArray]:
    """The distinct ids in rising order, and `ids` with each replaced by its place among them."""
    if ids.dtype.kind in "iu" and ids.size and ids.min() >= 0 and ids.max() < 4 * ids.size:
        present = np.zeros(int(ids.max()) + 1, bool)
        present[ids] = True
        return np.flatnonzero(present), (np.cumsum(present, dtype=np.int32) - 1)[ids]
    distinct, places = np.unique(ids.ravel(), return_inverse=True)
    return distinct, places.astype(np.int32).reshape(ids.shape)


def pair_keys(edges: HostArray) -> HostArray:
    """One integer per edge, the same for both of its directions."""
    low, high = np.minimum(edges[:, 0], edges[:, 1]), np.maximum(edges[:, 0], edges[:, 1])
    return low.astype(np.int64) << 32 | high


def find_repeat(edges: HostArray) -> list[int]:
    """The places of two edges that join the same vertices, or an empty list."""
    keys = pair_keys(edges)
    rising = np.sort(keys)
    repeated = rising[1:][rising[1:] == rising[:-1]]
    return np.flatnonzero(keys == repeated[0])[:2].tolist() if len(repeated) else []
