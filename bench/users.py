"""Triplets of crystals, and the graphs of Pauli terms."""

from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from itertools import product
from typing import Any

import numpy as np

import marinlinga_gpu as mg

from .timing import Row, Settings, compare


def crystal(side: int, reach: float) -> tuple[Any, Any]:
    """The arcs and shifts of a periodic cubic lattice, among the atoms within reach."""
    steps = np.array(list(product(range(-2, 3), repeat=3)))
    steps = steps[steps.any(axis=1) & ((steps**2).sum(axis=1) <= reach**2)]
    shifts, there = np.divmod(np.argwhere(np.ones((side,) * 3))[:, None] + steps, side)
    heads = there.reshape(-1, 3) @ [side * side, side, 1]
    return np.array([np.arange(side**3).repeat(len(steps)), heads]), shifts.reshape(-1, 3) * 1.0


def triplets(settings: Settings) -> Iterator[Row]:
    for side, reach in (32, 1), (15, 1.5), (10, 2), (33, 1.5):
        arcs, shifts = crystal(settings.size(side, 3), reach)
        plain = partial(mg.line_edge_index, arcs)
        onward = partial(plain, backtracking=False)
        name = f"{plain().shape[1]:,} pairs, {np.count_nonzero(arcs[0] == 0)} arcs to an atom"
        ours = partial(onward, shifts=shifts)
        yield compare(f"shifts, {name}", ours, "backtracking=False", onward, settings.rounds, 2)
        for end in "source", "target":
            ours = partial(plain, shared=end)  # type: ignore[arg-type]
            yield compare(
                f"shared {end}, {name}", ours, "the plain call", plain, settings.rounds, 1.5
            )


def pauli_terms(settings: Settings) -> Iterator[Row]:
    def chain(terms: int) -> Any:
        texts = [f"{letter}{k} {letter}{k + 1}" for k in range(terms // 3) for letter in "XYZ"]
        return partial(mg.anticommutation, texts)

    n, rounds = settings.size(10**5, 300), settings.size(5, 1)
    yield compare(f"a chain of {n:,} terms", chain(n), "a tenth of it", chain(n // 10), rounds, 13)
    if not find_spec("qiskit"):
        return
    from qiskit.quantum_info import SparsePauliOp, random_pauli_list

    for qubits in 10, 100:
        terms = SparsePauliOp(random_pauli_list(qubits, settings.size(2000, 50), 0, False))
        ours, theirs = (
            partial(mg.anticommutation, terms),
            partial(terms.noncommutation_graph, False),
        )
        if ours().nnz != 2 * theirs().num_edges():
            raise AssertionError("the graphs differ")
        name = f"{len(terms):,} random terms on {qubits} qubits"
        yield compare(name, ours, "Qiskit's noncommutation_graph", theirs, rounds, 1)
