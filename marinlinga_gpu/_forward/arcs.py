"""What `line_edge_index` takes: arcs as columns, and the cells that each crosses."""

from typing import Any

import numpy as np

from .._errors import InvalidGraphError, note
from .._gate import device
from .._graph import Array, EdgeList, Kind
from .inputs import Advice, admit_edges, exact_array

_FARTHEST = 2**31 - 1


def admit_arcs(arcs: Any, kind: Kind, is_on_device: bool, owner: str) -> tuple[EdgeList, Advice]:
    """`owner` is what the caller would write before `edge_index`."""
    name = f"{owner}edge_index"
    array = name if hasattr(arcs, "shape") else f"numpy.array({name})"
    if not is_on_device:
        arcs = exact_array(arcs)
    if len(arcs.shape) != 2 or arcs.shape[0] != 2:
        raise InvalidGraphError(f"edge_index must be of shape (2, m), not {arcs.shape}")
    if arcs.dtype.kind == "O" and any(map(_is_fraction, arcs.flat)):
        arcs = arcs.astype(float)  # which is refused, as ids are whole
    listed = admit_edges(arcs.T, kind, is_on_device)
    if arcs.size and arcs.dtype.kind in "if":
        lowest = int(arcs.min())  # wait
        if lowest < 0:
            note(
                f"{name} holds {lowest}, which is taken as a node; "
                f"if it is padding, pass {array}[:, ({array} >= 0).all(0)]"
            )
    return listed, Advice(f"{array}[:, {array}[0] < {array}[1]]")


def _is_fraction(end: object) -> bool:
    return isinstance(end, float) and end % 1 != 0


def admit_shifts(source: Any, n_arcs: int, beside: Array | None) -> Array:
    """`(m, d)` integers: on the host, or on the device of the array `beside`."""
    if beside is not None and device.is_on_device(source):
        shifts = device.beside(beside, device.adopt(source))
    else:
        shifts = exact_array(device.host_values(source))
    if len(shifts.shape) == 1:
        shifts = shifts.reshape(-1, 1)
    if len(shifts.shape) != 2 or len(shifts) != n_arcs:
        raise InvalidGraphError(
            f"shifts needs a row for each of {n_arcs:,} arcs, but its shape is {shifts.shape}"
        )
    try:
        with np.errstate(invalid="ignore"):
            numbers = shifts.astype(float) if shifts.dtype.kind in "OSU" else shifts
            whole = numbers.astype(np.int32)
    except (TypeError, ValueError, OverflowError):
        raise InvalidGraphError("shifts must hold numbers") from None
    is_wrong = whole != numbers
    if is_wrong.any():  # wait
        row = int(is_wrong.argmax()) // shifts.shape[1]  # wait
        raise InvalidGraphError(
            f"the shift of arc {row} is {shifts[row].tolist()}; shifts count cells, so they are "
            f"whole numbers within {_FARTHEST:,} of 0, and no distances"
        )
    if beside is not None and isinstance(whole, np.ndarray):
        return device.beside(beside, whole)
    return whole
