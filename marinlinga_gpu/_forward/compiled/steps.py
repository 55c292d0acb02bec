"""The steps of building a line graph with Numba: their arrays, and their spans for threads."""

from functools import partial
from itertools import pairwise
from types import ModuleType

import numpy as np

from ..._backends.compiled.rows import open_rows
from ..._base.threads import interruptibly, over_spans, split_range
from ..._graph import DIRECTED, ONWARD, TRAITS, HostArray, Lam
from . import rows as loops

# Copying so many bytes takes as long as a unit of other work.
_BYTES_PER_UNIT = 3


class NumbaSteps:
    xp: ModuleType = np

    def group(self, nodes: HostArray, n_nodes: int) -> Lam:
        starts = np.zeros(n_nodes + 2, np.int32)
        places = np.empty(len(nodes), np.int32)
        sort_by_counting = partial(loops.group, np.ascontiguousarray(nodes), starts, places)
        interruptibly(sort_by_counting, 8 * len(nodes))
        return Lam(starts[:-1], places)

    def fill_rows(
        self, edges: HostArray, at_nodes: Lam, rule: str, marks: HostArray | None, lam: Lam
    ) -> None:
        ends, node_links = open_rows(Lam(edges.ravel(), at_nodes.indices))
        given = ends, node_links, at_nodes.indptr
        work = lam.indices.nbytes
        if rule == DIRECTED:
            no_marks = np.empty(0, np.int32)
            fill = partial(loops.copy_rows, *given, no_marks, *lam)
            work //= _BYTES_PER_UNIT
        elif rule != ONWARD:
            fill = partial(loops.merge_rows, *given, TRAITS[rule].has_twins_apart, *lam)
        elif marks is None:
            fill = partial(loops.copy_others, *given, *lam)
        else:
            fill = partial(loops.copy_rows, *given, marks, *lam)
        over_spans(fill, _spans_of_equal_work(lam, work))

    def number_entries(self, indptr: HostArray, rows: HostArray) -> None:
        spans = split_range(len(indptr) - 1, rows.nbytes // _BYTES_PER_UNIT)
        over_spans(partial(loops.number_entries, indptr, rows), spans)


def _spans_of_equal_work(lam: Lam, work: int) -> list[tuple[int, int]]:
    """Spans of rows that take about the same time, without the empty rows at either end."""
    # With goals of any other type, the search would convert all of `indptr`.
    index_type = lam.indptr.dtype.type
    stops = [stop for _, stop in split_range(len(lam.indices), work)]
    first = int(lam.indptr.searchsorted(index_type(0), "right")) - 1
    cuts = lam.indptr.searchsorted(np.array(stops, index_type))
    return list(pairwise([first, *np.maximum(cuts, first).tolist()]))
