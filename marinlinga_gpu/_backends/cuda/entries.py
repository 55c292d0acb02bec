"""Sparse matrices on the device as sorted 64-bit keys, with the row in the upper half.

CuPy's own `sum_duplicates` and `sort_indices` change the caller's matrix, and trust its indices.
"""

from types import ModuleType
from typing import NoReturn

from ..._gate import on_host
from ..._gate.pattern import canonical_pattern
from ..._graph import Array, Graph, Lam
from .lam import BROKEN_INDPTR, DeviceLam, survey
from .values import NONZERO, classify, sum_runs


def keys_of(cp: ModuleType, rows: Array, columns: Array) -> Array:
    return (rows.astype(cp.int64) << 32) | columns


def columns_of(cp: ModuleType, keys: Array) -> Array:
    return (keys & 0xFFFFFFFF).astype(cp.int32)


def rows_of(cp: ModuleType, indptr: Array, count: int) -> Array:
    return cp.searchsorted(indptr, cp.arange(count, dtype=cp.int64), "right") - 1


def lam_of(cp: ModuleType, sorted_keys: Array, n: int) -> Lam:
    indptr = cp.searchsorted(sorted_keys, cp.arange(n + 1, dtype=cp.int64) << 32)
    return Lam(indptr, columns_of(cp, sorted_keys))


def lie_on_one_side(rows: Array, columns: Array) -> bool:
    return bool((rows < columns).all() | (rows > columns).all())  # wait


def as_stored(cp: ModuleType, graph: Graph) -> DeviceLam | None:
    """A CSR or CSC matrix's own pattern, if that is canonical and all its values count."""
    matrix = graph.matrix
    has_an_offset_for_each_row = len(matrix.indptr) == matrix.shape[0] + 1
    if not has_an_offset_for_each_row or len(matrix.indices) != len(matrix.data):
        _explain_on_host(graph)
    lam = survey(cp, Lam(matrix.indptr, matrix.indices), matrix.data)  # wait
    if lam == BROKEN_INDPTR:
        _explain_on_host(graph)
    return lam if isinstance(lam, DeviceLam) else None


def canonical_entries(cp: ModuleType, graph: Graph) -> tuple[Array, Array]:
    """The sorted keys and the values of the non-zero entries, with duplicates summed."""
    matrix = graph.matrix
    if matrix.format == "coo":
        rows, columns, values = matrix.row, matrix.col, matrix.data
    else:
        as_stored(cp, graph)  # refuses a broken indptr
        count = int(matrix.indptr[-1])  # wait
        rows = rows_of(cp, matrix.indptr.astype(cp.int64), count)
        columns, values = matrix.indices[:count], matrix.data[:count]
        if matrix.format == "csc":
            rows, columns = columns, rows
    for axis in rows, columns:
        is_out_of_range = (axis < 0) | (axis >= matrix.shape[0])
        if len(axis) != len(values) or is_out_of_range.any():  # wait
            _explain_on_host(graph)

    keys, values = _drop_zeros(cp, graph, keys_of(cp, rows, columns), values)
    by_key = cp.argsort(keys, kind="stable")
    keys, values = keys[by_key], values[by_key]
    starts_run = cp.ones(len(keys) + 1, bool)
    starts_run[1:-1] = keys[1:] != keys[:-1]
    run_starts = cp.flatnonzero(starts_run)  # wait
    if len(run_starts) > len(keys):
        return keys, values
    sums = sum_runs(cp, values, run_starts)
    return _drop_zeros(cp, graph, keys[run_starts[:-1]], sums)


def _drop_zeros(cp: ModuleType, graph: Graph, keys: Array, values: Array) -> tuple[Array, Array]:
    kinds = classify(cp, values)
    if bool((kinds > NONZERO).any()):  # wait
        _explain_on_host(graph)
    kept = cp.flatnonzero(kinds)  # wait
    return keys[kept], values[kept]


def _explain_on_host(graph: Graph) -> NoReturn:
    """Let the host's gate name the fault, so that all backends give the same message."""
    canonical_pattern(on_host(graph))
    raise AssertionError("the host found no fault in a matrix that the device refused")
