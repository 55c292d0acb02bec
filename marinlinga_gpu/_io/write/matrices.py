"""Writing Matrix Market, and SciPy's `.npz`."""

import io
import json
from typing import Any, BinaryIO

import numpy as np

from .. import stamp
from .result import Result


def _lower_triangle(result: Result) -> Any:
    from scipy.sparse import coo_array

    m = len(result.edges)
    values = np.arange(1, m + 1) if result.is_root else np.ones(m, np.int8)
    places = result.edges.max(axis=1), result.edges.min(axis=1)
    return coo_array((values, places), shape=(result.n_vertices, result.n_vertices))


def write_mtx(result: Result, stream: BinaryIO) -> None:
    from scipy.io import mmwrite

    kind = "root (each value is its link's number, from 1)" if result.is_root else "graph"
    comments = [f"{stamp.KEY} {stamp.VERSION} {kind}"]
    comments += [f"label {json.dumps(label)}" for label in result.labels or ()]
    field = "integer" if result.is_root else "pattern"
    # SciPy seeks in the stream, which standard output may not allow.
    text = io.BytesIO()
    mmwrite(text, _lower_triangle(result), "\n".join(comments), field, symmetry="symmetric")
    stream.write(text.getbuffer())


def write_npz(result: Result, stream: BinaryIO) -> None:
    lower = _lower_triangle(result)
    matrix = (lower + lower.T).tocsr()
    arrays: dict[str, Any] = {
        **{name: getattr(matrix, name) for name in ("data", "indices", "indptr", "shape")},
        "format": b"csr",
        "_is_array": True,
        "labels_json": np.frombuffer(json.dumps(result.labels).encode(), np.uint8),
        stamp.KEY: stamp.VERSION,
    }
    if result.is_root:
        arrays["edges"] = result.edges
    np.savez(stream, **arrays)
