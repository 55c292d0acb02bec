"""The course of a search: descend, prove what can be proved, and shake around the other edits."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._graph import HostArray
from .fit import Fit
from .ladder import choose_rung, climb_to
from .leaps import leap
from .prices import Price
from .witnesses import NO_WITNESSES, Witnesses

# Each step may take so many passes over the input.
_PASSES_TO_DESCEND, _PASSES_TO_SHAKE = 40, 2
_FIRST_ROUNDS, _ROUNDS_AFTER_A_LEAP, _IDLE_ROUNDS = 12, 3, 2
# A round that saves no more than this share of the edits is idle.
_IDLE_SHARE = 2**-12
_FIRST_TRIES, _FREE_TRIES = 6, 1 << 16


class Found(NamedTuple):
    """`edits` has rows of two links and whether they are joined. Some may be `doubtful`."""

    edits: HostArray
    doubtful: HostArray
    witnesses: HostArray


def search(fit: Fit, guess: HostArray, price: Price, tell: Callable[[str], None]) -> Found:
    """With bonuses, the price is 1, and they say the rest."""
    tell("placing the links")
    fit.place(guess)
    fit.descend(_PASSES_TO_DESCEND)
    if price != 1:
        if isinstance(price, str):
            rung = choose_rung(fit, tell)
        else:
            rung = climb_to(fit, price, tell)
        fit.set_price(rung.price)
        if rung.price == 1:  # from the start again, so that the result is the default's
            fit.place(guess)
        else:
            fit.place(rung.ends)
        fit.descend(_PASSES_TO_DESCEND)
    found = _polish(fit, NO_WITNESSES, _FIRST_ROUNDS, tell)
    if len(found.doubtful) and leap(fit, found.doubtful, found.edits):
        fit.descend(_PASSES_TO_DESCEND)
        found = _polish(fit, found.witnesses, _ROUNDS_AFTER_A_LEAP, tell)
    return found


def _polish(fit: Fit, best: HostArray, most_rounds: int, tell: Callable[[str], None]) -> Found:
    """`best` has any witnesses that are known already."""
    tell("seeking the proof")
    edits = fit.edits()
    witnesses = Witnesses(fit, edits, best)
    witnesses.seek(_FIRST_TRIES * len(edits))
    idle_rounds = 0
    for _ in range(most_rounds):
        # Far from any line graph this is less than a try each, so rounds then cost no proof.
        witnesses.seek(_FREE_TRIES // 4 + len(edits) // 4)
        best = witnesses.or_better(best)
        doubtful = _doubtful(fit, edits, witnesses)
        if not len(doubtful) or idle_rounds == _IDLE_ROUNDS:
            break
        tell(f"{len(edits):,} edits, and seeking fewer")
        saved_before = fit.edits_saved
        fit.shake(doubtful, _PASSES_TO_SHAKE)
        fit.descend(_PASSES_TO_SHAKE)
        edits = fit.edits()
        idle_rounds += 1
        if fit.edits_saved - saved_before > _IDLE_SHARE * len(edits):
            idle_rounds = 0
        witnesses = Witnesses(fit, edits, witnesses.found)
    tell(f"{len(edits):,} edits, and finishing the proof")
    for is_strict in True, False:
        witnesses.seek(2 * _FREE_TRIES + 2 * len(edits), is_strict)
    best = witnesses.or_better(best)
    return Found(edits, _doubtful(fit, edits, witnesses), best)


def _doubtful(fit: Fit, edits: HostArray, witnesses: Witnesses) -> HostArray:
    """A witness shows that some edit is needed, but not that it must be of the dearer sort."""
    if not fit.has_two_prices:
        return witnesses.open
    return np.concatenate([witnesses.open, fit.dear_and_doubtful(edits)])
