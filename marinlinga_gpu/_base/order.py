"""Index vectors, checked and applied in the same way by NumPy and CuPy (`xp`)."""

from types import ModuleType

from .._errors import InvalidGraphError
from .._graph import Array


def check_order(xp: ModuleType, order: Array, n: int) -> Array:
    """The order as int32, if it is a permutation of 0 to n - 1."""
    fault = _fault_of(xp, order, n)
    if fault:
        raise InvalidGraphError(f"the order is not a permutation: {fault}")
    return order.astype(xp.int32)


def _fault_of(xp: ModuleType, order: Array, n: int) -> str | None:
    if order.shape != (n,):
        return f"its shape is {order.shape}, and the matrix has {n} rows"
    if n == 0:
        return None
    if order.dtype.kind not in "iu":
        return f"it holds {order.dtype}, not integers"
    lowest, highest = int(order.min()), int(order.max())
    if lowest < 0:
        return f"order[{int(order.argmin())}] is {lowest}, outside 0 to {n - 1}"
    if highest >= n:
        return f"order[{int(order.argmax())}] is {highest}, outside 0 to {n - 1}"
    is_last = _is_last_of_its_value(xp, order)
    if not is_last.all():
        return f"{int(order[~is_last].min())} appears more than once"
    return None


def permute_dense(xp: ModuleType, cells: Array, is_entry: Array, order: Array) -> Array:
    """The cells in that order, mirrored if they fill only one side of the diagonal.

    Values are only moved, never added, so each stays what it was to the bit.
    """
    permuted = cells[order[:, None], order]
    if xp.triu(is_entry).any() and xp.tril(is_entry).any():
        return permuted
    return xp.where(is_entry[order[:, None], order], permuted, permuted.T)


def _is_last_of_its_value(xp: ModuleType, order: Array) -> Array:
    # CuPy's `bincount` would take gigabytes. Of equal items, only one keeps its place here.
    places = xp.arange(len(order), dtype=xp.int32)
    place_of = xp.empty(len(order), xp.int32)
    place_of[order] = places
    return place_of[order] == places
