"""Collecting the names in some columns, and numbering them."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._edges import number_ids
from ..._graph import HostArray
from ..._machine import require_memory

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
        """Arrow arrays with no nulls, whose items count row by row."""
        if not self._is_text and (integers := as_integers(columns)) is not None:
            return self._keep(integers.ravel())
        import pyarrow as pa

        self._is_text, rows = True, len(columns[0])
        by_row = np.arange(rows * len(columns), dtype=np.int64).reshape(-1, rows).T.ravel()
        joined = pa.concat_arrays([column.cast(pa.large_string()) for column in columns])
        self._keep(joined.take(_share(by_row)))

    def numbered(self) -> tuple[HostArray, HostArray | list[str]]:
        """The number of each name that was added, and the distinct names."""
        parts, self._parts = self._parts, []
        if not self._is_text:
            ids, numbers = number_ids(np.concatenate([np.empty(0, np.int32), *parts]))
            return numbers, ids
        if all(isinstance(part, list) for part in parts):
            index: dict[str, int] = {}
            places = [index.setdefault(name, len(index)) for part in parts for name in part]
            return np.array(places, np.int32), list(index)
        import pyarrow as pa

        encoded = pa.chunked_array(map(_as_arrow, parts)).dictionary_encode().chunks
        del parts
        chunks = [_values(chunk.indices, np.int32) for chunk in encoded]
        return np.concatenate(chunks), encoded[-1].dictionary.to_pylist()

    def _keep(self, part: Any) -> None:
        if (
            isinstance(part, np.ndarray)
            and len(part)
            and -(2**31) <= part.min() <= part.max() < 2**31
        ):
            part = part.astype(np.int32, copy=False)
        self._parts.append(part)
        self._count += len(part)
        if self._count > self._checked + _SHORT_LIST:
            self._checked = self._count
            require_memory(_BYTES_PER_NAME * self._count, f"a list of over {self._count:,} names")


def as_integers(columns: Sequence[Any]) -> HostArray | None:
    """The Arrow arrays side by side, if all they hold is integers written in the plainest way."""
    import pyarrow as pa
    from pyarrow import compute

    result = np.empty((len(columns[0]), len(columns)), np.int64)
    for place, column in enumerate(columns):
        try:
            values = _values(column.cast(pa.int64()), np.int64)
        except pa.ArrowInvalid:
            return None
        digits = len(str(max(int(values.max()), -int(values.min()))))
        if digits > 18:
            return None
        if not pa.types.is_integer(column.type):
            # Any other way to write an integer is longer, except hexadecimal for a large one.
            sizes, signs = np.abs(values), np.count_nonzero(values < 0)
            more_digits = sum(np.count_nonzero(sizes >= 10**k) for k in range(1, digits))
            if (
                compute.sum(compute.binary_length(column)).as_py()
                != len(sizes) + signs + more_digits
            ):
                return None
            if digits > 9 and not column.cast(pa.int64()).cast(column.type).equals(column):
                return None
        result[:, place] = values
    return result


# PyArrow's own conversions to and from NumPy and lists would import pandas.
def _values(array: Any, dtype: Any) -> HostArray:
    return np.frombuffer(array.buffers()[1], dtype)[array.offset : array.offset + len(array)]


def _share(integers: HostArray) -> Any:
    import pyarrow as pa

    buffers = [None, pa.py_buffer(integers.astype(np.int64, copy=False))]
    return pa.Array.from_buffers(pa.int64(), len(integers), buffers)


def _as_arrow(part: Any) -> Any:
    import pyarrow as pa

    if isinstance(part, np.ndarray):
        return _share(part).cast(pa.large_string())
    if not isinstance(part, list):
        return part
    encoded = [name.encode() for name in part]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.large_string(), len(part), buffers)
