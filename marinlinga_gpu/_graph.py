"""The forms that a graph takes on its way through the library."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._names import in_message

HostArray: TypeAlias = NDArray[Any]
Array: TypeAlias = Any  # of NumPy or of CuPy

# When two links are adjacent: they share an endnode, and none are parallel; they share one or
# both; they share exactly one; the first ends where the second starts.
KINDS = SIMPLE, MULTIGRAPH, FERMION, DIRECTED = "simple", "multigraph", "fermion", "directed"
# Only going forward: directed, unless the second leads straight back.
ONWARD = "onward"
# Loops and kernels know a rule by its place here.
RULES = (*KINDS, ONWARD)


class Lam(NamedTuple):
    """The link adjacency matrix as a pattern of compressed rows, on the host or a device."""

    indptr: Array
    indices: Array

    @property
    def n_links(self) -> int:
        return len(self.indptr) - 1


class Parts(NamedTuple):
    """For graphs side by side: which have a root, and which are well formed but have none.

    `edges` may hold the sweep's verified edges of the former, each numbered from 0.
    """

    fits: HostArray
    is_refused: HostArray
    edges: Any = None


@dataclass  # with no slots, so that what earlier releases pickled takes the defaults
class Graph:
    """A square matrix with the names of its vertices. Its arrays may be the caller's own.

    Attributes:
        matrix: A dense array or a sparse matrix.
        labels: The vertices' names, if they have any.
        on_device: Whether the matrix is CuPy's.
        known_simple: Whether it was built symmetric and without loops, and needs no diagnosis.
        kind: The kind of root that is sought. Only for "directed" do rows and columns differ.
        parts: For unrelated graphs side by side, the number of each vertex's own.
    """

    matrix: Any
    labels: list[Hashable] | None = None
    on_device: bool = False
    known_simple: bool = False
    kind: str = SIMPLE
    parts: HostArray | None = None

    def label(self, vertex: int) -> Hashable:
        return int(vertex) if self.labels is None else self.labels[vertex]

    def shown(self, vertex: int) -> str:
        return in_message(self.label(vertex))


def index_type_for(n_entries: int) -> type[np.int32 | np.int64]:
    """The index type that SciPy would choose, so that it copies nothing and Numba compiles once."""
    return np.int32 if n_entries < 2**31 else np.int64


def to_csr(lam: Lam) -> Any:
    """A SciPy matrix of ones over the pattern."""
    from scipy.sparse import csr_array

    ones = np.ones(len(lam.indices), np.int8)
    return csr_array((ones, lam.indices, lam.indptr), shape=(lam.n_links, lam.n_links))
