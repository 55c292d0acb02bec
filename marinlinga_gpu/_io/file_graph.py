"""What a reader returns, and the rules on loops and directions that all formats share."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from .._base.edges import (
    adjacency_of,
    arc_keys,
    find_repeat,
    has_each_reverse,
    pair_keys,
)
from .._base.limits import require_room_for
from .._base.machine import require_memory
from .._errors import TRY_DIRECTED, InvalidGraphError, in_message, note
from .._file_graph import Counted, FileGraph
from .._gate import admit
from .._gate.pattern import canonical_pattern, count_entries
from .._gate.probabilities import ALL_PAIRS, IF_SCORES, are_all_pairs_scored, has_fractions
from .._gate.sparse import check_range
from .._gate.symmetry import edges_of_matrix, is_one_sided, ones_of, self_loop_error
from .._graph import (
    DIRECTED,
    SIMPLE,
    TRAITS,
    Csr,
    EdgeList,
    Graph,
    HostArray,
    Kind,
    Numerals,
    to_csr,
)
from .._options import Options
from .quick.matrices import is_surely_loopless, undirected_matrix

_DROP_LOOPS = "--drop-loops (drop_loops=True) leaves loops out"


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
    kind = SIMPLE
    _is_fit = True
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
        self._names = names
        self.n_vertices = names if isinstance(names, int) else len(names)
        require_room_for(self.n_vertices)
        self.kind = options.kind_for(kind)
        pairs = pairs.reshape(-1, 2)
        kept: HostArray | slice = slice(None)
        if options.drop_loops:
            kept = pairs[:, 0] != pairs[:, 1]
        self._pairs = pairs[kept]
        self._links = None
        if isinstance(links, np.ndarray):
            self._links = links[kept]
        elif links is not None:
            self._links = np.fromiter(links, object, len(links))[kept]
        if options.undirected:
            is_arc = False
        if is_arc is not None:
            self._is_arc = np.broadcast_to(is_arc, len(pairs))[kept]
        self._is_fit = False
        self._require_fit(self.kind, may_have_loops=TRAITS[self.kind].has_loops)

    @cached_property
    def labels(self) -> list[Hashable] | None:
        labels = self._lazy_labels()
        return None if labels is None else list(labels)

    def _lazy_labels(self) -> Sequence[Hashable] | None:
        """The labels, with no integers spelt out that are not already."""
        if "labels" in self.__dict__:
            return self.labels
        if isinstance(self._names, int):
            return None
        if isinstance(self._names, np.ndarray):
            return Numerals(self._names)
        self.labels = list(map(str, self._names))
        return self.labels

    def _pattern_as(self, kind: Kind) -> Csr:
        self._require_fit(kind)
        if TRAITS[kind].is_directed:
            return adjacency_of(self._arcs(), self.n_vertices, directed=True)
        return undirected_matrix(self._pairs, self.n_vertices)

    def _to_graph(self, kind: Kind = SIMPLE) -> Graph:
        matrix = self._pattern_as(kind)
        return Graph(
            matrix, self._lazy_labels(), known_simple=not TRAITS[kind].is_directed, kind=kind
        )

    def _counted(self, kind: Kind) -> Counted:
        graph = self._to_graph(kind)
        return Counted(graph, graph.matrix.nnz // TRAITS[kind].entries_per_pair)

    def _links_as(self, kind: Kind) -> EdgeList:
        self._require_fit(kind, may_have_loops=TRAITS[kind].has_loops)
        edges = EdgeList(self._pairs, self._lazy_labels(), kind, self.n_vertices)
        if TRAITS[kind].is_directed:
            arcs = self._arcs()
            if len(arcs) > len(self._pairs):
                return edges._replace(ids=arcs)
        kept = self._rows_kept_as(kind)
        edges = edges._replace(ids=self._pairs[kept])
        if self._links is None:
            return edges
        return _with_links(edges, self._links[kept])

    def _rows_kept_as(self, kind: Kind) -> HostArray | slice:
        pairs = self._pairs
        if not TRAITS[kind].has_parallels and find_repeat(pairs):
            _, first_rows = np.unique(pair_keys(pairs), return_index=True)
            return np.sort(first_rows)
        if TRAITS[kind].has_twins and self._is_arc is not None:
            return ~self._is_arc | (pairs[:, 0] <= pairs[:, 1])  # two arcs make one edge
        return slice(None)

    def _arcs(self) -> HostArray:
        """An edge that the file calls undirected leads both ways."""
        if self._is_arc is None:
            return self._pairs
        edges = self._pairs[~self._is_arc & (self._pairs[:, 0] != self._pairs[:, 1])]
        return np.concatenate([self._pairs, edges[:, ::-1]])

    def _name(self, vertex: int) -> str:
        if isinstance(self._names, int):
            return in_message(vertex)
        return in_message(self._names[vertex])

    def _require_fit(self, kind: Kind, may_have_loops: bool = False) -> None:
        """Refuse, for an undirected kind, an arc without its reverse, and by default a loop."""
        if TRAITS[kind].is_directed or self._is_fit:
            return
        has_arcs = self._is_arc is not None and self._is_arc.any()
        is_loop = self._pairs[:, 0] == self._pairs[:, 1]
        has_loops = bool(is_loop.any())
        if has_loops and not may_have_loops:
            vertex = self._name(self._pairs[np.argmax(is_loop), 0])
            hint = f"; {TRY_DIRECTED}" if has_arcs else ""
            raise InvalidGraphError(f"vertex {vertex} has a self-loop; {_DROP_LOOPS}{hint}")
        if has_arcs:
            one_way = _one_way(self._pairs, self._is_arc)
            if one_way.any():
                tail, head = self._pairs[np.argmax(one_way)]
                raise _no_reverse(self._name(tail), self._name(head))
        self._is_fit = not has_loops


class MatrixGraph(FileGraph):
    """From a format that holds a matrix. The matrix is used as it is, unless options change it.

    One that `is_mapped` is not read through here, so its faults show only when it is inverted.
    """

    # Defaults for what earlier releases pickled.
    kind = SIMPLE
    _is_mapped = False
    _refusal: str | None = None  # of a multigraph's loops, which only its line graph can take

    def __init__(
        self,
        matrix: Any,
        options: Options,
        labels: Sequence[Any] | None = None,
        kind: Kind = SIMPLE,
        is_mapped: bool = False,
    ) -> None:
        self.kind = options.kind_for(kind)
        graph = Graph(admit(matrix).matrix, labels, kind=DIRECTED)  # rows are rows until then
        self.n_vertices, self.labels = graph.matrix.shape[0], labels
        if labels is not None and len(labels) != self.n_vertices:
            raise InvalidGraphError(f"there are {len(labels)} labels for {self.n_vertices} rows")
        self._graph = graph
        self._is_mapped = is_mapped and not options.drop_loops and not options.undirected
        if self._is_mapped or options.is_scored:
            return
        if is_mapped:
            flag = "--undirected" if options.undirected else "--drop-loops"
            require_memory(20 * len(graph.matrix.data), f"{flag}, which copies the matrix,")
        loops = _loops_of(graph.matrix)
        if are_all_pairs_scored(graph.matrix):
            note(ALL_PAIRS)
        elif options.needs_values and not is_mapped:
            self._read_as(has_unread_fractions=has_fractions(graph.matrix))
        if len(loops) and not options.drop_loops and not TRAITS[self.kind].is_directed:
            message = f"{self_loop_error(graph, loops[0])}; {_DROP_LOOPS}"
            if has_fractions(graph.matrix):
                message += f"; {IF_SCORES}"
            if not TRAITS[self.kind].has_loops:
                raise InvalidGraphError(message)
            self._refusal = message
        drops_loops = options.drop_loops and len(loops) > 0
        if drops_loops or options.undirected:
            graph.matrix = _changed_pattern(graph, options.undirected, drops_loops)

    def _counted(self, kind: Kind) -> Counted:
        graph = self._to_graph(kind)
        # Counting the values of a mapped file would read it from disk once more.
        n_entries = graph.matrix.nnz if self._is_mapped else count_entries(graph.matrix)
        if n_entries is None:
            graph.matrix = to_csr(canonical_pattern(replace(graph, kind=DIRECTED)))
            n_entries = graph.matrix.nnz
        if TRAITS[kind].is_directed or is_one_sided(graph.matrix):
            return Counted(graph, n_entries)
        return Counted(graph, (n_entries + 1) // 2)

    def _count_edges(self) -> int:
        return self._counted(self.kind).n_edges

    def _links_as(self, kind: Kind) -> EdgeList:
        is_with_loops = TRAITS[kind].has_loops and self._refusal
        graph = replace(self._graph, kind=kind) if is_with_loops else self._to_graph(kind)
        return EdgeList(edges_of_matrix(graph), self.labels, kind, self.n_vertices)

    def _pattern_as(self, kind: Kind) -> Csr:
        return ones_of(self._to_graph(kind))

    def _to_graph(self, kind: Kind = SIMPLE) -> Graph:
        if self._refusal and not TRAITS[kind].is_directed:
            raise InvalidGraphError(self._refusal)
        # In a directed file, one side of the diagonal must not pass for both.
        if TRAITS[self.kind].is_directed and not TRAITS[kind].is_directed:
            ones = self._pattern_as(DIRECTED)
            tails, heads = (ones > ones.T).nonzero()
            if len(tails):
                raise _no_reverse(self._graph.shown(tails[0]), self._graph.shown(heads[0]))
        return replace(self._graph, kind=kind)


def _loops_of(matrix: Any) -> HostArray:
    """The vertices that have a self-loop. An index that is out of range is refused."""
    if is_surely_loopless(matrix):
        return np.empty(0, np.intp)
    if hasattr(matrix, "indices"):
        check_range("indices", matrix.indices, matrix.shape[0])
    return np.flatnonzero(matrix.diagonal())


def _changed_pattern(graph: Graph, undirected: bool, drop_loops: bool) -> Csr:
    from scipy.sparse import tril, triu

    ones = to_csr(canonical_pattern(graph))
    if undirected:
        ones = ones + ones.T
    if drop_loops:
        ones = (triu(ones, 1) + tril(ones, -1)).tocsr()
    return ones


def _with_links(edges: EdgeList, links: HostArray) -> EdgeList:
    """The edges with their names. Those that are just numbered go back to their places instead."""
    if links.dtype.kind == "i" and np.array_equal(np.sort(links), np.arange(len(links))):
        return edges._replace(ids=edges.ids[np.argsort(links)])
    names = [str(link) for link in links.tolist()]
    if set(names) == {str(place) for place in range(len(names))}:
        places = [int(name) for name in names]
        return edges._replace(ids=edges.ids[np.argsort(places)])
    return edges._replace(links=names)


def _one_way(pairs: HostArray, is_arc: HostArray) -> HostArray:
    if has_each_reverse(pairs):
        return np.zeros(len(pairs), bool)
    tails, heads = pairs.T
    forward, backward = arc_keys(tails, heads), arc_keys(heads, tails)
    present = np.concatenate([forward, backward[~is_arc]])
    return is_arc & ~np.isin(backward, present)


def _no_reverse(tail: str, head: str) -> InvalidGraphError:
    return InvalidGraphError(
        f"the file declares a directed graph, and {tail} -> {head} has no reverse; "
        f"--undirected (undirected=True) ignores directions; {TRY_DIRECTED}"
    )
