"""The witnesses for a draft's edits."""

import numpy as np

from .._backends.compiled.first_link import NONE
from .._base.machine import require_memory
from .._graph import HostArray
from .compiled import proof
from .compiled.judging import MOST_MEMBERS
from .fit import Fit

NO_WITNESSES = np.empty((0, MOST_MEMBERS), np.int32)
_TRIES_PER_CALL, _MOST_TRIES = 1 << 16, 200
_PAIRS_PER_EDIT = 16


class Witnesses:
    """Those that are `found` for these edits, earlier ones included; and the edits left `open`.

    Each is a row of links, padded with `NONE`. Of very many edits, only `n_edits` are tried.
    """

    def __init__(self, fit: Fit, edits: HostArray, earlier: HostArray) -> None:
        # Each witness takes some of the input's adjacencies, so more edits would find no more.
        most_edits = 2 * len(fit.draft.listed_indices)
        edits = edits[:: 1 + len(edits) // most_edits]
        self.n_edits = len(edits)
        most_pairs = _PAIRS_PER_EDIT * len(edits) + 2 * _pairs_in(earlier) + 1024
        n_slots = 1 << most_pairs.bit_length()
        require_memory(8 * n_slots, f"the proof for {len(edits):,} edits")
        self._draft = fit.draft
        self._packing = proof.Packing(
            taken=np.zeros(n_slots, np.int64),
            members=np.empty(MOST_MEMBERS, np.int32),
            rows=np.zeros(MOST_MEMBERS, np.int64),
            kept_rows=np.zeros(MOST_MEMBERS, np.int64),
        )
        is_kept = np.empty(len(earlier), bool)
        proof.take_back_in(self._draft, self._packing, earlier, is_kept)
        self.found = earlier[is_kept]
        self.open = edits
        self._room = 3 * n_slots // 4 - _pairs_in(self.found)
        self.seek(0)  # which closes the edits that the earlier ones hold

    def seek(self, all_tries: int, is_strict: bool = True) -> None:
        """The open edits share these tries."""
        tries = min(all_tries // max(len(self.open), 1), _MOST_TRIES)
        edits_per_call = _TRIES_PER_CALL // max(tries, 1)
        found = [self.found]
        is_open = np.empty(len(self.open), bool)
        for start in range(0, len(self.open), edits_per_call):
            part = slice(start, start + edits_per_call)
            edits = self.open[part]
            new = np.empty((len(edits), MOST_MEMBERS), np.int32)
            count = proof.prove(
                self._draft, self._packing, edits, tries, is_strict, self._room, new, is_open[part]
            )
            found.append(new[:count])
            self._room -= _pairs_in(new[:count])
        self.found = np.concatenate(found)
        self.open = self.open[is_open]

    def or_better(self, others: HostArray) -> HostArray:
        """Those that were found, unless the others prove more."""
        return max(self.found, others, key=self._worth)

    def _worth(self, witnesses: HostArray) -> int:
        if len(self._draft.bonuses):
            return proof.worth(self._draft, witnesses)
        return len(witnesses)


def _pairs_in(witnesses: HostArray) -> int:
    sizes = (witnesses != NONE).sum(axis=1)
    return int((sizes * (sizes - 1) // 2).sum())
