"""Pauli terms: as text, and as the operators of other libraries, none of which is imported."""

import re
from collections.abc import Iterable
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from .._errors import InvalidGraphError
from .._graph import HostArray

_CLASSES = {
    "qiskit": ("SparsePauliOp", "PauliList", "Pauli", "SparseObservable"),
    "openfermion": ("QubitOperator",),
    "stim": ("PauliString",),
}
_SIGN = re.compile(r"\A\s*+[+-]?i?+")
_SPELT_OUT = re.compile("[IXYZ_]*+")
_NUMBERED = re.compile(r"(?:[IXYZ][0-9]{1,18}+[\s*]*+)++")
_FACTOR = re.compile(r"([IXYZ])([0-9]++)")
# A letter's lower bit says whether it flips its qubit, and its upper bit whether it adds a phase.
_BITS = bytes.maketrans(b"I_XZY", bytes([0, 0, 1, 2, 3]))


class Factors(NamedTuple):
    """Each factor that is not the identity: its term, its qubit, and the bits of its letter."""

    terms: HostArray
    qubits: HostArray
    bits: HostArray
    n_terms: int


def library_of(source: Any) -> str | None:
    """The package that `source` is an operator of."""
    for kind in type(source).__mro__:
        if kind.__name__ in _CLASSES.get(package := kind.__module__.partition(".")[0], ()):
            return package
    return None


def refuse_terms(source: Any) -> None:
    """NumPy would take some of these for a matrix of their own."""
    is_listed = isinstance(source, list | tuple) and bool(source)
    if library := library_of(first := source[0] if is_listed else source):
        what = f"{library}'s {type(first).__name__} holds Pauli terms"
    elif is_listed and all(isinstance(term, str) and _is_term(term) for term in source):
        what = "these are Pauli terms"
    else:
        return
    raise InvalidGraphError(f"{what}; anticommutation(terms) gives their graph")


def admit_terms(source: Any) -> Factors:
    if isinstance(source, str | bytes) or not (isinstance(source, Iterable) or library_of(source)):
        raise InvalidGraphError(f"expected a list of Pauli terms, got {source!r:.60}")
    if (library := library_of(source)) == "qiskit":
        return _from_bits(_bits_of_qiskit(source))
    source = source.terms if library == "openfermion" else [source] if library else source
    return _from_items(list(source))


def _is_term(text: str) -> bool:
    body = _unsigned(text)
    return bool(_SPELT_OUT.fullmatch(body) or _NUMBERED.fullmatch(body))


def _unsigned(text: str) -> str:
    return _SIGN.sub("", text, 1).strip()


def _from_bits(bits: HostArray) -> Factors:
    terms, qubits = np.nonzero(bits)
    return Factors(terms, qubits, bits[terms, qubits], len(bits))


def _bits_of_qiskit(operator: Any) -> HostArray:
    if not hasattr(paulis := getattr(operator, "paulis", operator), "x"):
        raise InvalidGraphError(
            "a SparseObservable may hold projectors; "
            "pass SparsePauliOp.from_sparse_observable(terms)"
        )
    return np.atleast_2d(paulis.x + 2 * paulis.z.astype(np.uint8))


def _from_items(terms: list[Any]) -> Factors:
    """Terms that are spelt out are decoded together, and the others factor by factor."""
    spelt: dict[int, str] = {}
    places: list[int] = []
    factors: list[tuple[str, Any]] = []
    for place, term in enumerate(terms):
        if isinstance(term, str) and (body := _unsigned(term)) and _SPELT_OUT.fullmatch(body):
            spelt[place] = body
            continue
        own = _factors_of(place, term)
        if len({int(qubit) for _, qubit in own}) < len(own):
            raise _bad_term(place, term, "it names a qubit twice")
        places += [place] * len(own)
        factors += own
    letters, qubits = zip(*factors, strict=True) if factors else ((), ())
    listed = (
        np.array(places, int),
        np.array(list(map(int, qubits)), int),
        _decoded("".join(letters)),
    )
    rows, *decoded, _ = _from_bits(_spelt_out(terms, spelt))
    parts = zip(listed, (np.array(list(spelt), int)[rows], *decoded), strict=True)
    at, on, bits = map(np.concatenate, parts)
    return Factors(at[bits > 0], on[bits > 0], bits[bits > 0], len(terms))


def _spelt_out(terms: list[Any], spelt: dict[int, str]) -> HostArray:
    first, width = next(((place, len(text)) for place, text in spelt.items()), (0, 0))
    for place, text in spelt.items():
        if len(text) != width:
            cause = f"it has {len(text)} letters, and term {first} has {width}"
            raise _bad_term(place, terms[place], cause)
    if spelt and any(library_of(term) == "qiskit" for term in terms if not isinstance(term, str)):
        cause = "it is not clear which end is qubit 0, as Qiskit's labels put that last"
        raise _bad_term(first, terms[first], cause)
    return _decoded("".join(spelt.values())).reshape(len(spelt), width)


def _factors_of(place: int, term: Any) -> list[tuple[str, Any]]:
    """Each letter with its qubit."""
    if isinstance(term, str):
        if (body := _unsigned(term)) and not _NUMBERED.fullmatch(body):
            letter = re.search(r"[^IXYZ_\d\s*]", body)
            cause = f"{letter[0]!r} is not I, X, Y or Z" if letter else "write it as XXIZ or X0 Y3"
            raise _bad_term(place, term, cause)
        return _FACTOR.findall(body)
    if (library := library_of(term)) == "stim":
        return [("IXYZ"[term[qubit]], qubit) for qubit in term.pauli_indices()]
    held = _bits_of_qiskit(term) if library == "qiskit" else list(term.terms) if library else [term]
    if len(held) != 1:
        raise _bad_term(place, term, f"it is a sum of {len(held)} terms, so pass it by itself")
    if library == "qiskit":
        return [("IXZY"[held[0][qubit]], qubit) for qubit in np.flatnonzero(held[0])]
    if not isinstance(held[0], tuple) or not all(map(_is_factor, held[0])):  # as OpenFermion's keys
        raise _bad_term(place, term, "that is no Pauli string")
    return [(letter, qubit) for qubit, letter in held[0]]


def _is_factor(pair: Any) -> bool:
    is_pair = isinstance(pair, tuple) and len(pair) == 2
    return is_pair and isinstance(pair[0], Integral) and pair[1] in ("I", "X", "Y", "Z")


def _decoded(letters: str) -> HostArray:
    return np.frombuffer(letters.encode().translate(_BITS), np.uint8)


def _bad_term(place: int, term: Any, cause: str) -> InvalidGraphError:
    return InvalidGraphError(f"term {place} is {term!r:.60}: {cause}")
