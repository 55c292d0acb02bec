"""A graph and its roots in the form that the search takes. `compiled/draft.py` describes it."""

import numpy as np
from scipy.sparse import block_array

from .._backends.compiled.first_link import NONE
from .._base.arrays import lowest_with_key
from .._base.edges import pair_keys
from .._graph import TRAITS, Csr, HostArray, Kind, Lam


def as_searched(matrix: Csr, kind: Kind) -> Csr:
    """A directed matrix becomes the symmetric one that joins its rows to its columns."""
    if not TRAITS[kind].is_directed:
        return matrix
    return block_array([[None, matrix], [matrix.T, None]], format="csr").sorted_indices()


def as_lam(matrix: Csr) -> Lam:
    return Lam(matrix.indptr, matrix.indices)


def ends_of_edges(edges: HostArray, kind: Kind) -> HostArray:
    if not TRAITS[kind].is_directed:
        return edges
    tails, heads = edges.T
    nodes = np.concatenate([2 * heads, 2 * tails + 1])
    return np.column_stack([nodes, np.full_like(nodes, NONE)])


def edges_of_ends(ends: HostArray, kind: Kind) -> HostArray:
    if not TRAITS[kind].is_directed:
        return ends
    heads, tails = np.split(ends[:, 0] // 2, 2)
    return np.column_stack([tails, heads])


def count_met(ends: HostArray, kind: Kind) -> HostArray:
    """For each link, its neighbours in such a root."""
    firsts, seconds = ends.T
    degrees = np.bincount(ends[ends != NONE], minlength=ends.max() + 2)
    if TRAITS[kind].is_directed:
        return degrees[firsts ^ 1]
    copies: HostArray | int = 1
    if TRAITS[kind].has_twins:
        originals = lowest_with_key(np, pair_keys(ends))
        copies = np.bincount(originals)[originals]
    return degrees[firsts] + degrees[seconds] - copies - 1
