"""The spectrum of a spin Hamiltonian, from the root of its terms' anticommutation graph.

A term becomes i times a pair of Majorana modes, the endnodes of its edge in the root. Two pairs
anticommute exactly when they share one mode, so the graph must have a root of the kind "fermion".
The method is that of Chapman and Flammia, Quantum 4, 278 (2020):

- Some products of terms commute with every term. A *sector* gives each of them a sign.
- Those that are multiples of the identity have the same sign in every sector.
- Flipping the signs of terms leads from one sector to another.
- In a sector, each level is a sum of plus or minus each energy of a single particle.

Here a set of terms or of qubits is an integer, with a bit for each member.
"""

import math
import re
from collections.abc import Hashable, Mapping
from functools import reduce
from itertools import combinations
from operator import xor
from typing import Any, NamedTuple

import numpy as np
import psutil
from numpy.typing import ArrayLike, NDArray
from scipy.sparse.csgraph import connected_components

import marinlinga_gpu as mg

Array = NDArray[Any]

# At the peak, with the copies that are made on the way.
BYTES_PER_LEVEL = 48
BYTES_PER_CELL = 64


class Term(NamedTuple):
    """`factor` times a letter on each qubit. Text also implies the first `n_numbered` qubits."""

    factor: complex
    letters: Mapping[Hashable, str]
    n_numbered: int = 0


class Pauli(NamedTuple):
    """A letter on each qubit: X on those in `x`, Z on those in `z`, and Y on both."""

    x: int
    z: int


def spectrum(terms: Any, coefficients: ArrayLike | None = None) -> Array:
    """All 2^n levels of the sum of the terms times their real coefficients, in rising order.

    Args:
        terms: A list of terms such as "XXIZ", "X0 Y3" or `{"left": "X"}`, or of PennyLane's or
            Cirq's; or a whole sum of one of those two. n counts the qubits that are named, and for
            text all those below them too.
        coefficients: One for each term, by which its own is multiplied. By default they are ones.

    Raises:
        NotALineGraphError: The terms have no map to free fermions.
        MemoryError: The levels would not fit in memory.
    """
    parsed = all_terms(terms)
    graph = mg.anticommutation([term.letters for term in parsed])
    root = mg.invert(graph, kind="fermion")
    weights = real_weights(parsed, coefficients)
    n_qubits, paulis = on_numbered_qubits(parsed)

    # A dependent term is a product of earlier ones, up to a factor. That fixes its sign.
    identities = dependencies([pauli.x << n_qubits | pauli.z for pauli in paulis])
    for term, product in identities.items():
        members = members_of(product)
        of_paulis = phase_of_paulis([paulis[member] for member in members])
        of_modes = phase_of_modes(root.edges[members])
        if of_paulis != of_modes:
            weights[term] *= -1

    conserved = dependencies([as_set(np.flatnonzero(row)) for row in graph.toarray()])
    flips = [flip_with_dependents(term, identities) for term in conserved if term not in identities]

    # There is a row for each sector. Components add their levels independently.
    levels = np.zeros((2 ** len(flips), 1))
    for own in terms_of_each_component(root):
        own_levels = levels_in_each_sector(root.edges, weights, own, flips)
        sums = levels[:, :, None] + own_levels[:, None, :]
        levels = sums.reshape(len(levels), -1)
    multiplicity = 2**n_qubits // levels.size
    return np.sort(levels, axis=None).repeat(multiplicity)


def all_terms(source: Any) -> list[Term]:
    """Those of a list, or of one operator of PennyLane or Cirq."""
    is_operator = hasattr(source, "pauli_rep") or hasattr(source, "coefficient")
    items = [source] if is_operator else list(source)
    # This refuses terms that are malformed, or that cannot be mixed.
    mg.anticommutation(source if is_operator else items)
    return [term for item in items for term in terms_in(item)]


def terms_in(item: Any) -> list[Term]:
    if isinstance(item, str):
        return [parse_text(item)]
    if hasattr(item, "pauli_rep"):  # PennyLane's, whose words leave out the idle wires
        idle = dict.fromkeys(item.wires, "I")
        return [Term(factor, idle | dict(word)) for word, factor in item.pauli_rep.items()]
    if hasattr(item, "coefficient"):  # a string of Cirq's
        return [Term(item.coefficient, {qubit: str(gate) for qubit, gate in item.items()})]
    if hasattr(item, "from_pauli_strings"):  # a sum of those
        return all_terms(item)
    if isinstance(item, Mapping):
        return [Term(1, item)]
    raise ValueError(f'{item!r:.60} is no term of PennyLane or Cirq; write it as "X0 Y3"')


def parse_text(text: str) -> Term:
    letters = {int(qubit): letter for letter, qubit in re.findall(r"([IXYZ])(\d+)", text)}
    if not letters:
        letters = dict(enumerate(re.findall("[IXYZ]", text.replace("_", "I"))))
    sign = -1 if "-" in text else 1
    phase = 1j if "i" in text else 1
    return Term(sign * phase, dict(letters.items()), max(letters, default=-1) + 1)


def real_weights(terms: list[Term], coefficients: ArrayLike | None) -> Array:
    weights = np.array([term.factor for term in terms], complex)
    if coefficients is not None:
        if np.shape(coefficients) != weights.shape:
            raise ValueError(f"expected a real coefficient for each of the {len(terms)} terms")
        weights *= np.asarray(coefficients, complex)
    unreal = np.flatnonzero(abs(weights.imag) > 1e-12 * abs(weights).max(initial=0))
    if len(unreal):
        raise ValueError(f"term {unreal[0]} is not Hermitian: its weight is {weights[unreal[0]]}")
    return weights.real.copy()


def on_numbered_qubits(terms: list[Term]) -> tuple[int, list[Pauli]]:
    """The number of qubits, and the terms without their factors. Too many qubits are refused."""
    n_numbered = max((term.n_numbered for term in terms), default=0)
    require_room_for(n_numbered)
    numbers: dict[Hashable, int] = {qubit: qubit for qubit in range(n_numbered)}
    for term in terms:
        for qubit in term.letters:
            numbers.setdefault(qubit, len(numbers))
    require_room_for(len(numbers))
    paulis = []
    for term in terms:
        x = as_set(numbers[qubit] for qubit, letter in term.letters.items() if letter in "XY")
        z = as_set(numbers[qubit] for qubit, letter in term.letters.items() if letter in "YZ")
        paulis.append(Pauli(x, z))
    return len(numbers), paulis


def require_room_for(n_qubits: int) -> None:
    most = int(math.log2(free_bytes() / BYTES_PER_LEVEL))
    if n_qubits > most:
        raise MemoryError(
            f"{n_qubits} spins have 2^{n_qubits} levels, "
            f"and the free memory holds those of {most} spins at most"
        )


def free_bytes() -> int:
    return psutil.virtual_memory().available


def as_set(members: Any) -> int:
    return sum(1 << int(member) for member in members)


def members_of(bits: int) -> list[int]:
    return [member for member in range(bits.bit_length()) if bits >> member & 1]


def dependencies(rows: list[int]) -> dict[int, int]:
    """For each row that is a sum of earlier ones over GF(2): the set of it and those rows.

    This is Gaussian elimination, so each set has no other dependent row.
    """
    pivots: dict[int, tuple[int, int]] = {}
    found = {}
    for place, row in enumerate(rows):
        summed = 1 << place
        while row.bit_length() in pivots:
            pivot, summed_in_pivot = pivots[row.bit_length()]
            row ^= pivot
            summed ^= summed_in_pivot
        if row:
            pivots[row.bit_length()] = row, summed
        else:
            found[place] = summed
    return found


def phase_of_paulis(paulis: list[Pauli]) -> int:
    """Their product is the identity times i to this power. Y is iXZ, and ZX is -XZ."""
    power = z_so_far = 0
    for pauli in paulis:
        power += (pauli.x & pauli.z).bit_count()
        power += 2 * (z_so_far & pauli.x).bit_count()
        z_so_far ^= pauli.z
    return power % 4


def phase_of_modes(edges: Array) -> int:
    """The same for these pairs of modes, where each component has the parity 1.

    Sorting the modes costs a sign for each swap, and then equal modes cancel. Any that are left
    fill whole components. The parity of one with 2k modes is i^k times their product.
    """
    modes = edges.ravel()
    swaps = sum(first > second for first, second in combinations(modes.tolist(), 2))
    n_left = np.count_nonzero(np.bincount(modes) % 2)
    return int(len(edges) + 2 * swaps - n_left // 2) % 4


def flip_with_dependents(term: int, identities: dict[int, int]) -> int:
    """The terms whose signs must flip with this one's, so that the identities keep theirs."""
    dependents = [other for other, product in identities.items() if product >> term & 1]
    return as_set([term, *dependents])


def terms_of_each_component(root: mg.RootGraph) -> list[Array]:
    _, component_of_mode = connected_components(root.to_scipy())
    component_of_term = component_of_mode[root.edges[:, 0]]
    return [np.flatnonzero(component_of_term == own) for own in np.unique(component_of_term)]


def levels_in_each_sector(edges: Array, weights: Array, own: Array, flips: list[int]) -> Array:
    """For the component with these terms. Sectors that give them the same signs share a row."""
    own_flips = [flip & as_set(own) for flip in flips]
    repeated = dependencies(own_flips)
    signed_weights = weights[None, own]
    row_of_sector = np.zeros(1, int)
    row_of_flip: list[int] = []
    for place, flip in enumerate(own_flips):
        if place in repeated:
            earlier = members_of(repeated[place])[:-1]
            row = reduce(xor, [row_of_flip[other] for other in earlier], 0)
        else:
            row = len(signed_weights)
            signs = np.where(np.isin(own, members_of(flip)), -1, 1)
            signed_weights = np.vstack([signed_weights, signed_weights * signs])
        row_of_flip.append(row)
        row_of_sector = np.append(row_of_sector, row_of_sector ^ row)
    own_edges = edges[own] - edges[own].min()  # a component's modes are consecutive
    return levels_of_modes(own_edges, signed_weights)[row_of_sector]


def levels_of_modes(edges: Array, signed_weights: Array) -> Array:
    """Those of one component, for each row of weights. An even component has the parity 1."""
    n_modes = edges.max() + 1
    n_particles = n_modes // 2
    if BYTES_PER_CELL * len(signed_weights) * int(n_modes) ** 2 > free_bytes():
        sectors = f"{len(signed_weights):,} sectors of {n_modes} modes"
        raise MemoryError(f"these terms have {sectors}, which would not fit in memory")
    hopping = np.zeros((len(signed_weights), n_modes, n_modes))
    for (a, b), weight in zip(edges, signed_weights.T, strict=True):
        hopping[:, a, b] += weight
        hopping[:, b, a] -= weight
    values, vectors = np.linalg.eigh(1j * hopping)
    energies = values[:, -n_particles:]

    levels = np.zeros((len(hopping), 1))
    parities = np.ones(1)
    for energy in energies.T:
        levels = np.hstack([levels + energy[:, None], levels - energy[:, None]])
        parities = np.append(parities, -parities)
    if n_modes % 2:
        return levels
    signs = signs_of_pfaffians(vectors[:, :, -n_particles:])
    return levels[parities == signs[:, None]].reshape(len(levels), -1)


def signs_of_pfaffians(particles: Array) -> Array:
    """That of the rotation to the particles' modes. If an energy is zero, either sign will do."""
    count, n_modes, _ = particles.shape
    rotations = np.empty((count, n_modes, n_modes))
    rotations[:, :, 0::2] = particles.imag
    rotations[:, :, 1::2] = particles.real
    return np.where(np.linalg.det(rotations) < 0, -1, 1)


def show(title: str, hamiltonian: dict[str, float]) -> None:
    """The ground energy; or if there is no map to free fermions, that of each part that has one."""
    terms = list(hamiltonian)
    weights = np.array(list(hamiltonian.values()))
    try:
        levels = spectrum(terms, weights)
    except mg.NotALineGraphError as refusal:
        culprits = ", ".join(terms[vertex] for vertex in refusal.witness)
        print(f"{title}: no such map, because of {culprits}")
        for part in mg.line_partition(mg.anticommutation(terms), abs(weights), kind="fermion"):
            own = {terms[vertex]: weights[vertex] for vertex in part.vertices}
            show(f"  its part {' '.join(own)}", own)
    else:
        print(f"{title}: {len(levels):,} levels, from {levels[0]:.4f}")


def main() -> None:
    bonds = {f"X{spin} X{spin + 1}": 1.0 for spin in range(19)}
    fields = {f"Z{spin}": 1.0 for spin in range(20)}
    show("Ising chain of 20 spins in a transverse field", bonds | fields)

    couplings = {"XXII": 1.0, "IXXI": 1.1, "IIXX": 0.9, "YYII": -0.7, "IYYI": -0.8, "IIYY": -0.6}
    couplings |= {"ZZII": 0.3, "IZZI": 0.4, "IIZZ": 0.2}
    fields = {"ZIII": 0.5, "IZII": 0.45, "IIZI": 0.55, "IIIZ": 0.35}
    show("XYZ chain in a field", couplings | fields)


if __name__ == "__main__":
    main()
