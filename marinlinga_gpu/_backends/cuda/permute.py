"""`permute` for a matrix on the device."""

from types import ModuleType
from typing import Any

import numpy as np

from ..._base.device import device_of, on_device, with_cusparse
from ..._base.order import check_order, permute_dense
from ..._gate.device import adopt, beside, host_values, is_on_device
from ..._graph import Array, Graph, index_type_for
from .entries import canonical_entries, columns_of, keys_of, lam_of, lie_on_one_side
from .values import classify


def permute_on_device(graph: Graph, order: Any) -> Any:
    matrix, n = graph.matrix, graph.matrix.shape[0]
    with on_device(device_of(matrix)) as cp:
        if is_on_device(order):
            order = check_order(cp, beside(matrix, adopt(order)), n)  # wait
        else:
            checked = check_order(np, np.asarray(host_values(order)), n)
            order = beside(matrix, checked)  # wait
        if isinstance(matrix, cp.ndarray):
            # CuPy's comparisons would take float32 subnormals for zeros.
            return permute_dense(cp, matrix, classify(cp, matrix), order)  # wait
        return _permute_sparse(cp, graph, order)


def _permute_sparse(cp: ModuleType, graph: Graph, order: Array) -> Any:
    keys, values = canonical_entries(cp, graph)
    rows, columns = keys >> 32, columns_of(cp, keys)
    if lie_on_one_side(rows, columns):
        rows, columns = cp.concatenate([rows, columns]), cp.concatenate([columns, rows])
        values = cp.concatenate([values, values])
    label = cp.argsort(order)
    keys = keys_of(cp, label[rows], label[columns])
    by_key = cp.argsort(keys)
    lam = lam_of(cp, keys[by_key], len(order))
    index_type = index_type_for(len(keys))
    arrays = values[by_key], lam.indices.astype(index_type), lam.indptr.astype(index_type)
    with with_cusparse() as sparse:
        return sparse.csr_array(arrays, shape=graph.matrix.shape)  # wait
