"""Packing inputs of any form, in the order that they come."""

import sys
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import compress
from typing import Any

import numpy as np

from .._backends.choice import choose_engine, resolve_name
from .._base.device import device_of, on_device
from .._errors import InvalidGraphError
from .._gate import device
from .._gate.packs import side_by_side
from .._graph import Graph, HostArray
from .._options import Options
from .alone import Outcome, solve_alone, solve_left_over
from .members import Enrolment, Member
from .room import fill
from .solving import Pack, solve

# For members of one form: each one's outcome, or None if it must be looked at alone.
_SolveGroup = Callable[[list[Member], Options], list[Any]]


def solve_list(
    sources: Iterable[Any],
    options: Options,
    most_ahead: int = sys.maxsize,
    take: Callable[[Any], Any] | None = None,
    are_reused: bool = False,
) -> Iterator[Outcome]:
    """The outcome for each source. The last two arguments are those of `Enrolment`."""
    enrolment = Enrolment(options, take, are_reused)
    for members in fill(map(enrolment.enrol, sources), most_ahead):
        yield from _by_form(members, options, _solve_group)
        members.clear()  # they may be large, and the next are yet to be loaded


def _by_form(
    members: list[Member], options: Options, solve_group: _SolveGroup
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


def _solve_group(members: list[Member], options: Options) -> list[Any]:
    first = members[0].source
    if not isinstance(first, Graph) or not first.on_device:
        return _solve_host_group(members, options)
    # Small inputs cost less to bring down together than to check where they are.
    matrices = device.download_all([member.matrix for member in members])
    options = options._replace(backend=resolve_name(options.backend, on_device=True))
    enrolment = Enrolment(options)
    downloaded = [member for _, member in map(enrolment.enrol, matrices)]
    with on_device(device_of(first.matrix)):
        return list(_by_form(downloaded, options, _solve_host_group))


def _solve_host_group(members: list[Member], options: Options) -> list[Any]:
    sizes = np.array([member.n_links for member in members])
    is_sound, joined = side_by_side([member.matrix for member in members], sizes)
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


def _solve_joined(matrix: Any, sizes: HostArray, labels: list[Any], options: Options) -> list[Any]:
    engine, graph = choose_engine(options.backend, Graph(matrix, kind=options.kind))
    try:
        with engine.running(graph):
            lam = engine.compact(graph, canonical=True)
            return solve(Pack(engine, graph, lam, sizes), labels, options)
    except (InvalidGraphError, MemoryError):  # repeated entries may add up to a NaN
        return [None] * len(sizes)
