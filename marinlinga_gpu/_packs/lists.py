"""Packing inputs of any form, in the order that they come."""

import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from copy import copy
from dataclasses import replace
from itertools import compress
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .._backends.choice import choose_backend, resolve_name
from .._base.device import device_of, on_device
from .._errors import InvalidGraphError
from .._gate import admit, device, sparse
from .._gate.packs import compressed_form, side_by_side
from .._graph import FERMION, SIMPLE, BackendChoice, Graph, HostArray
from .solving import INPUT_ERRORS, Outcome, Task, bare, solve, solve_alone, solve_left_over

_Item = TypeVar("_Item")
# Its form, matrix, vertices and labels; and the input itself, or the error that it met.
_Member = tuple[Any, Any, int, Any, Any]


class Room(NamedTuple):
    """The most work in one input that is packed, and in one pack. Work counts rows and entries."""

    of_input: int
    of_pack: int


# A pack reads its graphs twice, so it pays only while a call costs more than reading one. On the
# CPU, a pack fits in the cache.
_ROOM = {
    "numba": Room(1 << 12, 1 << 20),
    "numpy": Room(1 << 14, 1 << 18),
    "cupy": Room(1 << 16, 1 << 23),
}
_DENSE, _FAILED = "dense", "failed"


def room_for(backend: BackendChoice, is_on_device: bool = False) -> Room:
    return _ROOM[resolve_name(backend, is_on_device)]


def dense_work(n: int) -> int:
    return n + n * n // 4


def in_packs(
    sources: Iterable[Any],
    task: Task,
    most: int = sys.maxsize,
    take: Callable[[Any], Any] | None = None,
    are_reused: bool = False,
) -> Iterator[Outcome]:
    """The outcome for each source, with at `most` so many taken ahead.

    Args:
        take: Makes an input of any source that is none yet. Its errors become outcomes too.
        are_reused: Whether a source's arrays may be overwritten once the next is taken.
    """
    rooms = room_for(task.backend), room_for(task.backend, True)
    module = sys.modules.get("scipy.sparse")
    names = "csr_array", "csr_matrix", "csc_array", "csc_matrix"
    compressed = {getattr(module, name, None) for name in names}

    def enrol(source: Any) -> tuple[float, _Member]:
        """Its share of a pack, and what the pack needs of it."""
        try:
            # The pack checks compressed matrices itself, all at once.
            if type(source) in compressed and (form := compressed_form(source)):
                matrix, labels, room = source, None, rooms[0]
            else:
                source = admit(take(source) if take else source, task.kind)
                form, matrix = _form_of(source, room := rooms[source.on_device])
                labels = source.labels
        except INPUT_ERRORS as error:
            return 1 / rooms[0].of_pack, (_FAILED, None, 0, None, bare(error))
        n = matrix.shape[0]
        work = n + len(matrix.data) if hasattr(matrix, "tocoo") else dense_work(n)
        if not 0 < n <= work <= room.of_input:
            return work / room.of_input, (None, None, n, None, source)
        if are_reused:
            matrix = _snapshot(matrix)
            source = replace(source, matrix=matrix) if isinstance(source, Graph) else matrix
        return work / room.of_pack, (form, matrix, n, labels, source)

    for members in fill(map(enrol, sources), most):
        yield from _solve_members(members, task)


def fill(shares: Iterable[tuple[float, _Item]], most: int) -> Iterator[list[_Item]]:
    """Lists of items whose shares add up to about 1. What came before an error is still given."""
    items: list[_Item] = []
    total = 0.0
    try:
        for share, item in shares:
            items.append(item)
            del item  # it may be large, and the next is yet to be loaded
            if (total := total + share) >= 1 or len(items) >= most:
                yield items
                items, total = [], 0.0
    except Exception:
        yield from filter(None, [items])
        raise
    yield from filter(None, [items])


def _form_of(graph: Graph, room: Room) -> tuple[Any, Any]:
    """What it must share with others to be packed with them; and its matrix in that form."""
    matrix = graph.matrix
    if graph.on_device:
        return device.form_of(matrix), matrix
    if isinstance(matrix, np.ndarray):
        return _DENSE, matrix
    if matrix.format != "coo":
        return compressed_form(matrix), matrix
    if matrix.shape[0] + matrix.nnz > room.of_input:
        return None, matrix
    return compressed_form(matrix := sparse.own_copy(matrix)), matrix


def _snapshot(matrix: Any) -> Any:
    if not hasattr(matrix, "tocoo"):
        return matrix.copy()
    matrix = copy(matrix)  # SciPy's own copy would refuse or trust broken arrays
    for name in {"data", "indices", "indptr", "row", "col"} & vars(matrix).keys():
        setattr(matrix, name, getattr(matrix, name).copy())
    return matrix


def _solve_members(members: list[_Member], task: Task) -> Iterator[Outcome]:
    groups = defaultdict(list)
    for place, member in enumerate(members):
        groups[member[0]].append(place)
    outcomes: list[Outcome | None] = [None] * len(members)
    for form, places in groups.items():
        if form == _FAILED:
            found = [members[place][-1] for place in places]
        elif form and len(places) > 1:
            found = _solve_group([members[place] for place in places], task)
        else:
            continue
        for place, outcome in zip(places, found, strict=True):
            outcomes[place] = outcome
    for outcome, member in zip(outcomes, members, strict=True):
        yield solve_alone(member[-1], task) if outcome is None else outcome
    members.clear()


def _solve_group(members: list[_Member], task: Task) -> list[Any]:
    _, matrices, sizes, labels, sources = zip(*members, strict=True)
    if isinstance(sources[0], Graph) and sources[0].on_device:
        # Small inputs cost less to bring down together than to check where they are.
        return solve_downloaded(device.download_all(matrices), device_of(matrices[0]), task)
    is_sound, joined = side_by_side(matrices, np.array(sizes))
    outcomes: list[Any] = [None] * len(members)
    if joined is not None:
        labels = tuple(compress(labels, is_sound.tolist()))
        found = _solve_joined(joined, np.array(sizes)[is_sound], labels, task)
        for place, outcome in zip(np.flatnonzero(is_sound).tolist(), found, strict=True):
            outcomes[place] = outcome
    if resolve_name(task.backend) != "cupy":
        return outcomes
    return [
        solve_left_over(source, task) if outcome is None else outcome
        for outcome, source in zip(outcomes, sources, strict=True)
    ]


def _solve_joined(matrix: Any, sizes: HostArray, labels: Any, task: Task) -> Iterable[Any]:
    engine, graph = choose_backend(task.backend, Graph(matrix, kind=task.kind))
    try:
        with engine.running(graph):
            # Only for a simple root may `compact` leave the rows unchecked.
            lam = engine.compact(replace(graph, kind=FERMION) if task.kind == SIMPLE else graph)
            return solve(engine, graph, lam, sizes, labels, task)
    except (InvalidGraphError, MemoryError):  # repeated entries may add up to a NaN
        return [None] * len(sizes)


def solve_downloaded(matrices: Iterable[Any], gpu: Any, task: Task) -> list[Outcome]:
    with on_device(gpu):
        return list(in_packs(matrices, task._replace(backend=resolve_name(task.backend, True))))
