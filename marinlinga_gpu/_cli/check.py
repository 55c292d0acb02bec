"""`marinlinga check`: a verdict on each graph of a file, or only the line graphs of a stream."""

import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .._backends.choice import load_engine, resolve_name
from .._base.names import printable
from .._errors import InvalidGraphError, NotALineGraphError
from .._graph import TRAITS, Backend
from .._io import opened
from .._io.formats import recognise
from .._io.graph6 import ONE_TO_A_LINE, bare, numbered_lines
from .._io.source import count_lines
from .._many.alone import Outcome, solve_alone
from .._options import Options
from .._root import RootGraph
from .._witness.words import ways_on
from .arguments import options_of
from .lines import Line, with_outcomes
from .messages import OK, REFUSED, say, say_note

_WORK_PER_LINE = 8000


class _Tally(NamedTuple):
    """How many graphs were judged, how many passed, and what to print for them."""

    judged: int
    passed: int
    text: str


class _Candidate(NamedTuple):
    """A line that the compiled filter did not refuse. It may not have judged it at all."""

    number: int
    text: str
    is_known_to_pass: bool


def run_check(arguments: Namespace) -> int:
    tallies = _filter(arguments) if arguments.filter else _verdicts(arguments)
    is_awaited = arguments.filter or sys.stdout.line_buffering  # type: ignore[attr-defined]
    total = accepted = 0
    for tally in tallies:
        total += tally.judged
        accepted += tally.passed
        sys.stdout.buffer.write(tally.text.encode())
        if tally.text and is_awaited:
            sys.stdout.buffer.flush()
    sys.stdout.flush()
    say(f"{accepted:,} of {total:,} are line graphs")
    if arguments.filter or accepted == total:
        return OK
    return REFUSED


def _verdicts(arguments: Namespace) -> Iterator[_Tally]:
    options = options_of(arguments)
    for outcome, (number, _) in _outcomes(arguments.file, options):
        if isinstance(outcome, RootGraph):
            yield _Tally(1, 1, f"{number}: line graph of {outcome.n_nodes} nodes\n")
        else:
            proof = str(outcome).removesuffix(ways_on(options.kind))  # flags that `check` lacks
            yield _Tally(1, 0, f"{number}: {printable(proof)}\n")


def _outcomes(file: str, options: Options) -> Iterator[tuple[Outcome, Line]]:
    with opened(file, options, say_note) as source:
        format = recognise(source, options)
        found: Iterable[tuple[Outcome, Line]]
        if format.name in ONE_TO_A_LINE:
            found = with_outcomes(numbered_lines(source), options)
        else:
            graph = format.read(source, options)
            found = [(solve_alone(graph, options), (1, ""))]
        for outcome, line in found:
            if isinstance(outcome, Exception) and not isinstance(outcome, NotALineGraphError):
                raise outcome  # in here, where it gets the file's name
            yield outcome, line


def _filter(arguments: Namespace) -> Iterator[_Tally]:
    """Tally the lines that pass, a block at a time.

    A block is whatever has arrived, so a slow producer is never kept waiting for a full one.
    """
    options = options_of(arguments)._replace(needs_root=False)
    first_line = 1
    with opened(arguments.file, options, say_note, is_live=True) as source:
        if source.head.strip() and recognise(source, options).name not in ONE_TO_A_LINE:
            raise InvalidGraphError("--filter needs graph6 or sparse6")
        for block in source.blocks():
            n_lines = count_lines(block)
            backend = _backend_for(arguments.backend, n_lines)
            yield from _filter_block(block, first_line, options._replace(backend=backend))
            first_line += n_lines


def _backend_for(wanted: Backend, n_lines: int) -> Backend:
    return resolve_name(wanted, work=lambda: _WORK_PER_LINE * n_lines)


def _filter_block(block: bytes, first_line: int, options: Options) -> Iterator[_Tally]:
    is_compiled = options.backend == "numba" and not TRAITS[options.kind].has_parallels
    n_refused, candidates = _candidates_in(block, first_line, is_compiled)
    unjudged = ((line.number, line.text) for line in candidates if not line.is_known_to_pass)
    outcomes = with_outcomes(unjudged, options)
    passed: list[str] = []
    for line in candidates:
        verdict: Outcome = True
        if not line.is_known_to_pass:
            verdict, _ = next(outcomes)
        if isinstance(verdict, Exception):
            yield _Tally(0, 0, "".join(passed))
            raise verdict
        if verdict:
            passed.append(f"{line.text}\n")
    yield _Tally(n_refused + len(candidates), len(passed), "".join(passed))


def _candidates_in(
    block: bytes, first_line: int, is_compiled: bool
) -> tuple[int, list[_Candidate]]:
    """How many lines are refused already, and the others that are not blank."""
    others: Iterable[tuple[int, bytes, bool]]
    if is_compiled:
        load_engine("numba")  # which says what is wrong, if Numba cannot be imported
        from .compiled.sifting import sift

        n_refused, others = sift(block)
    else:
        n_refused = 0
        others = [(place, line, False) for place, line in enumerate(block.splitlines())]
    candidates = []
    for place, line, has_root in others:
        text = bare(line)
        if text:
            candidates.append(_Candidate(first_line + place, text, has_root))
    return n_refused, candidates
