"""Files whose values are probabilities or scores: a matrix of them, or edges with one each."""

from abc import abstractmethod
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from .._base.edges import arc_keys, edges_of, with_dtype
from .._base.names import as_text
from .._base.rows import row_of_each_entry
from .._errors import TRY_DIRECTED, InvalidGraphError
from .._file_graph import Counted, FileGraph
from .._gate.probabilities import (
    TO_AVERAGE,
    admit_probabilities,
    are_close,
    checked_probabilities,
)
from .._gate.scores import admit_scores, only_entries
from .._gate.symmetry import ones_of
from .._graph import DIRECTED, SIMPLE, TRAITS, Csr, EdgeList, Graph, HostArray, Kind
from .._options import Options
from .file_graph import MatrixGraph


class ScoredGraph(FileGraph):
    """For `repair`. To any other function, each pair with a value other than 0 is an edge."""

    _is_scored = True
    _are_scores = False  # the default for what earlier releases pickled

    def __init__(self, n_vertices: int, labels: list[Hashable] | None, options: Options) -> None:
        self.n_vertices, self.labels, self.kind = n_vertices, labels, options.kind
        self._averages, self._drops_loops = options.undirected, options.drop_loops
        self._are_scores = options.scores

    def to_scipy(self, *, dtype: DTypeLike | None = None) -> Csr:
        """The values as a SciPy CSR array. It stores a score of 0, unlike a pair that has none."""
        return with_dtype(self._to_graph(self.kind).matrix, dtype)

    @abstractmethod
    def _matrix_as(self, kind: Kind) -> Csr: ...

    def _to_graph(self, kind: Kind = SIMPLE) -> Graph:
        is_directed = TRAITS[kind].is_directed and not self._averages
        read_as: Kind = DIRECTED if is_directed else SIMPLE
        given = Graph(self._matrix_as(read_as), self.labels)
        admit_values = admit_scores if self._are_scores else admit_probabilities
        matrix = admit_values(given, read_as, self._averages).matrix
        if self._drops_loops and is_directed:
            matrix = only_entries(matrix, row_of_each_entry(matrix.indptr) != matrix.indices)
        if not self._are_scores:
            matrix.eliminate_zeros()
        return Graph(matrix, self.labels, kind=kind)

    def _pattern_as(self, kind: Kind) -> Csr:
        return ones_of(self._to_graph(kind))

    def _links_as(self, kind: Kind) -> EdgeList:
        pairs = edges_of(self._pattern_as(kind), directed=TRAITS[kind].is_directed)
        return EdgeList(pairs, self.labels, kind, self.n_vertices)

    def _counted(self, kind: Kind) -> Counted:
        graph = self._to_graph(kind)
        return Counted(graph, graph.matrix.nnz // TRAITS[kind].entries_per_pair)


class ScoredMatrix(ScoredGraph):
    def __init__(self, source: MatrixGraph, options: Options) -> None:
        super().__init__(source.n_vertices, source.labels, options)
        self.kind, self._reading = source.kind, source._reading
        self._matrix = source._graph.matrix
        if options.scores:
            admit_scores(source._graph, self.kind, averages=True)
        else:
            checked_probabilities(replace(source._graph, kind=self.kind))

    def _matrix_as(self, kind: Kind) -> Csr:
        return self._matrix


class ScoredList(ScoredGraph):
    def __init__(self, edges: EdgeList, options: Options) -> None:
        assert edges.values is not None
        super().__init__(len(edges.labels), list(map(as_text, edges.labels)), options)
        self._pairs, self._values, self._is_arc = edges.ids, edges.values, edges.is_arc

    def _matrix_as(self, kind: Kind) -> Csr:
        from scipy.sparse import csr_array

        pairs, values = self._pairs, self._values
        if not TRAITS[kind].is_directed:
            pairs = np.sort(pairs)
        elif self._is_arc is False:
            pairs, values = np.concatenate([pairs, pairs[:, ::-1]]), np.tile(values, 2)
        keys = arc_keys(pairs[:, 0], pairs[:, 1])
        _, firsts, places = np.unique(keys, return_index=True, return_inverse=True)
        if not self._averages:
            self._require_agreement(pairs, values, values[firsts][places], kind)
        means = np.bincount(places, values) / np.bincount(places)
        if self._are_scores and not self._averages:  # a mean of three could round, and undo a tie
            means = values[firsts]
        rows, columns = pairs[firsts].T
        return csr_array((means, (rows, columns)), (self.n_vertices, self.n_vertices))

    def _require_agreement(
        self, pairs: HostArray, values: HostArray, first_values: HostArray, kind: Kind
    ) -> None:
        differs = ~are_close(values, first_values)
        if not differs.any():
            return
        row = differs.argmax()
        a, b = map(Graph(None, self.labels).shown, pairs[row])
        advice = "delete one"
        if not TRAITS[kind].is_directed:
            advice = f"to average them, {TO_AVERAGE}; {TRY_DIRECTED}"
        noun = "scores" if self._are_scores else "probabilities"
        raise InvalidGraphError(
            f"the pair {a}, {b} has the {noun} {first_values[row]} and {values[row]}; {advice}"
        )


def with_probabilities(graph: FileGraph, options: Options) -> ScoredGraph:
    """What any reader made of a file that should hold them."""
    if isinstance(graph, MatrixGraph):
        return ScoredMatrix(graph, options)
    if not isinstance(graph, ScoredGraph):
        raise no_probabilities()
    return graph


def as_it_was_read(source: Any, options: Options) -> Options:
    """The options, with a file's values taken as they were read, unless the options say."""
    if not isinstance(source, ScoredGraph):
        return options
    if source._are_scores and options.probabilities:
        raise ValueError("this was read with scores=True; read it with probabilities=True instead")
    if options.is_scored:
        return options
    return options._replace(scores=source._are_scores, probabilities=not source._are_scores)


def no_probabilities() -> InvalidGraphError:
    return InvalidGraphError(
        "scores and probabilities are read only from a matrix, or from an edge list's third column"
    )
