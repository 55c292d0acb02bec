"""Helpers for `(m, 2)` arrays of edges."""

from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from .._graph import Array, Csr, HostArray, to_csr
from .rows import rows_of_entries


def adjacency_of(edges: HostArray, n_vertices: int, *, directed: bool = False) -> Csr:
    """The CSR matrix of ones for an `(m, 2)` array of edges, which may repeat."""
    tails, heads = edges.T
    parts = [(tails, heads)]
    if not directed:
        parts.append((heads, tails))
    return to_csr(rows_of_entries(parts, n_vertices))


def link_counts(edges: HostArray, n_vertices: int, *, directed: bool) -> Csr:
    """The CSR matrix of how many edges join each two vertices."""
    from scipy.sparse import csr_array

    if not directed:
        edges = np.concatenate([edges, edges[:, ::-1]])
    rows, columns = edges.T
    ones = np.ones(len(edges), np.int32)
    counts = csr_array((ones, (rows, columns)), (n_vertices, n_vertices))
    counts.sum_duplicates()  # which SciPy 1.13.0 leaves undone
    return counts


def number_ids(ids: HostArray) -> tuple[HostArray, HostArray]:
    """The distinct ids in rising order, and `ids` with each replaced by its place among them."""
    are_integers = ids.dtype.kind in "iu" and ids.size > 0
    if are_integers and ids.min() >= 0 and ids.max() < 4 * ids.size:  # so a table needs no sort
        present = np.zeros(int(ids.max()) + 1, bool)
        present[ids] = True
        distinct = np.flatnonzero(present)
        has_no_gap = distinct[-1] - distinct[0] < len(distinct)
        if has_no_gap:
            return distinct, np.subtract(ids, distinct[0], dtype=np.int32, casting="unsafe")
        place_of_id = np.cumsum(present, dtype=np.int32) - 1
        return distinct, place_of_id[ids]
    distinct, places = np.unique(ids.ravel(), return_inverse=True)
    return distinct, places.astype(np.int32).reshape(ids.shape)


def pair_keys(edges: HostArray) -> HostArray:
    """One integer per edge, the same for both of its directions."""
    a, b = edges[:, 0], edges[:, 1]
    return arc_keys(np.minimum(a, b), np.maximum(a, b))


def arc_keys(tails: HostArray, heads: HostArray) -> HostArray:
    return (tails.astype(np.int64) << 32) | heads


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


def edges_of(canonical: Csr, *, directed: bool = False) -> HostArray:
    """The edges of a CSR matrix, row by row."""
    entries = canonical.tocoo()
    if directed:
        return np.column_stack([entries.row, entries.col])
    is_upper = entries.row < entries.col
    return np.column_stack([entries.row[is_upper], entries.col[is_upper]])


def pairs_in_triangle(places: HostArray) -> HostArray:
    """The pairs at these places in the order (0, 1), (0, 2), (1, 2), (0, 3) and so on."""
    high = (1 + np.sqrt(1 + 8 * places)) // 2
    high = high.astype(np.int64)
    pairs_before = high * (high - 1) // 2
    return np.column_stack([places - pairs_before, high])


def sparse_dtype(dtype: DTypeLike) -> np.dtype[Any]:
    chosen = np.dtype(dtype)
    if chosen.kind not in "biufc" or chosen == np.float16:
        raise ValueError(f"a sparse matrix holds no {chosen}; pass dtype=float, for example")
    return chosen.newbyteorder("=")


def require_exact(values: Array, dtype: np.dtype[Any], what: str) -> None:
    """Refuse values that `dtype` would cut off or wrap around. Floats may be rounded."""
    if values.dtype.kind == "c" and dtype.kind != "c":
        raise ValueError(f"{what} are complex, and {dtype} is not; leave dtype out")
    if dtype.kind in "iu" and values.dtype != dtype:
        with np.errstate(invalid="ignore"):
            lost = values[values.astype(dtype) != values]
        if len(lost):
            raise ValueError(f"{what} include {lost[0]}, which is no {dtype}; leave dtype out")


def with_dtype(matrix: Csr, dtype: DTypeLike | None) -> Csr:
    """The matrix with values of that type, or as it is for None."""
    if dtype is None:
        return matrix
    chosen = sparse_dtype(dtype)
    require_exact(matrix.data, chosen, "the counts of links")
    return matrix.astype(chosen, copy=False)


def with_loops_opened(xp: ModuleType, edges: Array, n_nodes: int) -> tuple[Array, int]:
    """The edges with each loop led to a node of its own, and the new number of nodes.

    In a multigraph, such a link meets the same others as the loop does.
    """
    loops = xp.flatnonzero(edges[:, 0] == edges[:, 1])  # wait
    if not len(loops):
        return edges, n_nodes
    opened = edges.copy()
    opened[loops, 1] = n_nodes + xp.arange(len(loops), dtype=edges.dtype)
    return opened, n_nodes + len(loops)
