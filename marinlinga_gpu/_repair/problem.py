"""Putting a graph to the search, and reading off its edits and witnesses as vertices."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import block_array

from .._backends.choice import load_backend
from .._backends.compiled.first_link import NONE
from .._base.arrays import lowest_with_key
from .._base.edges import arc_keys, pair_keys
from .._graph import DIRECTED, MULTIGRAPH, HostArray, Kind, Lam, to_csr
from .._kinds.directed import read_arcs
from .._kinds.twins import mergers
from .course import search
from .fit import Fit, Listed
from .prices import Price, Scores

Witness = tuple[int, ...]


class Solution(NamedTuple):
    added: HostArray
    removed: HostArray
    witnesses: list[Witness]
    price: float


def solve(
    lam: Lam, kind: Kind, price: Price, scores: Scores | None, tell: Callable[[str], None]
) -> Solution:
    """With `scores`, the price is theirs."""
    guess = _first_guess(lam, kind)
    pairs = lam
    if kind == DIRECTED:
        pairs = _pattern(_as_searched(to_csr(lam), kind))
    if scores is not None:
        fit = _fit_to_scores(pairs, scores, kind)
        found = search(fit, guess, 1, tell)
        price = scores.price
    else:
        fit = Fit(pairs, None, kind, 1)
        found = search(fit, guess, price, tell)
        price = fit.price
    edits = found.edits[np.argsort(arc_keys(found.edits[:, 0], found.edits[:, 1]))]
    if kind == DIRECTED:
        edits[:, 1] -= lam.n_links
        witnesses = _as_conflicts(lam, found.witnesses)
    else:
        witnesses = _as_sets(found.witnesses)
    is_added = edits[:, 2] == 1
    return Solution(edits[is_added, :2], edits[~is_added, :2], witnesses, price)


def _fit_to_scores(pairs: Lam, scores: Scores, kind: Kind) -> Fit:
    matrix = _as_searched(scores.matrix, kind)
    addition, removal = abs(scores.gains(np.array([0.0, 1.0])))
    bonuses = scores.gains(matrix.data) / addition + 1
    return Fit(pairs, Listed(_pattern(matrix), bonuses), kind, removal / addition)


def _first_guess(lam: Lam, kind: Kind) -> HostArray:
    """What the local method or the rows suggest, which is right away from the noise."""
    engine = load_backend("numba")
    if kind == DIRECTED:
        tails, heads = read_arcs(engine, lam).edges.T
        nodes = np.concatenate([2 * heads, 2 * tails + 1])
        return np.column_stack([nodes, np.full_like(nodes, NONE)])
    if kind == MULTIGRAPH:
        merged = next(mergers(engine, lam, kind))
        return _simple_guess(merged.lam)[merged.places]
    return _simple_guess(lam)


def _simple_guess(lam: Lam) -> HostArray:
    engine = load_backend("numba")
    edges = engine.number_nodes(engine.name_endnodes(lam, False))
    is_parallel = lowest_with_key(np, pair_keys(edges)) != np.arange(len(edges))
    is_loop = edges[:, 0] == edges[:, 1]
    is_unnamed = edges.min(axis=1) < 0
    edges[is_parallel | is_loop | is_unnamed] = NONE
    return edges


def _as_searched(matrix: Any, kind: Kind) -> Any:
    """A directed matrix becomes the symmetric one that joins its rows to its columns."""
    if kind != DIRECTED:
        return matrix
    return block_array([[None, matrix], [matrix.T, None]], format="csr").sorted_indices()


def _pattern(matrix: Any) -> Lam:
    return Lam(matrix.indptr, matrix.indices)


def _as_sets(padded: HostArray) -> list[Witness]:
    sizes = (padded != NONE).sum(axis=1)
    members = np.sort(padded.view(np.uint32))  # which puts the padding last
    witnesses: list[Witness] = []
    for size in np.unique(sizes):
        columns = members[sizes == size, :size].T.tolist()
        witnesses.extend(zip(*columns, strict=True))
    return sorted(witnesses)


def _as_conflicts(lam: Lam, padded: HostArray) -> list[Witness]:
    """Rows i, k and columns j, l, in the order that leaves `[i, l]` as the zero."""
    if not len(padded):
        return []
    members = np.sort(padded[:, :4])
    rows, columns = members[:, :2], members[:, 2:] - lam.n_links
    matrix = to_csr(lam)
    cells = [matrix[rows[:, row], columns[:, column]] for row in (0, 1) for column in (0, 1)]
    zero_row, zero_column = np.divmod(np.argmin(cells, axis=0), 2)
    rows[zero_row == 1] = rows[zero_row == 1, ::-1]
    columns[zero_column == 0] = columns[zero_column == 0, ::-1]
    return sorted(map(tuple, np.hstack([rows, columns]).tolist()))
