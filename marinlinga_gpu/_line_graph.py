"""The forward direction: from a graph's edges to its line graph."""

from functools import partial
from numbers import Integral, Real
from typing import Any

import numpy as np

from ._edges import find_repeat, number_ids
from ._errors import InvalidGraphError
from ._gate.device import host_values
from ._graph import HostArray, Lam, index_type_for, to_csr
from ._limits import require_room_for
from ._machine import require_memory
from ._threads import over_spans, split_range


def line_graph(edges: Any) -> Any:
    """The line graph as a SciPy CSR array of int8 ones, in which vertex i is edge i.

    Args:
        edges: An `(m, 2)` array of integer node ids, a `RootGraph`, or what `read` returns.

    Raises:
        InvalidGraphError: An edge is a loop, is repeated, or is no pair of integers.
        MemoryError: The result would not fit in memory.

    >>> line_graph([(10, 20), (20, 30), (30, 40)]).toarray().tolist()
    [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
    """
    from scipy.sparse import csr_array

    from ._backends.compiled.forward import fill_rows

    given = _integer_pairs(edges)
    m = len(given)
    require_room_for(m)
    ids, ends = number_ids(given)
    _require_simple(given, ends)

    incidence = np.ones(2 * m, bool), ends.ravel(), np.arange(0, 2 * m + 1, 2, dtype=np.int32)
    by_node = csr_array(incidence, shape=(m, len(ids))).tocsc()
    degrees = np.diff(by_node.indptr).astype(np.int64)
    n_entries = int((degrees * (degrees - 1)).sum())
    index_type = np.dtype(index_type_for(n_entries))
    require_memory(
        n_entries * (index_type.itemsize + 1),
        f"the line graph, with {m:,} vertices and {n_entries:,} entries,",
    )

    lam = Lam(np.zeros(m + 1, index_type), np.empty(n_entries, index_type))
    np.cumsum(degrees[ends[:, 0]] + degrees[ends[:, 1]] - 2, out=lam.indptr[1:])
    fill = partial(fill_rows, ends, by_node.indptr, by_node.indices, *lam)
    over_spans(fill, split_range(m, n_entries))
    return to_csr(lam)


def _integer_pairs(source: Any) -> HostArray:
    source = host_values(getattr(source, "edges", source))
    try:
        # NumPy would round a list's huge integers to floats, and so merge nodes.
        pairs = np.asarray(source if hasattr(source, "shape") else list(source))
        if pairs.dtype.kind == "f" and not hasattr(source, "shape"):
            pairs = np.array(list(source), dtype=object)
    except (TypeError, ValueError) as error:
        raise InvalidGraphError(f"edges must be an (m, 2) array of node ids: {error}") from None
    if pairs.shape in ((0,), (0, 2)):
        return np.empty((0, 2), np.int32)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        shape = getattr(source, "shape", pairs.shape)
        raise InvalidGraphError(f"edges must be an (m, 2) array of node ids, not of shape {shape}")
    if pairs.dtype.kind == "f":
        is_whole = np.isfinite(pairs) & (pairs == np.floor(pairs))
    elif pairs.dtype.kind in "iu":
        return np.ascontiguousarray(pairs)
    else:
        is_whole = np.frompyfunc(_is_whole, 1, 1)(pairs).astype(bool)
    if not is_whole.all():
        row = np.argwhere(~is_whole)[0, 0]
        raise InvalidGraphError(f"edge {row} is {pairs[row].tolist()}; node ids must be integers")
    return pairs


def _is_whole(value: object) -> bool:
    return isinstance(value, Integral) or (isinstance(value, Real) and float(value).is_integer())


def _require_simple(given: HostArray, ends: HostArray) -> None:
    if len(loops := np.flatnonzero(ends[:, 0] == ends[:, 1])):
        raise InvalidGraphError(f"edge {loops[0]} is a loop at node {given[loops[0], 0]}")
    if repeat := find_repeat(ends):
        first, again = repeat
        a, b = given[first]
        raise InvalidGraphError(f"edge {again} repeats edge {first}: both join nodes {a} and {b}")
