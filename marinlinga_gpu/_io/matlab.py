"""MATLAB's `.mat`, parsed in a child process: a damaged file can crash SciPy's reader."""

import io
import math
from typing import Any

import numpy as np

from .._base.machine import require_memory
from .._errors import InvalidGraphError
from .._gate import admit
from .binary import choose_variable
from .child import convert_apart
from .file_graph import FileGraph, MatrixGraph
from .options import Options
from .source import Source


def read_mat(source: Source, options: Options) -> FileGraph:
    from scipy.sparse import load_npz

    if source.head.startswith(b"MATLAB 7.3"):
        raise InvalidGraphError("MATLAB's v7.3 files are HDF5; save the matrix with -v7")
    saved = convert_apart(as_numpy_file, source.rewindable().read(), options.variable, "")
    load: Any = load_npz if saved.startswith(b"PK") else np.load
    return MatrixGraph(load(io.BytesIO(saved)), options)


def as_numpy_file(data: bytes, variable: str | None) -> memoryview:
    """The chosen matrix as `.npy` or `.npz`."""
    from scipy.sparse import save_npz

    matrix, converted = admit(choose_variable(_variables(data), variable)).matrix, io.BytesIO()
    if isinstance(matrix, np.ndarray):
        np.save(converted, matrix)
    else:
        save_npz(converted, matrix, compressed=False)
    return converted.getbuffer()


def _variables(data: bytes) -> dict[str, Any]:
    from scipy.io import loadmat, whosmat

    for name, shape, kind in whosmat(io.BytesIO(data)):
        cells = max(shape, default=0) if kind in ("sparse", "logical") else math.prod(shape)
        require_memory(8 * cells, f"the variable {name}")
    variables: dict[str, Any] = {}
    for name, value in loadmat(io.BytesIO(data)).items():
        # SuiteSparse keeps its matrix in a struct, as Problem.A.
        if (fields := getattr(value, "dtype", np.dtype(int)).names) and value.size == 1:
            variables |= {f"{name}.{field}": value[field].item() for field in fields}
        elif not name.startswith("__"):
            variables[name] = value
    return variables
