"""NumPy's and SciPy's files. Nothing is unpickled."""

import io
import json
import math
import zipfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np

from .._base.edges import number_ids
from .._base.machine import require_memory
from .._errors import InvalidGraphError
from .._gate.names import remark_on_missing
from .._gate.probabilities import IN_RANGE, is_probability
from .._gate.sparse import check_range
from .._graph import DIRECTED, SIMPLE, HostArray
from . import stamp
from .file_graph import FileGraph, ListedGraph, MatrixGraph
from .mapped import map_matrix, read_header, should_map
from .matrix_market import numbered_root
from .options import Options, note_if, require_count
from .quick import if_plain
from .scored import ScoredList
from .source import Source
from .text.names import Names
from .variables import choose_variable

_LEAST_FOR_THREADS = 1 << 20  # bytes


def read_npy(source: Source, options: Options) -> FileGraph:
    file = source.rewindable()
    size = file.seek(0, io.SEEK_END)
    _check_npy(source.rewindable(), size)
    if source.plain_path:
        return from_array(np.load(source.plain_path, mmap_mode="r", allow_pickle=False), options)
    return from_array(np.load(source.rewindable(), allow_pickle=False), options)


def read_npz(source: Source, options: Options) -> FileGraph:
    with np.load(source.rewindable(), allow_pickle=False) as arrays:
        archive = arrays.zip
        for member in archive.infolist():
            with archive.open(member) as stream:
                if _check_npy(stream, member.file_size) < member.file_size:
                    _read_to_checksum(stream)
        if "format" in arrays:
            return _from_scipy(source, arrays, options)
        _require_room_to_load(archive)
        variables = dict(arrays)
    name, remark = choose_variable(variables, options.variable)
    note_if(remark)
    return from_array(variables[name], options)._read_as(variable=name)


def from_array(array: Any, options: Options) -> FileGraph:
    """A matrix; or edges, as `(m, 2)` or `(2, m)`."""
    if array.ndim != 2 or not _is_edge_list(array, options):
        return MatrixGraph(array, options)._read_as(format="a matrix")
    if options.probabilities:
        return _with_scores(array, options)
    if options.columns:
        pairs, labels = _numbered(_chosen_columns(array, options.columns))
    elif len(array) == 2 < array.shape[1]:
        pairs, labels = _numbered(np.asarray(array.T))
    else:
        pairs, labels = _numbered(_chosen_columns(array, (1, 2)))
    graph = ListedGraph(pairs, labels, options)
    return graph._read_as(format="an edge list", columns=options.columns or ())


def _with_scores(array: HostArray, options: Options) -> FileGraph:
    columns = options.columns or (1, 2)
    if len(columns) == 2:
        columns = (*columns, 3)
    pairs, labels = _numbered(_chosen_columns(array, columns[:2]))
    values = _chosen_columns(array, columns[2:]).ravel().astype(float)
    pairs = pairs.reshape(-1, 2)
    is_sound = is_probability(values) | (pairs[:, 0] == pairs[:, 1])
    if not is_sound.all():
        row = is_sound.argmin()
        raise InvalidGraphError(f"row {row} has the value {values[row]}, and {IN_RANGE}")
    graph = ScoredList(pairs, values, labels, options, None)
    return graph._read_as(format="an edge list", columns=columns)


def _from_scipy(source: Source, arrays: Any, options: Options) -> FileGraph:
    """What `save_npz` writes, and we do too."""
    from scipy.sparse import load_npz

    path = source.plain_path
    members = arrays.zip.infolist()
    is_root = "edges" in arrays
    if path and not is_root and should_map(members):
        mapped = map_matrix(path, arrays.zip, arrays)
        if mapped is not None:
            return _graph_of(mapped, arrays, options, is_mapped=True)
    _require_room_to_load(arrays.zip)
    if path and not is_root and sum(member.file_size for member in members) >= _LEAST_FOR_THREADS:
        graph = if_plain(partial(_read_quickly, path, source.rewindable(), arrays, options))
        if graph is not None:
            return graph
    # It opens the archive again, which costs little, and knows every format that SciPy has.
    return _graph_of(load_npz(source.rewindable()), arrays, options)


def _read_quickly(path: Path, file: IO[bytes], arrays: Any, options: Options) -> FileGraph:
    from .quick.npz import load_matrix

    matrix = load_matrix(path, file, arrays, may_forget=not options.needs_values)
    return _graph_of(matrix, arrays, options)


def _graph_of(matrix: Any, arrays: Any, options: Options, is_mapped: bool = False) -> FileGraph:
    """Our own arrays, beside those of the matrix, hold the version, the kind and the names."""
    if stamp.KEY not in arrays:
        return MatrixGraph(matrix, options, is_mapped=is_mapped)._read_as(format="a sparse matrix")

    said = None
    if stamp.KIND_KEY in arrays:
        said = arrays[stamp.KIND_KEY].item()
    kind = stamp.require_known(arrays[stamp.KEY].item(), said)
    labels = json.loads(arrays["labels_json"].tobytes())
    if "edges" not in arrays:
        graph = MatrixGraph(matrix, options, labels, kind, is_mapped)
        return graph._read_as(format="a sparse matrix")
    if kind == SIMPLE:
        return numbered_root(matrix, labels, options, kind)
    edges, n_nodes = arrays["edges"], int(matrix.shape[0])  # the matrix only counts parallel links
    check_range("edges", edges.ravel(), n_nodes)
    if labels is not None:
        require_count("links", len(labels), len(edges))
    return ListedGraph(edges, n_nodes, options, kind == DIRECTED, labels, kind)


def _require_room_to_load(archive: zipfile.ZipFile) -> None:
    size = sum(member.file_size for member in archive.infolist())
    require_memory(size, "the file is no uncompressed CSR that could be mapped, and loading it")


def _is_edge_list(array: HostArray, options: Options) -> bool:
    if options.columns is not None or options.format == "edgelist":
        return True
    if options.probabilities:
        return array.shape[0] != array.shape[1]
    if array.shape != (2, 2):
        return 2 in array.shape
    if options.format == "table":
        return False
    if array.dtype.kind in "iu" and array.diagonal().any() and not options.drop_loops:
        raise InvalidGraphError(
            "this may be a matrix with a self-loop, or two edges; "
            "say which with --format table or --format edgelist"
        )
    return array.dtype.kind in "US"


def _chosen_columns(array: HostArray, columns: Sequence[str | int]) -> HostArray:
    width = array.shape[1]
    if not all(isinstance(column, int) and column <= width for column in columns):
        raise InvalidGraphError(f"the array's columns have no names, and run from 1 to {width}")
    return np.asarray(array[:, [int(column) - 1 for column in columns]])


def _numbered(ends: HostArray) -> tuple[HostArray, HostArray | list[str]]:
    """The edges between vertices from 0, and the names of those."""
    if ends.dtype.kind in "US":
        text = Names()
        text.add(ends.astype(str).ravel().tolist())
        pairs, names = text.numbered()
        note_if(remark_on_missing(names))
        return pairs, names
    if ends.dtype.kind == "f":
        is_whole = (np.abs(ends) < 2**53) & (ends == ends.round())
        if is_whole.all():
            ends = ends.astype(np.int64)
    if ends.dtype.kind not in "iu":
        raise InvalidGraphError(f"an array of edges must hold integers or text, not {ends.dtype}")
    ids, pairs = number_ids(np.ascontiguousarray(ends))
    return pairs, ids


def _check_npy(stream: IO[bytes], size: int) -> int:
    """Refuse an array of objects, or one of over `size` bytes. Return the bytes that it takes."""
    shape, dtype = read_header(stream)
    if dtype.hasobject:
        raise InvalidGraphError("the file holds pickled objects, which are never loaded")
    needed = stream.tell() + math.prod(shape) * dtype.itemsize
    if needed > size:
        raise InvalidGraphError(f"the file is truncated: it is too short for the shape {shape}")
    return needed


def _read_to_checksum(member: IO[bytes]) -> None:
    """NumPy stops at the end of its array, and `zipfile` compares only at that of the member."""
    while member.read(1 << 20):
        pass
