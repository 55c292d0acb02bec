"""The paper's relabeling as an index vector, and its application to a matrix."""

from typing import Any

import numpy as np

from ._backends.choice import choose_engine
from ._base.order import check_order, permute_dense
from ._errors import taking_no_directed_kind
from ._gate import is_sparse
from ._gate.device import beside, host_values
from ._gate.sparse import own_copy
from ._gate.tensors import untraced
from ._graph import Array, Backend, Csr, HostArray
from ._io.inputs import admit_input
from ._options import Options


@untraced
@taking_no_directed_kind()
def relabel(A: Any, backend: Backend = "auto") -> Array:
    """Put the vertices in the paper's breadth-first order.

    Args:
        A: Any undirected graph that `invert` takes. It need not be a line graph.
        backend: As in `invert`.

    Returns:
        An int32 vector whose item k is the vertex that gets label k, on the device that `A` is on.

    Raises:
        InvalidGraphError: `A` is malformed.
        BackendUnavailableError: The backend cannot run here.

    Examples:
        >>> import marinlinga_gpu as mg
        >>> mg.relabel([[0, 0, 1], [0, 0, 1], [1, 1, 0]]).tolist()
        [0, 2, 1]
    """
    options = Options(backend=backend).checked()
    given = admit_input(A)
    engine, graph = choose_engine(options.backend, given)
    with engine.running(graph):
        lam = engine.compact(graph)
        if not graph.known_simple:
            lam = engine.mend(graph, lam)
        order = engine.relabel(lam)
        if given.on_device:
            return beside(given.matrix, order)
        return engine.download(order)


@untraced
@taking_no_directed_kind()
def permute(A: Any, order: Any) -> Any:
    """Put the rows and columns of a matrix in another order, and keep its values.

    A matrix that fills only one side of its diagonal is mirrored, as its entries would land on
    both sides.

    Args:
        A: Anything that `invert` takes.
        order: A permutation of the vertices, such as `relabel` gives.

    Returns:
        A new matrix on the device of `A`. It is dense for dense input, and otherwise CSR.

    Raises:
        InvalidGraphError: `A` is malformed, or `order` is no permutation.

    Examples:
        >>> import marinlinga_gpu as mg
        >>> mg.permute([[0, 0, 1], [0, 0, 1], [1, 1, 0]], [0, 2, 1]).tolist()
        [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
    """
    graph = admit_input(A, needs_values=True)
    if graph.on_device:
        from ._backends.cuda.permute import permute_on_device

        return permute_on_device(graph, order)
    order = check_order(np, np.asarray(host_values(order)), graph.matrix.shape[0])
    if is_sparse(graph.matrix):
        return _permute_sparse(graph.matrix, order)
    return permute_dense(np, graph.matrix, graph.matrix != 0, order)


def _permute_sparse(checked: Any, order: HostArray) -> Csr:
    from scipy.sparse import tril, triu

    matrix = own_copy(checked).tocsr()
    if not triu(matrix).nnz or not tril(matrix).nnz:
        matrix = matrix + matrix.T
    permuted = matrix[order][:, order]
    permuted.sort_indices()
    return permuted
