"""Rows that join vertices numbered from 1, as in Pajek and DIMACS."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..._base.machine import require_memory
from ..._graph import HostArray
from ..options import line_error
from .cells import Row, Splitter, is_whole_number, shown
from .columns import read_columns

_BYTES_PER_EDGE = 56


def read_numbered_pairs(
    blocks: Iterable[bytes], splitter: Splitter, n: int, tag: str = ""
) -> HostArray:
    """The first two cells of each row, after its `tag` if there is one, counted from 0."""
    start = 1 if tag else 0
    expected = f"{tag} and two vertices" if tag else "two vertices"
    parts = [np.empty((0, 2), np.int32)]
    total = 0

    def keep(pairs: HostArray) -> None:
        nonlocal total
        total += len(pairs)
        require_memory(_BYTES_PER_EDGE * total, f"a list of over {total:,} edges")
        parts.append(pairs.astype(np.int32).reshape(-1, 2))

    def pair_in(row: Row) -> list[int]:
        if len(row.cells) < start + 2 or (tag and row.cells[0] != tag):
            raise unreadable(row, f"expected {expected}")
        return [vertex_in(row, cell, n) for cell in row.cells[start : start + 2]]

    def take_arrays(first: Row, arrays: list[Any]) -> bool:
        if tag and isinstance(arrays[0], np.ndarray):
            return False
        if not all(isinstance(array, np.ndarray) for array in arrays[start:]):
            return False
        pairs = np.column_stack(arrays[start:])
        if not 1 <= pairs.min() <= pairs.max() <= n:
            return False
        if tag and arrays[0].unique().to_pylist() != [tag]:
            return False
        keep(pairs - 1)
        return True

    def take_rows(rows: list[Row]) -> None:
        keep(np.array(list(map(pair_in, rows))))

    read_columns(blocks, splitter, range(start + 2), take_rows, take_arrays)
    return np.concatenate(parts)


def vertex_in(row: Row, cell: str, n: int) -> int:
    if not is_whole_number(cell) or not 1 <= int(cell) <= n:
        raise unreadable(row, f"{cell[:30]!r} is not a vertex from 1 to {n}")
    return int(cell) - 1


def unreadable(row: Row, cause: str) -> Exception:
    return line_error(row.line, f"cannot read {shown(row.cells)}: {cause}")
