"""Small steps that read the same in NumPy and CuPy (`xp`)."""

from types import ModuleType

import numpy as np

from .._graph import Array, HostArray

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def tally(xp: ModuleType, items: Array, n: int) -> Array:
    """How often each of 0 to n - 1 occurs. CuPy's `bincount` would take gigabytes."""
    counts = xp.zeros(n, xp.int32)
    xp.add.at(counts, items, np.int32(1))
    return counts


def lowest_in_groups(xp: ModuleType, groups: Array, n_groups: int) -> Array:
    """For each group, the lowest place that has it, or else the number of places."""
    lowest = xp.full(n_groups, len(groups), xp.int32)
    xp.minimum.at(lowest, groups, xp.arange(len(groups), dtype=xp.int32))
    return lowest


def lowest_with_key(xp: ModuleType, keys: Array) -> Array:
    """For each place, the lowest that has the same integer, with no sort.

    Keys fall into slots, and those that equal their slot's first are settled. The rest fall anew.
    """
    lowest = xp.empty(len(keys), xp.int32)
    places = xp.arange(len(keys), dtype=xp.int32)
    keys = keys.astype(xp.uint64, copy=False)
    while len(keys):
        # Both steps keep different keys apart.
        keys = keys * _GOLDEN
        keys ^= keys >> np.uint64(32)
        slot_bits = len(keys).bit_length()
        slots = (keys >> np.uint64(64 - slot_bits)).astype(xp.int32)
        first = lowest_in_groups(xp, slots, 1 << slot_bits)[slots]
        lowest[places] = places[first]
        unsettled = xp.flatnonzero(keys[first] != keys)  # wait
        keys, places = keys[unsettled], places[unsettled]
    return lowest


def side_by_side(xp: ModuleType, first: Array, second: Array) -> Array:
    pairs = xp.empty((len(first), 2), xp.int32)
    pairs[:, 0] = first
    pairs[:, 1] = second
    return pairs


def starts_of(xp: ModuleType, lengths: Array) -> Array:
    """Where each of these runs starts, and where the last ends, in 64 bits."""
    starts = xp.zeros(len(lengths) + 1, xp.int64)
    starts[1:] = xp.cumsum(lengths, dtype=xp.int64)
    return starts


def places_among(xp: ModuleType, is_kept: Array) -> Array:
    """For each item, its place among those that are kept, or else -1."""
    places = xp.cumsum(is_kept, dtype=xp.int32) - 1
    return xp.where(is_kept, places, np.int32(-1))


def without_repeats(values: Array) -> Array:
    """A vector; or just its first item, if it is a view that repeats that one."""
    if values.strides == (0,):
        return values[:1]
    return values


def has_nan(values: HostArray) -> bool:
    return values.dtype.kind in "fc" and bool(np.isnan(values).any())
