"""Other libraries' Pauli operators, which NumPy would take for a matrix of their own."""

from typing import Any

from .._errors import InvalidGraphError

_CLASSES = {
    "qiskit": ("SparsePauliOp", "PauliList", "Pauli", "SparseObservable"),
    "openfermion": ("QubitOperator",),
    "stim": ("PauliString",),
}


def library_of(source: Any) -> str | None:
    """The package that `source` is an operator of. None of them is imported."""
    for kind in type(source).__mro__:
        if kind.__name__ in _CLASSES.get(package := kind.__module__.partition(".")[0], ()):
            return package
    return None


def refuse_terms(source: Any) -> None:
    first = source[0] if isinstance(source, list | tuple) and source else source
    if library := library_of(first):
        raise InvalidGraphError(
            f"{library}'s {type(first).__name__} holds Pauli terms, and is no adjacency matrix"
        )
