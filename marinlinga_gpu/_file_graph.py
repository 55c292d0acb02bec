"""What `read` returns, as every operation sees it. `_io` has its subclasses."""

from abc import ABC, abstractmethod
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple, Self

from numpy.typing import DTypeLike

from ._base.edges import with_dtype
from ._errors import InvalidGraphError
from ._graph import SIMPLE, Csr, EdgeList, Graph, HostArray, Kind, Reading


class Counted(NamedTuple):
    graph: Graph
    n_edges: int


class FileGraph(ABC):
    """A graph from a file or a table, as `read` returns it. `invert` and `line_graph` both take it.

    Its repr says how the file was read: the format, any columns or variable, and the counts.

    Attributes:
        n_vertices: The number of vertices.
        labels: Their names as a list of text, or None if the file only numbers them.
        kind: The one that `read` was given, or else the one that the file was written with.
        edges: An `(m, 2)` array of vertex indices in the file's order. For the kind "simple" each
            edge comes once; for the others, repeats are parallel edges.

    Examples:
        >>> import marinlinga_gpu as mg
        >>> graph = mg.read([{"source": "a", "target": "b"}])
        >>> graph.n_vertices, graph.labels, mg.invert(graph).n_links
        (2, ['a', 'b'], 2)
    """

    n_vertices: int
    labels: Any
    kind: Kind
    _reading: tuple[Any, ...] = ()
    _is_scored = False

    @cached_property
    def edges(self) -> HostArray:
        return self._links_as(self.kind).ids

    def to_scipy(self, *, dtype: DTypeLike | None = None) -> Csr:
        """Build the adjacency matrix, which is symmetric unless the graph is directed.

        Args:
            dtype: The type of the values. Ones are int8 by default, whose products overflow past
                127 without a warning.

        Returns:
            A SciPy CSR array of ones, or of the probabilities or scores that were read.

        Examples:
            >>> import marinlinga_gpu as mg
            >>> graph = mg.read([{"source": "a", "target": "b"}])
            >>> graph.to_scipy().toarray().tolist()
            [[0, 1], [1, 0]]
        """
        return with_dtype(self._pattern_as(self.kind), dtype)

    @abstractmethod
    def _pattern_as(self, kind: Kind) -> Csr: ...

    @abstractmethod
    def _links_as(self, kind: Kind) -> EdgeList: ...

    @abstractmethod
    def _to_graph(self, kind: Kind = SIMPLE) -> Graph: ...

    @abstractmethod
    def _counted(self, kind: Kind) -> Counted:
        """The graph to invert, perhaps without its values; and the number of its edges."""

    def _count_edges(self) -> int:
        return len(self.edges)

    def _read_as(self, **choices: Any) -> Self:
        """Keep these fields of a `Reading`."""
        self._reading = tuple(self._how_read()._replace(**choices))
        return self

    def _how_read(self) -> Reading:
        return Reading(*self._reading)

    def _sentence(self, n_edges: int | None) -> str:
        """How it was read, for the user to check."""
        reading = self._how_read()
        counts = _count(self.n_vertices, "vertex", "vertices")
        if n_edges is not None:
            counts += f", {_count(n_edges, 'edge', 'edges')}"
        return f"read {reading.file} as {reading.format}{_choices_in(reading)}: {counts}"

    def __repr__(self) -> str:
        n_edges = None
        with suppress(InvalidGraphError):  # a matrix shows some faults only when it is used
            n_edges = self._count_edges()
        return f"<FileGraph {self._sentence(n_edges)}>"


def _choices_in(reading: Reading) -> str:
    """The variable and the columns that were taken, in brackets; or nothing."""
    choices = []
    if reading.variable is not None:
        choices.append(reading.variable)
    if reading.columns:
        listed = ", ".join(str(column)[:40] for column in reading.columns)
        are_positions = all(isinstance(column, int) for column in reading.columns)
        choices.append(f"columns {listed}" if are_positions else listed)
    if not choices:
        return ""
    return f" ({'; '.join(choices)})"


def _count(number: int, one: str, many: str) -> str:
    return f"{number:,} {one if number == 1 else many}"
