"""Small matrices side by side, as one. Each is checked first, so that none reaches into another."""

from collections.abc import Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from .._base.arrays import has_nan, starts_of
from .._base.rows import rows_of_cells
from .._graph import HostArray, to_csr


class _Joined(NamedTuple):
    """The places of the matrices that are not sound; and all as one matrix, if there are none."""

    faulty: HostArray
    matrix: Any = None


_NO_FAULTS = np.empty(0, int)


def join_sound(matrices: Sequence[Any], sizes: HostArray) -> tuple[HostArray, Any]:
    """Which of these matrices are sound; and those as one sparse matrix, if there are any.

    They are all dense, or all have the same `compressed_form`.
    """
    join = _join_dense if isinstance(matrices[0], np.ndarray) else _join_compressed
    faulty, joined = join(matrices, sizes)
    is_sound = np.ones(len(matrices), bool)
    is_sound[faulty] = False
    if len(faulty) and is_sound.any():
        sound = list(compress(matrices, is_sound))
        joined = join(sound, sizes[is_sound]).matrix
    return is_sound, joined


def compressed_form(matrix: Any) -> tuple[Any, ...] | None:
    """What CSR or CSC matrices must share to be joined; or None if its arrays do not fit it."""
    data, indices, indptr = matrix.data, matrix.indices, matrix.indptr
    if not data.ndim == indices.ndim == indptr.ndim == 1:
        return None
    n = len(indptr) - 1
    if len(data) != len(indices) or matrix.shape != (n, n):
        return None
    return type(matrix), data.dtype, indices.dtype, indptr.dtype


def _join_dense(matrices: Sequence[HostArray], sizes: HostArray) -> _Joined:
    cells = np.concatenate(matrices, axis=None)
    if has_nan(cells):
        return _Joined(_owners(np.isnan(cells), sizes * sizes))
    return _Joined(_NO_FAULTS, to_csr(rows_of_cells(cells, sizes)))


def _join_compressed(matrices: Sequence[Any], sizes: HostArray) -> _Joined:
    all_data = [matrix.data for matrix in matrices]
    counts = np.array([len(own) for own in all_data])
    data = np.concatenate(all_data)
    indices = np.concatenate([matrix.indices for matrix in matrices])
    offsets = np.concatenate([matrix.indptr for matrix in matrices])
    is_usual = data.dtype.kind in "biufc" and data.dtype != np.float16
    if not is_usual or indices.dtype.kind not in "iu" or offsets.dtype.kind not in "iu":
        return _Joined(np.arange(len(matrices)))

    # Each matrix has one offset more than it has rows.
    bounds = starts_of(np, sizes + 1)
    firsts, lasts = bounds[:-1], bounds[1:] - 1
    is_wrong_offset = np.append(False, offsets[1:] < offsets[:-1])
    is_wrong_offset[firsts] = offsets[firsts] != 0
    is_wrong_offset[lasts] |= offsets[lasts] != counts
    widths = sizes.astype(np.int32).repeat(counts)
    is_wrong_entry = (indices < 0) | (indices >= widths)
    if has_nan(data):
        is_wrong_entry |= np.isnan(data)
    faulty = np.append(_owners(is_wrong_offset, sizes + 1), _owners(is_wrong_entry, counts))
    if len(faulty):
        return _Joined(faulty)

    first_links = starts_of(np, sizes)[:-1].astype(np.int32)
    indices = indices.astype(np.int32, copy=False)
    indices += first_links.repeat(counts)
    first_entries = starts_of(np, counts)[:-1]
    offsets = offsets.astype(int) + first_entries.repeat(sizes + 1)
    indptr = np.delete(offsets, firsts[1:]).astype(np.int32)
    n = len(indptr) - 1
    matrix_type = type(matrices[0])
    return _Joined(_NO_FAULTS, matrix_type((data, indices, indptr), shape=(n, n)))


def _owners(flags: HostArray, sizes: HostArray) -> HostArray:
    return np.cumsum(sizes).searchsorted(np.flatnonzero(flags), "right")
