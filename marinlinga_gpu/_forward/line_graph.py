"""The line graph as a sparse matrix, of ones or of the weights of the shared nodes."""

from typing import Any, Literal, overload

import numpy as np
from numpy.typing import DTypeLike

from .._base.device import with_cusparse
from .._base.edges import sparse_dtype
from .._errors import note
from .._gate.tensors import untraced
from .._graph import (
    SIMPLE,
    Array,
    Backend,
    Csr,
    HostArray,
    Kind,
    Lam,
    index_type_for,
    to_csr,
)
from .._options import Options
from .building import fill, require_room
from .inputs import admit_edges, advice_for
from .plan import plan_for
from .steps import choose_steps, running
from .weights import weighed, weights_of_ends

# A float64 holds any sum of two integers up to this.
_EXACT_IN_FLOAT = 2**52


@overload
def line_graph(
    edges: Any,
    *,
    kind: Kind | None = None,
    backtracking: bool = True,
    backend: Literal["auto", "numba", "numpy"] = "auto",
    node_weights: Any = None,
    dtype: DTypeLike | None = None,
) -> Csr: ...
@overload
def line_graph(
    edges: Any,
    *,
    kind: Kind | None = None,
    backtracking: bool = True,
    backend: Literal["cupy"],
    node_weights: Any = None,
    dtype: DTypeLike | None = None,
) -> Any: ...
@untraced
def line_graph(
    edges: Any,
    *,
    kind: Kind | None = None,
    backtracking: bool = True,
    backend: Backend = "auto",
    node_weights: Any = None,
    dtype: DTypeLike | None = None,
) -> Any:
    """Build the line graph of a graph, in which vertex i is edge i.

    Args:
        edges: Pairs of node ids or names; a pandas, polars or Arrow table, or records; a sparse or
            square adjacency matrix, whose entries count row by row; a graph of NetworkX, igraph,
            rustworkx or PyTorch Geometric; a `RootGraph`; a path; or what `read` returns.
        kind: As in `invert`. With None it follows a graph object, and is otherwise "simple".
        backtracking: If False, a directed line graph leaves out each arc that leads straight back.
        backend: "auto" is always a CPU's. "cupy" builds on a GPU, and leaves the result there.
        node_weights: A mapping or a Series by name; or an array by node id, or in the order of the
            nodes of a graph object or a file. Each entry is then the weight of the node that its
            two edges share, or the sum if they share both. Integers stay exact, and zeros are
            stored.
        dtype: The type of the values. With weights, the default is one that holds them.

    Returns:
        A SciPy CSR array of int8 ones; or with "cupy", CuPy's of float32. **Products of int8
        overflow past 127 without a warning**, so pass `dtype=float` if you will compute with it.

    Raises:
        InvalidGraphError: An edge is no pair of nodes, or a loop or a repeat that `kind` forbids;
            or a weight is missing, or a sum of two would overflow.
        MemoryError: The result would not fit in memory.

    Examples:
        >>> import marinlinga_gpu as mg
        >>> mg.line_graph([(10, 20), (20, 30), (30, 40)]).toarray().tolist()
        [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
        >>> mg.line_graph([(10, 20), (20, 30), (30, 40)], kind="directed").toarray().tolist()
        [[0, 1, 0], [0, 0, 1], [0, 0, 0]]
        >>> mg.line_graph([(0, 1), (1, 2), (2, 0)], node_weights=[0, 1, 2]).data.tolist()
        [1, 0, 1, 2, 0, 2]
    """
    Options(kind=SIMPLE if kind is None else kind, backend=backend).checked()
    listed = admit_edges(edges, kind, backend == "cupy")
    weights = None
    if node_weights is not None:
        weights = weights_of_ends(node_weights, listed)
    steps = choose_steps(backend, listed)
    xp = steps.xp
    value_type = _value_type(dtype, weights, is_on_host=xp is np)
    with running(xp, listed):
        plan = plan_for(steps, listed, advice_for(edges), backtracking)
        index_type = np.dtype(index_type_for(plan.n_entries))
        bytes_each = index_type.itemsize + value_type.itemsize
        if weights is not None:
            bytes_each += index_type.itemsize  # for the row of each entry
        require_room(xp, plan, bytes_each)
        lam = fill(steps, plan, xp.empty(plan.n_entries, index_type))
        if weights is None:
            values = xp.ones(plan.n_entries, value_type)
        else:
            values = weighed(steps, plan.edges, lam, weights, value_type, listed.kind)
        return _as_matrix(lam, values)


def _as_matrix(lam: Lam, values: Array) -> Any:
    if isinstance(values, np.ndarray):
        return to_csr(lam, values)
    shape = lam.n_links, lam.n_links
    with with_cusparse() as sparse:
        return sparse.csr_array((values, lam.indices, lam.indptr), shape=shape)  # wait


def _value_type(
    dtype: DTypeLike | None, weights: HostArray | None, is_on_host: bool
) -> np.dtype[Any]:
    if dtype is not None:
        return _chosen_type(dtype, is_on_host)
    if weights is not None:
        return _type_for_weights(weights, is_on_host)
    if is_on_host:
        return np.dtype(np.int8)
    return np.dtype(np.float32)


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
        note("CuPy's sparse matrices hold no integers, so weights beyond 2^52 may be rounded")
    return np.dtype(float)
