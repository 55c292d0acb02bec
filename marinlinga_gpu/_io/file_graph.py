"""What a reader returns, and the rules on loops and directions that all formats share."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from .._edges import adjacency_of, find_repeat, pair_keys
from .._errors import InvalidGraphError
from .._gate import admit
from .._gate.pattern import canonical_pattern
from .._gate.sparse import check_range
from .._gate.symmetry import mirror_or_refuse, self_loop_error
from .._graph import Graph, HostArray, Lam, to_csr
from .._limits import require_room_for
from .._names import in_message
from .options import Options

_DROP_LOOPS = "--drop-loops (drop_loops=True) leaves loops out"


class FileGraph(ABC):
    """A graph from a file. `invert` and `line_graph` both take it.

    Attributes:
        n_vertices: The number of vertices.
        labels: Their names as a list of text, or None if the file only numbers them.
        edges: Each edge once, as an `(m, 2)` array of vertex indices in the file's order.
    """

    n_vertices: int
    labels: Any
    edges: Any
    _link_labels: list[str] | None = None

    @abstractmethod
    def to_scipy(self) -> Any:
        """The symmetric adjacency matrix, as a SciPy CSR array of int8 ones."""

    @abstractmethod
    def _to_graph(self) -> Graph: ...

    def __repr__(self) -> str:
        return f"<graph of {self.n_vertices} vertices, from a file>"


class ListedGraph(FileGraph):
    """From a format that lists edges, in any direction and any number of times.

    Args:
        pairs: The listed edges, as vertex indices.
        names: The vertices' names, an array of the integers that name them, or their number.
        is_arc: For each pair or for all, whether the file calls it directed.
        links: For each pair, the name of the input vertex that `invert` made it from.
    """

    def __init__(
        self,
        pairs: HostArray,
        names: Sequence[Hashable] | HostArray | int,
        options: Options,
        is_arc: HostArray | bool = False,
        links: Sequence[Any] | HostArray | None = None,
    ) -> None:
        self._names, self.n_vertices = names, names if isinstance(names, int) else len(names)
        require_room_for(self.n_vertices)
        self._pairs = pairs = pairs.reshape(-1, 2)
        if (is_loop := pairs[:, 0] == pairs[:, 1]).any() and not options.drop_loops:
            vertex = self._name(pairs[np.argmax(is_loop), 0])
            raise InvalidGraphError(f"vertex {vertex} has a self-loop; {_DROP_LOOPS}")
        if np.any(is_arc) and not options.undirected:
            self._require_symmetric(np.broadcast_to(is_arc, len(pairs)))
        self._links = (
            None
            if links is None
            else links
            if isinstance(links, np.ndarray)
            else np.array(links, object)
        )
        if is_loop.any():
            self._pairs = pairs[~is_loop]
            self._links = None if self._links is None else self._links[~is_loop]

    @cached_property
    def labels(self) -> list[Hashable] | None:
        if isinstance(self._names, int):
            return None
        names = self._names
        return [f"{name}" for name in (names.tolist() if isinstance(names, np.ndarray) else names)]

    @property
    def edges(self) -> HostArray:
        return self._distinct[0]

    @property
    def _link_labels(self) -> list[str] | None:  # type: ignore[override]
        return self._distinct[1]

    def to_scipy(self) -> Any:
        return adjacency_of(self._pairs, self.n_vertices)

    def _to_graph(self) -> Graph:
        return Graph(self.to_scipy(), self.labels, known_simple=True)

    @cached_property
    def _distinct(self) -> tuple[HostArray, list[str] | None]:
        pairs, links = self._pairs, self._links
        if find_repeat(pairs):
            firsts = np.sort(np.unique(pair_keys(pairs), return_index=True)[1])
            pairs, links = pairs[firsts], None if links is None else links[firsts]
        if links is None:
            return pairs, None
        if links.dtype.kind == "i" and np.array_equal(np.sort(links), np.arange(len(links))):
            return pairs[np.argsort(links)], None
        names = list(map(str, links.tolist()))
        # Links that are just numbered go back to their places, even if the rows were sorted.
        if set(names) == set(map(str, range(len(names)))):
            return pairs[np.argsort(list(map(int, names)))], None
        return pairs, names

    def _name(self, vertex: int) -> str:
        return in_message(vertex if isinstance(self._names, int) else self._names[vertex])

    def _require_symmetric(self, is_arc: HostArray) -> None:
        tails, heads = self._pairs.astype(np.int64).T
        forward, backward = tails << 32 | heads, heads << 32 | tails
        if np.array_equal(np.sort(forward), np.sort(backward)):
            return
        one_way = is_arc & ~np.isin(backward, np.concatenate([forward, backward[~is_arc]]))
        if one_way.any():
            a, b = map(self._name, self._pairs[np.argmax(one_way)])
            raise InvalidGraphError(
                f"the file declares a directed graph, and {a} -> {b} has no reverse; "
                "--undirected (undirected=True) ignores directions"
            )


class MatrixGraph(FileGraph):
    """From a format that holds a matrix. The matrix is used as it is, unless options change it."""

    def __init__(self, matrix: Any, options: Options, labels: list[Any] | None = None) -> None:
        graph = Graph(admit(matrix).matrix, labels)
        self.n_vertices, self.labels = graph.matrix.shape[0], labels
        if labels is not None and len(labels) != self.n_vertices:
            raise InvalidGraphError(f"there are {len(labels)} labels for {self.n_vertices} rows")
        if hasattr(graph.matrix, "indices"):
            check_range("indices", graph.matrix.indices, self.n_vertices)
        loops = np.flatnonzero(graph.matrix.diagonal())
        if len(loops) and not options.drop_loops:
            raise InvalidGraphError(f"{self_loop_error(graph, loops[0])}; {_DROP_LOOPS}")
        if len(loops) or options.undirected:
            from scipy.sparse import tril, triu

            ones = to_csr(canonical_pattern(graph))
            ones = ones + ones.T if options.undirected else ones
            graph.matrix = (triu(ones, 1) + tril(ones, -1)).tocsr()
        self._graph = graph

    @cached_property
    def edges(self) -> HostArray:
        return upper_edges(self.to_scipy())

    def to_scipy(self) -> Any:
        ones = to_csr(canonical_pattern(self._graph))
        if (ones != ones.T).nnz:
            return to_csr(mirror_or_refuse(self._graph, Lam(ones.indptr, ones.indices)))
        return ones

    def _to_graph(self) -> Graph:
        return self._graph


def upper_edges(symmetric: Any) -> HostArray:
    """The edges of a canonical CSR matrix, row by row."""
    entries = symmetric.tocoo()
    upper = entries.row < entries.col
    return np.column_stack([entries.row[upper], entries.col[upper]])
