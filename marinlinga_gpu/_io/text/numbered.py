"""Rows that join vertices numbered from 1, as in Pajek and DIMACS."""

from collections.abc import Iterable

import numpy as np

from ..._base.machine import require_memory
from ..._errors import line_error
from ..._graph import HostArray
from .cells import Block, Row, Splitter, is_whole_number, shown
from .columns import blocks_of_text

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

    def pairs_in(block: Block) -> HostArray:
        if _is_plain(block, n, tag):
            return np.column_stack(block.columns[start:]) - 1
        places = range(len(block.columns[0]))
        return np.array([pair_in(block.row_at(place)) for place in places])

    for block in blocks_of_text(blocks, splitter, range(start + 2)):
        keep(pairs_in(block))
    return np.concatenate(parts)


def _is_plain(block: Block, n: int, tag: str) -> bool:
    """Whether its columns are any tag, and then integers from 1 to n."""
    *tags, sources, targets = block.columns
    for vertices in sources, targets:
        if not isinstance(vertices, np.ndarray) or not 1 <= vertices.min() <= vertices.max() <= n:
            return False
    return all(hasattr(own, "unique") and own.unique().to_pylist() == [tag] for own in tags)


def vertex_in(row: Row, cell: str, n: int) -> int:
    if not is_whole_number(cell) or not 1 <= int(cell) <= n:
        raise unreadable(row, f"{cell[:30]!r} is not a vertex from 1 to {n}")
    return int(cell) - 1


def unreadable(row: Row, cause: str) -> Exception:
    return line_error(row.line, f"cannot read {shown(row.cells)}: {cause}")
