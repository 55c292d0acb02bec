"""What a pack needs to know of each input in a list."""

import sys
from collections.abc import Callable, Hashable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._gate import device, sparse
from .._gate.packs import compressed_form
from .._graph import Graph
from .._io.inputs import admit_input
from .._options import Options
from .alone import INPUT_ERRORS, bare
from .room import Room, dense_work, room_for

_COMPRESSED = "csr_array", "csr_matrix", "csc_array", "csc_matrix"


@dataclass(slots=True)
class Member:
    """One input.

    Attributes:
        source: What to invert if no pack settles it.
        form: What it must share with others to be packed with them, or None if it goes alone.
        matrix: The input in that form.
        error: What went wrong in taking it.
    """

    source: Any
    form: Hashable = None
    matrix: Any = None
    n_links: int = 0
    labels: Sequence[Hashable] | None = None
    error: Exception | None = None


class Enrolment:
    """Makes members of the inputs of one call.

    Args:
        take: Makes an input of any source that is none yet. Its errors become outcomes too.
        are_reused: Whether a source's arrays may be overwritten once the next is taken.
    """

    def __init__(
        self, options: Options, take: Callable[[Any], Any] | None = None, are_reused: bool = False
    ) -> None:
        self._kind = options.kind
        self._take = take
        self._are_reused = are_reused
        self._on_host = room_for(options.backend)
        self._on_device = room_for(options.backend, is_on_device=True)
        scipy_sparse = sys.modules.get("scipy.sparse")
        self._compressed_types = {getattr(scipy_sparse, name, None) for name in _COMPRESSED}

    def enrol(self, source: Any) -> tuple[float, Member]:
        """Its share of a pack, and the member."""
        try:
            member, room = self._admit(source)
        except INPUT_ERRORS as error:
            return 1 / self._on_host.of_pack, Member(None, error=bare(error))
        n = member.n_links
        if hasattr(member.matrix, "tocoo"):
            work = n + len(member.matrix.data)
        else:
            work = dense_work(n)
        if n == 0 or work > room.of_input:
            return work / room.of_input, Member(member.source)
        if self._are_reused:
            _take_snapshot(member)
        return work / room.of_pack, member

    def _admit(self, source: Any) -> tuple[Member, Room]:
        if type(source) in self._compressed_types:
            form = compressed_form(source)
            n = source.shape[0]
            may_have_all_pairs = n > 2 and 2 * len(source.data) in (n * (n - 1), 2 * n * (n - 1))
            if form and not may_have_all_pairs:  # then the pack checks it, with all others
                return Member(source, form, source, source.shape[0]), self._on_host
        if self._take:
            source = self._take(source)
        graph = admit_input(source, self._kind)
        room = self._on_device if graph.on_device else self._on_host
        form, matrix = _form_of(graph, room)
        return Member(graph, form, matrix, matrix.shape[0], graph.labels), room


def _form_of(graph: Graph, room: Room) -> tuple[Any, Any]:
    """Its form, and its matrix in that form."""
    matrix = graph.matrix
    if graph.on_device:
        return device.form_of(matrix), matrix
    if isinstance(matrix, np.ndarray):
        return "dense", matrix
    if matrix.format == "coo":
        if matrix.shape[0] + matrix.nnz > room.of_input:
            return None, matrix
        matrix = sparse.own_copy(matrix)
    return compressed_form(matrix), matrix


def _take_snapshot(member: Member) -> None:
    member.matrix = _copy_of(member.matrix)
    if isinstance(member.source, Graph):
        member.source = replace(member.source, matrix=member.matrix)
    else:
        member.source = member.matrix


def _copy_of(matrix: Any) -> Any:
    if not hasattr(matrix, "tocoo"):
        return matrix.copy()
    matrix = copy(matrix)  # SciPy's own copy would refuse or trust broken arrays
    for name in "data", "indices", "indptr", "row", "col":
        if name in vars(matrix):
            setattr(matrix, name, getattr(matrix, name).copy())
    return matrix
