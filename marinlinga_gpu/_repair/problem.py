"""Putting a graph to the search, and reading off its edits and witnesses as vertices."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._backends.choice import load_engine
from .._backends.compiled.first_link import NONE
from .._base.arrays import lowest_with_key
from .._base.edges import arc_keys, pair_keys
from .._graph import TRAITS, HostArray, Kind, Lam, to_csr
from .._kinds.directed import read_arcs
from .._kinds.twins import mergers
from .._options import Price
from .course import Found, as_it_stands, search
from .fit import Bonuses, Fit
from .levels import Evidence
from .prices import Probabilities
from .searched import as_lam, as_searched, ends_of_edges

Witness = tuple[int, ...]


class Solution(NamedTuple):
    added: HostArray
    removed: HostArray
    witnesses: list[Witness]
    price: float | None


def seek_edits(
    lam: Lam,
    kind: Kind,
    price: Price,
    scores: Probabilities | None,
    proves: bool,
    tell: Callable[[str], None],
) -> Solution:
    """Cheap edits that give the LAM a root. With `scores`, the price is theirs."""
    guess = first_guess(lam, kind)
    if scores is not None:
        found = search(fit_to_scores(lam, scores, kind), guess, 1, proves, tell)
        return _solution(lam, kind, found, scores.price)
    fit = Fit(_pairs_of(lam, kind), None, kind, 1)
    found = search(fit, guess, price, proves, tell)
    return _solution(lam, kind, found, fit.price)


def solution_for(
    ends: HostArray,
    lam: Lam,
    kind: Kind,
    evidence: Evidence,
    proves: bool,
    tell: Callable[[str], None],
) -> Solution:
    """The edits that lead to a root that is settled already."""
    fit = fit_to_scores(lam, evidence, kind)
    fit.place(ends)
    return _solution(lam, kind, as_it_stands(fit, proves, tell), None)


def _solution(lam: Lam, kind: Kind, found: Found, price: float | None) -> Solution:
    edits = found.edits[np.argsort(arc_keys(found.edits[:, 0], found.edits[:, 1]))]
    if TRAITS[kind].is_directed:
        edits[:, 1] -= lam.n_links
        witnesses = _as_conflicts(lam, found.witnesses)
    else:
        witnesses = _as_sets(found.witnesses)
    is_added = edits[:, 2] == 1
    return Solution(edits[is_added, :2], edits[~is_added, :2], witnesses, price)


def fit_to_scores(lam: Lam, scores: Probabilities | Evidence, kind: Kind) -> Fit:
    """A new draft with the scores as its bonuses. `lam` has the adjacencies of the scores."""
    matrix = as_searched(scores.matrix, kind)
    addition, removal = abs(scores.extremes())
    bonuses = scores.gains(matrix.data) / addition + 1
    return Fit(_pairs_of(lam, kind), Bonuses(as_lam(matrix), bonuses), kind, removal / addition)


def _pairs_of(lam: Lam, kind: Kind) -> Lam:
    if not TRAITS[kind].is_directed:
        return lam
    return as_lam(as_searched(to_csr(lam), kind))


def first_guess(lam: Lam, kind: Kind) -> HostArray:
    """What the local method or the rows suggest, which is right away from the noise."""
    engine = load_engine("numba")
    if TRAITS[kind].is_directed:
        return ends_of_edges(read_arcs(engine, lam).edges, kind)
    if TRAITS[kind].has_twins:
        merged = next(mergers(engine, lam, kind))
        return _simple_guess(merged.lam)[merged.places]
    return _simple_guess(lam)


def _simple_guess(lam: Lam) -> HostArray:
    engine = load_engine("numba")
    edges = engine.number_nodes(engine.name_endnodes(lam, False))
    is_parallel = lowest_with_key(np, pair_keys(edges)) != np.arange(len(edges))
    is_loop = edges[:, 0] == edges[:, 1]
    is_unnamed = edges.min(axis=1) < 0
    edges[is_parallel | is_loop | is_unnamed] = NONE
    return edges


def _as_sets(padded: HostArray) -> list[Witness]:
    sizes = (padded != NONE).sum(axis=1)
    members = np.sort(padded.view(np.uint32))  # which puts the padding last
    witnesses: list[Witness] = []
    for size in np.unique(sizes):
        columns = members[sizes == size, :size].T.tolist()
        witnesses.extend(zip(*columns, strict=True))
    return sorted(witnesses)


def _as_conflicts(lam: Lam, padded: HostArray) -> list[Witness]:
    """Directed witnesses: rows i, k and columns j, l, ordered so that `[i, l]` is the zero."""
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
