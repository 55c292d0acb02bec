"""Collecting the names in some columns, and numbering them."""

import re
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from ..._base.edges import number_ids
from ..._base.machine import require_memory, thread_count
from ..._base.threads import map_ahead
from ..._graph import HostArray

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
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
        self._is_text = self._is_text or not all(map(_INTEGER.fullmatch, set(names)))
        if not self._is_text:
            self._keep(np.array(list(map(int, names)), np.int64))
        else:
            self._keep(names if self._count < _SHORT_LIST else _as_arrow(names))

    def add_columns(self, columns: Sequence[Any]) -> None:
        """What `integers_or_text` gives. The items count row by row."""
        if not self._is_text and all(isinstance(column, np.ndarray) for column in columns):
            return self._keep(np.column_stack(columns).ravel())
        import pyarrow as pa

        self._is_text, rows = True, len(columns[0])
        by_row = np.arange(rows * len(columns), dtype=np.int64).reshape(-1, rows).T.ravel()
        self._keep(pa.concat_arrays(list(map(_as_arrow, columns))).take(share(by_row)))

    def numbered(self) -> tuple[HostArray, HostArray | list[str]]:
        """The number of each name that was added, and the distinct names."""
        parts, self._parts = self._parts, []
        if not self._is_text:
            ids, numbers = number_ids(np.concatenate([np.empty(0, np.int32), *parts]))
            return numbers, ids
        if self._count < _SHORT_LIST and not any(hasattr(part, "buffers") for part in parts):
            index: dict[str, int] = {}
            places = [index.setdefault(str(name), len(index)) for part in parts for name in part]
            return np.array(places, np.int32), list(index)
        # Each thread numbers a run of parts. Then the names that they found are numbered in turn.
        run = -(-len(parts) // thread_count())
        found = list(map_ahead(_encode, (parts[k : k + run] for k in range(0, len(parts), run))))
        del parts
        overall, distinct = _encode([names for _, names in found])
        starts = accumulate((len(names) for _, names in found), initial=0)
        renumbered = [overall[start:][own] for start, (own, _) in zip(starts, found, strict=False)]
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
    is_plain = pa.types.is_integer(column.type) or (
        compute.sum(compute.binary_length(column)).as_py() == plain_length(values)
    )
    return values if is_plain and max(int(values.max()), -int(values.min())) < 10**18 else column


def _has_letters(text: Any) -> bool:
    """For an Arrow array of `string`, whose offsets have 32 bits."""
    _, offsets, characters = text.buffers()
    start, stop = np.frombuffer(offsets, np.int32)[[text.offset, text.offset + len(text)]]
    return bool(np.frombuffer(characters, np.uint8)[start:stop].max(initial=0) > ord("9"))


def plain_length(values: HostArray) -> int:
    """The characters that these integers take, with no plus and no leading zero."""
    sizes = np.abs(values)
    powers = (10**k for k in range(1, len(str(sizes.max()))))
    more_digits = sum(np.count_nonzero(sizes >= power) for power in powers)
    return int(len(values) + np.count_nonzero(values < 0) + more_digits)


# PyArrow's own conversions to and from NumPy and lists would import pandas.
def values_of(array: Any, dtype: Any) -> HostArray:
    return np.frombuffer(array.buffers()[1], dtype)[array.offset : array.offset + len(array)]


def _encode(parts: list[Any]) -> tuple[HostArray, Any]:
    import pyarrow as pa

    chunks = pa.chunked_array(map(_as_arrow, parts)).dictionary_encode().chunks
    numbers = [values_of(chunk.indices, np.int32) for chunk in chunks]
    return np.concatenate(numbers), chunks[-1].dictionary


def share(integers: HostArray) -> Any:
    import pyarrow as pa

    buffers = [None, pa.py_buffer(np.ascontiguousarray(integers, np.int64))]
    return pa.Array.from_buffers(pa.int64(), len(integers), buffers)


def _as_arrow(part: Any) -> Any:
    import pyarrow as pa

    if isinstance(part, np.ndarray):
        return share(part).cast(pa.large_string())
    if not isinstance(part, list):
        return part.cast(pa.large_string())
    encoded = [name.encode() for name in part]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.large_string(), len(part), buffers)
