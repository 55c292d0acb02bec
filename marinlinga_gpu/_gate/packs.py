"""Small matrices side by side, as one. Each is checked first, so that none reaches into another."""

from collections.abc import Sequence
from itertools import compress
from operator import attrgetter
from typing import Any

import numpy as np

from .._errors import InvalidGraphError
from .._graph import Array, HostArray, Lam, to_csr
from . import dense, device, is_sparse, tensors


def as_stack(source: Any) -> Array | None:
    """A dense `(b, n, n)` array of numbers as NumPy's or CuPy's, or None if it is anything else."""
    if getattr(source, "ndim", None) != 3 or is_sparse(source) or hasattr(source, "mask"):
        return None
    if tensors.is_tensor(source) and not tensors.is_dense(source):
        return None
    try:
        is_on_device = device.is_on_device(source)
        stack = device.adopt(source) if is_on_device else dense.to_array(device.host_values(source))
    except InvalidGraphError:
        return None
    return stack if stack.dtype.kind in "biufc" and stack.shape[1] == stack.shape[2] else None


def has_nan(values: HostArray) -> bool:
    return values.dtype.kind in "fc" and bool(np.isnan(values).any())


def rows_of_cells(cells: HostArray, sizes: HostArray) -> Lam:
    """From the cells of square matrices of these sizes, one after another."""
    widths, firsts = sizes.repeat(sizes), starts_of(sizes)[:-1].repeat(sizes)
    places, row_starts = np.flatnonzero(cells != 0), starts_of(widths)
    indptr = places.searchsorted(row_starts)
    indices = places - (row_starts[:-1] - firsts).repeat(np.diff(indptr))
    return Lam(indptr.astype(np.int32), indices.astype(np.int32))


def side_by_side(matrices: Sequence[Any], sizes: HostArray) -> tuple[HostArray, Any]:
    """Which of these matrices are sound; and those as one sparse matrix, if there are any.

    They are all dense, or all have the same `compressed_form`.
    """
    is_dense = isinstance(matrices[0], np.ndarray)
    faulty, joined = (_join_dense if is_dense else _join_compressed)(matrices, sizes)
    is_sound = np.ones(len(matrices), bool)
    is_sound[faulty] = False
    if len(faulty) and is_sound.any():
        joined = side_by_side(list(compress(matrices, is_sound)), sizes[is_sound])[1]
    return is_sound, joined


def compressed_form(matrix: Any) -> tuple[Any, ...] | None:
    """What CSR or CSC matrices must share to be joined; or None if its arrays do not fit it."""
    data, indices, indptr, shape = matrix.data, matrix.indices, matrix.indptr, matrix.shape
    if data.ndim == indices.ndim == indptr.ndim == 1 and len(data) == len(indices):
        fits = shape == (len(indptr) - 1,) * 2
        return (type(matrix), data.dtype, indices.dtype, indptr.dtype) if fits else None
    return None


def starts_of(sizes: HostArray) -> HostArray:
    """Where each of these runs starts, and where the last ends."""
    return np.append(0, np.cumsum(sizes))


def _join_dense(matrices: Sequence[HostArray], sizes: HostArray) -> tuple[HostArray, Any]:
    cells = np.concatenate(matrices, axis=None)
    if has_nan(cells):
        return _owners(np.isnan(cells), sizes * sizes), None
    return sizes[:0], to_csr(rows_of_cells(cells, sizes))


def _join_compressed(matrices: Sequence[Any], sizes: HostArray) -> tuple[HostArray, Any]:
    arrays = [list(map(attrgetter(name), matrices)) for name in ("data", "indices", "indptr")]
    counts, (data, indices, ends) = np.array(list(map(len, arrays[0]))), map(np.concatenate, arrays)
    is_usual = data.dtype.kind in "biufc" and data.dtype != np.float16
    if not is_usual or indices.dtype.kind not in "iu" or ends.dtype.kind not in "iu":
        return np.arange(len(matrices)), None
    bounds = starts_of(sizes + 1)
    is_wrong_end = np.append(False, ends[1:] < ends[:-1])
    is_wrong_end[bounds[:-1]] = ends[bounds[:-1]] != 0
    is_wrong_end[bounds[1:] - 1] |= ends[bounds[1:] - 1] != counts
    is_wrong_entry = (indices < 0) | (indices >= sizes.astype(np.int32).repeat(counts))
    if has_nan(data):
        is_wrong_entry |= np.isnan(data)
    if len(faulty := np.append(_owners(is_wrong_end, sizes + 1), _owners(is_wrong_entry, counts))):
        return faulty, None
    indices = indices.astype(np.int32, copy=False)
    indices += starts_of(sizes)[:-1].astype(np.int32).repeat(counts)
    indptr = np.delete(ends.astype(int) + starts_of(counts)[:-1].repeat(sizes + 1), bounds[1:-1])
    shape = (len(indptr) - 1,) * 2
    return faulty, type(matrices[0])((data, indices, indptr.astype(np.int32)), shape=shape)


def _owners(flags: HostArray, sizes: HostArray) -> HostArray:
    return np.cumsum(sizes).searchsorted(np.flatnonzero(flags), "right")
