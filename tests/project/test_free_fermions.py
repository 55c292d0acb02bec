"""The example's spectrum, against dense diagonalisation."""

from functools import reduce

import numpy as np
import pytest

import marinlinga_gpu as mg
from examples import free_fermions
from examples.free_fermions import spectrum

from ..operations.test_pauli import MATRICES, numbered

# The hydrogen molecule in a minimal basis, by the Jordan-Wigner transform.
H2 = {"IIII": -0.09886, "ZIII": 0.17120, "IZII": 0.17120, "IIZI": -0.22279, "IIIZ": -0.22279}
H2 |= {"ZZII": 0.16862, "ZIZI": 0.12054, "ZIIZ": 0.16587, "IZZI": 0.16587, "IZIZ": 0.12054}
H2 |= {"IIZZ": 0.17435, "XXYY": -0.04533, "XYYX": 0.04533, "YXXY": 0.04533, "YYXX": -0.04533}


def assert_right(terms, weights):
    matrices = [reduce(np.kron, [MATRICES[letter] for letter in term], 1) for term in terms]
    expected = np.linalg.eigvalsh(np.tensordot(weights, matrices, 1))
    np.testing.assert_allclose(spectrum(terms, weights), expected, atol=1e-9, err_msg=str(terms))


def test_hydrogen():
    assert_right(list(H2), list(H2.values()))
    levels = spectrum(list(H2), list(H2.values()))
    assert (levels[0].round(3), len(np.unique(levels.round(6)))) == (-1.137, 10)


def test_random_hamiltonians():
    """Few qubits make for twins, repeats, identities and products that are the identity."""
    rng = np.random.default_rng(0)
    for trial in range(300):
        letters = rng.choice(list("IIXYZ"), (rng.integers(1, 25), rng.integers(1, 6)))
        drawn = ["".join(row) for row in letters]
        kept = mg.line_subgraph(mg.anticommutation(drawn), kind="fermion").vertices
        # Small integers give energies that are zero or equal.
        weights = rng.normal(size=len(kept)) if trial % 2 else rng.integers(-1, 2, len(kept))
        assert_right([drawn[vertex] for vertex in kept], weights)


@pytest.mark.parametrize("n", [3, 4, 5, 6])
@pytest.mark.parametrize("pieces", [["XX", "ZI"], ["XX", "YY"], ["XX", "YY", "ZI"], ["ZZ"], ["XY"]])
def test_rings(n, pieces):
    padded = [piece.ljust(n, "I") for piece in pieces]
    terms = [term[shift:] + term[:shift] for term in padded for shift in range(n)]
    assert_right(terms, np.random.default_rng(n).normal(size=len(terms)))


def test_chains_of_20_spins():
    bonds = [f"X{spin} X{spin + 1}" for spin in range(19)]
    levels = spectrum(bonds + [f"Z{spin}" for spin in range(20)], np.ones(39))
    assert len(levels) == 2**20
    assert levels[0] == pytest.approx(1 - 1 / np.sin(np.pi / 82))  # Pfeuty's critical open chain
    _, counts = np.unique(spectrum(bonds, np.ones(19)), return_counts=True)
    assert counts[:3].tolist() == [2, 2 * 19, 19 * 18]


def test_spellings_and_signs():
    terms, weights = ["XIY", "ZZI", "IXI", "III"], np.array([0.3, 1, -2, 0.5])
    expected = spectrum(terms, weights)
    np.testing.assert_allclose(spectrum(list(map(numbered, terms)), weights + 0j), expected)
    np.testing.assert_allclose(spectrum([f"-{term}" for term in terms], -weights), expected)
    np.testing.assert_allclose(spectrum(iter(terms), weights), expected)
    assert spectrum([], []).tolist() == [0]


def test_refusals():
    with pytest.raises(mg.NotALineGraphError):
        spectrum(["XXXX", "XIII", "ZZII", "IZZI", "IIZZ", "IIIX", "ZIII", "IXII", "YIYI"], [1] * 9)
    for terms, weights in (["X"], [1j]), (["X"], [1, 2]), (["iX"], [1]):
        with pytest.raises(ValueError, match=r"Hermitian|real coefficient"):
            spectrum(terms, weights)


def test_mappings():
    terms = [{"a": "X", "b": "X"}, {"a": "Z"}, {"b": "Z", "idle": "I"}]
    np.testing.assert_allclose(
        spectrum(terms, [1, 2, 3]), spectrum(["XXI", "ZII", "IZI"], [1, 2, 3])
    )
    np.testing.assert_allclose(spectrum(["XX", {1: "Z"}]), spectrum(["XX", "IZ"], [1, 1]))


@pytest.mark.parametrize("n", [40, 64, 1000])
def test_too_many_spins(n):
    bonds = [f"X{spin} X{spin + 1}" for spin in range(n - 1)]
    named = [{f"spin {spin}": "Z"} for spin in range(n)]
    for terms in bonds + [f"Z{spin}" for spin in range(n)], [f"X{n - 1}"], named:
        with pytest.raises(MemoryError, match=rf"{n} spins have 2\^{n} levels"):
            spectrum(terms)


def test_as_many_spins_as_the_refusal_names(monkeypatch):
    monkeypatch.setattr(free_fermions, "free_bytes", lambda: 60_000)
    with pytest.raises(MemoryError, match="those of 10 spins at most"):
        spectrum(["Z10"])
    assert len(spectrum(["Z9"])) == 2**10
    parallel = [f"X0 Z{spin}" for spin in range(1, 10)]
    with pytest.raises(MemoryError, match="sectors of 3 modes"):
        spectrum(["Z0", "X0", *parallel])


@pytest.mark.quantum
def test_pennylane():
    import pennylane as qml

    terms = [2 * qml.X("a") @ qml.X(1), qml.Z("a"), -qml.Y(1) @ qml.I(7), qml.I("a"), qml.Z("a")]
    weights = [0.3, -1.0, 0.7, 0.2, 0.4]
    whole = qml.dot(weights, terms)
    sentence = whole.pauli_rep
    words = list(sentence)
    cases = [
        (spectrum(terms, weights), whole),
        (spectrum(whole), whole),
        (spectrum(qml.Hamiltonian(weights, terms)), whole),
        (spectrum(terms[2]), terms[2]),
        (spectrum(sentence), sentence.operation()),
        (spectrum(words, list(sentence.values())), sentence.operation()),
    ]
    for number, (levels, operator) in enumerate(cases):
        expected = np.linalg.eigvalsh(qml.matrix(operator))
        np.testing.assert_allclose(levels, expected, atol=1e-9, err_msg=f"case {number}")
    with pytest.raises(ValueError, match="Hermitian"):
        spectrum([qml.X(0) @ qml.Z(0)])


@pytest.mark.quantum
def test_cirq():
    import cirq

    a, b = cirq.GridQubit(0, 0), cirq.NamedQubit("b")
    terms = [-2 * cirq.X(a) * cirq.X(b), cirq.Z(a), cirq.Y(b), 0.5 * cirq.PauliString()]
    weights = [0.3, -1.0, 0.7, 0.2]
    whole = sum(weight * term for weight, term in zip(weights, terms, strict=True))
    expected = np.linalg.eigvalsh(whole.matrix())
    np.testing.assert_allclose(spectrum(terms, weights), expected, atol=1e-9)
    np.testing.assert_allclose(spectrum(whole), expected, atol=1e-9)
    np.testing.assert_allclose(spectrum(terms[0]), [-2, -2, 2, 2])
    one_term_sum = cirq.PauliSum.from_pauli_strings(terms[:1])
    np.testing.assert_allclose(spectrum([one_term_sum]), [-2, -2, 2, 2])


@pytest.mark.quantum
def test_terms_of_other_toolkits_are_refused():
    from qiskit.quantum_info import SparsePauliOp

    with pytest.raises(ValueError, match='write it as "X0 Y3"'):
        spectrum(SparsePauliOp(["XX", "ZI"]))
