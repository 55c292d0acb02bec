"""The result of an inversion."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import DTypeLike

from ._base.edges import adjacency_of, link_counts, with_dtype
from ._errors import note
from ._graph import SIMPLE, TRAITS, BackendName, Csr, HostArray, Kind, Numerals

if TYPE_CHECKING:
    from networkx import Graph as NetworkxGraph
    from pandas import DataFrame
else:
    NetworkxGraph = DataFrame = Any  # as both are imported only when they are used

# The confidence below which reports and pictures call a link doubtful.
DOUBTFUL_BELOW = 0.9


@dataclass(frozen=True, eq=False, repr=False)
class RootGraph:
    """A graph whose line graph is the input, or the kept part, checked against every entry of it.

    Attributes:
        edges: An `(n, 2)` int32 array on the host. Row i holds the two endnodes of input vertex
            `vertices[i]`: the lower first, or tail and head. Nodes run from 0 with no gaps.
        labels: The name of each row's vertex as a list, or None if the input had none.
        backend: The name of the backend that ran, or "file" for a root from `read_root`.
        kind: "simple", "multigraph", "fermion" or "directed".
        vertices: The input indices that the rows stand for, rising. From `invert`, that is all.
        n_nodes: The number of nodes.
        n_links: The number of links, which is that of the rows of `edges`.
        degrees: For each node, the number of link ends there. A directed loop has two.

    Examples:
        >>> import marinlinga_gpu as mg
        >>> root = mg.invert([[0, 1], [1, 0]], backend="numpy")
        >>> root
        RootGraph(3 nodes, 2 links, backend='numpy')
        >>> root.edges.tolist(), root.degrees.tolist()
        ([[0, 1], [0, 2]], [2, 1, 1])
    """

    edges: HostArray
    labels: list[Hashable] | None
    backend: BackendName | Literal["file"]
    # Results that were pickled before these existed take the class's defaults.
    kind: Kind = field(default=SIMPLE, kw_only=True)
    _kept: HostArray | None = field(default=None, kw_only=True)

    # A frozen class's own would take as long as inverting a small graph in a pack.
    def __init__(
        self,
        edges: HostArray,
        labels: Sequence[Hashable] | None,
        backend: BackendName | Literal["file"],
        *,
        kind: Kind = SIMPLE,
        _kept: HostArray | None = None,
    ) -> None:
        own = self.__dict__
        own["edges"] = edges
        own["_numerals" if type(labels) is Numerals else "labels"] = labels
        own["backend"] = backend
        own["kind"] = kind
        own["_kept"] = _kept

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> list[str]:
            """Spell out numerals on first use. A million of them take longer than inverting."""
            if name != "labels" or "_numerals" not in self.__dict__:
                raise AttributeError(f"'RootGraph' object has no attribute {name!r}")
            return self.__dict__.setdefault("labels", list(self.__dict__["_numerals"]))

    def __getstate__(self) -> dict[str, Any]:
        state = {**self.__dict__, "labels": self.labels}
        state.pop("_numerals", None)
        return state

    @property
    def _names(self) -> Sequence[Hashable] | None:
        """The labels, with no numerals spelt out that are not already."""
        return self.__dict__.get("labels", self.__dict__.get("_numerals"))

    @cached_property
    def vertices(self) -> HostArray:
        """The input indices that the rows stand for, rising. From `invert`, that is all of them."""
        if self._kept is None:
            return np.arange(len(self.edges), dtype=np.int32)
        return self._kept

    @cached_property
    def n_nodes(self) -> int:
        """The number of nodes."""
        return int(self.edges.max(initial=-1)) + 1

    @property
    def n_links(self) -> int:
        """The number of links, which is that of the rows of `edges`."""
        return len(self.edges)

    @property
    def degrees(self) -> HostArray:
        """For each node, the number of link ends there. A directed loop has two."""
        return np.bincount(self.edges.ravel(), minlength=self.n_nodes)

    def cliques(self) -> list[list[Hashable]]:
        """List the input vertices that meet at each node.

        Returns:
            For each node, a list of their labels, or else of their indices.

        Examples:
            >>> import marinlinga_gpu as mg
            >>> mg.invert([[0, 1], [1, 0]]).cliques()
            [[0, 1], [0], [1]]
        """
        cliques: list[list[Hashable]] = [[] for _ in range(self.n_nodes)]
        for (a, b), link in zip(self.edges.tolist(), self._links(), strict=True):
            cliques[a].append(link)
            if b != a:
                cliques[b].append(link)
        return cliques

    def incidence(self) -> Csr:
        """Build the matrix of nodes by links.

        Returns:
            A SciPy CSR array of float64, with a 1 at each end of a link. As in NetworkX, an arc has
            -1 at its tail and 1 at its head, so a loop's column is empty.

        Examples:
            >>> import marinlinga_gpu as mg
            >>> mg.invert([[0, 1], [1, 0]]).incidence().toarray().tolist()
            [[1.0, 1.0], [1.0, 0.0], [0.0, 1.0]]
        """
        from scipy.sparse import csr_array

        at_first_end = -1.0 if TRAITS[self.kind].is_directed else 1.0
        values = np.tile([at_first_end, 1.0], self.n_links)
        links = np.arange(self.n_links, dtype=np.int32).repeat(2)
        matrix = csr_array((values, (self.edges.ravel(), links)), (self.n_nodes, self.n_links))
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        return matrix

    def to_pandas(self) -> DataFrame:
        """Make a frame with a row for each link, in order. It needs pandas.

        Returns:
            The columns `source`, `target` and `link`. The last has the label, or else the index, of
            the input vertex, so attributes can be joined on it.

        Examples:
            >>> import marinlinga_gpu as mg
            >>> mg.invert([[0, 1], [1, 0]]).to_pandas()
               source  target  link
            0       0       1     0
            1       0       2     1
        """
        import pandas as pd

        links = pd.Series(self.vertices if self.labels is None else self.labels)
        return pd.DataFrame({"source": self.edges[:, 0], "target": self.edges[:, 1], "link": links})

    def _links(self) -> Sequence[Hashable]:
        return self.vertices.tolist() if self.labels is None else self.labels

    def to_networkx(self) -> NetworkxGraph:
        """Make a graph of NetworkX, which does not keep the order of the links.

        Returns:
            A `Graph`, `MultiGraph` or `MultiDiGraph`. Each edge has its input vertex as `link`.

        Examples:
            >>> import marinlinga_gpu as mg
            >>> list(mg.invert([[0, 1], [1, 0]]).to_networkx().edges(data="link"))
            [(0, 1, 0), (0, 2, 1)]
        """
        import networkx as nx

        links = self._links()
        if TRAITS[self.kind].is_directed:
            graph = nx.MultiDiGraph()
        elif TRAITS[self.kind].has_parallels:
            graph = nx.MultiGraph()
        else:
            graph = nx.Graph()
        graph.add_nodes_from(range(self.n_nodes))
        graph.add_edges_from(
            (a, b, {"link": link}) for (a, b), link in zip(self.edges.tolist(), links, strict=True)
        )
        return graph

    def to_scipy(self, *, dtype: DTypeLike | None = None) -> Csr:
        """Build the root's adjacency matrix, which does not keep the order of the links.

        Args:
            dtype: The type of the values. A simple root's are int8 by default, whose products
                overflow past 127. If a degree is higher than that, it warns.

        Returns:
            A SciPy CSR array, in which each value counts the links between two nodes.

        Examples:
            >>> import marinlinga_gpu as mg
            >>> mg.invert([[0, 1], [1, 0]]).to_scipy().toarray().tolist()
            [[0, 1, 1], [1, 0, 0], [1, 0, 0]]
        """
        if not TRAITS[self.kind].has_parallels:
            highest = int(self.degrees.max(initial=0)) if dtype is None else 0
            if highest > np.iinfo(np.int8).max:
                note(
                    f"a node has the degree {highest:,}, which overflows this int8 matrix in a "
                    "Laplacian or a product; pass dtype=float"
                )
            return with_dtype(adjacency_of(self.edges, self.n_nodes), dtype)
        counts = link_counts(self.edges, self.n_nodes, directed=TRAITS[self.kind].is_directed)
        return with_dtype(counts, dtype)

    def __repr__(self) -> str:
        sizes = f"{self.n_nodes} nodes, {len(self.edges)} links"
        kind = "" if self.kind == SIMPLE else f", kind={self.kind!r}"
        return f"RootGraph({sizes}, backend={self.backend!r}{kind})"


@dataclass(frozen=True, eq=False, repr=False)
class Repair:
    """Edits that give a graph a root, and a proof of how few would do.

    Attributes:
        root: The root of the input with the edits made, checked against every entry of that.
        added: The pairs that were joined, as a sorted `(k, 2)` int32 array of input vertices. The
            lower comes first, unless the graph is directed.
        removed: The pairs that were parted, in the same form.
        cost: That of the edits: 1 for each addition, and `remove_cost` for each removal. With
            probabilities or scores, each pair has a cost of its own.
        witnesses: Vertex sets as in `NotALineGraphError`. None has a root, and no two share a pair.
        lower_bound: The sum of each one's cheapest edit. No repair is cheaper, so if it equals
            `cost`, this one is minimal.
        remove_cost: The price that was used, as given or as "auto" chose it. Passing it again
            gives the same repair, unless there are probabilities. Scores have None.
        confidence: For each link, the chance that it joins the right two nodes, if it was asked
            for. Otherwise None.

    Examples:
        >>> import marinlinga_gpu as mg
        >>> claw = [[0, 1, 1, 1], [1, 0, 0, 0], [1, 0, 0, 0], [1, 0, 0, 0]]
        >>> mended = mg.repair(claw, remove_cost=2)
        >>> len(mended.added), len(mended.removed), mended.root.n_links
        (1, 0, 4)
    """

    root: RootGraph
    added: HostArray
    removed: HostArray
    cost: float
    witnesses: list[tuple[int, ...]]
    lower_bound: float
    # Results that were pickled before these existed take the class's defaults.
    remove_cost: float | None = field(default=1, kw_only=True)
    confidence: HostArray | None = field(default=None, kw_only=True)
    _is_weighed: bool = field(default=False, kw_only=True)

    def __repr__(self) -> str:
        edits = f"{len(self.added)} added, {len(self.removed)} removed"
        costs = f"cost={self.cost:.10g}, lower_bound={self.lower_bound:.10g}"
        if self.remove_cost in (1, None):
            return f"Repair({edits}, {costs})"
        return f"Repair({edits}, {costs}, remove_cost={self.remove_cost:.10g})"
