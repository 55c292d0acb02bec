"""The steps of building a line graph on a GPU."""

from types import ModuleType

import numpy as np

from .._backends.cuda.entries import rows_of
from .._backends.cuda.runtime import launch, team_shift
from .._graph import ONWARD, RULES, Array, Lam


class CupySteps:
    def __init__(self, cp: ModuleType) -> None:
        self.xp = cp

    def group(self, nodes: Array, n_nodes: int) -> Lam:
        cp = self.xp
        places = cp.argsort(nodes, kind="stable")  # wait
        starts = cp.searchsorted(nodes[places], cp.arange(n_nodes + 1, dtype=cp.int32))
        return Lam(starts, places.astype(cp.int32))

    def number_entries(self, indptr: Array, rows: Array) -> None:
        rows[:] = rows_of(self.xp, indptr, len(rows))

    def fill_rows(self, edges: Array, at_nodes: Lam, rule: str, marks: Array, lam: Lam) -> None:
        cp, n = self.xp, len(edges)
        if marks is None:
            n_marks = n if rule == ONWARD else 0
            marks = cp.arange(n_marks, dtype=np.int32)
        # Links have 32 bits, even where their rows' offsets, and so the result's type, need more.
        is_wide = lam.indices.itemsize > 4
        indices = cp.empty(len(lam.indices), cp.int32) if is_wide else lam.indices
        indptr = lam.indptr.astype(cp.int64, copy=False)

        shift = team_shift(len(lam.indices), n)
        stride = np.int32(1)
        lists = *at_nodes, stride, np.int32(at_nodes.n_links), np.int32(shift)
        links = edges, np.int32(n), np.int32(RULES.index(rule)), marks
        launch(cp, "fill_rows", n << shift, *lists, *links, indptr, indices)
        if is_wide:
            lam.indices[:] = indices
