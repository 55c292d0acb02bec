"""What the writers take."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..._graph import SIMPLE, HostArray
from ..._root import RootGraph


@dataclass(frozen=True)
class Result:
    """A graph to write. The labels name the edges of a root, and the vertices of a line graph."""

    edges: HostArray
    n_vertices: int
    labels: Sequence[Any] | None
    is_root: bool
    kind: str = SIMPLE

    @classmethod
    def of_root(cls, root: RootGraph) -> "Result":
        labels = root.labels
        if labels is None and root._kept is not None:  # a row's place is no longer its vertex
            labels = root.vertices.tolist()
        return cls(root.edges, root.n_nodes, labels, True, root.kind)

    @property
    def names(self) -> Sequence[Any]:
        return self.labels or range(len(self.edges) if self.is_root else self.n_vertices)

    def refuse_characters(self, characters: str, format: str) -> None:
        pattern = re.compile(f"[{characters}]")
        if self.labels and pattern.search("".join(map(str, self.labels))):
            name = next(filter(pattern.search, map(str, self.labels)))
            raise ValueError(f"{format} cannot hold a character in {name[:60]!a}; write .json")
