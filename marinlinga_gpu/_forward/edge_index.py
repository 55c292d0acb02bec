"""The line graph as pairs of arcs, for graph neural networks."""

import sys
from typing import Any, Literal

import numpy as np

from .._base.device import device_of, on_device
from .._errors import require_choice
from .._gate import device, pyg, tensors
from .._graph import KINDS, TRAITS, Array, Kind
from .arcs import admit_arcs, admit_shifts
from .building import fill, require_room
from .plan import Plan, plan_for
from .steps import Steps, choose_steps

_ENDS = ("source", "target")


@tensors.untraced
def line_edge_index(
    edge_index: Any,
    *,
    backtracking: bool = True,
    shifts: Any = None,
    shared: Literal["source", "target"] | None = None,
    kind: Kind = "directed",
) -> Any:
    """The line graph's arcs as a sorted `(2, k)` int64 array, for graph neural networks.

    The result is of the same library as the input, and on the same device.

    Args:
        edge_index: A `(2, m)` array of NumPy, CuPy or Torch, whose column i is arc i; or a `Data`
            or `Batch` of PyTorch Geometric. Parallel arcs stay apart.
        backtracking: If False, an arc is not paired with one that leads straight back.
        shifts: For a periodic graph, a row of whole numbers for each arc, which says how many
            cells it crosses. An arc then leads straight back only if its shift is the opposite too.
        shared: Pair the distinct arcs that leave one node, or that enter one, instead of those
            that follow each other. With `backtracking=False`, parallel arcs are not paired.
        kind: With an undirected kind, each column is one edge, and each pair comes both ways.

    >>> line_edge_index([[0, 1, 1], [1, 0, 2]]).tolist()
    [[0, 0, 1], [1, 2, 0]]
    >>> line_edge_index([[0, 1, 1], [1, 0, 2]], backtracking=False).tolist()
    [[0], [2]]
    >>> line_edge_index([[0, 1, 1], [1, 0, 2]], shared="source").tolist()
    [[1, 2], [2, 1]]
    >>> line_edge_index([[0, 0], [0, 0]], backtracking=False, shifts=[[1], [-1]]).tolist()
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
        listed, advice = admit_arcs(arcs, kind, True, owner)
        steps = choose_steps("cupy", listed)
        with on_device(device_of(arcs)):
            if shifts is not None:
                shifts = admit_shifts(shifts, len(listed.ids), arcs)
            plan = plan_for(steps, listed, advice, backtracking, shifts, shared_end)
            return _like(given, _pairs(steps, plan))
    listed, advice = admit_arcs(device.host_values(given), kind, False, owner)
    steps = choose_steps("auto", listed)
    if shifts is not None:
        shifts = admit_shifts(shifts, len(listed.ids), None)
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
