import re
from functools import reduce

import numpy as np
import pytest

import marinlinga_gpu as mg
from marinlinga_gpu._pauli import anticommutation as graph_of_terms

MATRICES = {"I": np.eye(2), "X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]], "Z": [[1, 0], [0, -1]]}
TERMS = ["".join(row) for row in np.random.default_rng(0).choice(list("IIXYZ"), (30, 4))]
TERMS = list(dict.fromkeys(["IIII", *TERMS]))


def by_matrices(terms):
    products = [reduce(np.kron, [MATRICES[letter] for letter in term], 1) for term in terms]
    return [[int(np.allclose(a @ b, -b @ a)) for b in products] for a in products]


def numbered(term, step=1, between=" "):
    return between.join(f"{letter}{step * k}" for k, letter in enumerate(term) if letter != "I")


def word(term, qubits):
    return dict(zip(qubits, term, strict=True))


@pytest.fixture(params=[0, 10**9], ids=["sparse", "dense"])
def either_product(request, monkeypatch):
    monkeypatch.setattr(graph_of_terms, "_COST_OF_AN_OVERLAP", request.param)
    monkeypatch.setattr(graph_of_terms, "_BLOCK_CELLS", 100)


def test_every_spelling(either_product):
    for terms in [
        TERMS,
        dict.fromkeys(TERMS, 0.5),
        np.array(TERMS),
        (f"-i{term.replace('I', '_')} " for term in TERMS),
        [numbered(term, 10**15, "*") for term in TERMS],
        [word(term, ["a", (0, 1), None, 2.5]) for term in TERMS],
        [word(term, range(4)) if k % 2 else term for k, term in enumerate(TERMS)],
        [word(term, np.arange(4)) if k % 2 else numbered(term) for k, term in enumerate(TERMS)],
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
        ([{"a": "X"}, {"a": "XY"}], "term 1 is {'a': 'XY'}: 'XY' is not I, X, Y or Z"),
        ([{"XX": 0.5}], "term 0 .* 0.5 is not I, X, Y or Z"),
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


@pytest.mark.quantum
def test_pennylane():
    import pennylane as qml

    words = [qml.pauli.PauliWord(word(term, ["a", 7, "aux", 0])) for term in TERMS]
    operators = [own.operation() for own in words]
    weights = np.linspace(1, 2, len(words))
    sentence = qml.pauli.PauliSentence(dict(zip(words, weights, strict=True)))
    hamiltonian = qml.Hamiltonian(weights, operators)
    for terms in words, operators, sentence, hamiltonian, qml.sum(*operators), 2 * hamiltonian:
        assert_pointed_to_it(terms)
    for one_term in words[5], qml.X(0) @ qml.Z(1), qml.Y(0):
        assert mg.anticommutation(one_term).shape == (1, 1)

    repeats = qml.Hamiltonian([1, 0, 3], [qml.X(0), qml.Z(0), qml.X(0)])
    assert mg.anticommutation(repeats).toarray().tolist() == by_matrices("XZX")
    nested = qml.Hamiltonian([1, 2], [qml.X(0) + qml.Y(1), qml.Z(0)])
    assert mg.anticommutation(nested).toarray().tolist() == by_matrices(["XI", "IY", "ZI"])
    with pytest.raises(mg.InvalidGraphError, match=r"term 0 .* a sum of 2"):
        mg.anticommutation(nested.terms()[1])
    opaque = qml.Hermitian([[1, 1], [1, -1]], 0)
    with pytest.raises(mg.InvalidGraphError, match=r"(?s)no pauli_rep; pennylane\.pauli_decompose"):
        mg.anticommutation(opaque)
    assert mg.anticommutation(qml.pauli_decompose(opaque.matrix())).nnz == 2


@pytest.mark.quantum
def test_cirq():
    import cirq

    qubits = [cirq.GridQubit(0, 1), cirq.LineQubit(0), cirq.NamedQubit("a"), cirq.LineQubit(9)]
    strings = [cirq.PauliString(word(term, qubits), coefficient=-0.5) for term in TERMS]
    with_mappings = [strings[0], *(word(term, qubits) for term in TERMS[1:])]
    for terms in strings, cirq.PauliSum.from_pauli_strings(strings), with_mappings:
        assert_pointed_to_it(terms)
    assert mg.anticommutation(strings[5]).shape == (1, 1)
    assert mg.anticommutation([cirq.X(qubits[0]), cirq.Z(qubits[0])]).nnz == 2
    with pytest.raises(mg.InvalidGraphError, match=r"term 1 .* which of Cirq's qubits"):
        mg.anticommutation([cirq.X(qubits[1]), "Z0"])
