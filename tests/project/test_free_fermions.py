"""The example's spectrum, against dense diagonalisation."""

from functools import reduce

import numpy as np
import pytest

import marinlinga_gpu as mg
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
    assert spectrum([], []).tolist() == [0]


def test_refusals():
    with pytest.raises(mg.NotALineGraphError):
        spectrum(["XXXX", "XIII", "ZZII", "IZZI", "IIZZ", "IIIX", "ZIII", "IXII", "YIYI"], [1] * 9)
    for terms, weights in (["X"], [1j]), (["X"], [1, 2]), (["iX"], [1]), ([{0: "X"}], [1]):
        with pytest.raises(ValueError, match=r"Hermitian|real coefficient"):
            spectrum(terms, weights)
