"""Pauli terms: as text, as mappings, and as the operators of quantum toolkits."""

import re
from collections.abc import Hashable, Iterable, Mapping
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from .._errors import InvalidGraphError
from .._graph import HostArray
from .toolkits import bits_of_qiskit, terms_of, toolkit_of

_LETTERS = "I", "X", "Y", "Z"
_SIGN = re.compile(r"\A\s*+[+-]?i?+")
_SPELT_OUT = re.compile("[IXYZ_]*+")
_NUMBERED = re.compile(r"(?:[IXYZ][0-9]{1,18}+[\s*]*+)++")
_FACTOR = re.compile(r"([IXYZ])([0-9]++)")
# A letter's lower bit says whether it flips its qubit, and its upper bit whether it adds a phase.
_BITS = bytes.maketrans(b"I_XZY", bytes([0, 0, 1, 2, 3]))


class Factors(NamedTuple):
    """For each factor: its term, the number of its qubit, and the bits of its letter."""

    terms: HostArray
    qubits: HostArray
    bits: HostArray
    n_terms: int


def refuse_terms(source: Any) -> None:
    """Refuse Pauli terms where a graph is due, as NumPy would take some for a matrix."""
    is_listed = isinstance(source, list | tuple) and bool(source)
    first = source[0] if is_listed else source
    toolkit = toolkit_of(first)
    if toolkit:
        what = f"{toolkit}'s {type(first).__name__} holds Pauli terms"
    elif is_listed and all(map(_is_written_term, source)):
        what = "these are Pauli terms"
    else:
        return
    raise InvalidGraphError(f"{what}; anticommutation(terms) gives their graph")


def admit_terms(source: object) -> Factors:
    toolkit = toolkit_of(source)
    if toolkit == "qiskit":
        return _from_bits(bits_of_qiskit(source))
    if toolkit:
        return _from_items(terms_of(source, toolkit))
    if isinstance(source, str | bytes) or not isinstance(source, Iterable):
        raise InvalidGraphError(f"expected a list of Pauli terms, got {source!r:.60}")
    return _from_items(list(source))


def _is_written_term(term: object) -> bool:
    if not isinstance(term, str):
        return False
    body = _unsigned(term)
    return bool(_SPELT_OUT.fullmatch(body) or _NUMBERED.fullmatch(body))


def _unsigned(text: str) -> str:
    return _SIGN.sub("", text, 1).strip()


def _from_bits(bits: HostArray) -> Factors:
    terms, qubits = np.nonzero(bits)
    return Factors(terms, qubits, bits[terms, qubits], len(bits))


def _from_items(terms: list[Any]) -> Factors:
    """The factors of a list of terms.

    Terms that are spelt out are decoded together, and the others factor by factor.
    """
    spelt: dict[int, str] = {}
    words: dict[int, Mapping[Any, str]] = {}
    for place, term in enumerate(terms):
        body = _unsigned(term) if isinstance(term, str) else ""
        if body and _SPELT_OUT.fullmatch(body):
            spelt[place] = body
        else:
            words[place] = _word_of(place, term)
    _require_one_numbering(terms, spelt)

    spelt_bits = _bits_of_spelt(terms, spelt)
    of_spelt = _from_bits(spelt_bits)
    places_of_spelt = np.array(list(spelt), int)
    of_words = _from_words(words, spelt_bits.shape[1])
    return Factors(
        terms=np.concatenate([of_words.terms, places_of_spelt[of_spelt.terms]]),
        qubits=np.concatenate([of_words.qubits, of_spelt.qubits]),
        bits=np.concatenate([of_words.bits, of_spelt.bits]),
        n_terms=len(terms),
    )


def _from_words(words: dict[int, Mapping[Any, str]], n_spelt_qubits: int) -> Factors:
    """The factors of terms that are mappings.

    The qubits of the terms that are spelt out keep their numbers.
    """
    numbers: dict[Hashable, int] = {qubit: qubit for qubit in range(n_spelt_qubits)}
    places, qubits, letters = [], [], []
    for place, word in words.items():
        for qubit, letter in word.items():
            if letter != "I":
                places.append(place)
                qubits.append(numbers.setdefault(qubit, len(numbers)))
                letters.append(letter)
    bits = _decoded("".join(letters))
    return Factors(np.array(places, int), np.array(qubits, int), bits, len(words))


def _require_one_numbering(terms: list[Any], spelt: dict[int, str]) -> None:
    one_of_each_type = {type(term): term for term in terms}
    toolkits = {toolkit_of(term) for term in one_of_each_type.values()}
    if spelt and "qiskit" in toolkits:
        first = min(spelt)
        cause = "it is not clear which end is qubit 0, as Qiskit's labels put that last"
        raise _bad_term(first, terms[first], cause)
    if "cirq" not in toolkits:
        return
    for place, term in enumerate(terms):
        toolkit = toolkit_of(term)
        if toolkit != "cirq" and (toolkit or not isinstance(term, Mapping)):
            raise _bad_term(place, term, "it is not clear which of Cirq's qubits it acts on")


def _bits_of_spelt(terms: list[Any], spelt: dict[int, str]) -> HostArray:
    if not spelt:
        return np.empty((0, 0), np.uint8)
    first = min(spelt)
    width = len(spelt[first])
    for place, text in spelt.items():
        if len(text) != width:
            cause = f"it has {len(text)} letters, and term {first} has {width}"
            raise _bad_term(place, terms[place], cause)
    return _decoded("".join(spelt.values())).reshape(len(spelt), width)


def _word_of(place: int, term: object) -> Mapping[Any, str]:
    """The letter of each qubit."""
    held = _the_one_term(place, term)
    if isinstance(held, Mapping):
        for letter in held.values():
            if not isinstance(letter, str) or letter not in _LETTERS:
                raise _bad_term(place, term, f"{letter!r:.60} is not I, X, Y or Z")
        return held
    if isinstance(held, str):
        pairs = _pairs_in_text(place, held)
    elif isinstance(held, tuple) and all(map(_is_factor, held)):  # as OpenFermion's keys are
        pairs = list(held)
    else:
        raise _bad_term(place, term, "that is no Pauli string")
    word = dict(pairs)
    if len(word) < len(pairs):
        raise _bad_term(place, term, "it names a qubit twice")
    return word


def _the_one_term(place: int, term: object) -> object:
    if isinstance(term, str):
        return term
    toolkit = toolkit_of(term)
    if not toolkit:
        return term
    held = terms_of(term, toolkit)
    if len(held) != 1:
        raise _bad_term(place, term, f"it is a sum of {len(held)} terms, so pass it by itself")
    return held[0]


def _pairs_in_text(place: int, text: str) -> list[tuple[int, str]]:
    body = _unsigned(text)
    if body and not _NUMBERED.fullmatch(body):
        stray = re.search(r"[^IXYZ_\d\s*]", body)
        if stray:
            raise _bad_term(place, text, f"{stray[0]!r} is not I, X, Y or Z")
        raise _bad_term(place, text, "write it as XXIZ or X0 Y3")
    return [(int(qubit), letter) for letter, qubit in _FACTOR.findall(body)]


def _is_factor(pair: Any) -> bool:
    is_pair = isinstance(pair, tuple) and len(pair) == 2
    return is_pair and isinstance(pair[0], Integral) and pair[1] in _LETTERS


def _decoded(letters: str) -> HostArray:
    return np.frombuffer(letters.encode().translate(_BITS), np.uint8)


def _bad_term(place: int, term: object, cause: str) -> InvalidGraphError:
    return InvalidGraphError(f"term {place} is {term!r:.60}: {cause}")
