"""Collecting a graph from a format that declares its nodes, and lists edges between their ids."""

from array import array
from collections import defaultdict
from collections.abc import Hashable
from itertools import count
from typing import Any

import numpy as np

from .._base.machine import require_memory
from .._errors import InvalidGraphError, note
from .._file_graph import FileGraph
from .._graph import SIMPLE, HostArray, Kind
from .._options import Options
from .file_graph import ListedGraph

_BYTES_PER_ITEM = 100


class DeclaredGraph:
    """Vertices keep the order of their declarations, and edges that of the file.

    Attributes:
        number: Gives each id a number when it is first seen, as a node or as an endpoint.
        ends: Those numbers, two for each edge. A reader's inner loop appends to it directly.
        directions: For the edges that say whether they are directed, by their place.
        links: The `link` attribute of each edge that has one, by its place.
    """

    def __init__(self) -> None:
        self.number: defaultdict[Hashable, int] = defaultdict(count().__next__)
        self.ends = array("i")
        self.directions: dict[int, bool] = {}
        self.links: dict[int, Any] = {}
        self._nodes = array("i")
        self._labels: dict[Hashable, str] = {}

    @property
    def n_edges(self) -> int:
        return len(self.ends) // 2

    def add_node(self, node: Hashable, label: str | None = None) -> None:
        self._nodes.append(self.number[node])
        if label is not None:
            self._labels[node] = label

    def add_edge(self, source: Hashable, target: Hashable) -> None:
        self.ends.extend((self.number[source], self.number[target]))

    def require_room(self) -> None:
        items = len(self._nodes) + self.n_edges
        require_memory(_BYTES_PER_ITEM * items // 2, f"a graph of over {items:,} nodes and edges")

    def vertices(self) -> tuple[HostArray, list[Hashable]]:
        """The vertex of each number, and their names. If none is declared, the edges name them."""
        ids = list(self.number)
        nodes = np.array(self._nodes or range(len(ids)), np.int32)
        uses = np.bincount(nodes, minlength=len(ids))
        if (uses > 1).any():
            raise InvalidGraphError(f"two nodes have the same id, {ids[np.argmax(uses)]!r}")
        if not uses.all():
            raise InvalidGraphError(
                f"an edge ends at {ids[np.argmin(uses)]!r}, which is not among the nodes"
            )
        names = [ids[node] for node in nodes.tolist()]
        if self._labels:
            labels = [self._labels.get(node, str(node)) for node in names]
            if len(set(labels)) < len(labels):
                note("some vertices share a label, so their ids name them instead")
            else:
                names = list(labels)
        return np.argsort(nodes).astype(np.int32), names

    def finish(
        self,
        options: Options,
        is_directed: bool | None,
        order: HostArray | None = None,
        kind: Kind = SIMPLE,
    ) -> FileGraph:
        """The graph. `order` rearranges its edges."""
        vertex_of_number, names = self.vertices()
        pairs = vertex_of_number[np.array(self.ends, np.int32)].reshape(-1, 2)
        is_arc = np.full(len(pairs), bool(is_directed))
        is_arc[list(self.directions)] = list(self.directions.values())
        links = None
        if len(self.links) == len(pairs):
            links = list(self.links.values())
        if order is not None:
            pairs, is_arc = pairs[order], is_arc[order]
            if links:
                links = [links[place] for place in order]
        if is_directed is None:
            return ListedGraph(pairs, names, options, None, links, kind)
        return ListedGraph(pairs, names, options, is_arc, links, kind)
