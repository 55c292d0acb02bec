"""The result of an inversion."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ._edges import adjacency_of
from ._graph import HostArray


@dataclass(frozen=True, eq=False, repr=False)
class RootGraph:
    """A graph whose line graph is the input, checked against every entry of it.

    Attributes:
        edges: An `(n, 2)` int32 array on the host. Row i holds the two endnodes of input vertex
            i, the lower first. Nodes are numbered from 0 with no gaps.
        labels: The input's vertex names as a list, or None if it had none.
        backend: The name of the backend that ran.

    >>> import marinlinga_gpu as mg
    >>> root = mg.invert([[0, 1], [1, 0]], backend="numpy")
    >>> root
    RootGraph(3 nodes, 2 links, backend='numpy')
    >>> list(root.to_networkx().edges(data="link"))
    [(0, 1, 0), (0, 2, 1)]
    """

    edges: HostArray
    labels: list[Hashable] | None
    backend: str

    @cached_property
    def n_nodes(self) -> int:
        """The number of nodes."""
        return int(self.edges.max(initial=-1)) + 1

    def to_networkx(self) -> Any:
        """The root as an `nx.Graph`. Each edge carries its input vertex as `link`."""
        import networkx as nx

        links = range(len(self.edges)) if self.labels is None else self.labels
        graph = nx.Graph()
        graph.add_nodes_from(range(self.n_nodes))
        graph.add_edges_from(
            (a, b, {"link": link}) for (a, b), link in zip(self.edges.tolist(), links, strict=True)
        )
        return graph

    def to_scipy(self) -> Any:
        """The root's symmetric adjacency matrix, as a SciPy CSR array of int8 ones."""
        return adjacency_of(self.edges, self.n_nodes)

    def __repr__(self) -> str:
        return f"RootGraph({self.n_nodes} nodes, {len(self.edges)} links, backend={self.backend!r})"
