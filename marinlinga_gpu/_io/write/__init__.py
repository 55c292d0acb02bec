"""Writing a root or a line graph, in forms that other tools and our own readers open."""

import errno
import os
import shutil
import stat
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..._backends.choice import simple_lam
from ..._errors import InvalidGraphError, note, require_choice
from ..._file_graph import FileGraph
from ..._gate import admit, is_sparse, on_host, pyg
from ..._gate.objects import is_a
from ..._graph import KINDS, SIMPLE, TRAITS, Graph, Kind
from ..._options import Options
from ..._root import Repair, RootGraph
from ..atomic import replacing
from ..file_graph import ListedGraph
from ..inputs import as_read
from .matrices import write_mtx, write_npz
from .node_link import write_graphml, write_json
from .result import Ends, Result, Rows
from .rows import write_csv, write_parquet

__all__ = ["WRITERS", "Ends", "Result", "Rows", "format_of", "require_space", "save", "write"]

# Each refuses what it cannot hold before it writes anything.
WRITERS: dict[str, Callable[[Result, BinaryIO], None]] = {
    "csv": write_csv,
    "mtx": write_mtx,
    "npz": write_npz,
    "graphml": write_graphml,
    "json": write_json,
    "parquet": write_parquet,
}
# What each edge takes in a text format, besides the names of its ends.
_BYTES_AROUND_NAMES = {"csv": 2, "mtx": 2, "graphml": 60, "json": 26}


def write(path: str | os.PathLike[str], graph: Any, *, kind: Kind | None = None) -> None:
    """Save a root or a graph as the command does. The file appears whole, or not at all.

    Args:
        path: Its extension picks the format: .csv, .mtx, .npz, .graphml or .json; or for a root,
            .parquet.
        graph: A `RootGraph`; or anything that `invert` takes, of which edges and names are saved.
        kind: "directed" keeps a matrix's directions. By default it is undirected, as in `invert`.

    Returns:
        Nothing. Whatever the file cannot keep, such as values, is reported as a warning.

    Raises:
        ValueError: The format cannot hold the graph, or there is no such format.
        OSError: The file cannot be written.

    Examples:
        >>> import marinlinga_gpu as mg
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "root.csv")
        ...     mg.write(path, mg.invert([[0, 1], [1, 0]]))
        ...     path.read_text().split()
        ['source,target,link', '0,1,0', '0,2,1']
    """
    if kind is not None:
        require_choice("kind", kind, KINDS)
    if isinstance(graph, Repair):
        raise InvalidGraphError("a Repair is no graph; pass its root")
    if isinstance(graph, RootGraph):
        format = format_of(Path(path), "csv")
        if kind not in (None, graph.kind):
            raise ValueError(f"this is a {graph.kind} root; leave kind out")
        save(Result.of_root(graph), format, Path(path))
        return
    format = format_of(Path(path), "mtx")
    if not isinstance(graph, FileGraph):
        graph = as_read(graph, Options(kind=kind or SIMPLE))
    if kind is None and isinstance(graph, FileGraph):
        kind = graph.kind
    if kind is None or not TRAITS[kind].is_directed:
        kind = SIMPLE
    admitted = on_host(admit(graph, kind))
    result = Result.of_matrix(simple_lam(admitted), admitted.labels, admitted.kind)
    if result.labels and len(set(result.labels)) < len(result.labels):
        raise InvalidGraphError("two vertices have the same name, and would be read back as one")
    for loss in _what_is_lost(graph, admitted, result.n_edges):
        note(loss)
    save(result, format, Path(path))


def format_of(path: Path, default: str, formats: Collection[str] = WRITERS) -> str:
    suffix = path.suffix.lower().removeprefix(".")
    if suffix not in (*formats, "", "txt"):
        raise ValueError(f"cannot write {path}: end its name with .{', .'.join(formats)}")
    return suffix if suffix in formats else default


def save(result: Result, format: str, path: Path) -> None:
    with replacing(path) as stream:
        require_space(result, format, stream)
        WRITERS[format](result, stream)


def require_space(result: Result, format: str, stream: BinaryIO) -> None:
    """Refuse a file that cannot fit, before any of it is built."""
    if not isinstance(result.content, Rows) or format == "parquet":
        return
    free = _free_bytes(stream)
    if free is None:
        return
    needed = _bytes_needed(result, result.content, format)
    if needed > free:
        sizes = f"about {needed / 1e9:,.1f} GB, and the disk has {free / 1e9:,.1f} GB free"
        message = f"{result.n_edges:,} edges need {sizes}"
        if format != "npz":
            message += "; .npz is the smallest format"
        raise OSError(errno.ENOSPC, message)


def _bytes_needed(result: Result, rows: Rows, format: str) -> int:
    lengths = np.diff(rows.indptr)
    if format == "npz":
        return 5 * int(lengths.sum())
    if result.labels and format != "mtx":
        widths = np.array([len(str(label)) for label in result.labels])
    else:
        numbers = np.arange(result.n_vertices).clip(1)
        widths = np.log10(numbers).astype(int) + 1
    needed = int(lengths @ widths) + _BYTES_AROUND_NAMES[format] * result.n_edges
    if TRAITS[result.kind].is_directed and len(widths):
        # Which columns its rows hold is not known yet.
        needed += result.n_edges * int(widths.mean())
    return needed


def _free_bytes(stream: BinaryIO) -> int | None:
    """The room on the stream's disk; or None for a pipe, a device, or a disk that does not tell."""
    with suppress(OSError):
        if stat.S_ISREG(os.fstat(stream.fileno()).st_mode):
            file = stream.fileno() if os.name == "posix" else stream.name
            usage = shutil.disk_usage(file)
            if usage.total:
                return usage.free
    return None


def _what_is_lost(source: Any, graph: Graph, n_edges_saved: int) -> Iterator[str]:
    """Yield a note for all that the source holds beyond its edges and its names.

    `graph` is what the gate made of `source`.
    """
    values = graph.matrix.data if is_sparse(graph.matrix) else graph.matrix
    if np.count_nonzero(values) > np.count_nonzero(values == 1):
        yield "only the edges are saved; scipy.io.mmwrite keeps values too"
    attributes = _edge_attributes(source)
    if attributes:
        yield f"only the edges are saved, and not their {', '.join(sorted(attributes))}"
    if not isinstance(source, ListedGraph):
        return
    listed = source._links_as(source.kind)
    edges = listed.ids
    if TRAITS[source.kind].has_parallels and len(edges) > n_edges_saved:
        yield (
            f"parallel edges are saved once, so {len(edges):,} edges become {n_edges_saved:,}; "
            "the file of a RootGraph keeps them"
        )
    if listed.links:
        yield "the names of the links are not saved; the file of a RootGraph keeps them"


def _edge_attributes(source: Any) -> set[str]:
    """The names of those that a graph object has, such as "weight"."""
    if is_a(source, "networkx", "Graph"):
        return {str(key) for _, _, data in source.edges(data=True) for key in data}
    if is_a(source, "igraph", "Graph"):
        return set(source.es.attributes())
    if is_a(source, "rustworkx", "PyGraph") or is_a(source, "rustworkx", "PyDiGraph"):
        has_payloads = any(payload is not None for payload in source.edges())
        return {"weights"} if has_payloads else set()
    if pyg.is_graph(source):
        return set(source.edge_attrs()) - {"edge_index"}
    return set()
