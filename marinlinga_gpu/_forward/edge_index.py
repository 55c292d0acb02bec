"""The line graph as pairs of arcs, for graph neural networks."""

import sys
from typing import Any, Literal

import numpy as np

from .._base.device import device_of, on_device
from .._errors import InvalidGraphError, note, require_choice
from .._gate import device, pyg, tensors
from .._graph import KINDS, TRAITS, Array, EdgeList, Kind
from .building import fill, require_room
from .inputs import Advice, admit_edges, exact_array
from .plan import Plan, plan_for
from .steps import Steps, choose_steps

_ENDS = ("source", "target")
_FARTHEST = 2**31 - 1


@tensors.untraced
def line_edge_index(
    edge_index: Any,
    *,
    backtracking: bool = True,
    shifts: Any = None,
    shared: Literal["source", "target"] | None = None,
    kind: Kind = "directed",
) -> Any:
    """Pair the arcs that follow each other, for graph neural networks.

    Inside `torch.compile` it runs as ordinary Python, so it cannot be used with `fullgraph=True`.

    Args:
        edge_index: A `(2, m)` array of NumPy, CuPy or Torch, whose column i is arc i; or a `Data`
            or `Batch` of PyTorch Geometric. Unlike in its `LineGraph`, parallel arcs stay apart. A
            negative id is a node like any other, and gets a warning, as it may be padding.
        backtracking: If False, an arc is not paired with one that leads straight back.
        shifts: For a crystal, a row of whole numbers for each arc, which says how many cells it
            crosses. An arc then leads straight back only if its shift is the opposite too.
            **Without it, `backtracking=False` also drops the paths to other images of one atom.**
        shared: With "source" or "target", pair the distinct arcs that leave one node, or that enter
            one. With `backtracking=False`, parallel arcs with the same shift are not paired.
        kind: With an undirected kind, each column is one edge, and each pair comes both ways.

    Returns:
        A sorted `(2, k)` int64 array, of the same library as the input and on the same device.

    Raises:
        InvalidGraphError: `edge_index` or `shifts` is malformed.
        ValueError: `shifts` or `shared` comes with an undirected kind.
        MemoryError: The result would not fit in memory.

    Examples:
        >>> import marinlinga_gpu as mg
        >>> mg.line_edge_index([[0, 1, 1], [1, 0, 2]]).tolist()
        [[0, 0, 1], [1, 2, 0]]
        >>> mg.line_edge_index([[0, 1, 1], [1, 0, 2]], backtracking=False).tolist()
        [[0], [2]]
        >>> mg.line_edge_index([[0, 1, 1], [1, 0, 2]], shared="source").tolist()
        [[1, 2], [2, 1]]
        >>> mg.line_edge_index([[0, 0], [0, 0]], backtracking=False, shifts=[[1], [-1]]).tolist()
        [[0, 1], [0, 1]]
    """
    require_choice("kind", kind, KINDS)
    if shared is not None:
        require_choice("shared", shared, _ENDS)
    if not TRAITS[kind].is_directed and shared:
        raise ValueError('shared is only for kind="directed"')
    if not TRAITS[kind].is_directed and shifts is not None:
        raise ValueError('shifts is only for kind="directed"')
    shared_end = _ENDS.index(shared) if shared else None
    given, owner = edge_index, ""
    if pyg.is_graph(edge_index):
        given, owner = pyg.edge_index_of(edge_index), "data."

    if device.is_on_device(given):
        arcs = device.adopt(given)
        listed, advice = _admit_arcs(arcs, kind, True, owner)
        steps = choose_steps("cupy", listed)
        with on_device(device_of(arcs)):
            if shifts is not None:
                shifts = _admit_shifts(shifts, len(listed.ids), arcs)
            plan = plan_for(steps, listed, advice, backtracking, shifts, shared_end)
            return _like(given, _pairs(steps, plan))
    listed, advice = _admit_arcs(device.host_values(given), kind, False, owner)
    steps = choose_steps("auto", listed)
    if shifts is not None:
        shifts = _admit_shifts(shifts, len(listed.ids), None)
    plan = plan_for(steps, listed, advice, backtracking, shifts, shared_end)
    return _like(given, _pairs(steps, plan))


def _pairs(steps: Steps, plan: Plan) -> Array:
    require_room(steps.xp, plan, bytes_each=16)
    pairs = steps.xp.empty((2, plan.n_entries), np.int64)
    lam = fill(steps, plan, pairs[1])
    steps.number_entries(lam.indptr, pairs[0])
    return pairs


def _like(given: Any, pairs: Array) -> Any:
    if not tensors.is_tensor(given):
        return pairs
    torch = sys.modules["torch"]
    if isinstance(pairs, np.ndarray):
        return torch.from_numpy(pairs).to(given.device)
    return torch.from_dlpack(pairs).to(given.device)


def _admit_arcs(arcs: Any, kind: Kind, is_on_device: bool, owner: str) -> tuple[EdgeList, Advice]:
    """The checked arcs, and the advice to give if they have a fault.

    `owner` is what the caller would write before `edge_index`.
    """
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


def _admit_shifts(source: Any, n_arcs: int, beside: Array | None) -> Array:
    """The shifts as `(m, d)` integers: on the host, or on the device of the array `beside`."""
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
