"""Canonical rows from entries in any order, by NumPy's vectorised sort on all threads.

An entry is sorted as one integer key, with its row above its column. Nothing here needs Numba.
"""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from .._graph import HostArray, Lam, index_type_for
from .machine import require_memory, thread_count
from .threads import interruptibly, over_spans, split_range

_BLOCK = 1 << 16  # entries whose keys stay in the cache
_LOWER, _UPPER = (0, 1) if np.little_endian else (1, 0)


def rows_of_entries(parts: Sequence[tuple[HostArray, HostArray]], n: int) -> Lam:
    """The pattern of all these `(rows, columns)`, which are in range. Repeats count once."""
    total = sum(len(rows) for rows, _ in parts)
    require_memory(12 * total, f"sorting {total:,} entries")
    keys, offset = np.empty(total, np.int64), 0
    for rows, columns in parts:
        _fill(keys[offset : offset + len(rows)], rows, columns)
        offset += len(rows)
    interruptibly(partial(_sort, keys), 4 * total)

    def has_repeat(start: int, stop: int) -> bool:
        span = keys[max(start - 1, 0) : stop]
        return bool((span[1:] == span[:-1]).any())

    if any(over_spans(has_repeat, split_range(total, total))):
        keys = keys[np.append(True, keys[1:] != keys[:-1])]
    indptr, indices = np.empty(n + 1, index_type_for(len(keys))), np.empty(len(keys), np.int32)

    def unpack(first_row: int, last_row: int) -> None:
        start, stop = keys.searchsorted([first_row << 32, last_row << 32])
        starts = np.arange(first_row, last_row, dtype=np.int64) << 32
        indptr[first_row:last_row] = start + keys[start:stop].searchsorted(starts)
        indices[start:stop] = _halves(keys[start:stop])[:, _LOWER]

    over_spans(unpack, split_range(n + 1, len(keys) + n))
    return Lam(indptr, indices)


def sorted_rows(lam: Lam) -> Lam | None:
    """A copy whose rows rise; or None if an index is repeated or out of range."""
    require_memory(lam.indices.nbytes, "a copy of the matrix with sorted rows")
    n, indptr, indices = lam.n_links, lam.indptr, np.empty_like(lam.indices)
    shift = max(n - 1, 1).bit_length()

    def sort_blocks(first_row: int, last_row: int) -> bool:
        for start, stop in pairwise(_cuts(indptr, first_row, last_row)):
            if not len(columns := lam.indices[indptr[start] : indptr[stop]]):
                continue
            if columns.min() < 0 or columns.max() >= n:
                return False
            word: Any = np.uint32 if (stop - start) << shift <= 2**32 else np.uint64
            rows = np.arange(stop - start, dtype=word) << word(shift)
            keys = rows.repeat(np.diff(indptr[start : stop + 1]))
            np.bitwise_or(keys, columns, out=keys, dtype=word, casting="unsafe")
            keys.sort()
            if (keys[1:] == keys[:-1]).any():
                return False
            sorted_columns = indices[indptr[start] : indptr[stop]]
            np.bitwise_and(keys, word(2**shift - 1), out=sorted_columns, casting="unsafe")
        return True

    is_sound = all(over_spans(sort_blocks, split_range(n, len(indices))))
    return Lam(indptr, indices) if is_sound else None


def mirrored(lam: Lam) -> Lam:
    rows = row_of_each_entry(lam.indptr)
    return rows_of_entries([(rows, lam.indices), (lam.indices, rows)], lam.n_links)


def row_of_each_entry(indptr: HostArray) -> HostArray:
    return np.arange(len(indptr) - 1, dtype=np.int32).repeat(np.diff(indptr))


def _cuts(indptr: HostArray, first_row: int, last_row: int) -> list[int]:
    """Runs of rows with half a block of entries, whose keys mostly fit in 32 bits."""
    goals = np.arange(indptr[first_row], indptr[last_row], _BLOCK // 2, dtype=indptr.dtype)
    return [first_row, *(first_row + indptr[first_row:last_row].searchsorted(goals)), last_row]


def _halves(keys: HostArray) -> HostArray:
    return keys.view(np.int32).reshape(-1, 2)


def _fill(keys: HostArray, rows: HostArray, columns: HostArray) -> None:
    def fill_blocks(start: int, stop: int) -> None:
        for first in range(start, stop, _BLOCK):
            block = slice(first, min(first + _BLOCK, stop))
            halves = _halves(keys[block])
            halves[:, _UPPER], halves[:, _LOWER] = rows[block], columns[block]

    over_spans(fill_blocks, split_range(len(keys), len(keys)))


def _sort(keys: HostArray) -> None:
    """Split at medians until each thread has a span, and then sort those."""
    spans = [(0, len(keys))]
    while len(split_range(len(keys), len(keys))) > len(spans) and len(spans) < thread_count():
        over_spans(lambda start, stop: keys[start:stop].partition((stop - start) // 2), spans)
        spans = [half for a, b in spans for half in pairwise((a, (a + b) // 2, b))]
    over_spans(lambda start, stop: keys[start:stop].sort(), spans)
