"""The graph of which Pauli terms anticommute."""

from typing import Any

import numpy as np

from .._base.edges import number_ids
from .._base.machine import require_memory
from .._gate.pattern import row_blocks
from .._graph import Csr, HostArray, Lam, index_type_for, to_csr
from .terms import admit_terms

# What a sparse product takes for each overlap, in the time that a dense one takes for each cell.
_COST_OF_AN_OVERLAP = 3
# So many qubits double the time for a cell.
_QUBITS_PER_CELL = 100
_BLOCK_CELLS = 1 << 22
_EXACT_IN_FLOAT32 = 1 << 24


def anticommutation(terms: Any) -> Csr:
    """Build the graph of which Pauli terms anticommute, to pass on with `kind="fermion"`.

    Signs and coefficients are ignored. For terms on a few qubits each, time and memory follow the
    number of pairs that overlap. Qiskit's labels put qubit 0 last, so its objects cannot be mixed
    with strings such as "XXIZ". Cirq's qubits are no numbers, so it mixes only with mappings.

    Args:
        terms: Strings such as "XXIZ", whose first letter is on qubit 0, or "X0 Y3"; mappings from
            any qubits to letters; an operator of Qiskit, OpenFermion, PennyLane or Cirq; or a list
            of their single terms, or of Stim's.

    Returns:
        A SciPy CSR array of int8 ones, in which vertex i is term i. For PennyLane that is the order
        of `pauli_rep`, but a `Hamiltonian` of single words keeps its `terms()`, with any repeats.

    Raises:
        InvalidGraphError: A term has a bad letter or length. The message names it.

    Examples:
        >>> import marinlinga_gpu as mg
        >>> mg.anticommutation(["XX", "ZI", "Z0 Z1"]).toarray().tolist()
        [[0, 1, 0], [1, 0, 0], [0, 0, 0]]
        >>> mg.anticommutation([{"left": "X", "right": "X"}, {"left": "Z"}]).toarray().tolist()
        [[0, 1], [1, 0]]
    """
    from scipy.sparse import hstack

    factors = admit_terms(terms)
    used, qubits = number_ids(factors.qubits)
    n, n_qubits = factors.n_terms, len(used)
    flips = factors.bits & 1 > 0
    adds_phase = factors.bits & 2 > 0
    x = _ones_at(factors.terms[flips], qubits[flips], (n, n_qubits))
    z = _ones_at(factors.terms[adds_phase], qubits[adds_phase], (n, n_qubits))

    x_on_qubits = np.bincount(x.indices, minlength=n_qubits)
    z_on_qubits = np.bincount(z.indices, minlength=n_qubits)
    overlaps = 2 * int(x_on_qubits @ z_on_qubits)
    require_memory(10 * min(overlaps, n * n // 2), f"the graph of {n:,} Pauli terms")

    # Two terms anticommute if x z' + z x' is odd.
    left = hstack([x, z], "csr")
    right = hstack([z, x], "csr").T
    sparse_cost = _COST_OF_AN_OVERLAP * overlaps
    dense_cost = n * n * (1 + n_qubits / _QUBITS_PER_CELL)
    if sparse_cost > dense_cost:
        return _odd_by_dense_product(left, right)
    return _odd_by_sparse_product(left, right)


def _ones_at(rows: HostArray, columns: HostArray, shape: tuple[int, int]) -> Csr:
    from scipy.sparse import csr_array

    ones = np.ones(len(rows), np.int8)
    return csr_array((ones, (rows.astype(np.int32), columns)), shape)


def _odd_by_sparse_product(left: Csr, right: Any) -> Csr:
    matrix = left @ right.tocsr()
    matrix.data &= 1  # an overflow keeps the parity
    matrix.eliminate_zeros()
    matrix.sort_indices()
    return matrix


def _odd_by_dense_product(left: Any, right: Any) -> Csr:
    n, width = left.shape
    exact, whole = (np.float32, np.int32) if width <= _EXACT_IN_FLOAT32 else (np.float64, np.int64)
    left = left.astype(exact).toarray()
    right = right.astype(exact).toarray()
    all_columns = np.arange(n, dtype=np.int32)
    lengths = [np.zeros(1, int)]
    columns = []
    for start, stop in row_blocks(n, _BLOCK_CELLS):
        clashes = (left[start:stop] @ right).astype(whole)
        is_odd = (clashes & 1).astype(bool)
        lengths.append(np.count_nonzero(is_odd, axis=1))
        columns.append(np.broadcast_to(all_columns, is_odd.shape)[is_odd])
    indptr = np.cumsum(np.concatenate(lengths))
    indptr = indptr.astype(index_type_for(indptr[-1]))
    return to_csr(Lam(indptr, np.concatenate(columns)))
