"""Small steps that read the same in NumPy and CuPy (`xp`)."""

from typing import Any

import numpy as np

from .._graph import Array

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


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


def lowest_with_key(xp: Any, keys: Array) -> Array:
    """The same for integers of any size, with no sort.

    Keys fall into slots, and those that equal their slot's first are settled. The rest fall anew.
    """
    lowest, places = xp.empty(len(keys), xp.int32), xp.arange(len(keys), dtype=xp.int32)
    keys = keys.astype(xp.uint64, copy=False)
    while len(keys):
        keys, bits = keys * _GOLDEN, len(keys).bit_length()  # which keeps different keys apart
        keys ^= keys >> np.uint64(32)
        slots = (keys >> np.uint64(64 - bits)).astype(xp.int32)
        first = lowest_with_same(xp, slots, 1 << bits)
        lowest[places] = places[first]
        left = xp.flatnonzero(keys[first] != keys)  # wait
        keys, places = keys[left], places[left]
    return lowest


def side_by_side(xp: Any, first: Array, second: Array) -> Array:
    pairs = xp.empty((len(first), 2), xp.int32)
    pairs[:, 0], pairs[:, 1] = first, second
    return pairs
