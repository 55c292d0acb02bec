"""Collecting the names in some columns, and numbering them."""

import math
import re
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from ..._base.machine import require_memory, thread_count
from ..._base.threads import map_ahead
from ..._graph import HostArray
from ..quick.pairs import number_in_parts

PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
# What each name costs on the way to a matrix, beyond its text.
_BYTES_PER_NAME = 28
_SHORT_LIST = 1 << 17


class Names:
    """Plain integers are numbered in rising order, and other names in order of appearance."""

    def __init__(self) -> None:
        self._parts: list[Any] = []  # arrays of integers, Arrow arrays of text, or lists of text
        self._is_text = False
        self._count = self._checked = 0

    def add(self, names: list[str]) -> None:
        if not self._is_text:
            self._is_text = not all(map(PLAIN_INTEGER.fullmatch, set(names)))
        if not self._is_text:
            self._keep(np.array(list(map(int, names)), np.int64))
        elif self._count < _SHORT_LIST:
            self._keep(names)
        else:
            self._keep(as_arrow(names))

    def add_columns(self, columns: Sequence[Any]) -> None:
        """Take in more names, which count row by row.

        The columns are lists of text, or what `integers_or_text` gives.
        """
        if isinstance(columns[0], list):
            self.add(list(chain.from_iterable(zip(*columns, strict=True))))
            return
        if not self._is_text and all(isinstance(column, np.ndarray) for column in columns):
            self._keep(np.column_stack(columns).ravel())
            return
        import pyarrow as pa

        self._is_text = True
        by_column = pa.concat_arrays(list(map(as_arrow, columns)))
        places = np.arange(len(by_column), dtype=np.int64).reshape(len(columns), -1)
        self._keep(by_column.take(share(places.T.ravel())))

    def numbered(self) -> tuple[HostArray, HostArray | list[str]]:
        """The number of each name that was added, and the distinct names."""
        parts = self._parts
        self._parts = []
        if not self._is_text:
            ids, numbers = number_in_parts(parts)
            return numbers, ids
        has_arrow_parts = any(hasattr(part, "buffers") for part in parts)
        if self._count < _SHORT_LIST and not has_arrow_parts:
            index: dict[str, int] = {}
            places = [index.setdefault(str(name), len(index)) for part in parts for name in part]
            return np.array(places, np.int32), list(index)
        # Each thread numbers a run of parts. Then the names that they found are numbered in turn.
        size = math.ceil(len(parts) / thread_count())
        runs = [parts[start : start + size] for start in range(0, len(parts), size)]
        found = list(map_ahead(_encode, runs))
        del parts, runs
        overall, distinct = _encode([names for _, names in found])
        renumbered = []
        for numbers, names in found:
            renumbered.append(overall[numbers])
            overall = overall[len(names) :]
        return np.concatenate(renumbered), distinct.to_pylist()

    def _keep(self, part: Any) -> None:
        if not len(part):
            return
        is_wide = isinstance(part, np.ndarray) and part.dtype != np.int32
        if is_wide and -(2**31) <= part.min() <= part.max() < 2**31:
            part = part.astype(np.int32)
        self._parts.append(part)
        self._count += len(part)
        if self._count > self._checked + self._checked // 8:  # a look at the memory is slow
            self._checked = self._count
            require_memory(_BYTES_PER_NAME * self._count, f"a list of over {self._count:,} names")


def integers_or_text(column: Any) -> Any:
    """NumPy's integers, if an Arrow array holds only those, written in the plainest way."""
    import pyarrow as pa
    from pyarrow import compute

    if not pa.types.is_integer(column.type) and _has_letters(column):  # Arrow reads hexadecimal
        return column
    try:
        column[:1].cast(pa.int64())  # a failure costs as much as all the rest
        values = values_of(column.cast(pa.int64()), np.int64)
    except pa.ArrowInvalid:
        return column
    # Any other way to write an integer is longer.
    if not pa.types.is_integer(column.type):
        length = compute.sum(compute.binary_length(column)).as_py()
        if length != plain_length(values):
            return column
    if values.min() <= -(10**18) or values.max() >= 10**18:
        return column
    return values


def has_empty_text(array: Any) -> bool:
    from pyarrow import compute

    shortest = compute.min(compute.binary_length(array))
    return not shortest.as_py()


def _has_letters(text: Any) -> bool:
    """Whether any character comes after the digits.

    It takes an Arrow array of `string`, whose offsets have 32 bits.
    """
    _, offsets, characters = text.buffers()
    offsets = np.frombuffer(offsets, np.int32)
    start, stop = offsets[text.offset], offsets[text.offset + len(text)]
    highest = np.frombuffer(characters, np.uint8)[start:stop].max(initial=0)
    return bool(highest > ord("9"))


def plain_length(values: HostArray) -> int:
    """The characters that these integers take, with no plus and no leading zero."""
    sizes = np.abs(values)
    most_digits = len(str(sizes.max()))
    powers = (10**exponent for exponent in range(1, most_digits))
    more_digits = sum(np.count_nonzero(sizes >= power) for power in powers)
    return int(len(values) + np.count_nonzero(values < 0) + more_digits)


# PyArrow's own conversions to and from NumPy and lists would import pandas.
def values_of(array: Any, dtype: type[np.number[Any]]) -> HostArray:
    return np.frombuffer(array.buffers()[1], dtype)[array.offset : array.offset + len(array)]


def _encode(parts: list[Any]) -> tuple[HostArray, Any]:
    import pyarrow as pa

    chunks = pa.chunked_array(map(as_arrow, parts)).dictionary_encode().chunks
    numbers = [values_of(chunk.indices, np.int32) for chunk in chunks]
    return np.concatenate(numbers), chunks[-1].dictionary


def share(integers: HostArray) -> Any:
    import pyarrow as pa

    buffers = [None, pa.py_buffer(np.ascontiguousarray(integers, np.int64))]
    return pa.Array.from_buffers(pa.int64(), len(integers), buffers)


def as_arrow(part: Any) -> Any:
    import pyarrow as pa

    if isinstance(part, np.ndarray):
        return share(part).cast(pa.large_string())
    if not isinstance(part, list):
        return part.cast(pa.large_string())
    encoded = [name.encode() for name in part]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.large_string(), len(part), buffers)
