"""A draft of a root, and the steps that improve it. Each is cut up so that Ctrl-C is heard."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from .._base.machine import require_memory
from .._base.threads import over_spans, split_range
from .._graph import TRAITS, HostArray, Kind, Lam
from .compiled import counting, sampling, search
from .compiled.draft import (
    ADD,
    FLIP,
    GAINED,
    HAS_PARALLELS,
    HEAD,
    N_FACTS,
    ONE,
    REMOVE,
    WAITING,
    WORK,
    Draft,
)
from .levels import Levels
from .searched import count_met

# Work counts entries read.
_WORK_PER_CALL, _WORK_PER_LINK = 1 << 22, 8
# Any step may take this much, besides its passes over the input.
_FREE_WORK = 1 << 22
_MOST_DESCENTS, _SHAKES_PER_EDIT, _TRIES_TO_JUDGE = 6, 24, 1 << 12
# With its part of the proof, and of the edited matrix.
_BYTES_PER_EDIT = 300
_FEW_EDITS, VERY_DEAR, _AS_GOOD_AS_INFINITE = 32, 32, 1e30


class Bonuses(NamedTuple):
    """The pairs with a probability. Joining one earns its bonus, in the price of an addition."""

    pairs: Lam
    bonuses: HostArray


class Fit:
    """`lam` is symmetric. For a directed root, it joins the rows to the columns.

    `price` is that of the dearest removal, where an addition with no bonus costs 1.
    """

    def __init__(self, lam: Lam, listed: Bonuses | None, kind: Kind, price: float) -> None:
        self.lam, self.kind = lam, kind
        self.has_bonuses = listed is not None
        n = lam.n_links
        require_memory(120 * n, f"repairing {n:,} links")
        facts = np.zeros(N_FACTS, np.int64)
        facts[FLIP] = TRAITS[kind].is_directed
        facts[HAS_PARALLELS] = TRAITS[kind].has_twins
        rows = listed_rows = _in_one_type(lam)
        bonuses = np.empty(0, np.int32)
        if listed is not None:
            listed_rows = _in_one_type(listed.pairs)
            halves = np.rint(listed.bonuses * (ONE / 2 / max(price, 1)))
            bonuses = 2 * halves.astype(np.int32)
        longest_row = np.diff(listed_rows.indptr).max()
        self.draft = Draft(
            *rows,
            *listed_rows,
            bonuses=bonuses,
            ends=np.empty(2 * n, np.int32),
            chain=np.empty((2 * n, 2), np.int32),
            nodes=np.empty((2 * (3 * n // 2 + 2), 3), np.int32),
            options=np.empty((2 * longest_row + 1, 4), np.int64),
            queue=np.empty(n, np.int32),
            flags=np.zeros(n, np.uint8),
            journal=np.empty((n, 3), np.int32),
            facts=facts,
        )
        self._work_per_pass = len(listed_rows.indices) + _WORK_PER_LINK * n
        self._standings = np.empty(n, np.uint8)
        self.set_price(price)

    def set_price(self, price: float) -> None:
        self.price = price
        self.draft.facts[ADD] = max(round(ONE / max(price, 1)), 1)
        self.draft.facts[REMOVE] = max(round(ONE * min(price, 1)), 1)

    @property
    def has_two_prices(self) -> bool:
        """Whether one sort of edit is dearer. With bonuses, each pair has a price of its own."""
        return self.price != 1 and not self.has_bonuses

    def ends(self) -> HostArray:
        return self.draft.ends.reshape(-1, 2).copy()

    def place(self, ends: HostArray) -> None:
        """Start from these ends, which have no parallel links unless the kind has them.

        All that follows depends only on them and the price, and not on any earlier search.
        """
        self.draft.facts[WORK:] = 0
        self.draft.ends[:] = ends.ravel()
        self.draft.nodes[:] = 0
        for start in range(0, ends.size, _WORK_PER_CALL):
            search.attach_all(self.draft, start, min(start + _WORK_PER_CALL, ends.size))

    @property
    def edits_saved(self) -> float:
        """A running total, in edits of the cheaper sort."""
        facts = self.draft.facts
        return facts[GAINED] / min(facts[ADD], facts[REMOVE])

    def descend(self, passes: int) -> None:
        """Move links until none gains."""
        limit = self._limit(passes)
        self._note_standings()
        # A move wakes only the link's neighbours, though it changes more than their gains.
        for turn in range(_MOST_DESCENTS):
            saved_before = self.edits_saved
            self._visit(np.flatnonzero(self._standings >= counting.MAY_MOVE), limit)
            if turn and self.edits_saved == saved_before:
                return
            self._note_standings()

    def descend_from(self, links: HostArray, passes: int) -> None:
        """Visit only these distinct links, and the neighbours of those that move."""
        self._visit(links, self._limit(passes))

    def shake(self, edits: HostArray, passes: int) -> None:
        """Try around each edit many times, for as long as that pays."""
        n_tries, saved_before = 0, self.edits_saved
        for n_more in self._shake_in_calls(edits, self._limit(passes)):
            n_tries += n_more
            if n_tries < _TRIES_TO_JUDGE:
                continue
            if self.edits_saved - saved_before < n_tries * self._worth_a_try():
                return
            n_tries, saved_before = 0, self.edits_saved

    def _shake_in_calls(self, edits: HostArray, limit: int) -> Iterator[int]:
        """Shake the draft a few edits at a time, and yield the number of tries in each call."""
        facts = self.draft.facts
        edits = np.random.default_rng(facts[WORK]).permutation(edits)  # time may not do for all
        for _ in range(_SHAKES_PER_EDIT):
            left = edits
            while len(left) and facts[WORK] < limit:
                n_tries = search.shake(self.draft, left, facts[WORK] + _WORK_PER_CALL)
                left = left[n_tries:]
                yield n_tries

    def _worth_a_try(self) -> float:
        """The least that a try must save on average for the shaking to go on.

        At two prices most edits may be in doubt, so the tries must save a dear one now and then.

        Otherwise only the edits with no witness are shaken, and every try is made.
        """
        if not self.has_two_prices:
            return 0
        dear_edit = min(max(self.price, 1 / self.price), VERY_DEAR)
        return dear_edit / _TRIES_TO_JUDGE

    def edits(self) -> HostArray:
        """The edits after `descend`, as rows of two links and whether their pair is added."""
        return self.edits_of(np.flatnonzero(self._standings != counting.FITS))

    def misfits(self) -> HostArray:
        """The links that are in a wrong pair."""
        self._note_standings()
        return np.flatnonzero(self._standings != counting.FITS)

    def edits_of(self, misfits: HostArray) -> HostArray:
        if self.price > 1:
            self._require_room_for_pairs(int(count_met(self.ends(), self.kind).sum()) // 2)
        n = self.lam.n_links
        links_per_call = 1 + _WORK_PER_CALL * n // (8 * len(self.lam.indices) + n)
        parts = [np.empty((0, 3), np.int32)]
        for start in range(0, len(misfits), links_per_call):
            parts.append(self._list_edits(misfits[start : start + links_per_call]))
        return np.concatenate(parts)

    def dear_and_doubtful(self, edits: HostArray) -> HostArray:
        """Those of the dearer sort. Of many, only those at a link that may have another place."""
        dearer = edits[edits[:, 2] == (self.price < 1)]
        if len(dearer) <= _FEW_EDITS or self.price > VERY_DEAR:
            return dearer
        is_loose = self._standings[dearer[:, :2]] == counting.LOOSE
        return dearer[is_loose.any(axis=1)]

    def require_room_at_hub(self, price: float) -> None:
        """Refuse at once a price at which the longest row alone would bring too many edits.

        Its links fill two cliques, until one more would cost more than its removal.
        """
        if not TRAITS[self.kind].is_directed:
            size = int(min(np.diff(self.lam.indptr).max() / 2, price))
            self._require_room_for_pairs(size * (size - 1))

    def _require_room_for_pairs(self, n_pairs: int) -> None:
        """Refuse a root whose edits would not fit in memory. A high price can make huge cliques."""
        n_added = max(n_pairs - len(self.lam.indices) // 2, 0)
        what = f"at this price the repair adds {n_added:,} edges or more, and listing them"
        require_memory(_BYTES_PER_EDIT * n_added, what)

    def costs(self, ends: HostArray) -> HostArray:
        """For each link, that of its edits in such a root; with bonuses, less a constant.

        The loops round the price, and this does not.
        """
        met = count_met(ends, self.kind)
        if self.has_bonuses:
            return float(self.draft.facts[ADD]) * met - self._bonuses(ends)
        kept = self.count_kept(ends)
        removed = np.diff(self.lam.indptr) - kept
        return met - kept + min(self.price, _AS_GOOD_AS_INFINITE) * removed.astype(float)

    def count_kept(self, ends: HostArray) -> HostArray:
        """Count each link's neighbours in both the input and such a root. It takes no bonuses."""
        return self._bonuses(ends) // (self.draft.facts[ADD] + self.draft.facts[REMOVE])

    def count_met_by_level(self, entry_levels: HostArray, levels: Levels) -> HostArray:
        """For each level, its pairs that meet in the draft."""
        counts = np.zeros(len(levels.sizes), np.int64)
        for start, stop in split_range(self.lam.n_links, len(entry_levels)):
            sampling.count_met_by_level(self.draft, entry_levels, counts, start, stop)
        counts[0] = count_met(self.ends(), self.kind).sum() - counts.sum()
        return counts // 2

    def _bonuses(self, ends: HostArray) -> HostArray:
        sums = np.empty(len(ends), np.int64)
        add_up = partial(counting.sum_bonuses, self.draft, ends.ravel(), sums)
        over_spans(add_up, split_range(len(ends), len(self.draft.listed_indices)))
        return sums

    def _limit(self, passes: int) -> int:
        return self.draft.facts[WORK] + passes * self._work_per_pass + _FREE_WORK

    def _note_standings(self) -> None:
        note = partial(counting.note_standings, self.draft, self._standings)
        over_spans(note, split_range(self.lam.n_links, len(self.lam.indices)))

    def _visit(self, links: HostArray, limit: int) -> None:
        draft, facts = self.draft, self.draft.facts
        draft.queue[: len(links)] = links
        draft.flags[links] = search.QUEUED
        facts[HEAD], facts[WAITING] = 0, len(links)
        while facts[WAITING] and facts[WORK] < limit:
            search.descend(draft, facts[WORK] + _WORK_PER_CALL, False)
        draft.flags[:] = 0
        facts[WAITING] = 0

    def _list_edits(self, links: HostArray) -> HostArray:
        edits = np.empty((8 * len(links), 3), np.int32)
        count = counting.list_edits(self.draft, links, edits)
        if count > len(edits):
            edits = np.empty((count, 3), np.int32)
            counting.list_edits(self.draft, links, edits)
        return edits[:count]


def _in_one_type(lam: Lam) -> Lam:
    """The LAM with the usual index types, so that the loops are compiled once."""
    indptr = np.asarray(lam.indptr, np.int64).view()
    indices = np.asarray(lam.indices, np.int32).view()
    indptr.setflags(write=False)
    indices.setflags(write=False)
    return Lam(indptr, indices)
