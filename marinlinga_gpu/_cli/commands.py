"""The subcommands that work on one file."""

import os
import sys
import time
from argparse import Namespace
from contextlib import suppress
from typing import Any

import marinlinga_gpu as mg

from .._gate import admit
from .._graph import DIRECTED, SIMPLE, Graph
from .._io import read_with
from .._io.atomic import replacing
from .._io.file_graph import edges_of
from .._io.write import WRITERS, Result, format_of
from .._subgraph import drop_misfits, dropped_by
from . import OK
from .arguments import reading_options
from .messages import say, say_note
from .progress import progress_of

_MOST_ON_A_TERMINAL = 100


def invert(arguments: Namespace) -> int:
    output_format = _output_format(arguments, "csv")
    started = time.perf_counter()
    graph = admit(_read(arguments), arguments.root)
    choices = {"k3": arguments.k3, "method": arguments.method}
    if arguments.drop_misfits:
        root = drop_misfits(graph, None, graph.kind, arguments.backend, **choices)
    else:
        root = mg.invert(graph, arguments.backend, kind=graph.kind, **choices)
    _write(Result.of_root(root), output_format, arguments)
    if arguments.drop_misfits:
        _say_dropped(graph, root)
    say(
        f"root with {root.n_nodes:,} nodes and {len(root.edges):,} links, verified "
        f"({root.backend}, {time.perf_counter() - started:.2f} s)"
    )
    return OK


def line_graph(arguments: Namespace) -> int:
    output_format = _output_format(arguments, "mtx")
    graph = _read(arguments)
    matrix = mg.line_graph(graph, backtracking=arguments.backtracking)
    if (labels := graph._links_as(graph.kind)[1]) and len(set(labels)) < len(labels):
        say_note("some links share a name, so their indices name them instead")
        labels = None
    kind = DIRECTED if graph.kind == DIRECTED else SIMPLE
    edges = edges_of(matrix, directed=kind == DIRECTED)
    result = Result(edges, matrix.shape[0], labels, False, kind)
    _write(result, output_format, arguments)
    say(f"line graph with {result.n_vertices:,} vertices and {len(result.edges):,} edges")
    return OK


def plot(arguments: Namespace) -> int:
    try:
        from .._drawing.figure import draw_figure, picture_format
    except ModuleNotFoundError as error:
        raise ValueError(f'plot needs {error.name}: pip install ".[plot]"') from None
    _check_output(arguments)
    output_format = picture_format(arguments.output)
    graph, kept = admit(_read(arguments), arguments.root), None
    if arguments.drop_misfits:
        if arguments.kind == "relabeling":
            raise ValueError("--drop-misfits draws a root, so it cannot go with --kind relabeling")
        kept = drop_misfits(graph, None, graph.kind, arguments.backend, k3=arguments.k3)
        _say_dropped(graph, kept)
    figure, refusal = draw_figure(graph, arguments.kind, arguments.backend, arguments.k3, kept)
    with replacing(arguments.output) as stream:
        figure.savefig(stream, format=output_format, dpi=130)
    say(f"wrote {arguments.output}")
    if refusal:
        raise refusal
    return OK


def _say_dropped(graph: Graph, root: mg.RootGraph) -> None:
    dropped = dropped_by(root, n := graph.matrix.shape[0])
    names = list(map(graph.shown, dropped[: _MOST_ON_A_TERMINAL if sys.stderr.isatty() else n]))
    if len(names) < len(dropped):
        names.append("... (2>FILE lists them all)")
    say(f"dropped {len(dropped):,} of {n:,} vertices{': ' * bool(names)}{', '.join(names)}")


def _read(arguments: Namespace) -> Any:
    return read_with(arguments.file, reading_options(arguments), say_note, progress_of)


def _output_format(arguments: Namespace, default: str) -> str:
    """Settled first, so that a mistake in the name costs no work."""
    if str(arguments.output) == "-":
        arguments.output = None
    if arguments.output is None:
        return default
    _check_output(arguments)
    return format_of(arguments.output, default)


def _check_output(arguments: Namespace) -> None:
    output = arguments.output
    if output.is_dir() or not output.parent.is_dir():
        cause = "it is a folder" if output.is_dir() else f"there is no folder {output.parent}"
        raise ValueError(f"cannot write {output}: {cause}")
    with suppress(OSError):
        source = os.stat(sys.stdin.fileno() if arguments.file == "-" else arguments.file)
        if output.is_file() and os.path.samestat(source, output.stat()):
            raise ValueError(f"cannot write {output}: it is the input")


def _write(result: Result, output_format: str, arguments: Namespace) -> None:
    if arguments.output is None:
        WRITERS[output_format](result, sys.stdout.buffer)
        sys.stdout.flush()
    else:
        with replacing(arguments.output) as stream:
            WRITERS[output_format](result, stream)
