"""Index vectors, checked and applied in the same way by NumPy and CuPy (`xp`)."""

from typing import Any

from ._errors import InvalidGraphError
from ._graph import Array


def check_order(xp: Any, order: Array, n: int) -> Array:
    """The order as int32, if it is a permutation of 0 to n - 1."""
    if order.shape != (n,):
        fault = f"its shape is {order.shape}, and the matrix has {n} rows"
    elif n == 0:
        return order.astype(xp.int32)
    elif order.dtype.kind not in "iu":
        fault = f"it holds {order.dtype}, not integers"
    elif not 0 <= int(order.min()) <= int(order.max()) < n:
        place = int(order.argmin() if int(order.min()) < 0 else order.argmax())
        fault = f"order[{place}] is {int(order[place])}, outside 0 to {n - 1}"
    elif int((counts := xp.bincount(order.astype(xp.int32))).max()) > 1:
        fault = f"{int(counts.argmax())} appears more than once"
    else:
        return order.astype(xp.int32)
    raise InvalidGraphError(f"the order is not a permutation: {fault}")


def permute_dense(xp: Any, cells: Array, order: Array) -> Array:
    is_one_sided = not xp.triu(cells).any() or not xp.tril(cells).any()
    permuted = cells[order[:, None], order]
    return permuted + permuted.T if is_one_sided else permuted
