"""How the kernels in `values.cu` see values of any dtype."""

from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from ..._graph import Array
from .runtime import launch

NONZERO = 1  # and a higher kind is a NaN


class Words(NamedTuple):
    """The first four arguments of those kernels."""

    words: Array
    parts: np.int32
    magnitude: Any
    infinity: Any


def as_words(cp: ModuleType, values: Array) -> Words:
    parts = 2 if values.dtype.kind == "c" else 1
    size = values.dtype.itemsize // parts
    word = np.dtype(f"u{size}")
    magnitude = infinity = np.iinfo(word).max
    if values.dtype.kind in "fc":
        magnitude >>= 1  # all but the sign
        infinity = int(np.array(np.inf, f"f{size}").view(word))
    values = cp.ascontiguousarray(values)
    # Another library may align a complex number by its parts, which would split it between loads.
    if values.data.ptr % values.itemsize:
        values = values.copy()
    return Words(values.view(word), np.int32(parts), word.type(magnitude), word.type(infinity))


def classify(cp: ModuleType, values: Array) -> Array:
    """For each value: 0, `NONZERO`, or more for a NaN."""
    cells, count = as_words(cp, values), values.size
    kinds = cp.empty(values.shape, cp.uint8)
    launch(cp, "classify_values", count, *cells, np.int64(count), kinds, dtype=cells.words.dtype)
    return kinds


def sum_runs(cp: ModuleType, values: Array, run_starts: Array) -> Array:
    """The sums of `values`, which are not zero, between each run start and the next."""
    if values.dtype.kind == "b":
        return values[run_starts[:-1]]
    words, parts, _, _ = as_words(cp, values)
    runs = len(run_starts) - 1
    sums = cp.empty(runs, values.dtype)
    arguments = words, parts, run_starts, np.int64(runs), sums.view(words.dtype)
    launch(cp, "sum_runs", runs * int(parts), *arguments, dtype=words.dtype)
    return sums
