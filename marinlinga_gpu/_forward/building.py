"""The rows of a line graph from its plan: all at once, or a block at a time."""

from collections.abc import Iterator
from itertools import pairwise
from types import ModuleType

import numpy as np

from .._base.arrays import side_by_side, starts_of
from .._base.device import placed_for
from .._base.machine import require_memory
from .._gate.device import host_values
from .._graph import DIRECTED, Array, Lam, index_type_for
from .plan import Plan
from .steps import Steps

_BLOCK_ENTRIES = 1 << 22


def require_room(xp: ModuleType, plan: Plan, bytes_each: int) -> None:
    if xp is np:
        what = f"the line graph, with {len(plan.edges):,} vertices and {plan.n_entries:,} entries,"
        require_memory(plan.n_entries * bytes_each, what)


def fill(steps: Steps, plan: Plan, indices: Array) -> Lam:
    """Write all rows."""
    indptr = plan.indptr.astype(index_type_for(plan.n_entries), copy=False)
    lam = Lam(indptr, indices)
    _fill(steps, plan, lam, slice(None))
    return lam


def blocks(steps: Steps, plan: Plan) -> Iterator[tuple[int, Lam]]:
    """The first of each run of rows, and those rows on the host."""
    row_starts = host_values(plan.indptr)
    size = max(_BLOCK_ENTRIES, 2 * len(plan.edges))
    goals = np.append(np.arange(0, plan.n_entries, size), plan.n_entries)
    cuts = np.unique(row_starts.searchsorted(goals))
    for first, last in pairwise(cuts.tolist()):
        start, stop = int(row_starts[first]), int(row_starts[last])
        # All other rows get no room.
        indptr = row_starts.clip(start, stop) - start
        indptr = indptr.astype(index_type_for(stop - start))
        indices = steps.xp.empty(stop - start, np.int32)
        _fill(steps, plan, Lam(placed_for(steps.xp, indptr), indices), slice(first, last))
        yield first, Lam(indptr[first : last + 1], host_values(indices))


def _fill(steps: Steps, plan: Plan, lam: Lam, rows: slice) -> None:
    if plan.originals is None:
        steps.fill_rows(plan.edges, plan.at_nodes, plan.rule, plan.marks, lam)
        return
    xp = steps.xp
    is_copied = xp.zeros(len(plan.edges), bool)
    is_copied[plan.originals[rows]] = True
    lengths = plan.indptr[1:] - plan.indptr[:-1]
    starts = starts_of(xp, lengths * is_copied)
    built_once = Lam(starts, xp.empty(int(starts[-1]), xp.int32))  # wait
    steps.fill_rows(plan.edges, plan.at_nodes, plan.rule, plan.marks, built_once)
    # To copy a row is to take it for the arcs that leave a head.
    copies = side_by_side(xp, plan.originals, plan.originals)
    steps.fill_rows(copies, built_once, DIRECTED, None, lam)
