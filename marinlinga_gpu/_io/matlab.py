"""MATLAB's `.mat`, parsed in a child process: a damaged file can crash SciPy's reader."""

import io
import math
import os
import subprocess
import sys
from typing import Any

import numpy as np

from .._errors import InvalidGraphError, TooLargeError
from .._gate import admit
from .._machine import is_lack_of_memory, require_memory
from .binary import choose_variable
from .file_graph import FileGraph, MatrixGraph
from .options import Options
from .source import Source

_KILLED = 9  # the signal with which a system that is out of memory ends a process
_CHILD = f"from {__name__} import convert_standard_input as convert; convert()"


def read_mat(source: Source, options: Options) -> FileGraph:
    from scipy.sparse import load_npz

    if source.head.startswith(b"MATLAB 7.3"):
        raise InvalidGraphError("MATLAB's v7.3 files are HDF5; save the matrix with -v7")
    child = subprocess.run(
        [sys.executable, "-P", "-W", "ignore", "-c", _CHILD, options.variable or ""],
        input=source.rewindable().read(),
        capture_output=True,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
    )
    if child.returncode:
        cause = child.stderr.decode(errors="replace").strip()
        if "memory" in cause or child.returncode == -_KILLED:
            raise TooLargeError(cause or "there is not enough memory to read it")
        raise InvalidGraphError(cause or "the file is damaged: SciPy's reader crashed on it")
    load: Any = load_npz if child.stdout.startswith(b"PK") else np.load
    return MatrixGraph(load(io.BytesIO(child.stdout)), options)


def convert_standard_input() -> None:
    """The child: writes the chosen matrix as `.npy` or `.npz`, or exits with a message."""
    from scipy.sparse import save_npz

    try:
        variables = _variables(sys.stdin.buffer.read())
        matrix = admit(choose_variable(variables, sys.argv[1] or None)).matrix
    except InvalidGraphError as error:
        sys.exit(str(error))
    except Exception as error:
        if is_lack_of_memory(error):
            sys.exit("there is not enough memory to read it")
        sys.exit(f"the file is damaged or truncated: {error}")
    converted = io.BytesIO()
    if isinstance(matrix, np.ndarray):
        np.save(converted, matrix)
    else:
        save_npz(converted, matrix, compressed=False)
    sys.stdout.buffer.write(converted.getbuffer())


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
