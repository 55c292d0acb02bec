"""Writing Matrix Market, and SciPy's `.npz`."""

import io
import json
from typing import Any, BinaryIO

import numpy as np

from ..._edges import link_counts
from ..._graph import DIRECTED, SIMPLE
from .. import stamp
from .result import Result


def write_mtx(result: Result, stream: BinaryIO) -> None:
    from scipy.io import mmwrite

    facts = stamp.for_kind(result.kind)
    what = "root (each value is its link's number, from 1)" if result.is_root else "graph"
    comments = [f"{stamp.KEY} {facts.pop(stamp.KEY)} {what}", *map(" ".join, facts.items())]
    comments += [f"label {json.dumps(label)}" for label in result.labels or ()]
    field = "integer" if result.is_root else "pattern"
    symmetry = "general" if result.kind == DIRECTED else "symmetric"
    # SciPy seeks in the stream, which standard output may not allow.
    text = io.BytesIO()
    mmwrite(text, _entries(result), "\n".join(comments), field, symmetry=symmetry)
    stream.write(text.getbuffer())


def write_npz(result: Result, stream: BinaryIO) -> None:
    if result.is_root and result.kind != SIMPLE:
        matrix = link_counts(result.edges, result.n_vertices, directed=result.kind == DIRECTED)
    else:
        entries = _entries(result)
        matrix = (entries if result.kind == DIRECTED else entries + entries.T).tocsr()
    arrays: dict[str, Any] = {
        **{name: getattr(matrix, name) for name in ("data", "indices", "indptr", "shape")},
        "format": b"csr",
        "_is_array": True,
        "labels_json": np.frombuffer(json.dumps(result.labels).encode(), np.uint8),
        **stamp.for_kind(result.kind),
    }
    if result.is_root:
        arrays["edges"] = result.edges
    np.savez(stream, **arrays)


def _entries(result: Result) -> Any:
    """One for each edge: below the diagonal, unless it is directed."""
    from scipy.sparse import coo_array

    edges, m = result.edges, len(result.edges)
    values = np.arange(1, m + 1) if result.is_root else np.ones(m, np.int8)
    places = tuple(edges.T) if result.kind == DIRECTED else (edges.max(axis=1), edges.min(axis=1))
    return coo_array((values, places), shape=(result.n_vertices, result.n_vertices))
