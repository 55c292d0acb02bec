"""Packing inputs of any form, in the order that they come."""

import sys
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np

from .._backends.choice import choose_engine, resolve_name
from .._base.device import device_of, on_device
from .._errors import InvalidGraphError
from .._gate import device, sparse
from .._graph import Graph, HostArray
from .._io.inputs import admit_input
from .._options import Options
from .alone import INPUT_ERRORS, Outcome, solve_alone, solve_left_over, without_traceback
from .joining import compressed_form, join_sound
from .room import Room, dense_work, in_packs, room_for
from .solving import Pack, solve

_COMPRESSED = "csr_array", "csr_matrix", "csc_array", "csc_matrix"


@dataclass(slots=True)
class _Member:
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


# For members of one form: each one's outcome, or None if it must be looked at alone.
_SolveGroup = Callable[[list[_Member], Options], Sequence[Outcome | None]]


def solve_list(
    sources: Iterable[Any],
    options: Options,
    most_ahead: int = sys.maxsize,
    take: Callable[[Any], Any] | None = None,
    are_reused: bool = False,
) -> Iterator[Outcome]:
    """The outcome for each source. The last two arguments are those of `_Enrolment`."""
    enrolment = _Enrolment(options, take, are_reused)
    for members in in_packs(map(enrolment.enrol, sources), most_ahead):
        yield from _by_form(members, options, _solve_group)
        members.clear()  # they may be large, and the next are yet to be loaded


def _by_form(
    members: list[_Member], options: Options, solve_group: _SolveGroup
) -> Iterator[Outcome]:
    places_of_form: defaultdict[Hashable, list[int]] = defaultdict(list)
    for place, member in enumerate(members):
        places_of_form[member.form].append(place)

    outcomes: list[Outcome | None] = [member.error for member in members]
    for form, places in places_of_form.items():
        if form and len(places) > 1:
            group = [members[place] for place in places]
            for place, outcome in zip(places, solve_group(group, options), strict=True):
                outcomes[place] = outcome

    for member, outcome in zip(members, outcomes, strict=True):
        if outcome is None:
            outcome = solve_alone(member.source, options)
        yield outcome


def _solve_group(members: list[_Member], options: Options) -> Sequence[Outcome | None]:
    first = members[0].source
    if not isinstance(first, Graph) or not first.on_device:
        return _solve_host_group(members, options)
    # Small inputs cost less to bring down together than to check where they are.
    matrices = device.download_all([member.matrix for member in members])
    options = options._replace(backend=resolve_name(options.backend, on_device=True))
    enrolment = _Enrolment(options)
    downloaded = [member for _, member in map(enrolment.enrol, matrices)]
    with on_device(device_of(first.matrix)):
        return list(_by_form(downloaded, options, _solve_host_group))


def _solve_host_group(members: list[_Member], options: Options) -> list[Outcome | None]:
    sizes = np.array([member.n_links for member in members])
    is_sound, joined = join_sound([member.matrix for member in members], sizes)
    outcomes: list[Any] = [None] * len(members)
    if joined is not None:
        labels = [member.labels for member in compress(members, is_sound.tolist())]
        found = _solve_joined(joined, sizes[is_sound], labels, options)
        sound_places = np.flatnonzero(is_sound).tolist()
        for place, outcome in zip(sound_places, found, strict=True):
            outcomes[place] = outcome
    if resolve_name(options.backend) == "cupy":
        for place, member in enumerate(members):
            if outcomes[place] is None:
                outcomes[place] = solve_left_over(member.source, options)
    return outcomes


def _solve_joined(
    matrix: Any, sizes: HostArray, labels: list[Any], options: Options
) -> list[Outcome | None]:
    engine, graph = choose_engine(options.backend, Graph(matrix, kind=options.kind))
    try:
        with engine.running(graph):
            lam = engine.compact(graph, canonical=True)
            return solve(Pack(engine, graph, lam, sizes), labels, options)
    except (InvalidGraphError, MemoryError):  # repeated entries may add up to a NaN
        return [None] * len(sizes)


class _Enrolment:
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

    def enrol(self, source: Any) -> tuple[float, _Member]:
        """Its share of a pack, and the member."""
        try:
            member, room = self._admit(source)
        except INPUT_ERRORS as error:
            return 1 / self._on_host.of_pack, _Member(None, error=without_traceback(error))
        n = member.n_links
        if hasattr(member.matrix, "tocoo"):
            work = n + len(member.matrix.data)
        else:
            work = dense_work(n)
        if n == 0 or work > room.of_input:
            return work / room.of_input, _Member(member.source)
        if self._are_reused:
            _take_snapshot(member)
        return work / room.of_pack, member

    def _admit(self, source: Any) -> tuple[_Member, Room]:
        if type(source) in self._compressed_types:
            form = compressed_form(source)
            n = source.shape[0]
            may_have_all_pairs = n > 2 and 2 * len(source.data) in (n * (n - 1), 2 * n * (n - 1))
            if form and not may_have_all_pairs:  # then the pack checks it, with all others
                return _Member(source, form, source, source.shape[0]), self._on_host
        if self._take:
            source = self._take(source)
        graph = admit_input(source, self._kind)
        room = self._on_device if graph.on_device else self._on_host
        form, matrix = _form_of(graph, room)
        return _Member(graph, form, matrix, matrix.shape[0], graph.labels), room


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


def _take_snapshot(member: _Member) -> None:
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
