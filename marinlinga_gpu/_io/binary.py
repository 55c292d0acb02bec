"""NumPy's and SciPy's files. Nothing is unpickled."""

import io
import json
import math
import zipfile
from typing import IO, Any

import numpy as np

from .._base.edges import number_ids
from .._base.machine import require_memory
from .._errors import InvalidGraphError
from .._gate.sparse import check_range
from .._graph import DIRECTED, SIMPLE
from . import stamp
from .file_graph import FileGraph, ListedGraph, MatrixGraph
from .mapped import map_matrix, read_header, should_map
from .matrix_market import numbered_root
from .options import Options, require_count
from .source import Source
from .text.names import Names


def read_npy(source: Source, options: Options) -> FileGraph:
    file = source.rewindable()
    size = file.seek(0, io.SEEK_END)
    _check_npy(source.rewindable(), size)
    if source.plain_path:
        return _from_array(np.load(source.plain_path, mmap_mode="r", allow_pickle=False), options)
    return _from_array(np.load(source.rewindable(), allow_pickle=False), options)


def read_npz(source: Source, options: Options) -> FileGraph:
    from scipy.sparse import load_npz

    with zipfile.ZipFile(source.rewindable()) as archive:
        for member in (members := archive.infolist()):
            with archive.open(member) as stream:
                _check_npy(stream, member.file_size)
        matrix: Any = None
        if source.plain_path and "format.npy" in archive.namelist() and should_map(members):
            with np.load(source.plain_path, allow_pickle=False) as arrays:
                matrix = (
                    None if "edges" in arrays else map_matrix(source.plain_path, archive, arrays)
                )
        if not (is_mapped := matrix is not None):
            size = sum(member.file_size for member in members)
            require_memory(
                size, "the file is no uncompressed CSR that could be mapped, and loading it"
            )
    with np.load(source.rewindable(), allow_pickle=False) as arrays:
        if "format" not in arrays:
            return _from_array(choose_variable(dict(arrays), options.variable), options)
        matrix = matrix if is_mapped else load_npz(source.rewindable())
        if stamp.KEY not in arrays:
            return MatrixGraph(matrix, options, is_mapped=is_mapped)
        said = arrays[stamp.KIND_KEY].item() if stamp.KIND_KEY in arrays else None
        kind = stamp.require_known(arrays[stamp.KEY].item(), said)
        labels = json.loads(arrays["labels_json"].tobytes())
        if "edges" in arrays and kind != SIMPLE:  # its matrix only counts parallel links
            check_range("edges", (edges := arrays["edges"]).ravel(), n := matrix.shape[0])
            require_count("links", len(edges if labels is None else labels), len(edges))
            return ListedGraph(edges, int(n), options, kind == DIRECTED, labels, kind)
        if "edges" in arrays:
            return numbered_root(matrix, labels, options, kind)
        return MatrixGraph(matrix, options, labels, kind, is_mapped)


def _from_array(array: Any, options: Options) -> FileGraph:
    """A matrix; or edges, as `(m, 2)` or `(2, m)`."""
    is_listed = options.columns is not None or options.format == "edgelist"
    if array.shape == (2, 2) and not is_listed and options.format != "table":
        is_listed = array.dtype.kind in "US"
        if array.dtype.kind in "iu" and array.diagonal().any() and not options.drop_loops:
            raise InvalidGraphError(
                "this may be a matrix with a self-loop, or two edges; "
                "say which with --format table or --format edgelist"
            )
    if array.ndim != 2 or not (is_listed or (2 in array.shape and array.shape != (2, 2))):
        return MatrixGraph(array, options)
    array = array.T if len(array) == 2 < array.shape[1] and not options.columns else array
    columns = options.columns or (1, 2)
    if not all(isinstance(column, int) and column <= array.shape[1] for column in columns):
        raise InvalidGraphError(
            f"the array's columns have no names, and run from 1 to {array.shape[1]}"
        )
    ends = np.asarray(array[:, [int(column) - 1 for column in columns]])
    if ends.dtype.kind in "US":
        text = Names()
        text.add(ends.astype(str).ravel().tolist())
        pairs, labels = text.numbered()
        return ListedGraph(pairs, labels, options)
    if ends.dtype.kind == "f" and (np.abs(ends) < 2**53).all() and (ends == ends.round()).all():
        ends = ends.astype(np.int64)
    if ends.dtype.kind not in "iu":
        raise InvalidGraphError(f"an array of edges must hold integers or text, not {ends.dtype}")
    ids, pairs = number_ids(ends)
    return ListedGraph(pairs, ids, options)


def choose_variable(variables: dict[str, Any], wanted: str | None) -> Any:
    """The variable that was asked for, or the only square matrix."""
    if wanted is not None and wanted in variables:
        return variables[wanted]
    square = [
        name
        for name, value in variables.items()
        if np.ndim(value) == 2 and value.shape[0] == value.shape[1] > 1
    ]
    if wanted is None and len(choices := square or list(variables)) == 1:
        return variables[choices[0]]
    raise InvalidGraphError(
        f"the file holds {', '.join(variables) or 'nothing'}; name the matrix with --variable"
    )


def _check_npy(stream: IO[bytes], size: int) -> None:
    shape, dtype = read_header(stream)
    if dtype.hasobject:
        raise InvalidGraphError("the file holds pickled objects, which are never loaded")
    if math.prod(shape) * dtype.itemsize > size:
        raise InvalidGraphError(f"the file is truncated: it is too short for the shape {shape}")
