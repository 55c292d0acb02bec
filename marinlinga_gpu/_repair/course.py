"""The course of a repair: descend, prove what can be proved, and shake around the other edits."""

from functools import partial

import numpy as np

from .._backends.compiled.first_link import NONE
from .._base.machine import require_memory
from .._base.threads import over_spans, split_range
from .._graph import DIRECTED, MULTIGRAPH, HostArray, Lam
from .compiled import proof, search
from .compiled.placing import FLIP, GAINED, HAS_PARALLELS, HEAD, N_FACTS, ONE, WAITING, WORK, Draft

# Work counts entries read. Each call does little enough of it for Ctrl-C to be heard.
_WORK_PER_CALL, _TRIES_PER_CALL = 1 << 22, 1 << 16
# Each part may take so many passes over the input, and this much besides.
_PASSES_TO_DESCEND, _PASSES_TO_SHAKE, _FREE_WORK = 40, 2, 1 << 22
_MOST_DESCENTS, _MOST_ROUNDS, _IDLE_ROUNDS, _SHAKES_PER_EDIT = 6, 12, 2, 24
_FIRST_TRIES, _MOST_TRIES, _FREE_TRIES = 6, 200, 1 << 16
_PAIRS_PER_EDIT = 16


def find_edits(
    lam: Lam, weighted: tuple[Lam, HostArray] | None, ends: HostArray, kind: str
) -> tuple[HostArray, HostArray]:
    """Rows of two links and whether their pair is added; and witnesses, padded with `NONE`.

    Args:
        lam: The symmetric adjacencies. For a directed root, those between rows and columns.
        weighted: The pairs with a probability, and those probabilities.
        ends: A first guess, with no parallel links unless the kind has them.
    """
    draft = _start(lam, weighted, ends, kind)
    size = len(draft.weighted_indices) + 8 * lam.n_links
    edits = _descend(draft, _PASSES_TO_DESCEND * size + _FREE_WORK)
    witnesses = _Witnesses(draft, edits, np.empty((0, proof.MOST_MEMBERS), np.int32))
    witnesses.seek(_FIRST_TRIES * len(edits))
    best, idle = witnesses.found, 0
    for _ in range(_MOST_ROUNDS):
        # Far from any line graph this is less than a try each, so rounds then cost no proof.
        witnesses.seek(_FREE_TRIES // 4 + len(edits) // 4)
        best = max(witnesses.found, best, key=witnesses.worth)
        if not len(witnesses.open) or idle == _IDLE_ROUNDS:
            break
        before = draft.facts[GAINED]
        _shake(draft, witnesses.open, _PASSES_TO_SHAKE * size + _FREE_WORK)
        edits = _descend(draft, _PASSES_TO_SHAKE * size + _FREE_WORK)
        idle = idle + 1 if draft.facts[GAINED] - before <= len(edits) * ONE >> 12 else 0
        witnesses = _Witnesses(draft, edits, witnesses.found)
    for is_strict in True, False:
        witnesses.seek(2 * _FREE_TRIES + 2 * len(edits), is_strict)
    return edits, max(witnesses.found, best, key=witnesses.worth)


def _start(lam: Lam, weighted: tuple[Lam, HostArray] | None, ends: HostArray, kind: str) -> Draft:
    n, rows = lam.n_links, _in_one_type(lam)
    require_memory(120 * n, f"repairing {n:,} links")
    weighted_rows = rows if weighted is None else _in_one_type(weighted[0])
    weights = np.rint(weighted[1] * ONE if weighted else []).astype(np.int32)
    facts = np.zeros(N_FACTS, np.int64)
    facts[[FLIP, HAS_PARALLELS]] = kind == DIRECTED, kind == MULTIGRAPH
    draft = Draft(
        *rows,
        *weighted_rows,
        weights=weights,
        ends=np.ascontiguousarray(ends, np.int32).ravel(),
        chain=np.empty((2 * n, 2), np.int32),
        nodes=np.zeros((2 * (3 * n // 2 + 2), 3), np.int32),
        options=np.empty((2 * np.diff(weighted_rows.indptr).max() + 1, 4), np.int64),
        queue=np.empty(n, np.int32),
        flags=np.zeros(n, np.uint8),
        journal=np.empty((n, 3), np.int32),
        facts=facts,
    )
    for start in range(0, 2 * n, _WORK_PER_CALL):
        search.attach_all(draft, start, min(start + _WORK_PER_CALL, 2 * n))
    return draft


def _in_one_type(lam: Lam) -> Lam:
    """So that the loops are compiled once."""
    views = Lam(np.asarray(lam.indptr, np.int64).view(), np.asarray(lam.indices, np.int32).view())
    for view in views:
        view.setflags(write=False)
    return views


def _descend(draft: Draft, work: int) -> HostArray:
    """Move links until none gains, and list the edits that are left."""
    facts, limit = draft.facts, draft.facts[WORK] + work
    standings = _standings(draft)
    for turn in range(_MOST_DESCENTS):
        # A move wakes only the link's neighbours, though it changes more than their gains.
        links, before = np.flatnonzero(standings == search.MAY_MOVE), facts[GAINED]
        draft.flags[:] = 0
        draft.queue[: len(links)], draft.flags[links] = links, search.QUEUED
        facts[[HEAD, WAITING]] = 0, len(links)
        while facts[WAITING] and facts[WORK] < limit:
            search.descend(draft, facts[WORK] + _WORK_PER_CALL, False)
        draft.flags[:] = facts[WAITING] = 0
        if turn and facts[GAINED] == before:
            break
        standings = _standings(draft)
    misfits = np.flatnonzero(standings != search.FITS)
    step = 1 + _WORK_PER_CALL * len(standings) // (8 * len(draft.indices) + len(standings))
    parts = (_edits_of(draft, misfits[k : k + step]) for k in range(0, len(misfits), step))
    return np.concatenate([np.empty((0, 3), np.int32), *parts])


def _standings(draft: Draft) -> HostArray:
    standings = np.empty(n := len(draft.flags), np.uint8)
    over_spans(partial(search.note_standings, draft, standings), split_range(n, len(draft.indices)))
    return standings


def _edits_of(draft: Draft, links: HostArray) -> HostArray:
    edits = np.empty((8 * len(links), 3), np.int32)
    if (count := search.list_edits(draft, links, edits)) > len(edits):
        search.list_edits(draft, links, edits := np.empty((count, 3), np.int32))
    return edits[:count]


def _shake(draft: Draft, edits: HostArray, work: int) -> None:
    facts, limit = draft.facts, draft.facts[WORK] + work
    edits = np.random.default_rng(facts[WORK]).permutation(edits)  # there may be no time for all
    for _ in range(_SHAKES_PER_EDIT):
        done = 0
        while done < len(edits) and facts[WORK] < limit:
            done += search.shake(draft, edits[done:], facts[WORK] + _WORK_PER_CALL)


class _Witnesses:
    """Those that are `found` for these edits, earlier ones included; and the edits left `open`."""

    def __init__(self, draft: Draft, edits: HostArray, earlier: HostArray) -> None:
        slots = 1 << (_PAIRS_PER_EDIT * len(edits) + 2 * _pairs_in(earlier) + 1024).bit_length()
        require_memory(8 * slots, f"the proof for {len(edits):,} edits")
        members = np.empty(proof.MOST_MEMBERS, np.int32)
        words = np.zeros((2, proof.MOST_MEMBERS), np.int64)
        self._draft = draft
        self._packing = proof.Packing(np.zeros(slots, np.int64), members, *words)
        proof.take_back_in(draft, self._packing, earlier, is_kept := np.empty(len(earlier), bool))
        self.found, self.open = earlier[is_kept], edits
        self._room = 3 * slots // 4 - _pairs_in(self.found)
        self.seek(0)

    def seek(self, all_tries: int, is_strict: bool = True) -> None:
        """The open edits share these tries."""
        tries = min(all_tries // max(len(self.open), 1), _MOST_TRIES)
        found, is_open = [self.found], np.empty(len(self.open), bool)
        for start in range(0, len(self.open), step := _TRIES_PER_CALL // max(tries, 1)):
            edits, flags = self.open[start : start + step], is_open[start : start + step]
            new = np.empty((len(edits), proof.MOST_MEMBERS), np.int32)
            facts = tries, is_strict, self._room
            found.append(new[: proof.prove(self._draft, self._packing, edits, *facts, new, flags)])
            self._room -= _pairs_in(found[-1])
        self.found, self.open = np.concatenate(found), self.open[is_open]

    def worth(self, witnesses: HostArray) -> int:
        return proof.worth(self._draft, witnesses) if len(self._draft.weights) else len(witnesses)


def _pairs_in(witnesses: HostArray) -> int:
    sizes = (witnesses != NONE).sum(axis=1)
    return int((sizes * (sizes - 1) // 2).sum())
