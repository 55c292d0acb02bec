"""From the price 1 to another, a step at a time, with each root the start of the next.

Straight at a high price, the first links to move would go to any node that saves one removal.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from .._graph import HostArray
from .description import description_length
from .fit import Fit

_DEARER: tuple[float, ...] = 2, 3, 4, 6, 8, 12, 16, 32
_CHEAPER = 0.5, 0.25
_PASSES_TO_DESCEND, _PASSES_TO_SHAKE = 10, 2
# So many prices in a row may fail to do better.
_PATIENCE = 2


class Rung(NamedTuple):
    price: float
    ends: HostArray


def climb_to(fit: Fit, price: float, tell: Callable[[str], None]) -> Rung:
    """From a draft that has descended at the price 1."""
    if price > 1:
        on_the_way = [rung for rung in _DEARER if rung < price]
    else:
        on_the_way = [rung for rung in _CHEAPER if rung > price]
    for rung in _climb(fit, fit.ends(), fit.misfits(), [*on_the_way, price], tell):
        last = rung
    return last


def choose_rung(fit: Fit, tell: Callable[[str], None]) -> Rung:
    """The one with the shortest description. `climb_to` gives the same root for its price."""
    start, misfits = fit.ends(), fit.misfits()
    best = Rung(1, start)
    shortest = description_length(fit, start)
    by_chance = math.sqrt(len(start)) / 4  # about what the luck of a search is worth
    for prices in _DEARER, _CHEAPER:
        failures = 0
        for rung in _climb(fit, start, misfits, prices, tell):
            failures += 1
            if not np.array_equal(rung.ends, best.ends):
                length = description_length(fit, rung.ends)
                if length < shortest - by_chance:
                    best, shortest, failures = rung, length, 0
            if failures == _PATIENCE:
                break
        if best.price != 1:
            break
    return best


def _climb(
    fit: Fit,
    start: HostArray,
    misfits: HostArray,
    prices: Iterable[float],
    tell: Callable[[str], None],
) -> Iterator[Rung]:
    """A link with no wrong pair is in its best place at any price, so only `misfits` are woken."""
    fit.place(start)
    for price in prices:
        tell(f"trying the price {price:g}")
        fit.set_price(price)
        fit.descend_from(misfits, _PASSES_TO_DESCEND)
        n_moved = np.count_nonzero(fit.ends() != start)
        if n_moved:  # light noise, which moves few, then costs little
            misfits = fit.misfits()
            dearer = fit.dear_and_doubtful(fit.edits_of(misfits))
            fit.shake(dearer[:: 1 + len(dearer) // n_moved], _PASSES_TO_SHAKE)
        yield Rung(price, fit.ends())
