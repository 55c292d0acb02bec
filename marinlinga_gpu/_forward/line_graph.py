"""The line graph as a sparse matrix, of ones or of the weights of the shared nodes."""

from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from .._backends.protocol import Backend
from .._base.device import on_device, upload
from .._base.edges import require_exact, sparse_dtype
from .._errors import require_choice
from .._gate.edge_lists import EdgeList, admit_edges
from .._gate.node_weights import weights_of_ends
from .._gate.tensors import untraced
from .._graph import (
    DIRECTED,
    KINDS,
    MULTIGRAPH,
    Array,
    BackendChoice,
    HostArray,
    Kind,
    Lam,
    index_type_for,
)
from .building import Plan, choose, fill, plan_for, require_room

_BLOCK_ENTRIES = {True: 1 << 16, False: 1 << 24}  # on the host, what stays in the cache


@untraced
def line_graph(
    edges: Any,
    *,
    kind: Kind | None = None,
    backtracking: bool = True,
    backend: BackendChoice = "auto",
    node_weights: Any = None,
    dtype: DTypeLike | None = None,
) -> Any:
    """The line graph as a SciPy CSR array, in which vertex i is edge i.

    Its values are int8 ones by default. Products of those overflow past 127 without a warning, so
    pass `dtype=float` if you will compute with the matrix.

    Args:
        edges: Pairs of node ids or names; a pandas, polars or Arrow table of them; a sparse or
            square adjacency matrix, whose edges count row by row; a NetworkX, igraph or rustworkx
            graph; a `RootGraph`; or what `read` returns.
        kind: As in `invert`. With None it follows a graph object, and is otherwise "simple".
        backtracking: If False, a directed line graph leaves out each arc that leads straight back.
        backend: "auto" is always a CPU's. "cupy" builds on a GPU, and gives CuPy's CSR of float32.
        node_weights: An array by node id, or a mapping by name. Each entry is then the weight of
            the node that its two edges share, or the sum if they share both.
        dtype: The type of the values. With weights, the default is one that holds them.

    Raises:
        InvalidGraphError: An edge is no pair of nodes, or a loop or a repeat that `kind` forbids.
        MemoryError: The result would not fit in memory.

    >>> line_graph([(10, 20), (20, 30), (30, 40)]).toarray().tolist()
    [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
    >>> line_graph([(10, 20), (20, 30), (30, 40)], kind="directed").toarray().tolist()
    [[0, 1, 0], [0, 0, 1], [0, 0, 0]]
    >>> line_graph([("a", "b"), ("b", "c")], node_weights={"a": 1, "b": 5, "c": 1}).data.tolist()
    [5, 5]
    """
    if kind is not None:
        require_choice("kind", kind, KINDS)
    listed = admit_edges(edges, kind, backend == "cupy")
    weights = None if node_weights is None else weights_of_ends(node_weights, listed)
    engine = choose(backend, listed)
    xp, value_type = engine.xp, _value_type(dtype, weights, engine.xp is np)
    with _running(xp, listed):
        plan = plan_for(engine, listed, backtracking)
        index_type = np.dtype(index_type_for(plan.n_entries))
        require_room(
            xp, plan, index_type.itemsize * (1 + (weights is not None)) + value_type.itemsize
        )
        lam = fill(engine, plan, xp.empty(plan.n_entries, index_type))
        if weights is None:
            return engine.as_matrix(lam, xp.ones(plan.n_entries, value_type))
        return engine.as_matrix(lam, _weighed(engine, plan, lam, weights, value_type, listed.kind))


def _value_type(dtype: DTypeLike | None, weights: HostArray | None, is_on_host: bool) -> Any:
    if dtype is None and weights is None:
        return np.dtype(np.int8 if is_on_host else np.float32)
    if dtype is None and weights is not None:
        return weights.dtype if is_on_host or weights.dtype.kind in "fc" else np.dtype(float)
    if (chosen := sparse_dtype(dtype)).char not in "?fdFD" and not is_on_host:
        raise ValueError(f"CuPy's sparse matrices hold no {chosen}; pass dtype=float")
    return chosen


def _running(xp: Any, listed: EdgeList) -> AbstractContextManager[object]:
    if xp is np:
        return nullcontext()
    return on_device(xp.cuda.Device() if isinstance(listed.ids, np.ndarray) else listed.ids.device)


def _weighed(
    engine: Backend[Any], plan: Plan, lam: Lam, weights: HostArray, dtype: Any, kind: Kind
) -> Array:
    """`weights` has those of each edge's two ends."""
    xp, size = engine.xp, _BLOCK_ENTRIES[engine.xp is np]
    of_ends = weights if xp is np else upload(xp, weights)
    rows, values = xp.empty(len(lam.indices), lam.indices.dtype), xp.empty(len(lam.indices), dtype)
    engine.number_entries(lam.indptr, rows)
    first, second = (xp.ascontiguousarray(plan.edges[:, side]) for side in (0, 1))
    for block in (slice(start, start + size) for start in range(0, len(rows), size)):
        own, others = rows[block], lam.indices[block]
        found = of_ends[:, 1][own]
        if kind != DIRECTED:
            a, c, d = first[own], first[others], second[others]
            at_first = of_ends[:, 0][own]
            if kind == MULTIGRAPH:
                b = second[own]
                at_first = at_first + xp.where((b == c) | (b == d), found, weights.dtype.type(0))
            found = xp.where((a == c) | (a == d), at_first, found)
        require_exact(found, dtype, "the weights")
        values[block] = found.astype(dtype, copy=False)
    return values
