"""The forms that a graph takes on its way through the library."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from ._errors import in_message

HostArray: TypeAlias = NDArray[Any]
Array: TypeAlias = Any  # of NumPy or of CuPy
if TYPE_CHECKING:
    from scipy.sparse import csr_array

    Csr: TypeAlias = csr_array[Any, tuple[int, int]]
else:
    Csr = Any  # as SciPy is imported only when it is used

BackendName: TypeAlias = Literal["numba", "numpy", "cupy"]
Backend: TypeAlias = Literal["auto", "numba", "numpy", "cupy"]
"""The type of the argument `backend`."""
Method: TypeAlias = Literal["sweep", "local"]
"""The type of the argument `method`."""
K3: TypeAlias = Literal["star", "triangle"]
METHODS: tuple[Method, ...] = get_args(Method)
BACKENDS: tuple[Backend, ...] = get_args(Backend)
K3_CHOICES: tuple[K3, ...] = get_args(K3)

Kind: TypeAlias = Literal["simple", "multigraph", "fermion", "directed"]
"""The type of the argument `kind`."""
KINDS: tuple[Kind, ...] = get_args(Kind)
SIMPLE, MULTIGRAPH, FERMION, DIRECTED = KINDS
# Only going forward: directed, but for some marked arcs, such as those that lead straight back.
ONWARD = "onward"
# Loops and kernels know a rule by its place here.
RULES = (*KINDS, ONWARD)


class Traits(NamedTuple):
    """What a kind of root is. Code asks for the fact that it needs, and not for the kind's name.

    Attributes:
        is_directed: Whether a link meets those that start where it ends. Otherwise it meets those
            that share just one endnode with it.
        has_loops: Whether both endnodes of a link may be the same.
        has_parallels: Whether two links may have the same endnodes.
        parallels_meet: Whether two such undirected links are adjacent.
    """

    is_directed: bool = False
    has_loops: bool = False
    has_parallels: bool = False
    parallels_meet: bool = False

    @property
    def has_twins(self) -> bool:
        """Whether there are undirected parallel links, which have the same neighbours."""
        return self.has_parallels and not self.is_directed

    @property
    def has_twins_apart(self) -> bool:
        """Whether there are twins that are not adjacent."""
        return self.has_twins and not self.parallels_meet

    @property
    def entries_per_pair(self) -> int:
        """How many entries of the matrix stand for one pair of vertices."""
        return 1 if self.is_directed else 2

    def count_cells(self, n: int) -> int:
        """How many cells of an n x n matrix may hold an entry."""
        return n * n if self.is_directed else n * (n - 1)


TRAITS: dict[str, Traits] = {
    SIMPLE: Traits(),
    MULTIGRAPH: Traits(has_loops=True, has_parallels=True, parallels_meet=True),
    FERMION: Traits(has_parallels=True),
    DIRECTED: Traits(is_directed=True, has_loops=True, has_parallels=True),
}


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
    edges: HostArray | None = None


class Numerals(Sequence[str]):
    """Names that are all integers. They become text only when they are asked for."""

    def __init__(self, numbers: HostArray) -> None:
        self.numbers = numbers

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, place: Any) -> Any:
        if isinstance(place, slice):
            return Numerals(self.numbers[place])
        return str(self.numbers[place])

    def __iter__(self) -> Iterator[str]:
        return map(str, self.numbers.tolist())


class Reading(NamedTuple):
    """What a reader chose. A `FileGraph` keeps it as a plain tuple, which any pickle can hold.

    Attributes:
        file: The name of the file, as it was given.
        format: Such as "an edge list" or "GraphML".
        variable: The array, sheet or key that was taken.
        columns: Those that were taken, by name or by position from 1.
        has_header: Whether the rows had one; or None, if there were no rows that could.
        has_unread_fractions: Whether it has values between 0 and 1 that no note has spoken of.
    """

    file: str = "a file"
    format: str = "a graph"
    variable: str | None = None
    columns: tuple[str | int, ...] = ()
    has_header: bool | None = None
    has_unread_fractions: bool = False


class EdgeList(NamedTuple):
    """Edges in their order, whatever they came from.

    Attributes:
        ids: `(m, 2)` integers of any size.
        labels: The name that each id stands for, unless it stands for itself.
        kind: The kind of graph that they make.
        n_nodes: How many nodes the source lists, in the order of their ids; None if it has no list.
        is_arc: Whether the source calls them directed; None if it is silent.
        values: The score of each.
        links: The name of each, in a root that `invert` wrote.
        reading: How a table was read.
        doubt: What to tell the user, if its columns may have been taken wrongly.
    """

    ids: Array
    labels: Any = None
    kind: Kind = SIMPLE
    n_nodes: int | None = None
    is_arc: bool | None = None
    values: HostArray | None = None
    links: Any = None
    reading: Reading = Reading()
    doubt: str | None = None


@dataclass  # with no slots, so that what earlier releases pickled takes the defaults
class Graph:
    """A square matrix with the names of its vertices. Its arrays may be the caller's own.

    Attributes:
        matrix: A dense array or a sparse matrix; or None for a stack on a GPU, which has its LAM.
        labels: The vertices' names, if they have any.
        on_device: Whether the matrix is CuPy's.
        known_simple: Whether it was built symmetric and without loops, and needs no diagnosis.
        kind: The kind of root that is sought. Only for "directed" do rows and columns differ.
        parts: For unrelated graphs side by side, the number of each vertex's own.
    """

    matrix: Any
    labels: Sequence[Hashable] | None = None
    on_device: bool = False
    known_simple: bool = False
    kind: Kind = SIMPLE
    parts: HostArray | None = None

    @property
    def may_need_mending(self) -> bool:
        """Whether it may be one-sided or malformed. A directed matrix is taken as it is."""
        return not self.known_simple and not TRAITS[self.kind].is_directed

    def label(self, vertex: int) -> Hashable:
        if self.labels is None:
            return int(vertex)
        return self.labels[vertex]

    def shown(self, vertex: int) -> str:
        return in_message(self.label(vertex))


def index_type_for(n_entries: int) -> type[np.int32 | np.int64]:
    """The index type that SciPy would choose, so that it copies nothing and Numba compiles once."""
    return np.int32 if n_entries < 2**31 else np.int64


def to_csr(lam: Lam, values: HostArray | None = None) -> Csr:
    """A SciPy matrix over the pattern, of int8 ones by default."""
    from scipy.sparse import csr_array

    if values is None:
        values = np.ones(len(lam.indices), np.int8)
    return csr_array((values, lam.indices, lam.indptr), shape=(lam.n_links, lam.n_links))
