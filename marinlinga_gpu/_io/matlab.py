"""MATLAB's `.mat`, parsed in a child process: a damaged file can crash SciPy's reader."""

import io
import json
import math
from typing import Any

import numpy as np

from .._base.machine import require_memory
from .._errors import InvalidGraphError, note
from .._file_graph import FileGraph
from .._gate import admit
from .._options import Options
from .binary import from_array
from .child import convert_apart
from .source import Source
from .variables import choose_variable


def read_mat(source: Source, options: Options) -> FileGraph:
    from scipy.sparse import load_npz

    if source.head.startswith(b"MATLAB 7.3"):
        raise InvalidGraphError("MATLAB's v7.3 files are HDF5; save the matrix with -v7")
    output = convert_apart(as_numpy_file, source.rewindable().read(), options.variable, "")
    choice, _, saved = output.partition(b"\n")
    name, remark = json.loads(choice)
    note(remark)
    load: Any = load_npz if saved.startswith(b"PK") else np.load
    array = load(io.BytesIO(saved))
    if array.shape == (2, 2) and not options.columns and not options.format:
        options = options._replace(format="table")  # as MATLAB's squares have always been
    return from_array(array, options)._read_as(variable=name)


def as_numpy_file(data: bytes, variable: str | None) -> bytes:
    """A line of JSON that says which array was chosen, and then that as `.npy` or `.npz`."""
    from scipy.sparse import save_npz

    variables = _variables(data)
    choice = choose_variable(variables, variable)
    value = variables[choice.name]
    converted = io.BytesIO()
    if not isinstance(value, np.ndarray) or value.dtype.kind not in "iufUS" or value.ndim != 2:
        value = admit(value).matrix
    if isinstance(value, np.ndarray):
        np.save(converted, value)
    else:
        save_npz(converted, value, compressed=False)
    return json.dumps(choice).encode() + b"\n" + converted.getvalue()


def _variables(data: bytes) -> dict[str, Any]:
    from scipy.io import loadmat, whosmat

    stream: Any = io.BytesIO(data)  # which SciPy takes, though its stubs name only paths
    for name, shape, kind in whosmat(stream):
        cells = math.prod(shape)
        if kind in ("sparse", "logical"):  # SciPy calls a sparse matrix of truths logical too
            cells = max(shape, default=0)
        require_memory(8 * cells, f"the variable {name}")
    variables: dict[str, Any] = {}
    stream.seek(0)
    for name, value in loadmat(stream).items():
        # SuiteSparse keeps its matrix in a struct, as Problem.A.
        fields = hasattr(value, "dtype") and value.dtype.names
        if fields and value.size == 1:
            variables |= {f"{name}.{field}": value[field].item() for field in fields}
        elif not name.startswith("__"):
            variables[name] = value
    return variables
