"""The steps of building a line graph that differ between backends, and the choice among them."""

from contextlib import AbstractContextManager, nullcontext
from types import ModuleType
from typing import Protocol

import numpy as np

from .._backends.choice import load_engine, resolve_name
from .._base.device import on_device
from .._graph import Array, Backend, EdgeList, Lam

_WORK_PER_EDGE = 200  # in the command; rows may be long


class Steps(Protocol):
    xp: ModuleType  # numpy or cupy

    def group(self, nodes: Array, n_nodes: int) -> Lam:
        """For each node, the places in `nodes` that hold it, rising."""

    def fill_rows(self, edges: Array, at_nodes: Lam, rule: str, marks: Array, lam: Lam) -> None:
        """Write a line graph's indices, from the links at each node, or the arcs that leave it.

        By the rule "onward", the first of an arc's two numbers is no node, but the mark of the arcs
        to leave out. With no `marks`, that is the arc itself. A row that `lam` has no room for is
        skipped.
        """

    def number_entries(self, indptr: Array, rows: Array) -> None:
        """Write the row of each entry."""


def choose_steps(backend: Backend, listed: EdgeList) -> Steps:
    name = resolve_name(backend, work=lambda: _WORK_PER_EDGE * len(listed.ids))
    # The result would be CuPy's, which a setting in the environment must not spring on a caller.
    if name == "cupy" and backend != "cupy":
        name = "numba"
    engine = load_engine(name)  # which says what is wrong, if it cannot run
    if name == "cupy":
        from .cuda import CupySteps

        return CupySteps(engine.xp)
    if name == "numba":
        from .compiled.steps import NumbaSteps

        return NumbaSteps()
    from .vectorised import NumpySteps

    return NumpySteps()


def running(xp: ModuleType, listed: EdgeList) -> AbstractContextManager[object]:
    """The context in which to take the steps: on a GPU, the one that holds the edges."""
    if xp is np:
        return nullcontext()
    if isinstance(listed.ids, np.ndarray):
        return on_device(xp.cuda.Device())
    return on_device(listed.ids.device)
