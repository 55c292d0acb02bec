"""Canonical rows from entries in any order, by NumPy's vectorised sort on all threads.

An entry is sorted as one integer key, with its row above its column. Nothing here needs Numba.
"""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from .._graph import HostArray, Lam, index_type_for
from .arrays import starts_of
from .machine import require_memory, thread_count
from .threads import interruptibly, over_spans, split_range

_BLOCK = 1 << 16  # entries whose keys stay in the cache
_LOWER, _UPPER = (0, 1) if np.little_endian else (1, 0)


def rows_of_entries(parts: Sequence[tuple[HostArray, HostArray]], n: int) -> Lam:
    """The pattern of all these `(rows, columns)`, which are in range. Repeats count once."""
    total = sum(len(rows) for rows, _ in parts)
    require_memory(12 * total, f"sorting {total:,} entries")
    keys = np.empty(total, np.int64)
    offset = 0
    for rows, columns in parts:
        _fill(keys[offset : offset + len(rows)], rows, columns)
        offset += len(rows)
    interruptibly(partial(_sort, keys), 4 * total)

    def has_repeat(start: int, stop: int) -> bool:
        span = keys[max(start - 1, 0) : stop]
        return bool((span[1:] == span[:-1]).any())

    if any(over_spans(has_repeat, split_range(total, total))):
        keys = keys[np.append(True, keys[1:] != keys[:-1])]
    indptr = np.empty(n + 1, index_type_for(len(keys)))
    indices = np.empty(len(keys), np.int32)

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
    n, indptr = lam.n_links, lam.indptr
    indices = np.empty_like(lam.indices)
    shift = max(n - 1, 1).bit_length()

    def sort_blocks(first_row: int, last_row: int) -> bool:
        for start, stop in pairwise(_cuts(indptr, first_row, last_row)):
            columns = lam.indices[indptr[start] : indptr[stop]]
            if not len(columns):
                continue
            if columns.min() < 0 or columns.max() >= n:
                return False
            n_keys = (stop - start) << shift
            word: Any = np.uint32 if n_keys <= 2**32 else np.uint64
            rows = np.arange(stop - start, dtype=word) << word(shift)
            keys = rows.repeat(np.diff(indptr[start : stop + 1]))
            np.bitwise_or(keys, columns, out=keys, dtype=word, casting="unsafe")
            keys.sort()
            if (keys[1:] == keys[:-1]).any():
                return False
            sorted_columns = indices[indptr[start] : indptr[stop]]
            np.bitwise_and(keys, word(2**shift - 1), out=sorted_columns, casting="unsafe")
        return True

    if not all(over_spans(sort_blocks, split_range(n, len(indices)))):
        return None
    return Lam(indptr, indices)


def mirrored(lam: Lam) -> Lam:
    rows = row_of_each_entry(lam.indptr)
    return rows_of_entries([(rows, lam.indices), (lam.indices, rows)], lam.n_links)


def row_of_each_entry(indptr: HostArray) -> HostArray:
    lengths = indptr[1:] - indptr[:-1]
    return np.arange(len(lengths), dtype=np.int32).repeat(lengths)


def _cuts(indptr: HostArray, first_row: int, last_row: int) -> list[int]:
    """Where to cut the rows into runs of half a block of entries.

    The keys of such a run mostly fit in 32 bits.
    """
    goals = np.arange(indptr[first_row], indptr[last_row], _BLOCK // 2, dtype=indptr.dtype)
    cuts = first_row + indptr[first_row:last_row].searchsorted(goals)
    return [first_row, *cuts, last_row]


def _halves(keys: HostArray) -> HostArray:
    return keys.view(np.int32).reshape(-1, 2)


def _fill(keys: HostArray, rows: HostArray, columns: HostArray) -> None:
    def fill_blocks(start: int, stop: int) -> None:
        for first in range(start, stop, _BLOCK):
            block = slice(first, min(first + _BLOCK, stop))
            halves = _halves(keys[block])
            halves[:, _UPPER] = rows[block]
            halves[:, _LOWER] = columns[block]

    over_spans(fill_blocks, split_range(len(keys), len(keys)))


def _sort(keys: HostArray) -> None:
    """Split at medians until each thread has a span, and then sort those."""

    def split(start: int, stop: int) -> list[tuple[int, int]]:
        half = (stop - start) // 2
        keys[start:stop].partition(half)
        return [(start, start + half), (start + half, stop)]

    def sort(start: int, stop: int) -> None:
        keys[start:stop].sort()

    n_tasks = len(split_range(len(keys), len(keys)))
    spans = [(0, len(keys))]
    while len(spans) < n_tasks and len(spans) < thread_count():
        spans = [half for halves in over_spans(split, spans) for half in halves]
    over_spans(sort, spans)


def rows_of_cells(cells: HostArray, sizes: HostArray) -> Lam:
    """The one LAM of square matrices of these sizes, from their cells one after another."""
    row_starts = starts_of(np, sizes.repeat(sizes))
    first_columns = starts_of(np, sizes)[:-1].repeat(sizes)
    places = np.flatnonzero(cells != 0)
    indptr = places.searchsorted(row_starts)
    offsets = row_starts[:-1] - first_columns
    indices = places - offsets.repeat(np.diff(indptr))
    return Lam(indptr.astype(np.int32), indices.astype(np.int32))
