"""How the kernels in `values.cu` see values of any dtype."""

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


def as_words(cp: Any, values: Array) -> Words:
    parts = 2 if values.dtype.kind == "c" else 1
    size = values.dtype.itemsize // parts
    word = np.dtype(f"u{size}")
    magnitude = infinity = np.iinfo(word).max
    if values.dtype.kind in "fc":
        magnitude, infinity = magnitude >> 1, int(np.array(np.inf, f"f{size}").view(word))
    words = cp.ascontiguousarray(values).view(word)
    return Words(words, np.int32(parts), word.type(magnitude), word.type(infinity))


def classify(cp: Any, values: Array) -> Array:
    """For each value: 0, `NONZERO`, or more for a NaN."""
    cells, count = as_words(cp, values), len(values)
    kinds = cp.empty(count, cp.uint8)
    launch(cp, "classify_values", cells.words.dtype, count, *cells, np.int64(count), kinds)
    return kinds


def sum_runs(cp: Any, values: Array, run_starts: Array) -> Array:
    """The sums of `values`, which are not zero, between each run start and the next."""
    if values.dtype.kind == "b":
        return values[run_starts[:-1]]
    runs, real = len(run_starts) - 1, np.finfo(values.dtype).dtype
    parts, sums = values.dtype.itemsize // real.itemsize, cp.empty(runs, values.dtype)
    arguments = values.view(real), np.int32(parts), run_starts, np.int64(runs), sums.view(real)
    launch(cp, "sum_runs", real, runs * parts, *arguments)
    return sums
