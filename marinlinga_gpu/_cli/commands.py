"""The subcommands that work on one file."""

import os
import sys
import time
from argparse import Namespace
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import BinaryIO

from .._errors import note
from .._file_graph import FileGraph
from .._forward.building import blocks
from .._forward.inputs import advice_for
from .._forward.plan import plan_for
from .._forward.steps import choose_steps, running
from .._gate.device import host_values
from .._gate.probabilities import remark_on_values
from .._graph import DIRECTED, SIMPLE, TRAITS, Graph
from .._io import read_with
from .._io.atomic import real_path, replacing
from .._io.write import WRITERS, Ends, Result, Rows, format_of, require_space, save
from .._io.write.edits import EDIT_WRITERS
from .._options import REPAIR, Options
from .._root import Repair
from .arguments import options_of
from .messages import OK, STANDARD_OUTPUT, say, say_note
from .progress import progress_of, stages_shown, with_progress
from .ways_on import Rooted, root_by_way_on, say_changes


def run_invert(arguments: Namespace) -> int:
    output_format = _output_format(arguments, "csv")
    write_edits = _edits_writer(arguments)
    options = options_of(arguments)
    started = time.perf_counter()
    graph, found = _read_and_invert(arguments.file, options)
    root = found.root
    with ExitStack() as unfinished:
        if write_edits and found.mended:
            # If either file cannot be written, neither takes its place.
            stream = unfinished.enter_context(replacing(arguments.edits))
            write_edits(found.mended, stream)
            stream.flush()
        _write(Result.of_root(root, found.mended), output_format, arguments)
    if options.confidence and output_format not in ("csv", "parquet"):
        say_note("only .csv and .parquet have a column for the confidence of each link")
    say_changes(graph, options, found)
    say(
        f"root with {root.n_nodes:,} nodes and {len(root.edges):,} links, verified "
        f"({root.backend}, {time.perf_counter() - started:.2f} s)"
    )
    return OK


def run_line_graph(arguments: Namespace) -> int:
    output_format = _output_format(arguments, "mtx")
    options = options_of(arguments)._replace(needs_values=True)
    graph = _read(arguments.file, options)
    listed = graph._links_as(graph.kind)
    edges, labels = listed.ids, listed.links
    say(graph._sentence(len(edges)))
    steps = choose_steps(options.backend, listed)
    kind = DIRECTED if TRAITS[graph.kind].is_directed else SIMPLE
    with running(steps.xp, listed):
        plan = plan_for(steps, listed, advice_for(graph), arguments.backtracking)
        if labels and len(set(labels)) < len(labels):
            say_note("some links share a name, so their indices name them instead")
            labels = None
        indptr = host_values(plan.indptr)
        rows = Rows(indptr, lambda: with_progress(blocks(steps, plan), plan.n_entries))
        result = Result(rows, len(edges), labels, kind, Ends(edges, graph.labels))
        _write(result, output_format, arguments)
    say(f"line graph with {result.n_vertices:,} vertices and {result.n_edges:,} edges")
    return OK


def run_plot(arguments: Namespace) -> int:
    try:
        from .._drawing.figure import draw_changes, draw_figure, picture_format
    except ModuleNotFoundError as error:
        raise ValueError(f'plot needs {error.name}: pip install "matplotlib>=3.8"') from None
    _check_output(arguments.output, arguments)
    output_format = picture_format(arguments.output)
    refusal = None
    options = options_of(arguments)
    if not options.way_on:
        graph = _read_graph(arguments.file, options)
        figure, refusal = draw_figure(graph, arguments.picture, options)
    elif arguments.picture == "relabeling":
        raise ValueError(f"--{arguments.way_on} draws a root, so it cannot go with a relabeling")
    else:
        graph, found = _read_and_invert(arguments.file, options._replace(confidence=True))
        say_changes(graph, options, found)
        figure = draw_changes(graph, found.root, found.mended)
    with replacing(arguments.output) as stream:
        figure.savefig(stream, format=output_format, dpi=130)
    say(f"wrote {arguments.output}")
    if refusal:
        raise refusal
    return OK


def _read_and_invert(file: str, options: Options) -> tuple[Graph, Rooted]:
    graph = _read_graph(file, options)
    with stages_shown() as tell:
        return graph, root_by_way_on(graph, options, tell)


def _read_graph(file: str, options: Options) -> Graph:
    """The graph to invert, after a line that says how its file was read."""
    from_file = _read(file, options)
    graph, n_edges = from_file._counted(options.kind)
    say(from_file._sentence(n_edges))
    if options.way_on == REPAIR:
        note(remark_on_values(from_file, graph))
    return graph


def _read(file: str, options: Options) -> FileGraph:
    return read_with(file, options, say_note, progress_of)


def _output_format(arguments: Namespace, default: str) -> str:
    """The format that `-o` asks for.

    It is settled first, so that a mistake in the name costs no work.
    """
    if str(arguments.output) == "-":
        arguments.output = None
    if arguments.output is None:
        return default
    _check_output(arguments.output, arguments)
    return format_of(arguments.output, default)


def _edits_writer(arguments: Namespace) -> Callable[[Repair, BinaryIO], None] | None:
    path = arguments.edits
    if path is None:
        return None
    if arguments.way_on != REPAIR:
        raise ValueError("--edits saves the edits of a repair; add --repair")
    is_the_output = arguments.output and real_path(path) == real_path(arguments.output)
    if str(path) == "-" or is_the_output:
        raise ValueError("--edits needs a file of its own")
    _check_output(path, arguments)
    return EDIT_WRITERS[format_of(path, "csv", EDIT_WRITERS)]


def _check_output(output: Path, arguments: Namespace) -> None:
    real_path(output)  # which refuses a loop of links
    if output.is_dir():
        raise ValueError(f"cannot write {output}: it is a folder")
    if not output.parent.is_dir():
        raise ValueError(f"cannot write {output}: there is no folder {output.parent}")
    with suppress(OSError):
        if arguments.file == "-":
            source = os.stat(sys.stdin.fileno())
        else:
            source = os.stat(arguments.file)
        if output.is_file() and os.path.samestat(source, output.stat()):
            raise ValueError(f"cannot write {output}: it is the input")


def _write(result: Result, output_format: str, arguments: Namespace) -> None:
    if arguments.output is not None:
        save(result, output_format, arguments.output)
        return
    try:
        require_space(result, output_format, sys.stdout.buffer)
        WRITERS[output_format](result, sys.stdout.buffer)
        sys.stdout.flush()
    except OSError as error:
        error.filename = STANDARD_OUTPUT
        raise
