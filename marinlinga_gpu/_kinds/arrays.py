"""Small steps that read the same in NumPy and CuPy (`xp`)."""

from typing import Any

import numpy as np

from .._graph import Array


def tally(xp: Any, items: Array, n: int) -> Array:
    """How often each of 0 to n - 1 occurs. CuPy's `bincount` would take gigabytes."""
    counts = xp.zeros(n, xp.int32)
    xp.add.at(counts, items, np.int32(1))
    return counts


def lowest_with_same(xp: Any, groups: Array, n_groups: int) -> Array:
    """For each item, the lowest place that has the same group."""
    lowest = xp.full(n_groups, len(groups), xp.int32)
    xp.minimum.at(lowest, groups, xp.arange(len(groups), dtype=xp.int32))
    return lowest[groups]


def number_keys(xp: Any, keys: Array) -> Array:
    """Each key's place among the distinct keys."""
    by_key = xp.argsort(keys)  # wait
    rising, is_new = keys[by_key], xp.zeros(len(keys), bool)
    is_new[1:] = rising[1:] != rising[:-1]
    numbers = xp.empty(len(keys), xp.int32)
    numbers[by_key] = xp.cumsum(is_new, dtype=xp.int32)
    return numbers


def side_by_side(xp: Any, first: Array, second: Array) -> Array:
    pairs = xp.empty((len(first), 2), xp.int32)
    pairs[:, 0], pairs[:, 1] = first, second
    return pairs


def first_true(flags: Array) -> int | None:
    return int(flags.argmax()) if len(flags) and flags.any() else None  # wait
