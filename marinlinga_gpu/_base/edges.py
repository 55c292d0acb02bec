"""Helpers for `(m, 2)` arrays of edges."""

from typing import Any

import numpy as np

from .._graph import HostArray, to_csr
from .rows import rows_of_entries


def adjacency_of(edges: HostArray, n_vertices: int, *, directed: bool = False) -> Any:
    """The CSR matrix of ones for an `(m, 2)` array of edges, which may repeat."""
    tails, heads = edges.T
    parts = [(tails, heads)] if directed else [(tails, heads), (heads, tails)]
    return to_csr(rows_of_entries(parts, n_vertices))


def link_counts(edges: HostArray, n_vertices: int, *, directed: bool) -> Any:
    """The CSR matrix of how many edges join each two vertices."""
    from scipy.sparse import csr_array

    places = edges if directed else np.concatenate([edges, edges[:, ::-1]])
    counts = csr_array((np.ones(len(places), np.int32), tuple(places.T)), (n_vertices, n_vertices))
    counts.sum_duplicates()  # which SciPy 1.13.0 leaves undone
    return counts


def number_ids(ids: HostArray) -> tuple[HostArray, HostArray]:
    """The distinct ids in rising order, and `ids` with each replaced by its place among them."""
    if ids.dtype.kind in "iu" and ids.size and ids.min() >= 0 and ids.max() < 4 * ids.size:
        present = np.zeros(int(ids.max()) + 1, bool)
        present[ids] = True
        distinct = np.flatnonzero(present)
        if distinct[-1] - distinct[0] < len(distinct):
            return distinct, np.subtract(ids, distinct[0], dtype=np.int32, casting="unsafe")
        return distinct, (np.cumsum(present, dtype=np.int32) - 1)[ids]
    distinct, places = np.unique(ids.ravel(), return_inverse=True)
    return distinct, places.astype(np.int32).reshape(ids.shape)


def pair_keys(edges: HostArray) -> HostArray:
    """One integer per edge, the same for both of its directions."""
    low, high = np.minimum(edges[:, 0], edges[:, 1]), np.maximum(edges[:, 0], edges[:, 1])
    return arc_keys(low, high)


def arc_keys(tails: HostArray, heads: HostArray) -> HostArray:
    return tails.astype(np.int64) << 32 | heads


def has_each_reverse(arcs: HostArray) -> bool:
    """Whether each arc comes as often in the other direction."""
    tails, heads = arcs.astype(np.int64).T
    forward, backward = arc_keys(tails, heads), arc_keys(heads, tails)
    return np.array_equal(np.sort(forward), np.sort(backward))


def find_repeat(edges: HostArray, *, directed: bool = False) -> list[int]:
    """The places of two edges that join the same vertices, or an empty list."""
    keys = arc_keys(*edges.T) if directed else pair_keys(edges)
    rising = np.sort(keys)
    repeated = rising[1:][rising[1:] == rising[:-1]]
    if not len(repeated):
        return []
    return np.flatnonzero(keys == repeated[0])[:2].tolist()


def edges_of(canonical: Any, *, directed: bool = False) -> HostArray:
    """The edges of a CSR matrix, row by row."""
    entries = canonical.tocoo()
    kept = slice(None) if directed else entries.row < entries.col
    return np.column_stack([entries.row[kept], entries.col[kept]])


def sparse_dtype(dtype: Any) -> Any:
    if (chosen := np.dtype(dtype)).kind not in "biufc" or chosen == np.float16:
        raise ValueError(f"a sparse matrix holds no {chosen}; pass dtype=float, for example")
    return chosen.newbyteorder("=")


def require_exact(values: Any, dtype: Any, what: str) -> None:
    """Floats may be rounded, but nothing may be cut off or wrap around."""
    if values.dtype.kind == "c" and dtype.kind != "c":
        raise ValueError(f"{what} are complex, and {dtype} is not; leave dtype out")
    if dtype.kind in "iu" and values.dtype != dtype:
        with np.errstate(invalid="ignore"):
            if len(lost := values[values.astype(dtype) != values]):
                raise ValueError(f"{what} include {lost[0]}, which is no {dtype}; leave dtype out")


def with_dtype(matrix: Any, dtype: Any) -> Any:
    """`dtype` may be None, which keeps the matrix's own."""
    if dtype is None:
        return matrix
    require_exact(matrix.data, chosen := sparse_dtype(dtype), "the counts of links")
    return matrix.astype(chosen, copy=False)
