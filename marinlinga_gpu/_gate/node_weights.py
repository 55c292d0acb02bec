"""The weights of a root's nodes, by id or by name."""

import sys
from collections.abc import Mapping
from itertools import compress
from numbers import Integral, Number
from typing import Any

import numpy as np

from .._base.edges import number_ids
from .._errors import InvalidGraphError, warn
from .._graph import HostArray
from .device import host_values
from .edge_lists import EdgeList

_BY_NAME = "pass node_weights as a dict from each node's name"


def weights_of_ends(weights: Any, listed: EdgeList) -> HostArray:
    """`(m, 2)` numbers on the host. Integers have 64 bits, and floats at least 32."""
    nodes, places = number_ids(np.ascontiguousarray(host_values(listed.ids)))
    names = nodes.tolist() if listed.labels is None else [listed.labels[k] for k in nodes.tolist()]
    if isinstance(weights, Mapping) or (hasattr(weights, "iloc") and weights.ndim == 1):
        values = _by_name(weights, names)
    else:
        values = _by_id(host_values(weights), nodes, names, listed)
    if values.dtype.kind not in "biufc":
        values = _as_numbers(values.tolist(), names)
    if values.dtype.kind in "fc":
        return values.astype(np.promote_types(values.dtype, np.float32))[places]
    is_uint64 = values.dtype.kind == "u" and values.itemsize == 8
    return values.astype(np.uint64 if is_uint64 else np.int64)[places]


def _as_numbers(values: list[Any], names: list[Any]) -> HostArray:
    for name, value in zip(names, values, strict=True):
        if not isinstance(value, Number | np.bool_):
            raise InvalidGraphError(f"the weight of node {name!r} is {value!r}, not a number")
    numbers = np.array(values)
    if numbers.dtype.kind in "biu":
        return numbers
    is_integer = [isinstance(value, Integral) for value in values]
    if all(is_integer) and 0 <= min(values, default=-1) <= max(values) < 2**64:
        return np.array(values, np.uint64)
    for name, value in compress(zip(names, values, strict=True), is_integer):
        if abs(int(value)) > sys.float_info.max:
            raise InvalidGraphError(f"the weight of node {name!r} is too large even for a float")
    for name, value in compress(zip(names, values, strict=True), is_integer):
        if float(value) != int(value):
            warn(f"no integer type holds all the weights, so that of node {name!r} is rounded")
            break
    if numbers.dtype.kind in "fc":
        return numbers
    is_complex = any(isinstance(value, complex) for value in values)
    return numbers.astype(complex if is_complex else float)


def _by_name(weights: Any, names: list[Any]) -> HostArray:
    if len(named := dict(weights.items())) < len(weights):
        raise InvalidGraphError("the index of node_weights holds a name twice")
    try:
        return np.fromiter(map(named.__getitem__, names), object, len(names))
    except KeyError as missing:
        raise InvalidGraphError(f"there is no weight for node {missing.args[0]!r}") from None


def _by_id(weights: Any, nodes: HostArray, names: list[Any], listed: EdgeList) -> HostArray:
    values = np.asarray(weights, None if hasattr(weights, "shape") else object)
    if values.ndim != 1 or np.ma.is_masked(weights):
        raise InvalidGraphError(f"node_weights must be one number for each node; or {_BY_NAME}")
    are_integers = listed.labels is not None and all(isinstance(own, Integral) for own in names)
    if listed.lists_nodes and listed.labels is not None:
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
    if len(missing := nodes[(nodes < 0) | (nodes >= len(values))]):
        raise InvalidGraphError(
            f"there is no weight for node {missing[0]}: node_weights has {len(values):,}"
        )
    return values[nodes.astype(np.intp)]
