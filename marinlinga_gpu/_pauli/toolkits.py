"""The Pauli operators of quantum toolkits, none of which is imported."""

from typing import Any

import numpy as np

from .._errors import InvalidGraphError
from .._graph import HostArray

_CLASSES = {
    "qiskit": ("SparsePauliOp", "PauliList", "Pauli", "SparseObservable"),
    "openfermion": ("QubitOperator",),
    "stim": ("PauliString",),
    "cirq": ("PauliString", "MutablePauliString", "PauliSum"),
    "pennylane": ("PauliWord", "PauliSentence"),
}


def toolkit_of(source: object) -> str | None:
    """The package that `source` is an operator of."""
    for ancestor in type(source).__mro__:
        package = ancestor.__module__.partition(".")[0]
        if ancestor.__name__ in _CLASSES.get(package, ()):
            return package
    if hasattr(type(source), "pauli_rep"):
        return "pennylane"
    return None


def terms_of(operator: Any, toolkit: str) -> list[Any]:
    """The operator's terms, in its own order.

    Each is a mapping from qubits to letters, or a tuple of such pairs.
    """
    if toolkit == "qiskit":
        return [_word_of_bits(row) for row in bits_of_qiskit(operator)]
    if toolkit == "openfermion":
        return list(operator.terms)
    if toolkit == "stim":
        return [{qubit: "IXYZ"[operator[qubit]] for qubit in operator.pauli_indices()}]
    if toolkit == "cirq":
        return _terms_of_cirq(operator)
    return _terms_of_pennylane(operator)


def bits_of_qiskit(operator: Any) -> HostArray:
    """A row for each term, with 1 for X, 2 for Z and 3 for Y."""
    paulis = getattr(operator, "paulis", operator)
    if not hasattr(paulis, "x"):
        raise InvalidGraphError(
            "a SparseObservable may hold projectors; "
            "pass SparsePauliOp.from_sparse_observable(terms)"
        )
    return np.atleast_2d(paulis.x + 2 * paulis.z.astype(np.uint8))


def _word_of_bits(bits: HostArray) -> dict[int, str]:
    return {qubit: "IXZY"[bits[qubit]] for qubit in np.flatnonzero(bits).tolist()}


def _terms_of_cirq(operator: Any) -> list[Any]:
    is_one_string = hasattr(operator, "items")
    strings = [operator] if is_one_string else operator
    return [{qubit: str(gate) for qubit, gate in string.items()} for string in strings]


def _terms_of_pennylane(operator: Any) -> list[Any]:
    words = _words_of(operator)
    if type(operator).__name__ != "LinearCombination":
        return words
    # A Hamiltonian keeps the terms that it repeats, where its `pauli_rep` merges them.
    _, listed = operator.terms()
    words_of_each = [_words_of(term) for term in listed]
    if all(len(own) == 1 for own in words_of_each):
        return [own[0] for own in words_of_each]
    return words


def _words_of(operator: Any) -> list[Any]:
    sentence = operator.pauli_rep
    if sentence is None:
        raise InvalidGraphError(
            f"{operator!r:.60} has no pauli_rep; pennylane.pauli_decompose can turn its matrix "
            "into Pauli terms"
        )
    return list(sentence)
