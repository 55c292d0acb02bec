"""Writing Matrix Market, and SciPy's `.npz`."""

import json
import struct
import zipfile
from collections.abc import Iterable
from typing import Any, BinaryIO

import numpy as np

from ..._base.edges import link_counts
from ..._base.threads import map_ahead
from ..._graph import DIRECTED, SIMPLE, HostArray, Kind, index_type_for
from .. import stamp
from .result import Result, Rows
from .text import of_integers

# A member's own header is padded to this, so its items are aligned if the member is.
_ALIGNMENT, _PADDING_FIELD, _LOCAL_HEADER = 64, 0xD935, 30 + 20
_ONES_PER_WRITE = 1 << 22


def write_mtx(result: Result, stream: BinaryIO) -> None:
    facts, is_directed = stamp.for_kind(result.kind), result.kind == DIRECTED
    what = "root (each value is its link's number, from 1)" if result.is_root else "graph"
    field = "integer" if result.is_root else "pattern"
    comments = [
        f"%MatrixMarket matrix coordinate {field} {'general' if is_directed else 'symmetric'}"
    ]
    comments += [f"{stamp.KEY} {facts.pop(stamp.KEY)} {what}", *map(" ".join, facts.items())]
    comments += [f"label {json.dumps(label)}" for label in result.labels or ()]
    stream.write("".join(f"%{comment}\n" for comment in comments).encode())
    stream.write(f"{result.n_vertices} {result.n_vertices} {result.n_edges}\n".encode())

    def text_of(block: tuple[range, HostArray]) -> Any:
        places, (a, b) = block[0], block[1].T + 1
        ends = (a, b) if is_directed else (np.maximum(a, b), np.minimum(a, b))
        numbers = [np.arange(places.start, places.stop) + 1] if result.is_root else []
        return of_integers(" ", result.n_edges, *ends, *numbers)

    stream.writelines(map_ahead(text_of, result.edges()))


def write_npz(result: Result, stream: BinaryIO) -> None:
    arrays: dict[str, Any] = {
        "shape": (result.n_vertices,) * 2,
        "format": b"csr",
        "_is_array": True,
        "labels_json": np.frombuffer(json.dumps(result.labels).encode(), np.uint8),
        **stamp.for_kind(result.kind),
    }
    with zipfile.ZipFile(stream, "w") as archive:
        if isinstance(rows := result.content, Rows):
            count = int(rows.indptr[-1])
            arrays["indptr"] = rows.indptr.astype(index_type_for(count))
            ones = np.ones(min(count, _ONES_PER_WRITE), np.int8)
            data = (ones[: count - start] for start in range(0, count, _ONES_PER_WRITE))
            _add(archive, "data", (count,), ones.dtype, data)
            indices = (block.indices.astype(np.int32, copy=False) for _, block in rows.blocks())
            _add(archive, "indices", (count,), np.dtype(np.int32), indices)
        else:
            matrix = _matrix_of_root(rows, result.n_vertices, result.kind)
            arrays |= {name: getattr(matrix, name) for name in ("data", "indices", "indptr")}
            arrays["edges"] = rows
        for name, array in zip(arrays, map(np.asarray, arrays.values()), strict=True):
            _add(archive, name, array.shape, array.dtype, [array])


def _add(archive: Any, name: str, shape: Any, dtype: Any, parts: Iterable[HostArray]) -> None:
    member = zipfile.ZipInfo(f"{name}.npy")
    padding = -(archive.start_dir + _LOCAL_HEADER + len(member.filename) + 4) % _ALIGNMENT
    member.extra = struct.pack("<HH", _PADDING_FIELD, padding) + bytes(padding)
    with archive.open(member, "w", force_zip64=True) as stream:
        header = {"descr": dtype.str, "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(stream, header)
        for part in parts:
            stream.write(np.ascontiguousarray(part).reshape(-1).view(np.uint8))


def _matrix_of_root(edges: HostArray, n_nodes: int, kind: Kind) -> Any:
    """A simple root's holds each link's number, from 1. Any other's counts parallel links."""
    from scipy.sparse import coo_array

    if kind != SIMPLE:
        return link_counts(edges, n_nodes, directed=kind == DIRECTED)
    half = coo_array((np.arange(1, len(edges) + 1), tuple(edges.T)), shape=(n_nodes, n_nodes))
    return (half + half.T).tocsr()
