"""The steps of building a line graph, as array work."""

from itertools import pairwise
from types import ModuleType

import numpy as np

from .._backends.vectorised.rows import are_adjacent, entries_of
from .._base.arrays import starts_of
from .._base.edges import arc_keys
from .._base.rows import row_of_each_entry
from .._graph import DIRECTED, ONWARD, HostArray, Lam

_BLOCK_ENTRIES = 1 << 16


class NumpySteps:
    xp: ModuleType = np

    def group(self, nodes: HostArray, n_nodes: int) -> Lam:
        degrees = np.bincount(nodes, minlength=n_nodes)
        places = np.argsort(nodes, kind="stable")
        return Lam(starts_of(np, degrees), places.astype(np.int32))

    def number_entries(self, indptr: HostArray, rows: HostArray) -> None:
        rows[:] = row_of_each_entry(indptr)

    def fill_rows(
        self, edges: HostArray, at_nodes: Lam, rule: str, marks: HostArray | None, lam: Lam
    ) -> None:
        links = np.flatnonzero(np.diff(lam.indptr))
        if not len(links):
            return
        # The nodes whose links make up each row.
        sides = edges[links, 1:] if rule in (DIRECTED, ONWARD) else edges[links]
        degrees = np.diff(at_nodes.indptr)
        work = np.cumsum(degrees[sides].sum(axis=1))
        cuts = work.searchsorted(np.arange(0, work[-1], _BLOCK_ENTRIES))

        written = 0
        for start, stop in pairwise([*cuts, len(links)]):
            parts = [np.empty(0, np.int64)]
            for places, others in entries_of(at_nodes, sides[start:stop].ravel()):
                rows = links[start + places // sides.shape[1]]
                parts.append(_keys_that_stay(edges, rows, others, rule, marks))
            keys = np.sort(np.concatenate(parts))
            keys = keys[np.diff(keys, prepend=-1) > 0]  # a parallel link is at both ends
            lam.indices[written : written + len(keys)] = keys & 0xFFFFFFFF
            written += len(keys)


def _keys_that_stay(
    edges: HostArray, rows: HostArray, others: HostArray, rule: str, marks: HostArray | None
) -> HostArray:
    keys = arc_keys(rows, others)
    if rule == DIRECTED:
        return keys
    if rule != ONWARD:
        return keys[are_adjacent(edges, rows, others, rule)]
    marks_of_others = others if marks is None else marks[others]
    return keys[marks_of_others != edges[rows, 0]]
