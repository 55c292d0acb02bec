"""SciPy sparse input. SciPy trusts index arrays, so they are checked before it follows them."""

from copy import copy
from typing import Any

import numpy as np

from .._base.machine import require_memory
from .._errors import InvalidGraphError
from .._graph import HostArray

_INDEX_TYPES = np.dtype(np.int32), np.dtype(np.int64)


def to_checked(matrix: Any) -> Any:
    """The matrix as sound COO, or as CSR or CSC with a sound `indptr`.

    The `indices` of the latter are not checked yet.
    """
    n = matrix.shape[0]
    if matrix.format in ("csr", "csc"):
        _check_indptr(matrix, n)
        return _in_usual_types(matrix, "indptr", "indices")
    if matrix.format == "coo":
        _check_lengths(row=matrix.row, col=matrix.col, data=matrix.data)
        check_range("row", matrix.row, n)
        check_range("col", matrix.col, n)
        _check_values(matrix.data)
        return _in_usual_types(matrix, "row", "col")
    if matrix.format == "bsr":
        _check_indptr(matrix, n // matrix.blocksize[0])
        check_range("indices", matrix.indices, n // matrix.blocksize[1])
        matrix = _in_usual_types(matrix, "indptr", "indices")
    elif matrix.format == "dia":
        _check_lengths(offsets=matrix.offsets, data=matrix.data)
    elif matrix.format == "lil":
        _check_lists(matrix)
    try:
        return matrix.tocsr()
    except (ValueError, OverflowError) as error:
        raise InvalidGraphError(f"the sparse matrix is broken: {error}") from None


def own_copy(checked: Any, keeps_zeros: bool = False) -> Any:
    """A canonical copy of what `to_checked` gave: sorted, summed, and by default with no zeros."""
    require_memory(checked.data.nbytes + 4 * len(checked.data), "a tidy copy of the matrix")
    if checked.format == "coo":
        entries = checked.data.copy(), (checked.row, checked.col)
        matrix = type(checked)(entries, shape=checked.shape).tocsr()
    else:
        count = int(checked.indptr[-1])
        check_range("indices", checked.indices[:count], checked.shape[0])
        arrays = checked.data[:count].copy(), checked.indices[:count].copy()
        matrix = type(checked)((*arrays, checked.indptr.copy()), shape=checked.shape)
    matrix.sum_duplicates()
    if not keeps_zeros:
        matrix.eliminate_zeros()
    return matrix


def check_range(name: str, indices: HostArray, n: int) -> None:
    _check_integers(name, indices)
    if indices.size and (indices.min() < 0 or indices.max() >= n):
        place = np.argmax((indices < 0) | (indices >= n))
        raise InvalidGraphError(
            f"a sparse index is out of range: {name}[{place}] is {indices[place]}, "
            f"outside 0 to {n - 1}"
        )


def _in_usual_types(matrix: Any, *index_names: str) -> Any:
    """The matrix, or one like it whose arrays SciPy's own routines take."""
    values = matrix.data
    indices = [getattr(matrix, name) for name in index_names]
    is_usual = values.dtype.isnative and values.dtype != np.float16
    if is_usual and indices[0].dtype in _INDEX_TYPES and indices[1].dtype in _INDEX_TYPES:
        return matrix
    require_memory(8 * len(values), "a copy of the matrix in the usual types")
    dtype = values.dtype.newbyteorder("=")
    if dtype == np.float16:
        dtype = np.float32
    matrix = copy(matrix)
    matrix.data = values.astype(dtype, copy=False)
    indices = [array.astype(np.int64, copy=False) for array in indices]
    if matrix.format == "coo":
        matrix.coords = tuple(indices)
    else:
        matrix.indptr, matrix.indices = indices
    return matrix


def _check_indptr(matrix: Any, n_rows: int) -> None:
    indptr = matrix.indptr
    _check_integers("indptr", indptr)
    _check_integers("indices", matrix.indices)
    _check_lengths(indices=matrix.indices, data=matrix.data)
    _check_values(matrix.data)
    falls = indptr[1:] < indptr[:-1]
    if len(indptr) != n_rows + 1:
        fault = f"it has {len(indptr)} items, and {n_rows} rows need {n_rows + 1}"
    elif indptr[0] != 0:
        fault = f"indptr[0] is {indptr[0]}, not 0"
    elif falls.any():
        row = np.argmax(falls)
        fault = f"it falls from {indptr[row]} to {indptr[row + 1]} at row {row}"
    elif indptr[-1] > len(matrix.indices):
        fault = f"it ends at {indptr[-1]}, past the {len(matrix.indices)} stored entries"
    else:
        return
    raise InvalidGraphError(f"the sparse matrix has a broken indptr: {fault}")


def _check_lists(matrix: Any) -> None:
    row_lengths = [len(row) for row in matrix.rows]
    if row_lengths != [len(values) for values in matrix.data]:
        raise InvalidGraphError("the sparse matrix is broken: its rows and data differ in length")


def _check_values(values: HostArray) -> None:
    if values.dtype.kind not in "biufc":
        raise InvalidGraphError(f"the sparse matrix holds {values.dtype} data, not numbers")


def _check_integers(name: str, array: HostArray) -> None:
    if array.dtype.kind not in "iu" or array.ndim != 1:
        raise InvalidGraphError(f"the sparse matrix is broken: {name} is no vector of integers")


def _check_lengths(**arrays: HostArray) -> None:
    if len({len(array) for array in arrays.values()}) > 1:
        lengths = ", ".join(f"{name} has {len(array)}" for name, array in arrays.items())
        raise InvalidGraphError(f"the sparse matrix is broken: its arrays differ ({lengths})")
