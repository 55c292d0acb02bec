"""From the price 1 to another, a step at a time, with each root the start of the next.

Straight at a high price, the first links to move would go to any node that saves one removal.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from .._graph import HostArray
from .description import count_pairs, description_length
from .fit import Fit

_DEARER: tuple[float, ...] = 1.5, 2, 3, 4, 6, 8, 12, 16, 32
_CHEAPER = 0.5, 0.25
_PASSES_TO_DESCEND, _PASSES_TO_SHAKE = 10, 2
_SHAKES_FOR_A_SHARE = 3
# So many prices in a row may fail to do better.
_PATIENCE = 2
# A small graph may gain nothing for several rungs, and then much. All of them take little time.
_MOST_LINKS_FOR_EVERY_RUNG = 256


class Rung(NamedTuple):
    price: float
    ends: HostArray


def climb_to(fit: Fit, price: float, tell: Callable[[str], None]) -> Rung:
    """The root at this price, from a draft that has descended at the price 1."""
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
    # About what the luck of a search is worth, and what polishing the root would gain anyway.
    margin = math.sqrt(len(start)) / 3 + len(start) / 200
    if len(start) <= _MOST_LINKS_FOR_EVERY_RUNG:
        rungs = [*_climb(fit, start, misfits, _DEARER, tell)]
        rungs += _climb(fit, start, misfits, _CHEAPER, tell)
        lengths = [description_length(fit, rung.ends) for rung in rungs]
        return rungs[np.argmin(lengths)] if min(lengths) < shortest - margin else best
    for prices in _DEARER, _CHEAPER:
        if prices is _CHEAPER and not _is_mostly_spurious(fit, best):
            break
        failures = 0
        for rung in _climb(fit, start, misfits, prices, tell):
            failures += 1
            if not np.array_equal(rung.ends, best.ends):
                length = description_length(fit, rung.ends)
                if length < shortest - margin:
                    best, shortest, failures = rung, length, 0
                elif length > shortest + margin and best.price != 1:
                    break  # past the best price, where searches grow long
            if failures == _PATIENCE:
                break
    return best


def _is_mostly_spurious(fit: Fit, rung: Rung) -> bool:
    pairs = count_pairs(fit, rung.ends)
    return rung.price < 2 and pairs.spurious > 2 * pairs.missing


def _climb(
    fit: Fit,
    start: HostArray,
    misfits: HostArray,
    prices: Iterable[float],
    tell: Callable[[str], None],
) -> Iterator[Rung]:
    """Yield the root at each price in turn.

    A link with no wrong pair is in its best place at any price, so only `misfits` are woken.
    """
    fit.place(start)
    for price in prices:
        tell(f"trying the price {price:g}")
        fit.set_price(price)
        fit.descend_from(misfits, _PASSES_TO_DESCEND)
        n_moved = np.count_nonzero(fit.ends() != start)
        n_shakes = n_moved
        if price > 1:  # where few links move, a descent alone shows whether the price suits
            n_shakes = min(n_moved, _SHAKES_FOR_A_SHARE * n_moved**2 // len(start))
        if n_moved:
            misfits = fit.misfits()
        if n_shakes:
            dearer = fit.dear_and_doubtful(fit.edits_of(misfits))
            stride = 1 + len(dearer) // n_shakes
            fit.shake(dearer[::stride], _PASSES_TO_SHAKE)
        yield Rung(price, fit.ends())
