"""The graph of which Pauli terms anticommute."""

from typing import Any

import numpy as np

from ._base.edges import number_ids
from ._base.machine import require_memory
from ._gate.pattern import row_blocks
from ._gate.pauli import admit_terms
from ._graph import Lam, index_type_for, to_csr

# What a sparse product takes for each overlap, in the time that a dense one takes for each cell;
# and the qubits that double the latter.
_COST_OF_AN_OVERLAP, _QUBITS_PER_CELL = 3, 100
_BLOCK_CELLS = 1 << 22
_EXACT_IN_FLOAT32 = 1 << 24


def anticommutation(terms: Any) -> Any:
    """A SciPy CSR array of int8 ones, which joins vertices i and j if those terms anticommute.

    Args:
        terms: Strings such as "XXIZ", whose first letter is on qubit 0, or "X0 Y3"; Qiskit's
            `SparsePauliOp` or `PauliList`; OpenFermion's `QubitOperator`; or a list of their single
            terms, or of Stim's `PauliString`. Signs and coefficients do not matter.

    Raises:
        InvalidGraphError: A term has a bad letter or length. The message names it.

    >>> anticommutation(["XX", "ZI", "Z0 Z1"]).toarray().tolist()
    [[0, 1, 0], [1, 0, 0], [0, 0, 0]]
    """
    from scipy.sparse import csr_array, hstack

    rows, qubits, bits, n = admit_terms(terms)
    used, qubits = number_ids(qubits)
    x, z = (
        csr_array(
            (np.ones(has.sum(), np.int8), (rows[has].astype(np.int32), qubits[has])), (n, len(used))
        )
        for has in (bits & 1 > 0, bits & 2 > 0)
    )
    # Two terms anticommute if x z' + z x' is odd.
    left, right = hstack([x, z], "csr"), hstack([z, x], "csr").T
    on_qubits = (np.bincount(part.indices, minlength=len(used)) for part in (x, z))
    overlaps = 2 * int(np.dot(*on_qubits))
    require_memory(10 * min(overlaps, n * n // 2), f"the graph of {n:,} Pauli terms")
    if _COST_OF_AN_OVERLAP * overlaps > n * n * (1 + len(used) / _QUBITS_PER_CELL):
        exact = np.float32 if left.shape[1] <= _EXACT_IN_FLOAT32 else np.float64
        return _odd_cells(left.astype(exact).toarray(), right.astype(exact).toarray())
    matrix = left @ right.tocsr()
    matrix.data &= 1  # an overflow keeps the parity
    matrix.eliminate_zeros()
    matrix.sort_indices()
    return matrix


def _odd_cells(left: Any, right: Any) -> Any:
    n, lengths, columns = len(left), [np.zeros(1, int)], []
    for start, stop in row_blocks(n, _BLOCK_CELLS):
        clashes = left[start:stop] @ right
        is_odd = (clashes.astype(f"i{clashes.itemsize}") & 1).astype(bool)
        lengths.append(np.count_nonzero(is_odd, axis=1))
        columns.append(np.broadcast_to(np.arange(n, dtype=np.int32), is_odd.shape)[is_odd])
    indptr = np.cumsum(np.concatenate(lengths))
    return to_csr(Lam(indptr.astype(index_type_for(indptr[-1])), np.concatenate(columns)))
