"""From the weights of vertices to the order in which they are taken."""

from collections.abc import Mapping
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from .._errors import InvalidGraphError
from .._gate.device import host_values
from .._gate.objects import is_series
from .._graph import Graph, HostArray


def heaviest_first(weights: Any, graph: Graph) -> HostArray:
    """The vertices by falling weight, and by index where weights tie or there are none."""
    n = graph.matrix.shape[0]
    if weights is None:
        return np.arange(n, dtype=np.int32)
    values = _checked(_by_index(weights, graph), graph)
    # Two plain sorts beat a stable one. Negating the values instead could overflow them.
    order = np.argsort(values)[::-1]
    falling = values[order]
    ranks = np.cumsum(falling[1:] != falling[:-1])
    order[1:] |= ranks << 32
    return np.sort(order).astype(np.int32)  # which drops the ranks again


def _by_index(weights: Any, graph: Graph) -> Any:
    """The weights in the order of the vertices.

    A mapping goes by name. So does a pandas Series, if its index holds every name.
    """
    n = graph.matrix.shape[0]
    is_mapping = isinstance(weights, Mapping)
    may_go_by_name = is_mapping or (graph.labels and is_series(weights))
    if not may_go_by_name:
        return host_values(weights)
    named = dict(weights.items())
    missing = next((vertex for vertex in range(n) if graph.label(vertex) not in named), None)
    if missing is not None and is_mapping:
        raise InvalidGraphError(f"there is no weight for vertex {graph.shown(missing)}")
    if missing is not None or len(named) < len(weights):
        return weights
    return [named[graph.label(vertex)] for vertex in range(n)]


def _checked(weights: Any, graph: Graph) -> HostArray:
    n = graph.matrix.shape[0]
    try:
        values = np.asarray(weights)
    except ValueError:
        raise InvalidGraphError("the weights must be one number for each vertex") from None
    if values.shape != (n,):
        found = f"there are {len(values)}" if values.ndim == 1 else f"their shape is {values.shape}"
        raise InvalidGraphError(
            f"the weights must be one for each of the {n} vertices, but {found}"
        )
    if values.dtype.kind == "c":
        raise InvalidGraphError("complex weights have no order; pass abs(weights)")
    if values.dtype.kind not in "biuf":
        for vertex, value in enumerate(np.asarray(weights, object)):
            if not isinstance(value, Real | Decimal) or values.dtype.kind in "mM":
                name = graph.shown(vertex)
                raise InvalidGraphError(f"the weight of vertex {name} is {value!r}, not a number")
    is_nan = values != values
    missing = is_nan | np.ma.getmask(weights)
    if missing.any():
        raise InvalidGraphError(f"the weight of vertex {graph.shown(missing.argmax())} is NaN")
    return values
