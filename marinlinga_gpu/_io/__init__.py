"""Reading files: opening one, and handing it to the reader of its format."""

import codecs
import errno
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import IO, Any

from .._base.machine import is_lack_of_memory
from .._errors import (
    InvalidGraphError,
    MissingReaderError,
    TooLargeError,
    cannot_import,
    note,
    notes_to,
    require_choice,
)
from .._file_graph import FileGraph
from .._graph import SIMPLE, Kind
from .._options import Options, parse_columns
from .formats import READABLE, recognise, unused_options
from .scored import with_probabilities
from .source import Source, name_of, open_source

# Gets the open file, whose position shows how far the reading has come.
Watcher = Callable[[IO[bytes]], AbstractContextManager[object]]


def read(
    path: Any,
    format: str | None = None,
    drop_loops: bool = False,
    *,
    undirected: bool = False,
    header: bool | None = None,
    encoding: str | None = None,
    variable: str | None = None,
    columns: Sequence[str | int] | str | None = None,
    kind: Kind = SIMPLE,
    probabilities: bool = False,
    scores: bool = False,
) -> FileGraph:
    """Read a graph, with its labels, for `invert`, `repair` or `line_graph`.

    Whatever is skipped or assumed, such as a title line, is reported as a warning.

    Args:
        path: A file, which may be compressed, or "-" for standard input. Or a table in memory: a
            frame of pandas, polars or Arrow, records, rows, or an array.
        format: Overrides what the content and the extension suggest.
        drop_loops: Leave out self-loops, which are otherwise an error.
        undirected: Ignore directions, which are otherwise an error unless they are symmetric.
        header: Whether the first row of an edge list or a table is a header.
        encoding: The encoding of text that is neither UTF-8 nor marked.
        variable: The array, sheet or JSON key to take from a file that holds several.
        columns: The two columns of an edge list that hold the endpoints, by name or from 1. A
            third holds the probabilities or the scores.
        kind: As in `invert`. "multigraph" and "fermion" keep parallel edges, and "directed" keeps
            directions and loops too.
        probabilities: Keep the values of a matrix, or of an edge list's third column, for `repair`.
            They lie in [0, 1], and the diagonal is ignored unless the graph is directed.
        scores: The same for any real values, of which a higher one means more likely adjacent.

    Returns:
        A `FileGraph`, whose repr says how it was read.

    Raises:
        InvalidGraphError: The file is damaged, ambiguous or too large, or is no simple graph.
        OSError: The file cannot be opened.

    Examples:
        >>> import marinlinga_gpu as mg
        >>> graph = mg.read([{"source": "a", "target": "b"}, {"source": "b", "target": "c"}])
        >>> graph.labels, graph.edges.tolist()
        (['a', 'b', 'c'], [[0, 1], [1, 2]])
    """
    options = Options(
        format=format,
        drop_loops=drop_loops,
        undirected=undirected,
        header=header,
        encoding=encoding,
        variable=variable,
        columns=parse_columns(columns),
        kind=kind,
        probabilities=probabilities,
        scores=scores,
    )
    return read_with_notes(path, options.checked())


def read_with_notes(source: Any, options: Options) -> FileGraph:
    """Do what `read` does, with options that are checked already.

    Its notes come once it has succeeded, and those of a file start with its name.
    """
    if not isinstance(source, str | os.PathLike):
        return _read_in_memory(source, options)
    notes: list[str] = []
    graph = read_with(source, options, notes.append)
    for message in notes:
        note(f"{os.fspath(source)}: {message}")
    return graph


def _read_in_memory(source: Any, options: Options) -> FileGraph:
    from .tables import read_table
    from .tables.values import table_of

    if options.format not in (None, "edgelist", "table"):
        raise ValueError(f"a table in memory is an 'edgelist' or a 'table', not {options.format!r}")
    graph = read_table(table_of(source), options)
    unused = unused_options(graph, options, was_decoded=False)
    if unused:
        raise InvalidGraphError(unused[0])
    if options.is_scored:
        graph = with_probabilities(graph, options)
    return graph._read_as(file=f"this {type(source).__name__}")


def read_with(
    path: str | os.PathLike[str],
    options: Options,
    on_note: Callable[[str], None],
    watcher: Watcher = nullcontext,
) -> FileGraph:
    with opened(path, options, on_note, watcher) as source:
        return recognise(source, options).read(source, options)


@contextmanager
def opened(
    path: str | os.PathLike[str],
    options: Options,
    on_note: Callable[[str], None],
    watcher: Watcher = nullcontext,
    is_live: bool = False,
) -> Iterator[Source]:
    """The open file. Whatever a parser raises inside comes out naming it."""
    if options.format is not None:
        require_choice("format", options.format, READABLE)
    try:
        codecs.lookup(options.encoding or "utf-8")
    except LookupError as error:
        raise ValueError(str(error)) from None
    name = name_of(path)
    try:
        with (
            open_source(path, options.encoding, is_live) as (source, file),
            notes_to(on_note),
            watcher(file),
        ):
            yield source
    except InvalidGraphError as error:
        raise type(error)(f"{name}: {error}") from None
    except Exception as error:
        if is_lack_of_memory(error):
            raise TooLargeError(f"{name}: there is not enough memory to read it") from None
        if isinstance(error, ImportError):
            raise MissingReaderError(f"{name}: {cannot_import(error)}") from error
        if isinstance(error, OSError) and not _is_from_content(error):
            raise
        # Other libraries' parsers raise a dozen kinds of error for damaged files.
        cause = str(error) or type(error).__name__
        raise InvalidGraphError(f"{name}: the file is damaged or truncated: {cause}") from error


def _is_from_content(error: OSError) -> bool:
    """Whether a parser raised it, or sought a place that only a damaged file would name."""
    if error.errno is None:
        return True
    return error.errno in (errno.EINVAL, errno.EOVERFLOW) and error.filename is None
