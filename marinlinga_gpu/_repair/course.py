"""The course of a search: descend, prove what can be proved, and shake around the other edits."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._graph import HostArray
from .._options import Price
from .fit import VERY_DEAR, Fit
from .ladder import choose_rung, climb_to
from .leaps import leap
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


def search(
    fit: Fit, guess: HostArray, price: Price, proves: bool, tell: Callable[[str], None]
) -> Found:
    """Find cheap edits, and their witnesses if it `proves`.

    With bonuses, the price is 1, and they say the rest.
    """
    if not isinstance(price, str):
        fit.require_room_at_hub(price)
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
    if not proves:
        return _without_proof(fit)
    found = _polish(fit, NO_WITNESSES, _FIRST_ROUNDS, tell)
    if len(found.doubtful) and leap(fit, found.doubtful, found.edits):
        fit.descend(_PASSES_TO_DESCEND)
        found = _polish(fit, found.witnesses, _ROUNDS_AFTER_A_LEAP, tell)
    if fit.has_bonuses and len(found.edits):
        return _with_cheaper_edits(fit, found)
    return found


def as_it_stands(fit: Fit, proves: bool, tell: Callable[[str], None]) -> Found:
    """The draft's edits and their witnesses, with no link moved."""
    edits = fit.edits_of(fit.misfits())
    if not proves or not len(edits):
        return Found(edits, edits, NO_WITNESSES)
    tell("seeking the proof")
    witnesses = Witnesses(fit, edits, NO_WITNESSES)
    witnesses.seek(_FIRST_TRIES * witnesses.n_edits)
    _finish(witnesses)
    return Found(edits, witnesses.open, witnesses.found)


def _without_proof(fit: Fit) -> Found:
    """The edits of the draft, with no witnesses.

    At a very high price, only a leap avoids the last removals.
    """
    edits = fit.edits()
    if fit.price > VERY_DEAR and leap(fit, edits, edits):
        fit.descend(_PASSES_TO_DESCEND)
        edits = fit.edits()
    return Found(edits, edits, NO_WITNESSES)


def _with_cheaper_edits(fit: Fit, found: Found) -> Found:
    """Where each pair has its own price, a witness may be mended by a cheaper edit than its own."""
    fit.shake(found.edits, _PASSES_TO_SHAKE)
    leap(fit, found.edits, found.edits)
    return found._replace(edits=fit.edits_of(fit.misfits()))


def _polish(fit: Fit, best: HostArray, most_rounds: int, tell: Callable[[str], None]) -> Found:
    """Seek witnesses and cheaper edits in turns.

    `best` has any witnesses that are known already.
    """
    tell("seeking the proof")
    edits = fit.edits()
    witnesses = Witnesses(fit, edits, best)
    witnesses.seek(_FIRST_TRIES * witnesses.n_edits)
    idle_rounds = 0
    for _ in range(most_rounds):
        # Far from any line graph this is less than a try each, so rounds then cost no proof.
        witnesses.seek(_FREE_TRIES // 4 + witnesses.n_edits // 4)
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
    _finish(witnesses)
    best = witnesses.or_better(best)
    return Found(edits, _doubtful(fit, edits, witnesses), best)


def _finish(witnesses: Witnesses) -> None:
    for is_strict in True, False:
        witnesses.seek(2 * _FREE_TRIES + 2 * witnesses.n_edits, is_strict)


def _doubtful(fit: Fit, edits: HostArray, witnesses: Witnesses) -> HostArray:
    """A witness shows that some edit is needed, but not that it must be of the dearer sort."""
    if not fit.has_two_prices:
        return witnesses.open
    return np.concatenate([witnesses.open, fit.dear_and_doubtful(edits)])
