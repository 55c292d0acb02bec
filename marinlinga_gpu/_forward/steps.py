"""The steps of building a line graph that differ between backends, and the choice among them."""

from typing import Any, Protocol

from .._backends.choice import load_backend, resolve_name
from .._graph import Array, BackendChoice, EdgeList, Lam

_WORK_PER_EDGE = 200  # in the command; rows may be long


class Steps(Protocol):
    xp: Any  # numpy or cupy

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


def choose_steps(backend: BackendChoice, listed: EdgeList) -> Steps:
    name = resolve_name(backend, work=lambda: _WORK_PER_EDGE * len(listed.ids))
    # The result would be CuPy's, which a setting in the environment must not spring on a caller.
    if name == "cupy" and backend != "cupy":
        name = "numba"
    engine = load_backend(name)  # which says what is wrong, if it cannot run
    if name == "cupy":
        from .cuda import CupySteps

        return CupySteps(engine.xp)
    if name == "numba":
        from .compiled.steps import NumbaSteps

        return NumbaSteps()
    from .vectorised import NumpySteps

    return NumpySteps()
