"""Map Pauli terms to free fermions, or split them into parts that each have such a map.

A term becomes i times a pair of Majorana modes, the endnodes of its edge in the root. Two pairs
anticommute exactly when they share one mode, so the terms' anticommutation graph must be a line
graph of the kind "fermion".
"""

from functools import reduce
from itertools import product
from typing import Any, Literal

import numpy as np

import marinlinga_gpu as mg

PAULI = {
    "I": [[1, 0], [0, 1]],
    "X": [[0, 1], [1, 0]],
    "Y": [[0, -1j], [1j, 0]],
    "Z": [[1, 0], [0, -1]],
}


def solve(title: str, terms: list[str], k3: Literal["star", "triangle"] = "star") -> None:
    print(f"{title}:")
    try:
        root = mg.invert(mg.anticommutation(terms), k3=k3, kind="fermion")
    except mg.NotALineGraphError as refusal:
        print(f"  no such map, because of {', '.join(terms[v] for v in refusal.witness)}")
        return
    for term, (a, b) in zip(terms, root.edges.tolist(), strict=True):
        print(f"  {term} -> modes {a}, {b}")


def qubit_levels(terms: list[str], weights: Any) -> Any:
    """The eigenvalues of the Hamiltonian itself: 2^n of them, for n qubits."""
    matrices = [reduce(np.kron, [np.array(PAULI[letter]) for letter in term]) for term in terms]
    return np.linalg.eigvalsh(np.tensordot(weights, matrices, 1))


def fermion_levels(root: mg.RootGraph, weights: Any) -> Any:
    """The eigenvalues of its Majorana form, from a matrix with only one row for each mode.

    The product of the terms around a cycle of the root is conserved, and its sign picks a sector.
    Trying each sign of each term covers all sectors.
    """
    levels: list[Any] = []
    for signs in product((1, -1), repeat=len(weights)):
        hopping = np.zeros((root.n_nodes, root.n_nodes))
        np.add.at(hopping, tuple(root.edges.T), weights * signs)
        energies = np.linalg.eigvalsh(1j * (hopping - hopping.T))[(root.n_nodes + 1) // 2 :]
        levels += list(np.array(list(product((1, -1), repeat=len(energies)))) @ energies)
    return np.array(levels)


def split(title: str, hamiltonian: dict[str, float]) -> None:
    terms, weights = list(hamiltonian), np.array(list(hamiltonian.values()))
    solve(title, terms)
    for root in mg.line_partition(mg.anticommutation(terms), abs(weights), kind="fermion"):
        part, own = [terms[vertex] for vertex in root.vertices], weights[root.vertices]
        # Each level must be a free-fermion one. Relations among the terms can rule others out.
        gaps = abs(qubit_levels(part, own)[:, None] - fermion_levels(root, own)).min(axis=1)
        assert gaps.max() < 1e-9
        print(f"  {' '.join(part)}: {root.n_nodes} modes give all {len(gaps)} levels")


solve("Ising chain in a transverse field", ["ZII", "XXI", "IZI", "IXX", "IIZ"])
# XYZ is a multiple of the identity, and so is the product around a triangle of modes. Around a
# star it is not, so the default root would miss that relation.
solve("One spin", ["X", "Y", "Z"], k3="triangle")
bonds = ["XXII", "IXXI", "IIXX", "YYII", "IYYI", "IIYY", "ZZII", "IZZI", "IIZZ"]
couplings = dict(zip(bonds, [1.0, 1.1, 0.9, -0.7, -0.8, -0.6, 0.3, 0.4, 0.2], strict=True))
split("XYZ chain in a field", couplings | {"ZIII": 0.5, "IZII": 0.45, "IIZI": 0.55, "IIIZ": 0.35})
