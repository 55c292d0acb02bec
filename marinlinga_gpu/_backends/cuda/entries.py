"""Sparse matrices on the device as sorted 64-bit keys, with the row in the upper half.

CuPy's own `sum_duplicates` and `sort_indices` change the caller's matrix, and trust its indices.
"""

from typing import Any, NoReturn

from ..._gate import on_host
from ..._gate.pattern import canonical_pattern
from ..._graph import Array, Graph, Lam
from .values import NONZERO, classify, sum_runs


def keys_of(cp: Any, rows: Array, columns: Array) -> Array:
    return rows.astype(cp.int64) << 32 | columns


def columns_of(cp: Any, keys: Array) -> Array:
    return (keys & 0xFFFFFFFF).astype(cp.int32)


def rows_of(cp: Any, lam: Lam) -> Array:
    return cp.searchsorted(lam.indptr, cp.arange(len(lam.indices), dtype=cp.int64), "right") - 1


def lam_of(cp: Any, sorted_keys: Array, n: int) -> Lam:
    indptr = cp.searchsorted(sorted_keys, cp.arange(n + 1, dtype=cp.int64) << 32)
    return Lam(indptr, columns_of(cp, sorted_keys))


def is_one_sided(rows: Array, columns: Array) -> bool:
    return bool((rows < columns).all() | (rows > columns).all())  # wait


def stored_rows(cp: Any, graph: Graph) -> tuple[Lam, Array]:
    """The arrays of a CSR or CSC matrix, with `indptr` checked: its pattern, and its values."""
    matrix = graph.matrix
    indptr = matrix.indptr.astype(cp.int64)
    if (
        len(indptr) != matrix.shape[0] + 1
        or len(matrix.indices) != len(matrix.data)
        or bool((indptr[0] != 0) | (indptr[1:] < indptr[:-1]).any())  # wait
        or (count := int(indptr[-1])) > len(matrix.indices)  # wait
    ):
        _explain_on_host(graph)
    return Lam(indptr, cp.ascontiguousarray(matrix.indices[:count])), matrix.data[:count]


def canonical_entries(cp: Any, graph: Graph) -> tuple[Array, Array]:
    """The sorted keys and the values of the non-zero entries, with duplicates summed."""
    matrix = graph.matrix
    if matrix.format == "coo":
        rows, columns, values = matrix.row, matrix.col, matrix.data
    else:
        lam, values = stored_rows(cp, graph)
        rows, columns = rows_of(cp, lam), lam.indices
        if matrix.format == "csc":
            rows, columns = columns, rows
    for axis in rows, columns:
        if len(axis) != len(values) or bool(((axis < 0) | (axis >= matrix.shape[0])).any()):  # wait
            _explain_on_host(graph)

    keys, values = _drop_zeros(cp, graph, keys_of(cp, rows, columns), values)
    by_key = cp.argsort(keys, kind="stable")
    keys, values = keys[by_key], values[by_key]
    starts_run = cp.ones(len(keys) + 1, bool)
    starts_run[1:-1] = keys[1:] != keys[:-1]
    run_starts = cp.flatnonzero(starts_run)  # wait
    if len(run_starts) > len(keys):
        return keys, values
    return _drop_zeros(cp, graph, keys[run_starts[:-1]], sum_runs(cp, values, run_starts))


def _drop_zeros(cp: Any, graph: Graph, keys: Array, values: Array) -> tuple[Array, Array]:
    kinds = classify(cp, values)
    if bool((kinds > NONZERO).any()):  # wait
        _explain_on_host(graph)
    kept = cp.flatnonzero(kinds)  # wait
    return keys[kept], values[kept]


def _explain_on_host(graph: Graph) -> NoReturn:
    """Let the host's gate name the fault, so that all backends give the same message."""
    canonical_pattern(on_host(graph))
    raise AssertionError("the host found no fault in a matrix that the device refused")
