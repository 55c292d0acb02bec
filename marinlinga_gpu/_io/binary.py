"""NumPy's and SciPy's files. Nothing is unpickled."""

import io
import json
import math
import zipfile
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np

from .._base.machine import require_memory
from .._errors import InvalidGraphError, note, require_count
from .._file_graph import FileGraph
from .._gate.sparse import check_range
from .._graph import TRAITS
from .._options import Options
from . import stamp
from .file_graph import ListedGraph, MatrixGraph
from .mapped import map_matrix, read_header, should_map
from .matrix_market import numbered_root
from .quick import if_plain
from .source import Source
from .tables import read_table
from .tables.values import table_of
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
    note(remark)
    return from_array(variables[name], options)._read_as(variable=name)


def from_array(array: Any, options: Options) -> FileGraph:
    """A table, if it is dense and has two axes; or else a matrix."""
    if not isinstance(array, np.ndarray) or (array.ndim != 2 and not array.dtype.names):
        return MatrixGraph(array, options)._read_as(format="a matrix")
    return read_table(table_of(array), options)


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
    """The graph of a matrix from an `.npz`.

    Our own arrays, beside those of the matrix, hold the version, the kind and the names.
    """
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
    if not TRAITS[kind].has_parallels:
        return numbered_root(matrix, labels, options, kind)
    edges, n_nodes = arrays["edges"], int(matrix.shape[0])  # the matrix only counts parallel links
    check_range("edges", edges.ravel(), n_nodes)
    if labels is not None:
        require_count("links", len(labels), len(edges))
    links = np.arange(len(edges)) if labels is None else labels
    return ListedGraph(edges, n_nodes, options, TRAITS[kind].is_directed, links, kind)


def _require_room_to_load(archive: zipfile.ZipFile) -> None:
    size = sum(member.file_size for member in archive.infolist())
    require_memory(size, "the file is no uncompressed CSR that could be mapped, and loading it")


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
    """Read the rest of a member, so that its checksum is compared.

    NumPy stops at the end of its array, and `zipfile` compares only at that of the member.
    """
    while member.read(1 << 20):
        pass
