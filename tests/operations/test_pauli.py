import re
from functools import reduce

import numpy as np
import pytest

import marinlinga_gpu as mg
from marinlinga_gpu import _anticommutation

MATRICES = {"I": np.eye(2), "X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]], "Z": [[1, 0], [0, -1]]}
TERMS = ["".join(row) for row in np.random.default_rng(0).choice(list("IIXYZ"), (30, 4))]
TERMS = list(dict.fromkeys(["IIII", *TERMS]))


def by_matrices(terms):
    products = [reduce(np.kron, [MATRICES[letter] for letter in term]) for term in terms]
    return [[int(np.allclose(a @ b, -b @ a)) for b in products] for a in products]


def numbered(term, step=1, between=" "):
    return between.join(f"{letter}{step * k}" for k, letter in enumerate(term) if letter != "I")


@pytest.fixture(params=[0, 10**9], ids=["sparse", "dense"])
def either_product(request, monkeypatch):
    monkeypatch.setattr(_anticommutation, "_COST_OF_AN_OVERLAP", request.param)
    monkeypatch.setattr(_anticommutation, "_BLOCK_CELLS", 100)


def test_every_spelling(either_product):
    for terms in [
        TERMS,
        dict.fromkeys(TERMS, 0.5),
        np.array(TERMS),
        (f"-i{term.replace('I', '_')} " for term in TERMS),
        [numbered(term, 10**15, "*") for term in TERMS],
        [numbered(term) if k % 2 else term for k, term in enumerate(TERMS)],
    ]:
        matrix = mg.anticommutation(terms)
        assert (matrix.format, matrix.dtype, matrix.has_canonical_format) == ("csr", np.int8, True)
        assert (matrix.toarray().tolist(), matrix.data.all()) == (by_matrices(TERMS), True)


def test_many_overlaps_and_none(either_product):
    for qubits in 127, 128, 255, 256, 257:
        assert mg.anticommutation(["X" * qubits, "Z" * qubits]).nnz == 2 * (qubits % 2)
    assert mg.anticommutation([]).shape == (0, 0)
    assert mg.anticommutation(["", "I"]).toarray().tolist() == [[0, 0], [0, 0]]


def test_a_long_chain_is_a_path():
    terms = [term for k in range(50_000) for term in (f"Z{k}", f"X{k} X{k + 1}")]
    matrix = mg.anticommutation(terms)
    assert (matrix.nnz, matrix.diagonal(1).all()) == (2 * len(terms) - 2, True)


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        (["XX", "XQ"], "term 1 is 'XQ': 'Q' is not I, X, Y or Z"),
        (["X0", "x1"], "term 1 .* 'x' is not"),
        (["X0", "XX", "ZZZ"], "term 2 is 'ZZZ': it has 3 letters, and term 1 has 2"),
        (["X0 Y00"], "names a qubit twice"),
        (["X0 Y"], "write it as XXIZ or X0 Y3"),
        ([("XX", 0.5)], r"term 0 is \('XX', 0.5\): that is no Pauli string"),
        ("XXIZ", "expected a list"),
        (7, "expected a list"),
    ],
)
def test_a_bad_term_is_named(terms, message):
    with pytest.raises(mg.InvalidGraphError, match=message):
        mg.anticommutation(terms)


def assert_pointed_to_it(terms):
    for call in mg.invert, mg.is_line_graph, mg.line_partition, mg.repair, mg.line_graph:
        with pytest.raises(mg.InvalidGraphError, match="Pauli terms") as caught:
            call(terms)
    advice = re.search(r"; (.*) gives their graph", str(caught.value))[1]
    assert eval(f"mg.{advice}").toarray().tolist() == by_matrices(TERMS)


def test_strings_in_place_of_a_graph():
    assert_pointed_to_it(TERMS)


@pytest.mark.quantum
def test_qiskit():
    from qiskit.quantum_info import SparseObservable, SparsePauliOp

    operator = SparsePauliOp(TERMS)
    for terms in operator, operator.paulis, list(operator.paulis), list(operator):
        assert_pointed_to_it(terms)
    theirs = {tuple(sorted(edge)) for edge in operator.noncommutation_graph(False).edge_list()}
    assert set(map(tuple, np.argwhere(np.triu(mg.anticommutation(operator).toarray())))) == theirs
    assert mg.anticommutation([SparsePauliOp("IX"), "Z0", "Z1"])[[0]].indices.tolist() == [1]
    with pytest.raises(mg.InvalidGraphError, match="which end is qubit 0"):
        mg.anticommutation([SparsePauliOp("IX"), "IZ"])
    with pytest.raises(mg.InvalidGraphError, match=r"(?s)term 1 .* a sum of"):
        mg.anticommutation([operator[0], operator])
    terms = SparseObservable(operator)
    with pytest.raises(mg.InvalidGraphError, match="projectors") as caught:
        mg.anticommutation(terms)
    assert mg.anticommutation(eval(str(caught.value).split("pass ")[1])).nnz == 2 * len(theirs)


@pytest.mark.quantum
def test_openfermion():
    from openfermion import QubitOperator

    singles = [QubitOperator(numbered(term), 0.5) for term in TERMS]
    assert_pointed_to_it(singles)
    assert_pointed_to_it(sum(singles, QubitOperator()))


@pytest.mark.quantum
def test_stim():
    from stim import PauliString

    assert_pointed_to_it(terms := [PauliString(f"-{term}") for term in TERMS])
    theirs = [[int(not a.commutes(b)) for b in terms] for a in terms]
    assert mg.anticommutation(map(str, terms)).toarray().tolist() == theirs
    assert mg.anticommutation(terms[1]).shape == (1, 1)
