"""`permute` for a matrix on the device."""

from typing import Any

from ..._graph import Array, Graph, index_type_for
from ..._order import check_order, permute_dense
from .arrays import device_of
from .entries import canonical_entries, columns_of, is_one_sided, keys_of, lam_of
from .runtime import load_cupy, on_device


def permute_on_device(graph: Graph, order: Any) -> Any:
    cp, matrix = load_cupy(), graph.matrix
    with on_device(cp, device_of(matrix)):
        order = check_order(cp, cp.asarray(order), matrix.shape[0])  # wait
        if isinstance(matrix, cp.ndarray):
            return permute_dense(cp, matrix, order)  # wait
        return _permute_sparse(cp, graph, order)


def _permute_sparse(cp: Any, graph: Graph, order: Array) -> Any:
    from cupyx.scipy.sparse import csr_array

    keys, values = canonical_entries(cp, graph)
    rows, columns = keys >> 32, columns_of(cp, keys)
    if is_one_sided(rows, columns):
        rows, columns = cp.concatenate([rows, columns]), cp.concatenate([columns, rows])
        values = cp.concatenate([values, values])
    label = cp.argsort(order)
    keys = keys_of(cp, label[rows], label[columns])
    by_key = cp.argsort(keys)
    lam = lam_of(cp, keys[by_key], len(order))
    index_type = index_type_for(len(keys))
    arrays = values[by_key], lam.indices.astype(index_type), lam.indptr.astype(index_type)
    return csr_array(arrays, shape=graph.matrix.shape)  # wait
