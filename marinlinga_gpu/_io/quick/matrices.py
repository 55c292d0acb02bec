"""From a file's entries to a sparse matrix, with no sort if they come in order."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..._backends.choice import pays_to_compile
from ..._base.arrays import without_repeats
from ..._base.edges import adjacency_of
from ..._base.rows import rows_of_entries
from ..._base.threads import over_spans, split_range
from ..._graph import HostArray, Lam, index_type_for, to_csr

# So few entries show at once that a file is not in some order.
_SAMPLE = 1 << 10


class Entries(NamedTuple):
    """Indices that are in range, and a value for each pair of them."""

    rows: HostArray
    columns: HostArray
    values: HostArray
    n: int


class _Compressed(NamedTuple):
    lam: Lam
    is_by_rows: bool
    is_one_sided: bool


def general_matrix(entries: Entries) -> Any:
    """The matrix of these entries: CSR or CSC if they are in that order, and else COO."""
    from scipy.sparse import coo_array

    compressed = _compressed(entries.rows, entries.columns, entries.n)
    if compressed is None:
        places = entries.rows, entries.columns
        return coo_array((entries.values, places), (entries.n, entries.n))
    return _canonical_matrix(compressed.lam, entries.values, compressed.is_by_rows)


def symmetric_matrix(entries: Entries) -> Any:
    """The matrix that also has the mirror image of each entry off the diagonal."""
    from scipy.sparse import coo_array

    from ..._backends.compiled.mirror import mirrored_by_counting

    rows, columns, values, n = entries
    compressed = _compressed(rows, columns, n)
    are_alike = len(without_repeats(values)) == 1
    if are_alike and compressed and compressed.is_one_sided:
        lam = mirrored_by_counting(compressed.lam)
        return _canonical_matrix(lam, np.broadcast_to(values[0], len(lam.indices)), is_by_rows=True)
    is_off_diagonal = rows != columns
    all_rows = np.concatenate([rows, columns[is_off_diagonal]])
    all_columns = np.concatenate([columns, rows[is_off_diagonal]])
    if are_alike:
        all_values = np.broadcast_to(values[0], len(all_rows))
    else:
        all_values = np.concatenate([values, values[is_off_diagonal]])
    return coo_array((all_values, (all_rows, all_columns)), (n, n))


def undirected_matrix(pairs: HostArray, n: int) -> Any:
    """What `adjacency_of` gives for edges with no loop. It sorts one triangle at most."""
    if not pays_to_compile(pairs.size):
        return adjacency_of(pairs, n)
    from ..._backends.compiled.mirror import mirrored_by_counting
    from ..compiled.entries import split_ends

    pairs = np.ascontiguousarray(pairs, np.int32)
    lower, higher = np.empty(len(pairs), np.int32), np.empty(len(pairs), np.int32)
    over_spans(partial(split_ends, pairs, lower, higher), split_range(len(pairs), pairs.size))
    compressed = _compressed(lower, higher, n)
    triangle = compressed.lam if compressed else rows_of_entries([(lower, higher)], n)
    return to_csr(mirrored_by_counting(triangle))


def is_surely_loopless(matrix: Any) -> bool:
    """Whether one quick pass finds only indices in range, and none on the diagonal.

    It is made only for a large CSR or CSC matrix. Its `indptr` must be sound.
    """
    is_compressed = getattr(matrix, "format", None) in ("csr", "csc")
    if not is_compressed or matrix.nnz != len(matrix.indices) or not pays_to_compile(matrix.nnz):
        return False
    from ..._backends.compiled.rows import open_rows
    from ..compiled.entries import has_loop_or_stray

    look = partial(has_loop_or_stray, *open_rows(Lam(matrix.indptr, matrix.indices)))
    return not any(over_spans(look, split_range(matrix.shape[0], matrix.nnz)))


def _compressed(rows: HostArray, columns: HostArray, n: int) -> _Compressed | None:
    """The pattern, if the entries rise by rows or by columns, with no repeat."""
    from ..compiled.entries import count_sides, find_row_starts

    total = len(rows)
    spans = split_range(total, total)
    for is_by_rows in True, False:
        major, minor = rows, columns
        if not is_by_rows:
            major, minor = minor, major
        _, _, falls = count_sides(major, minor, 0, min(total, _SAMPLE))
        if falls:
            continue
        below, above, falls = np.sum(over_spans(partial(count_sides, major, minor), spans), axis=0)
        if falls:
            continue
        indptr = np.full(n + 1, total, index_type_for(total))
        over_spans(partial(find_row_starts, major, indptr), spans)
        return _Compressed(Lam(indptr, minor), is_by_rows, total in (below, above))
    return None


def _canonical_matrix(lam: Lam, values: HostArray, is_by_rows: bool) -> Any:
    from scipy.sparse import csc_array, csr_array

    matrix_type = csr_array if is_by_rows else csc_array
    matrix = matrix_type((values, lam.indices, lam.indptr), (lam.n_links, lam.n_links))
    matrix.has_canonical_format = True
    return matrix
