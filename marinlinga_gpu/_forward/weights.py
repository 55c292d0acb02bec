"""The weights of a root's nodes, by id or by name, and the values that they give its line graph."""

import sys
from collections.abc import Mapping
from numbers import Integral, Number
from typing import Any

import numpy as np

from .._base.device import upload
from .._base.edges import number_ids, require_exact
from .._errors import InvalidGraphError, note
from .._gate.device import host_values
from .._gate.objects import is_series
from .._graph import TRAITS, Array, EdgeList, HostArray, Kind, Lam
from .steps import Steps

_BLOCK_ON_HOST = 1 << 16  # which stays in the cache
_BLOCK_ON_DEVICE = 1 << 24
_BY_NAME = "pass node_weights as a dict from each node's name"


def weighed(
    steps: Steps, edges: Array, lam: Lam, weights: HostArray, dtype: np.dtype[Any], kind: Kind
) -> Array:
    """The value of each entry, from the `weights` of each edge's two ends."""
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


def weights_of_ends(weights: Any, listed: EdgeList) -> HostArray:
    """The weights of each edge's ends, as `(m, 2)` numbers on the host.

    Integers have 64 bits, and floats at least 32.
    """
    nodes, places = number_ids(np.ascontiguousarray(host_values(listed.ids)))
    names = nodes.tolist()
    if isinstance(listed.labels, np.ndarray):
        names = listed.labels[nodes].tolist()
    elif listed.labels is not None:
        names = [listed.labels[node] for node in names]
    if isinstance(weights, Mapping) or is_series(weights):
        values = _by_name(weights, names)
    else:
        values = _by_id(host_values(weights), nodes, names, listed)
    if values.dtype.kind not in "biufc":
        values = _as_numbers(values.tolist(), names)
    if values.dtype.kind in "fc":
        return values.astype(np.promote_types(values.dtype, np.float32))[places]
    if values.dtype.kind == "u" and values.itemsize == 8:
        return values.astype(np.uint64)[places]
    return values.astype(np.int64)[places]


def _as_numbers(values: list[Any], names: list[Any]) -> HostArray:
    for name, value in zip(names, values, strict=True):
        if not isinstance(value, Number | np.bool_):
            raise InvalidGraphError(f"the weight of node {name!r} is {value!r}, not a number")
    numbers = np.array(values)
    if numbers.dtype.kind in "biu":
        return numbers
    named = zip(names, values, strict=True)
    integers = [(name, value) for name, value in named if isinstance(value, Integral)]
    are_all_integers = 0 < len(integers) == len(values)
    if are_all_integers and min(values) >= 0 and max(values) < 2**64:
        return np.array(values, np.uint64)
    for name, value in integers:
        if abs(int(value)) > sys.float_info.max:
            raise InvalidGraphError(f"the weight of node {name!r} is too large even for a float")
    for name, value in integers:
        if float(value) != int(value):
            note(f"no integer type holds all the weights, so that of node {name!r} is rounded")
            break
    if numbers.dtype.kind in "fc":
        return numbers
    is_complex = any(isinstance(value, complex) for value in values)
    return numbers.astype(complex if is_complex else float)


def _by_name(weights: Any, names: list[Any]) -> HostArray:
    named = dict(weights.items())
    if len(named) < len(weights):
        raise InvalidGraphError("the index of node_weights holds a name twice")
    try:
        return np.fromiter((named[name] for name in names), object, len(names))
    except KeyError as missing:
        raise InvalidGraphError(f"there is no weight for node {missing.args[0]!r}") from None


def _by_id(weights: Any, nodes: HostArray, names: list[Any], listed: EdgeList) -> HostArray:
    if hasattr(weights, "shape"):
        values = np.asarray(weights)
    else:
        values = np.asarray(weights, object)  # or huge integers would be rounded
    if values.ndim != 1 or np.ma.is_masked(weights):
        raise InvalidGraphError(f"node_weights must be one number for each node; or {_BY_NAME}")
    are_integers = listed.labels is not None and all(isinstance(own, Integral) for own in names)
    if listed.n_nodes is not None and listed.labels is not None:
        if are_integers and names != nodes.tolist():
            raise InvalidGraphError(f"this graph's nodes are not 0, 1, 2, ... in order; {_BY_NAME}")
        if len(values) != len(listed.labels):
            raise InvalidGraphError(
                f"there are {len(values):,} weights for {len(listed.labels):,} nodes"
            )
    elif are_integers:
        nodes = np.array(names, object)
    elif listed.labels is not None:
        raise InvalidGraphError(f"these nodes have names, and no order; {_BY_NAME}")
    missing = nodes[(nodes < 0) | (nodes >= len(values))]
    if len(missing):
        raise InvalidGraphError(
            f"there is no weight for node {missing[0]}: node_weights has {len(values):,}"
        )
    return values[nodes.astype(np.intp)]
