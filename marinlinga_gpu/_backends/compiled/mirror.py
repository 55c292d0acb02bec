"""Completing a one-sided LAM by counting, where the array form must sort."""

from functools import partial
from itertools import pairwise

import numpy as np
from numpy import uint64

from ..._base.compiled.intrinsics import prefetch
from ..._base.compiled.jit import compiled
from ..._base.machine import require_memory, thread_count
from ..._base.threads import interruptibly, over_spans
from ..._graph import HostArray, Lam, index_type_for
from .rows import open_rows, read_row

_AHEAD = 16


def mirrored_by_counting(lam: Lam) -> Lam:
    """Each thread reads all entries, and writes only its own rows, in rising order."""
    n, total = lam.n_links, 2 * len(lam.indices)
    source, columns = open_rows(lam)
    require_memory(4 * total, f"mirroring {total // 2:,} entries")
    indptr = np.zeros(n + 1, index_type_for(total))
    indices = np.empty(total, np.int32)
    interruptibly(partial(_count_columns, columns, indptr[1:]), total)
    # The work is in the scattered entries, so each thread gets as many of those.
    np.cumsum(indptr, out=indptr)
    goals = np.linspace(0, total // 2, thread_count() + 1)[1:-1].astype(indptr.dtype)
    spans = list(pairwise([0, *indptr.searchsorted(goals).tolist(), n]))
    indptr += lam.indptr
    fill = partial(_fill, source, columns, indptr.copy(), indices)
    interruptibly(partial(over_spans, fill, spans), 4 * total)
    return Lam(indptr, indices)


@compiled
def _count_columns(columns: HostArray, counts: HostArray) -> None:
    for entry in range(len(columns)):
        counts[columns[entry]] += 1


@compiled
def _fill(
    source: HostArray,
    columns: HostArray,
    cursor: HostArray,
    indices: HostArray,
    first_link: int,
    last_link: int,
) -> None:
    low = uint64(first_link)
    width = uint64(last_link - first_link)
    last = uint64(len(columns) - 1)
    for link in range(len(source) - 1):
        start, stop = read_row(source, columns, link)
        is_own = first_link <= link < last_link
        while start < stop:
            prefetch(cursor, columns[min(start + uint64(2 * _AHEAD), last)])
            coming = uint64(columns[min(start + uint64(_AHEAD), last)])
            prefetch(indices, cursor[low + min(coming - low, width)])
            other = uint64(columns[start])
            if is_own:
                indices[uint64(cursor[uint64(link)])] = other
                cursor[uint64(link)] += 1
            if other - low < width:  # a lower link wraps round, and so fails too
                indices[uint64(cursor[other])] = link
                cursor[other] += 1
            start += uint64(1)
