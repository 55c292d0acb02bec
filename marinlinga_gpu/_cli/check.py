"""`marinlinga check`: a verdict on each graph of a file, or only the line graphs of a stream."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from functools import partial

from .._backends.choice import load_backend, resolve_name
from .._base.names import printable
from .._errors import InvalidGraphError, NotALineGraphError, ways_on
from .._graph import SIMPLE, BackendChoice
from .._io import opened
from .._io.formats import recognise
from .._io.graph6 import ONE_TO_A_LINE, bare, numbered_lines
from .._io.options import Options
from .._io.source import count_lines
from .._packs.solving import Outcome, Task, solve_alone
from .._root import RootGraph
from . import OK, REFUSED
from .arguments import reading_options
from .lines import Line, with_outcomes
from .messages import say, say_note

_WORK_PER_LINE = 8000


def run(arguments: Namespace) -> int:
    total = accepted = 0
    tallies = _filter(arguments) if arguments.filter else _verdicts(arguments)
    for judged, passed, text in tallies:
        total, accepted = total + judged, accepted + passed
        sys.stdout.buffer.write(text.encode())
        if text and (arguments.filter or sys.stdout.line_buffering):  # type: ignore[attr-defined]
            sys.stdout.buffer.flush()
    sys.stdout.flush()
    say(f"{accepted:,} of {total:,} are line graphs")
    return OK if arguments.filter or accepted == total else REFUSED


def _verdicts(arguments: Namespace) -> Iterator[tuple[int, int, str]]:
    """How many graphs were judged, how many passed, and what to print for them."""
    for outcome, (number, _) in _outcomes(arguments):
        if isinstance(outcome, RootGraph):
            yield 1, 1, f"{number}: line graph of {outcome.n_nodes} nodes\n"
        else:
            proof = str(outcome).removesuffix(ways_on(arguments.root))  # flags that `check` lacks
            yield 1, 0, f"{number}: {printable(proof)}\n"


def _outcomes(arguments: Namespace) -> Iterator[tuple[Outcome, Line]]:
    options = reading_options(arguments)
    task = Task(arguments.backend, arguments.root, arguments.method)
    with opened(arguments.file, options, say_note) as source:
        if (format := recognise(source, options)).name in ONE_TO_A_LINE:
            found = with_outcomes(numbered_lines(source), options, task)
        else:
            found = iter([(solve_alone(format.read(source, options), task), (1, ""))])
        for outcome, line in found:
            if isinstance(outcome, Exception) and not isinstance(outcome, NotALineGraphError):
                raise outcome  # in here, where it gets the file's name
            yield outcome, line


def _filter(arguments: Namespace) -> Iterator[tuple[int, int, str]]:
    """A block is whatever has arrived, so a slow producer is never kept waiting for a full one."""
    options, first_line = reading_options(arguments), 1
    with opened(arguments.file, options, say_note, is_live=True) as source:
        if source.head.strip() and recognise(source, options).name not in ONE_TO_A_LINE:
            raise InvalidGraphError("--filter needs graph6 or sparse6")
        for block in source.blocks():
            lines = count_lines(block)
            backend = resolve_name(arguments.backend, work=partial(int, _WORK_PER_LINE * lines))
            yield from _filter_block(block, first_line, backend, options)
            first_line += lines


def _filter_block(
    block: bytes, first_line: int, backend: BackendChoice, options: Options
) -> Iterator[tuple[int, int, str]]:
    if backend == "numba" and options.kind == SIMPLE:
        load_backend(backend)
        from .compiled.sifting import sift

        refused, others = sift(block)
    else:
        refused, others = 0, [(k, line, False) for k, line in enumerate(block.splitlines())]
    lines = [(first_line + k, text, known) for k, line, known in others if (text := bare(line))]
    unjudged = (line[:2] for line in lines if not line[2])
    outcomes = with_outcomes(unjudged, options, Task(backend, options.kind))
    passed: list[str] = []
    for _, text, has_root in lines:
        if isinstance(verdict := has_root or next(outcomes)[0], Exception):
            yield 0, 0, "".join(passed)
            raise verdict
        passed += [f"{text}\n"] * bool(verdict)
    yield refused + len(lines), len(passed), "".join(passed)
