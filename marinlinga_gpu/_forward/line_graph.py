"""The line graph as a sparse matrix, of ones or of the weights of the shared nodes."""

from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from .._backends.protocol import Backend
from .._base.device import on_device, upload
from .._base.edges import require_exact, sparse_dtype
from .._errors import InvalidGraphError, require_choice, warn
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

_BLOCK_ON_HOST, _BLOCK_ON_DEVICE = 1 << 16, 1 << 24  # the first stays in the cache
# A float64 holds any sum of two integers up to this.
_EXACT_IN_FLOAT = 2**52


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
    xp = engine.xp
    if dtype is not None:
        value_type = _chosen_type(dtype, xp is np)
    elif weights is not None:
        value_type = _type_for_weights(weights, xp is np)
    else:
        value_type = np.dtype(np.int8 if xp is np else np.float32)
    with _running(xp, listed):
        plan = plan_for(engine, listed, backtracking)
        index_type = np.dtype(index_type_for(plan.n_entries))
        index_arrays = 1 if weights is None else 2
        require_room(xp, plan, index_arrays * index_type.itemsize + value_type.itemsize)
        lam = fill(engine, plan, xp.empty(plan.n_entries, index_type))
        if weights is None:
            return engine.as_matrix(lam, xp.ones(plan.n_entries, value_type))
        if weights.dtype.kind in "iu" and value_type.kind in "fc":
            weights = weights.astype(float)  # whose sums cannot wrap round
        return engine.as_matrix(lam, _weighed(engine, plan, lam, weights, value_type, listed.kind))


def _chosen_type(dtype: DTypeLike, is_on_host: bool) -> np.dtype[Any]:
    chosen = sparse_dtype(dtype)
    if not is_on_host and chosen.char not in "?fdFD":
        raise ValueError(f"CuPy's sparse matrices hold no {chosen}; pass dtype=float")
    return chosen


def _type_for_weights(weights: HostArray, is_on_host: bool) -> np.dtype[Any]:
    if weights.dtype.kind in "fc" or (is_on_host and weights.dtype.kind == "i"):
        return weights.dtype
    largest = max(int(weights.max(initial=0)), -int(weights.min(initial=0)))
    if largest > _EXACT_IN_FLOAT:
        if is_on_host:
            return weights.dtype
        warn("CuPy's sparse matrices hold no integers, so weights beyond 2^52 may be rounded")
    return np.dtype(float)


def _running(xp: Any, listed: EdgeList) -> AbstractContextManager[object]:
    if xp is np:
        return nullcontext()
    return on_device(xp.cuda.Device() if isinstance(listed.ids, np.ndarray) else listed.ids.device)


def _weighed(
    engine: Backend[Any], plan: Plan, lam: Lam, weights: HostArray, dtype: Any, kind: Kind
) -> Array:
    """`weights` has those of each edge's two ends."""
    xp, n_entries = engine.xp, len(lam.indices)
    size = _BLOCK_ON_HOST if xp is np else _BLOCK_ON_DEVICE
    of_ends = weights if xp is np else upload(xp, weights)
    rows, values = xp.empty(n_entries, lam.indices.dtype), xp.empty(n_entries, dtype)
    engine.number_entries(lam.indptr, rows)
    firsts = xp.ascontiguousarray(plan.edges[:, 0])
    seconds = xp.ascontiguousarray(plan.edges[:, 1])
    for start in range(0, n_entries, size):
        block = slice(start, start + size)
        links, others = rows[block], lam.indices[block]
        found = of_ends[:, 1][links]
        if kind != DIRECTED:
            other_ends = firsts[others], seconds[others]
            at_first = of_ends[:, 0][links]
            if kind == MULTIGRAPH:
                shares_both = _is_either(firsts[links], *other_ends)
                shares_both &= _is_either(seconds[links], *other_ends)
                at_first = _exact_sum(at_first, xp.where(shares_both, found, found.dtype.type(0)))
            found = xp.where(_is_either(firsts[links], *other_ends), at_first, found)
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
