"""What the writers take."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..._graph import DIRECTED, SIMPLE, HostArray, Kind, Lam
from ..._root import RootGraph

_EDGES_PER_WRITE = 1 << 16


class Rows(NamedTuple):
    """A matrix that need not be in memory. `blocks` gives runs of rows, each after its first."""

    indptr: HostArray
    blocks: Callable[[], Iterable[tuple[int, Lam]]]


@dataclass(frozen=True)
class Result:
    """A graph to write: a root, by its edges, or any other by its rows.

    Attributes:
        labels: The names of a root's edges, and of another graph's vertices.
        ends: For a line graph, the edges of its root, and any names that their nodes have.
    """

    content: HostArray | Rows
    n_vertices: int
    labels: Sequence[Any] | None
    kind: Kind = SIMPLE
    ends: tuple[HostArray, Sequence[Any] | None] | None = None

    @classmethod
    def of_root(cls, root: RootGraph) -> "Result":
        labels = _plain(root.labels)
        if labels is None and root._kept is not None:  # a row's place is no longer its vertex
            labels = root.vertices.tolist()
        return cls(root.edges, root.n_nodes, labels, root.kind)

    @classmethod
    def of_matrix(cls, lam: Lam, labels: Sequence[Any] | None, kind: Kind = SIMPLE) -> "Result":
        return cls(Rows(lam.indptr, lambda: [(0, lam)]), lam.n_links, _plain(labels), kind)

    @property
    def is_root(self) -> bool:
        return not isinstance(self.content, Rows)

    @property
    def n_edges(self) -> int:
        if isinstance(self.content, Rows):
            return int(self.content.indptr[-1]) // (1 if self.kind == DIRECTED else 2)
        return len(self.content)

    @property
    def names(self) -> Sequence[Any]:
        return self.labels or range(self.n_edges if self.is_root else self.n_vertices)

    def edges(self) -> Iterator[tuple[range, HostArray]]:
        """A few at a time, after their places. Those of a matrix come row by row."""
        done = 0
        for block in [self.content] if not isinstance(self.content, Rows) else self._of_rows():
            for start in range(0, len(block), _EDGES_PER_WRITE):
                edges = block[start : start + _EDGES_PER_WRITE]
                yield range(done, done := done + len(edges)), edges

    def refuse_characters(self, characters: str, format: str) -> None:
        pattern = re.compile(f"[{characters}]")
        names = [str(label) for label in self.labels or ()]
        if pattern.search("".join(names)):
            name = next(filter(pattern.search, names))
            raise ValueError(f"{format} cannot hold a character in {name[:60]!a}; write .json")

    def _of_rows(self) -> Iterator[HostArray]:
        assert isinstance(self.content, Rows)
        for first, (indptr, indices) in self.content.blocks():
            rows = np.arange(first, first + len(indptr) - 1, dtype=np.int32).repeat(np.diff(indptr))
            kept = slice(None) if self.kind == DIRECTED else rows < indices
            yield np.column_stack([rows[kept], indices[kept]])


def _plain(labels: Sequence[Any] | None) -> Sequence[Any] | None:
    """Files hold text and integers, so any other name becomes text."""
    if labels is None or set(map(type, labels)) in ({str}, {int}):
        return labels
    return list(map(str, labels))
