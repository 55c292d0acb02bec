"""What a reader returns, and the rules on loops and directions that all formats share."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from .._base.edges import adjacency_of, edges_of, find_repeat, pair_keys, with_dtype
from .._base.limits import require_room_for
from .._base.machine import require_memory
from .._errors import TRY_DIRECTED, InvalidGraphError, in_message
from .._gate import admit
from .._gate.pattern import canonical_pattern
from .._gate.sparse import check_range
from .._gate.symmetry import ones_of, self_loop_error
from .._graph import DIRECTED, SIMPLE, Graph, HostArray, Kind, to_csr
from .options import Options

_DROP_LOOPS = "--drop-loops (drop_loops=True) leaves loops out"


class FileGraph(ABC):
    """A graph from a file, as `read` returns it. `invert` and `line_graph` both take it.

    Attributes:
        n_vertices: The number of vertices.
        labels: Their names as a list of text, or None if the file only numbers them.
        kind: The one that `read` was given, or else the one that the file was written with.
        edges: An `(m, 2)` array of vertex indices in the file's order. For the kind "simple" each
            edge comes once; for the others, repeats are parallel edges.
    """

    n_vertices: int
    labels: Any
    kind: Kind

    @cached_property
    def edges(self) -> HostArray:
        return self._links_as(self.kind)[0]

    def to_scipy(self, *, dtype: DTypeLike | None = None) -> Any:
        """The adjacency matrix as a SciPy CSR array of ones: symmetric, unless it is directed.

        They are int8 by default, whose products overflow past 127 without a warning.
        """
        return with_dtype(self._pattern_as(self.kind), dtype)

    @abstractmethod
    def _pattern_as(self, kind: Kind) -> Any: ...

    @abstractmethod
    def _links_as(self, kind: Kind) -> tuple[HostArray, list[str] | None]:
        """The edges, with the names of the vertices that `invert` made them from."""

    @abstractmethod
    def _to_graph(self, kind: Kind = SIMPLE) -> Graph: ...

    def __repr__(self) -> str:
        return f"<graph of {self.n_vertices} vertices, from a file>"


class ListedGraph(FileGraph):
    """From a format that lists edges, in any direction and any number of times.

    Args:
        pairs: The listed edges, as vertex indices.
        names: The vertices' names, an array of the integers that name them, or their number.
        is_arc: For each pair or for all, whether the file calls it directed; None if it is silent.
        links: For each pair, the name of the input vertex that `invert` made it from.
        kind: What the file's stamp says.
    """

    # Defaults for what earlier releases pickled.
    kind, _is_fit = SIMPLE, True
    _is_arc: Any = None

    def __init__(
        self,
        pairs: HostArray,
        names: Sequence[Hashable] | HostArray | int,
        options: Options,
        is_arc: HostArray | bool | None = None,
        links: Sequence[Any] | HostArray | None = None,
        kind: Kind = SIMPLE,
    ) -> None:
        self._names, self.n_vertices = names, names if isinstance(names, int) else len(names)
        require_room_for(self.n_vertices)
        self.kind, pairs = options.kind_for(kind), pairs.reshape(-1, 2)
        kept = pairs[:, 0] != pairs[:, 1] if options.drop_loops else slice(None)
        self._pairs, self._is_fit = pairs[kept], False
        links = links if links is None or isinstance(links, np.ndarray) else np.array(links, object)
        self._links = None if links is None else links[kept]
        is_arc = False if options.undirected else is_arc
        self._is_arc = None if is_arc is None else np.broadcast_to(is_arc, len(pairs))[kept]
        self._require_fit(self.kind)

    @cached_property
    def labels(self) -> list[Hashable] | None:
        if isinstance(names := self._names, int):
            return None
        listed = names.tolist() if isinstance(names, np.ndarray) else names
        return list(map(str, listed))

    def _pattern_as(self, kind: Kind) -> Any:
        self._require_fit(kind)
        pairs = self._arcs() if kind == DIRECTED else self._pairs
        return adjacency_of(pairs, self.n_vertices, directed=kind == DIRECTED)

    def _to_graph(self, kind: Kind = SIMPLE) -> Graph:
        return Graph(self._pattern_as(kind), self.labels, known_simple=kind != DIRECTED, kind=kind)

    def _links_as(self, kind: Kind) -> tuple[HostArray, list[str] | None]:
        self._require_fit(kind)
        pairs, kept = self._pairs, None
        if kind == DIRECTED and len(arcs := self._arcs()) > len(pairs):
            return arcs, None
        if kind == SIMPLE and find_repeat(pairs):
            kept = np.sort(np.unique(pair_keys(pairs), return_index=True)[1])
        elif kind not in (SIMPLE, DIRECTED) and self._is_arc is not None:
            kept = ~self._is_arc | (pairs[:, 0] < pairs[:, 1])  # two arcs make one edge
        pairs = pairs if kept is None else pairs[kept]
        if self._links is None:
            return pairs, None
        return _with_links(pairs, self._links if kept is None else self._links[kept])

    def _arcs(self) -> HostArray:
        """An edge that the file calls undirected leads both ways."""
        if self._is_arc is None:
            return self._pairs
        edges = self._pairs[~self._is_arc & (self._pairs[:, 0] != self._pairs[:, 1])]
        return np.concatenate([self._pairs, edges[:, ::-1]])

    def _name(self, vertex: int) -> str:
        return in_message(vertex if isinstance(self._names, int) else self._names[vertex])

    def _require_fit(self, kind: Kind) -> None:
        """For an undirected kind: no loop, and no arc without its reverse."""
        if kind == DIRECTED or self._is_fit:
            return
        has_arcs = self._is_arc is not None and self._is_arc.any()
        if (is_loop := self._pairs[:, 0] == self._pairs[:, 1]).any():
            vertex = self._name(self._pairs[np.argmax(is_loop), 0])
            hint = f"; {TRY_DIRECTED}" if has_arcs else ""
            raise InvalidGraphError(f"vertex {vertex} has a self-loop; {_DROP_LOOPS}{hint}")
        if has_arcs and (one_way := _one_way(self._pairs, self._is_arc)).any():
            raise _no_reverse(*map(self._name, self._pairs[np.argmax(one_way)]))
        self._is_fit = True


class MatrixGraph(FileGraph):
    """From a format that holds a matrix. The matrix is used as it is, unless options change it.

    One that `is_mapped` is not read through here, so its faults show only when it is inverted.
    """

    kind = SIMPLE

    def __init__(
        self,
        matrix: Any,
        options: Options,
        labels: list[Any] | None = None,
        kind: Kind = SIMPLE,
        is_mapped: bool = False,
    ) -> None:
        self.kind = options.kind_for(kind)
        graph = Graph(admit(matrix).matrix, labels, kind=DIRECTED)  # rows are rows until then
        self.n_vertices, self.labels = graph.matrix.shape[0], labels
        if labels is not None and len(labels) != self.n_vertices:
            raise InvalidGraphError(f"there are {len(labels)} labels for {self.n_vertices} rows")
        self._graph = graph
        if is_mapped and not options.drop_loops and not options.undirected:
            return
        if is_mapped:
            flag = "--undirected" if options.undirected else "--drop-loops"
            require_memory(20 * len(graph.matrix.data), f"{flag}, which copies the matrix,")
        if hasattr(graph.matrix, "indices"):
            check_range("indices", graph.matrix.indices, self.n_vertices)
        loops = np.flatnonzero(graph.matrix.diagonal())
        if len(loops) and not options.drop_loops and self.kind != DIRECTED:
            raise InvalidGraphError(f"{self_loop_error(graph, loops[0])}; {_DROP_LOOPS}")
        if (drops := len(loops) and options.drop_loops) or options.undirected:
            from scipy.sparse import tril, triu

            ones = to_csr(canonical_pattern(graph))
            ones = ones + ones.T if options.undirected else ones
            graph.matrix = (triu(ones, 1) + tril(ones, -1)).tocsr() if drops else ones

    def _links_as(self, kind: Kind) -> tuple[HostArray, list[str] | None]:
        return edges_of(self._pattern_as(kind), directed=kind == DIRECTED), None

    def _pattern_as(self, kind: Kind) -> Any:
        return ones_of(self._to_graph(kind))

    def _to_graph(self, kind: Kind = SIMPLE) -> Graph:
        if self.kind == DIRECTED != kind:  # so one side of the diagonal must not pass for both
            ones = self._pattern_as(DIRECTED)
            if len(one_way := np.transpose((ones > ones.T).nonzero())):
                raise _no_reverse(*map(self._graph.shown, one_way[0]))
        return replace(self._graph, kind=kind)


def _with_links(pairs: HostArray, links: HostArray) -> tuple[HostArray, list[str] | None]:
    """Links that are just numbered go back to their places, even if the rows were sorted."""
    if links.dtype.kind == "i" and np.array_equal(np.sort(links), np.arange(len(links))):
        return pairs[np.argsort(links)], None
    names = list(map(str, links.tolist()))
    if set(names) == set(map(str, range(len(names)))):
        return pairs[np.argsort(list(map(int, names)))], None
    return pairs, names


def _one_way(pairs: HostArray, is_arc: HostArray) -> HostArray:
    tails, heads = pairs.astype(np.int64).T
    forward, backward = tails << 32 | heads, heads << 32 | tails
    if np.array_equal(np.sort(forward), np.sort(backward)):
        return np.zeros(len(pairs), bool)
    return is_arc & ~np.isin(backward, np.concatenate([forward, backward[~is_arc]]))


def _no_reverse(tail: str, head: str) -> InvalidGraphError:
    return InvalidGraphError(
        f"the file declares a directed graph, and {tail} -> {head} has no reverse; "
        f"--undirected (undirected=True) ignores directions; {TRY_DIRECTED}"
    )
