"""The values of a line graph whose root has weights on its nodes."""

from typing import Any

import numpy as np

from .._base.device import upload
from .._base.edges import require_exact
from .._errors import InvalidGraphError
from .._graph import TRAITS, Array, HostArray, Kind, Lam
from .steps import Steps

_BLOCK_ON_HOST = 1 << 16  # which stays in the cache
_BLOCK_ON_DEVICE = 1 << 24


def weighed(
    steps: Steps, edges: Array, lam: Lam, weights: HostArray, dtype: np.dtype[Any], kind: Kind
) -> Array:
    """`weights` has those of each edge's two ends."""
    xp, n_entries = steps.xp, len(lam.indices)
    if weights.dtype.kind in "iu" and dtype.kind in "fc":
        weights = weights.astype(float)  # whose sums cannot wrap round
    size = _BLOCK_ON_HOST
    if xp is not np:
        size = _BLOCK_ON_DEVICE
        weights = upload(xp, weights)
    rows = xp.empty(n_entries, lam.indices.dtype)
    steps.number_entries(lam.indptr, rows)
    firsts = xp.ascontiguousarray(edges[:, 0])
    seconds = xp.ascontiguousarray(edges[:, 1])

    def of_shared_nodes(links: Array, others: Array) -> Array:
        at_second = weights[:, 1][links]
        if TRAITS[kind].is_directed:
            return at_second
        at_first = weights[:, 0][links]
        other_ends = firsts[others], seconds[others]
        shares_first = _is_either(firsts[links], *other_ends)
        if TRAITS[kind].parallels_meet:
            shares_both = shares_first & _is_either(seconds[links], *other_ends)
            zero = at_second.dtype.type(0)
            at_first = _exact_sum(at_first, xp.where(shares_both, at_second, zero))
        return xp.where(shares_first, at_first, at_second)

    values = xp.empty(n_entries, dtype)
    for start in range(0, n_entries, size):
        block = slice(start, start + size)
        found = of_shared_nodes(rows[block], lam.indices[block])
        require_exact(found, dtype, "the weights")
        values[block] = found.astype(dtype, copy=False)
    return values


def _is_either(nodes: Array, firsts: Array, seconds: Array) -> Array:
    return (nodes == firsts) | (nodes == seconds)


def _exact_sum(first: Array, second: Array) -> Array:
    total = first + second
    if total.dtype.kind in "iu":
        has_wrapped = (total < first) != (second < 0)
        if has_wrapped.any():
            place = has_wrapped.argmax()
            raise InvalidGraphError(
                f"parallel edges join nodes of the weights {first[place]} and {second[place]}, "
                f"whose sum is no {total.dtype}; pass dtype=float"
            )
    return total
