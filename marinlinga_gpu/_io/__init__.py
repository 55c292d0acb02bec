"""Reading files: which format one has, and the reader for it."""

import codecs
import os
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .._errors import InvalidGraphError, require_choice
from .binary import read_npy, read_npz
from .delimited import read_delimited
from .file_graph import FileGraph
from .graph6 import is_graph6, read_graph6
from .markup import GML_START, read_gml, read_graphml, read_json
from .matlab import read_mat
from .matrix_market import is_matrix_market, read_matrix_market
from .options import Options, notes_to
from .pajek import PAJEK_START, read_pajek
from .source import Source, open_source

READERS: dict[str, Callable[[Source, Options], FileGraph]] = {
    "mtx": read_matrix_market,
    "npy": read_npy,
    "npz": read_npz,
    "mat": read_mat,
    "edgelist": read_delimited,
    "table": read_delimited,
    "csv": read_delimited,
    "tsv": read_delimited,
    "graph6": read_graph6,
    "sparse6": read_graph6,
    "gml": read_gml,
    "graphml": read_graphml,
    "pajek": read_pajek,
    "json": read_json,
}
_MAGIC = {b"\x93NUMPY": "npy", b"PK\x03\x04": "npz", b"MATLAB 5": "mat", b"MATLAB 7": "mat"}
_SUFFIXES = {
    **{f".{name}": name for name in ("mtx", "npy", "npz", "mat", "gml", "graphml", "json")},
    **dict.fromkeys((".g6", ".s6"), "graph6"),
    **dict.fromkeys((".net", ".paj"), "pajek"),
}


def read(
    path: str | os.PathLike[str],
    format: str | None = None,
    drop_loops: bool = False,
    *,
    undirected: bool = False,
    header: bool | None = None,
    encoding: str | None = None,
    variable: str | None = None,
) -> FileGraph:
    """Read a graph, with its labels, for `invert` or `line_graph`.

    Whatever is skipped or assumed, such as a title line, is reported as a warning.

    Args:
        path: A file, which may be gzipped, or "-" for standard input.
        format: Overrides what the content and the extension suggest.
        drop_loops: Leave out self-loops, which are otherwise an error.
        undirected: Ignore directions, which are otherwise an error unless they are symmetric.
        header: Whether the first row of an edge list or a table is a header.
        encoding: The encoding of text that is neither UTF-8 nor marked.
        variable: The matrix to take from a `.mat` or `.npz` file that holds several.

    Raises:
        InvalidGraphError: The file is damaged, ambiguous or too large, or is no simple graph.
    """
    notes: list[str] = []
    options = Options(format, drop_loops, undirected, header, encoding, variable)
    graph = read_with(path, options, notes.append)
    for note in notes:
        warnings.warn(f"{os.fspath(path)}: {note}", stacklevel=2)
    return graph


def read_with(
    path: str | os.PathLike[str], options: Options, on_note: Callable[[str], None]
) -> FileGraph:
    with opened(path, options, on_note) as (source, reader):
        return reader(source, options)


@contextmanager
def opened(
    path: str | os.PathLike[str], options: Options, on_note: Callable[[str], None]
) -> Iterator[tuple[Source, Callable[[Source, Options], FileGraph]]]:
    """The open file and its reader. Whatever a parser raises inside comes out naming the file."""
    if options.format is not None:
        require_choice("format", options.format, READERS)
    try:
        codecs.lookup(options.encoding or "utf-8")
    except LookupError as error:
        raise ValueError(str(error)) from None
    name = "standard input" if path == "-" else os.fspath(path)
    try:
        with open_source(path, options.encoding) as source, notes_to(on_note):
            yield source, READERS.get(options.format or _detect(source), read_delimited)
    except InvalidGraphError as error:
        raise type(error)(f"{name}: {error}") from None
    except Exception as error:
        if isinstance(error, OSError) and error.errno is not None:
            raise
        # Other libraries' parsers raise a dozen kinds of error for damaged files.
        cause = str(error) or type(error).__name__
        raise InvalidGraphError(f"{name}: the file is damaged or truncated: {cause}") from error


def _detect(source: Source) -> str:
    """The content decides where it can, as an extension may be missing or wrong."""
    for magic, name in _MAGIC.items():
        if source.head.startswith(magic):
            return name
    head = source.head_text()
    if is_matrix_market(head):
        return "mtx"
    if head.lstrip().startswith("<") and re.search(r"<(\?xml|graphml)", head):
        return "graphml"
    if PAJEK_START.search(head):
        return "pajek"
    if GML_START.search(re.sub(r"(?m)^[#%].*", "", head)):
        return "gml"
    if re.match(r'\s*\{\s*"', head):
        return "json"
    return _SUFFIXES.get(source.suffix) or ("graph6" if is_graph6(head) else "")
