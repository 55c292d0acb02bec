"""What the writers take."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..._base.rows import row_of_each_entry
from ..._graph import SIMPLE, TRAITS, HostArray, Kind, Lam, Numerals
from ..._root import Repair, RootGraph

_EDGES_PER_WRITE = 1 << 16
_ASCII = bytes(range(128)).decode()


class Rows(NamedTuple):
    """A matrix that need not be in memory. `blocks` gives runs of rows, each after its first."""

    indptr: HostArray
    blocks: Callable[[], Iterable[tuple[int, Lam]]]


class Ends(NamedTuple):
    """The edges of a line graph's root, and any names that their nodes have."""

    edges: HostArray
    labels: Sequence[Any] | None


class EdgeBlock(NamedTuple):
    """A few edges, and their places among all."""

    places: range
    edges: HostArray

    @property
    def numbers(self) -> HostArray:
        return np.arange(self.places.start, self.places.stop)


@dataclass(frozen=True)
class Result:
    """A graph to write: a root, by its edges, or any other by its rows.

    Attributes:
        labels: The names of a root's edges, and of another graph's vertices.
        ends: For a line graph that was built here, what it was built from.
        confidence: For the root of a repair, that of each link.
    """

    content: HostArray | Rows
    n_vertices: int
    labels: Sequence[Any] | None
    kind: Kind = SIMPLE
    ends: Ends | None = None
    confidence: HostArray | None = None

    @classmethod
    def of_root(cls, root: RootGraph, mended: Repair | None = None) -> "Result":
        labels = _plain(root._names)
        if labels is None and root._kept is not None:  # a row's place is no longer its vertex
            labels = root.vertices.tolist()
        confidence = mended.confidence if mended else None
        return cls(root.edges, root.n_nodes, labels, root.kind, confidence=confidence)

    @classmethod
    def of_matrix(cls, lam: Lam, labels: Sequence[Any] | None, kind: Kind = SIMPLE) -> "Result":
        return cls(Rows(lam.indptr, lambda: [(0, lam)]), lam.n_links, _plain(labels), kind)

    @property
    def is_root(self) -> bool:
        return not isinstance(self.content, Rows)

    @property
    def n_edges(self) -> int:
        if not isinstance(self.content, Rows):
            return len(self.content)
        n_entries = int(self.content.indptr[-1])
        if TRAITS[self.kind].is_directed:
            return n_entries
        return n_entries // 2

    @property
    def names(self) -> Sequence[Any]:
        if self.labels:
            return self.labels
        if self.is_root:
            return range(self.n_edges)
        return range(self.n_vertices)

    @cached_property
    def label_texts(self) -> Sequence[str]:
        """The labels as text. They all have one type."""
        if self.labels and isinstance(self.labels[0], str):
            return self.labels
        return list(map(str, self.labels or ()))

    def blocks(self) -> Iterator[EdgeBlock]:
        """Yield the edges a few at a time. Those of a matrix come row by row."""
        done = 0
        for run in self._runs_of_edges():
            for start in range(0, len(run), _EDGES_PER_WRITE):
                edges = run[start : start + _EDGES_PER_WRITE]
                yield EdgeBlock(range(done, done + len(edges)), edges)
                done += len(edges)

    def refuse_characters(self, characters: str, format: str) -> None:
        if isinstance(self.labels, Numerals):
            return
        pattern = re.compile(f"[{characters}]")
        text = "".join(self.label_texts)
        if text.isascii():  # then a search for each of a few characters is many times quicker
            is_unfit = any(character in text for character in pattern.findall(_ASCII))
        else:
            is_unfit = pattern.search(text) is not None
        if is_unfit:
            name = next(filter(pattern.search, self.label_texts))
            raise ValueError(f"{format} cannot hold a character in {name[:60]!a}; write .json")

    def _runs_of_edges(self) -> Iterator[HostArray]:
        if not isinstance(self.content, Rows):
            yield self.content
            return
        for first, (indptr, columns) in self.content.blocks():
            rows = row_of_each_entry(indptr)
            rows += first
            if not TRAITS[self.kind].is_directed:
                is_upper = rows < columns
                rows, columns = rows[is_upper], columns[is_upper]
            yield np.column_stack([rows, columns])


def _plain(labels: Sequence[Any] | None) -> Sequence[Any] | None:
    """The names as files hold them: any that is neither text nor an integer becomes text."""
    if labels is None or isinstance(labels, Numerals) or set(map(type, labels)) in ({str}, {int}):
        return labels
    return list(map(str, labels))
