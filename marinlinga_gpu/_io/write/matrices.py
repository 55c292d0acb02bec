"""Writing Matrix Market, and SciPy's `.npz`."""

import json
import struct
import zipfile
from collections.abc import Iterable
from typing import Any, BinaryIO

import numpy as np

from ..._base.edges import link_counts
from ..._base.threads import map_ahead
from ..._graph import TRAITS, Csr, HostArray, Kind, index_type_for
from .. import stamp
from .result import EdgeBlock, Result, Rows
from .text import of_integers

# A member's own header is padded to this, so its items are aligned if the member is.
_ALIGNMENT = 64
_PADDING_FIELD = 0xD935
# With its sizes of 64 bits, and the head of the field that pads it.
_LOCAL_HEADER = 30 + 20 + 4
_ONES_PER_WRITE = 1 << 22


def write_mtx(result: Result, stream: BinaryIO) -> None:
    stream.write(_head_of_mtx(result).encode())

    def text_of(block: EdgeBlock) -> Any:
        a, b = block.edges.T + 1
        columns = [a, b]
        if not TRAITS[result.kind].is_directed:
            columns = [np.maximum(a, b), np.minimum(a, b)]
        if result.is_root:
            columns.append(block.numbers + 1)
        return of_integers(" ", result.n_edges, *columns)

    stream.writelines(map_ahead(text_of, result.blocks()))


def _head_of_mtx(result: Result) -> str:
    field, what = "pattern", "graph"
    if result.is_root:
        field, what = "integer", "root (each value is its link's number, from 1)"
    symmetry = "general" if TRAITS[result.kind].is_directed else "symmetric"
    facts = stamp.for_kind(result.kind)
    version = facts.pop(stamp.KEY)
    lines = [f"%%MatrixMarket matrix coordinate {field} {symmetry}"]
    lines.append(f"%{stamp.KEY} {version} {what}")
    lines += [f"%{key} {value}" for key, value in facts.items()]
    lines += [f"%label {json.dumps(label)}" for label in result.labels or ()]
    lines.append(f"{result.n_vertices} {result.n_vertices} {result.n_edges}\n")
    return "\n".join(lines)


def write_npz(result: Result, stream: BinaryIO) -> None:
    labels = None if result.labels is None else list(result.labels)
    arrays: dict[str, Any] = {
        "shape": (result.n_vertices, result.n_vertices),
        "format": b"csr",
        "_is_array": True,
        "labels_json": np.frombuffer(json.dumps(labels).encode(), np.uint8),
        **stamp.for_kind(result.kind),
    }
    with zipfile.ZipFile(stream, "w") as archive:
        if isinstance(result.content, Rows):
            indptr = result.content.indptr
            arrays["indptr"] = indptr.astype(index_type_for(int(indptr[-1])))
            _add_entries(archive, result.content)
        else:
            matrix = _matrix_of_root(result.content, result.n_vertices, result.kind)
            arrays |= {"data": matrix.data, "indices": matrix.indices, "indptr": matrix.indptr}
            arrays["edges"] = result.content
        for name, value in arrays.items():
            array = np.asarray(value)
            _add(archive, name, array.shape, array.dtype, [array])


def _add_entries(archive: zipfile.ZipFile, rows: Rows) -> None:
    count = int(rows.indptr[-1])
    ones = np.ones(min(count, _ONES_PER_WRITE), np.int8)
    data = (ones[: count - start] for start in range(0, count, _ONES_PER_WRITE))
    _add(archive, "data", (count,), ones.dtype, data)
    indices = (block.indices.astype(np.int32, copy=False) for _, block in rows.blocks())
    _add(archive, "indices", (count,), np.dtype(np.int32), indices)


def _add(
    archive: zipfile.ZipFile,
    name: str,
    shape: tuple[int, ...],
    dtype: np.dtype[Any],
    parts: Iterable[HostArray],
) -> None:
    member = zipfile.ZipInfo(f"{name}.npy")
    start = archive.start_dir + _LOCAL_HEADER + len(member.filename)
    padding = -start % _ALIGNMENT
    member.extra = struct.pack("<HH", _PADDING_FIELD, padding) + bytes(padding)
    with archive.open(member, "w", force_zip64=True) as stream:
        header = {"descr": dtype.str, "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(stream, header)
        for part in parts:
            stream.write(np.ascontiguousarray(part).reshape(-1).view(np.uint8).data)


def _matrix_of_root(edges: HostArray, n_nodes: int, kind: Kind) -> Csr:
    """The matrix that stores a root.

    A simple root's holds each link's number, from 1. Any other's counts parallel links.
    """
    from scipy.sparse import coo_array

    if TRAITS[kind].has_parallels:
        return link_counts(edges, n_nodes, directed=TRAITS[kind].is_directed)
    numbers = np.arange(1, len(edges) + 1)
    half = coo_array((numbers, tuple(edges.T)), shape=(n_nodes, n_nodes))
    return (half + half.T).tocsr()
