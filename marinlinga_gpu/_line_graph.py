"""The forward direction: from a graph's edges to its line graph."""

import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np

from ._backends import Backend, load_backend, resolve_name
from ._device import device_of, on_device, upload
from ._edges import number_ids
from ._errors import InvalidGraphError, require_choice
from ._gate import device, tensors
from ._gate.edge_lists import EdgeList, admit_edges, exact_array, explain_fault
from ._graph import DIRECTED, FERMION, KINDS, ONWARD, SIMPLE, Array, Lam, index_type_for
from ._kinds.arrays import lowest_with_key, side_by_side, tally
from ._kinds.twins import row_lengths
from ._limits import require_room_for
from ._machine import require_memory

_WORK_PER_EDGE = 200  # in the command; rows may be long


def line_graph(
    edges: Any, *, kind: str | None = None, backtracking: bool = True, backend: str = "auto"
) -> Any:
    """The line graph as a SciPy CSR array of int8 ones, in which vertex i is edge i.

    Args:
        edges: An `(m, 2)` array of integer node ids; a DataFrame of edges; a NetworkX, igraph or
            rustworkx graph; a `RootGraph`; or what `read` returns.
        kind: As in `invert`. With None it follows the object, and is "simple" for an array.
        backtracking: If False, a directed line graph leaves out each arc that leads straight back.
        backend: "auto" is always a CPU's. "cupy" builds on a GPU, and gives CuPy's CSR of float32.

    Raises:
        InvalidGraphError: An edge is no pair of nodes, or a loop or a repeat that `kind` forbids.
        MemoryError: The result would not fit in memory.

    >>> line_graph([(10, 20), (20, 30), (30, 40)]).toarray().tolist()
    [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
    >>> line_graph([(10, 20), (20, 30), (30, 40)], kind="directed").toarray().tolist()
    [[0, 1, 0], [0, 0, 1], [0, 0, 0]]
    """
    if kind is not None:
        require_choice("kind", kind, KINDS)
    listed = admit_edges(edges, kind, backend == "cupy")
    engine = _choose(backend, listed)
    xp = engine.xp

    def allocate(n_entries: int) -> Array:
        index_type = np.dtype(index_type_for(n_entries))
        _require_room(xp, listed, n_entries, index_type.itemsize + 1)
        return xp.empty(n_entries, index_type)

    with _running(xp, listed):
        return engine.as_matrix(_build(engine, listed, backtracking, allocate))


def line_edge_index(edge_index: Any, *, backtracking: bool = True) -> Any:
    """The directed line graph's arcs as a sorted `(2, k)` int64 array, for graph neural networks.

    `edge_index` is a `(2, m)` array of NumPy, CuPy or Torch, whose column i is arc i. The result is
    of the same library, and on the same device. Parallel arcs stay apart.

    >>> line_edge_index([[0, 1, 1], [1, 0, 2]]).tolist()
    [[0, 0, 1], [1, 2, 0]]
    >>> line_edge_index([[0, 1, 1], [1, 0, 2]], backtracking=False).tolist()
    [[0], [2]]
    """
    is_on_device = device.is_on_device(edge_index)
    arcs = device.adopt(edge_index) if is_on_device else exact_array(device.host_values(edge_index))
    if len(arcs.shape) != 2 or arcs.shape[0] != 2:
        raise InvalidGraphError(f"edge_index must be of shape (2, m), not {arcs.shape}")
    listed = admit_edges(arcs.T, DIRECTED, is_on_device)
    engine, results = _choose("cupy" if is_on_device else "auto", listed), []
    xp = engine.xp

    def allocate(n_entries: int) -> Array:
        _require_room(xp, listed, n_entries, 16)
        results.append(xp.empty((2, n_entries), xp.int64))
        return results[0][1]

    with on_device(device_of(arcs)) if is_on_device else nullcontext():
        engine.number_entries(_build(engine, listed, backtracking, allocate).indptr, results[0][0])
        if not tensors.is_tensor(edge_index):
            return results[0]
        torch = sys.modules["torch"]
        shared = torch.from_dlpack(results[0]) if is_on_device else torch.from_numpy(results[0])
        return shared.to(edge_index.device)


def _choose(backend: str, listed: EdgeList) -> Backend[Any]:
    name = resolve_name(backend, work=lambda: _WORK_PER_EDGE * len(listed.ids))
    return load_backend("numba" if name == "cupy" != backend else name)


def _running(xp: Any, listed: EdgeList) -> AbstractContextManager[object]:
    if xp is np:
        return nullcontext()
    return on_device(xp.cuda.Device() if isinstance(listed.ids, np.ndarray) else listed.ids.device)


def _build(
    engine: Backend[Any], listed: EdgeList, backtracking: bool, allocate: Callable[[int], Array]
) -> Lam:
    xp, m, rule = engine.xp, len(listed.ids), listed.kind if backtracking else ONWARD
    if not backtracking and listed.kind != DIRECTED:
        raise ValueError(f"backtracking=False is only for a directed graph; {listed.as_arcs}")
    require_room_for(m)
    edges, n_nodes = _numbered(xp, listed.ids)
    at_nodes = engine.group(edges[:, 0] if listed.kind == DIRECTED else edges.ravel(), n_nodes)
    degrees = at_nodes.indptr[1:] - at_nodes.indptr[:-1]
    # A row passes over the links that are parallel to it, or lead straight back.
    originals: Array = None
    passed: Array = 0
    if listed.kind == DIRECTED:
        if not backtracking:
            originals, passed = _find_reverses(xp, edges)
        lengths = degrees[edges[:, 1]] - passed
    else:
        at_nodes.indices[:] >>= 1  # from ends to their links
        originals, passed = _find_copies(xp, edges, listed)
        lengths = row_lengths(edges, degrees, passed, rule)

    lam = _empty_rows(xp, lengths, allocate)
    if rule in (FERMION, ONWARD) and int(passed.sum()) > 2 * (len(lam.indices) + m):  # wait
        # That would take longer than the rows themselves, so parallel links copy one row.
        is_original = originals == xp.arange(m, dtype=xp.int32)
        once = _empty_rows(xp, lengths * is_original, lambda count: xp.empty(count, xp.int32))
        engine.fill_rows(edges, at_nodes, rule, once)
        edges, rule = side_by_side(xp, originals, originals), DIRECTED
        at_nodes = Lam(once.indptr.astype(xp.int64), once.indices)
    engine.fill_rows(edges, at_nodes, rule, lam)
    return lam


def _empty_rows(xp: Any, lengths: Array, allocate: Callable[[int], Array]) -> Lam:
    offsets = xp.cumsum(lengths, dtype=xp.int64)
    n_entries = int(offsets[-1]) if len(lengths) else 0  # wait
    lam = Lam(xp.zeros(len(lengths) + 1, index_type_for(n_entries)), allocate(n_entries))
    lam.indptr[1:] = offsets
    return lam


def _numbered(xp: Any, ids: Array) -> tuple[Array, int]:
    """Contiguous int32 edges where the backend works, and a bound on their nodes."""
    if not isinstance(ids, np.ndarray):
        return lowest_with_key(xp, xp.ascontiguousarray(ids).ravel()).reshape(-1, 2), ids.size
    if ids.dtype.kind in "iu" and ids.size and ids.min() >= 0 and (top := ids.max()) < ids.size:
        edges, n_nodes = np.ascontiguousarray(ids, np.int32), int(top) + 1
    else:
        distinct, edges = number_ids(np.ascontiguousarray(ids))
        n_nodes = len(distinct)
    return edges if xp is np else upload(xp, edges), n_nodes


def _find_copies(xp: Any, edges: Array, listed: EdgeList) -> tuple[Array, Array]:
    """The lowest link on the same two nodes as each, and how many there are.

    Raises for what the kind does not allow.
    """
    a, b = edges[:, 0], edges[:, 1]
    keys = _keys(xp, xp.where(a < b, a, b), xp.where(a < b, b, a))
    if listed.kind == SIMPLE:
        keys.sort()  # wait
    if (a == b).any() or (listed.kind == SIMPLE and (keys[1:] == keys[:-1]).any()):  # wait
        raise explain_fault(listed)
    if listed.kind == SIMPLE:
        return None, 1
    originals = lowest_with_key(xp, keys)
    return originals, tally(xp, originals, len(edges))[originals]


def _find_reverses(xp: Any, edges: Array) -> tuple[Array, Array]:
    """The lowest arc that is parallel to each, and how many lead straight back."""
    tails, heads, m = edges[:, 0], edges[:, 1], len(edges)
    numbers = lowest_with_key(
        xp, xp.concatenate([_keys(xp, tails, heads), _keys(xp, heads, tails)])
    )
    return numbers[:m], tally(xp, numbers[:m], 2 * m)[numbers[m:]]


def _keys(xp: Any, upper: Array, lower: Array) -> Array:
    return upper.astype(xp.int64) << 32 | lower


def _require_room(xp: Any, listed: EdgeList, n_entries: int, bytes_each: int) -> None:
    what = f"the line graph, with {len(listed.ids):,} vertices and {n_entries:,} entries,"
    require_memory(n_entries * bytes_each if xp is np else 0, what)
