"""`marinlinga check`: a verdict on each graph of a file, or only the line graphs of a stream."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from typing import Any

import marinlinga_gpu as mg

from .._backends import load_backend, resolve_name
from .._errors import ways_on
from .._graph import SIMPLE
from .._io import opened
from .._io.formats import recognise
from .._io.graph6 import ONE_TO_A_LINE, bare, numbered_lines, parse_line
from .._io.options import Options
from .._io.source import count_lines
from .._names import printable
from . import OK, REFUSED
from .arguments import reading_options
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
    for number, graph in _graphs_in(arguments):
        try:
            root = mg.invert(graph, arguments.backend, method=arguments.method, kind=arguments.root)
            yield 1, 1, f"{number}: line graph of {root.n_nodes} nodes\n"
        except mg.NotALineGraphError as refusal:
            proof = str(refusal).removesuffix(ways_on(arguments.root))  # flags that `check` lacks
            yield 1, 0, f"{number}: {printable(proof)}\n"


def _graphs_in(arguments: Namespace) -> Iterator[tuple[int, Any]]:
    options = reading_options(arguments)
    with opened(arguments.file, options, say_note) as source:
        if (format := recognise(source, options)).name not in ONE_TO_A_LINE:
            yield 1, format.read(source, options)
            return
        for number, text in numbered_lines(source):
            yield number, parse_line(number, text, options)


def _filter(arguments: Namespace) -> Iterator[tuple[int, int, str]]:
    """A block is whatever has arrived, so a slow producer is never kept waiting for a full one."""
    options, first_line = reading_options(arguments), 1
    with opened(arguments.file, options, say_note, is_live=True) as source:
        if source.head.strip() and recognise(source, options).name not in ONE_TO_A_LINE:
            raise mg.InvalidGraphError("--filter needs graph6 or sparse6")
        for block in source.blocks():
            lines = count_lines(block)
            backend = resolve_name(arguments.backend, work=partial(int, _WORK_PER_LINE * lines))
            yield from _filter_block(block, first_line, backend, options)
            first_line += lines


def _filter_block(
    block: bytes, first_line: int, backend: str, options: Options
) -> Iterator[tuple[int, int, str]]:
    if backend == "numba" and options.kind == SIMPLE:
        load_backend(backend)
        from .._backends.compiled.stream import sift

        refused, others = sift(block)
    else:
        refused, others = 0, [(k, line, False) for k, line in enumerate(block.splitlines())]
    passed: list[str] = []
    try:
        for place, line, has_root in others:
            if text := bare(line):
                graph = None if has_root else parse_line(first_line + place, text, options)
                if has_root or mg.is_line_graph(graph, backend, kind=options.kind):
                    passed.append(f"{text}\n")
                else:
                    refused += 1
    except mg.InvalidGraphError:
        yield 0, 0, "".join(passed)
        raise
    yield refused + len(passed), len(passed), "".join(passed)
