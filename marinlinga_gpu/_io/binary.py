"""NumPy's and SciPy's files. Nothing is unpickled."""

import io
import json
import math
import zipfile
from typing import IO, Any

import numpy as np

from .._errors import InvalidGraphError
from .._machine import require_memory
from . import stamp
from .file_graph import FileGraph, MatrixGraph
from .matrix_market import numbered_root
from .options import Options
from .source import Source


def read_npy(source: Source, options: Options) -> FileGraph:
    if source.plain_path:
        _check_npy(source.stream, source.plain_path.stat().st_size)
        return MatrixGraph(np.load(source.plain_path, mmap_mode="r", allow_pickle=False), options)
    data = source.read_bytes()
    _check_npy(io.BytesIO(data), len(data))
    return MatrixGraph(np.load(io.BytesIO(data), allow_pickle=False), options)


def read_npz(source: Source, options: Options) -> FileGraph:
    from scipy.sparse import load_npz

    data = source.read_bytes()
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if not all(member.filename.endswith(".npy") for member in members):
            raise InvalidGraphError("this zip archive is no .npz file; unpack it, or export CSV")
        require_memory(2 * sum(member.file_size for member in members), "unpacking the file")
        for member in members:
            with archive.open(member) as stream:
                _check_npy(stream, member.file_size)
    with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
        if "format" not in arrays:
            return MatrixGraph(choose_variable(dict(arrays), options.variable), options)
        matrix = load_npz(io.BytesIO(data))
        if stamp.KEY not in arrays:
            return MatrixGraph(matrix, options)
        stamp.require_known(arrays[stamp.KEY].item())
        labels = json.loads(arrays["labels_json"].tobytes())
        if "edges" in arrays:
            return numbered_root(matrix, labels, options)
        return MatrixGraph(matrix, options, labels)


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
    is_first_version = np.lib.format.read_magic(stream) == (1, 0)
    readers = np.lib.format.read_array_header_2_0, np.lib.format.read_array_header_1_0
    shape, _, dtype = readers[is_first_version](stream)
    if dtype.hasobject:
        raise InvalidGraphError("the file holds pickled objects, which are never loaded")
    if math.prod(shape) * dtype.itemsize > size:
        raise InvalidGraphError(f"the file is truncated: it is too short for the shape {shape}")
