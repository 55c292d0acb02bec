"""Parquet, whose rows are then read as those of a CSV file are."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from .._base.machine import require_memory
from .._file_graph import FileGraph
from .._graph import EdgeList
from .._options import Options
from . import stamp
from .source import Source
from .tables import as_file_graph, content_of
from .tables.table import Table
from .text.cells import Block, Row, block_of_rows
from .text.names import has_empty_text, integers_or_text

_SAMPLE_ROWS = 2000
_BATCH_ROWS = 1 << 19
_BYTES_PER_CELL = 100


def read_parquet(source: Source, options: Options) -> FileGraph:
    from pyarrow import parquet

    file = parquet.ParquetFile(source.rewindable(), page_checksum_verification=True)
    table = _ParquetTable(file, options)
    facts = file.schema_arrow.metadata or {}
    version = facts.get(stamp.KEY.encode())
    content = content_of(table, options)
    if version and isinstance(content, EdgeList) and content.links is not None:
        kind = facts.get(stamp.KIND_KEY.encode(), b"")
        stamp.require_known(version.decode(), kind.decode())
        # A root of our own, whose links keep their type.
        content = content._replace(links=file.read(["link"])["link"].to_pylist())
    return as_file_graph(content, options)


class _ParquetTable(Table):
    """Its rows count from 1."""

    def __init__(self, file: Any, options: Options) -> None:
        self._file, self._names = file, file.schema_arrow.names
        self._order = list(range(len(self._names)))
        index = (file.schema_arrow.pandas_metadata or {}).get("index_columns", [])
        if not options.columns:  # pandas stores its index last, where a CSV file has it first
            self._order.sort(key=lambda column: self._names[column] not in index)
        header = [re.sub(r"^__index_level_\d+__$", "", self._names[k]) for k in self._order]
        super().__init__([Row(0, header, unit="row")], has_names=True)
        self._take(max(_SAMPLE_ROWS, len(header) + 8))

    def _take(self, count: int) -> None:
        n_cells = min(count, self._file.metadata.num_rows) * len(self._names)
        require_memory(_BYTES_PER_CELL * n_cells, "the table")
        for batch in self._file.iter_batches(count):
            self.rows += self._rows_of(batch.select(self._order), len(self.rows))
            if len(self.rows) > count:
                break
        self.is_whole = len(self.rows) > self._file.metadata.num_rows

    def blocks(self, start: int, columns: Sequence[int]) -> Iterator[Block]:
        yield from super().blocks(start, columns)
        if self.is_whole:
            return
        names = [self._names[self._order[column]] for column in columns]
        n_read = 0
        for whole in self._file.iter_batches(_BATCH_ROWS, columns=names):
            n_in_sample = max(len(self.rows) - 1 - n_read, 0)
            batch = whole.select(names).slice(n_in_sample)
            if len(batch):
                yield self._block_of(batch, n_read + n_in_sample + 1, columns)
            n_read += len(whole)

    def _block_of(self, batch: Any, first: int, columns: Sequence[int]) -> Block:
        def rows_in(part: Any, line: int) -> list[Row]:
            rows = self._rows_of(part, line)
            return [row._replace(cells=_spread(row.cells, columns)) for row in rows]

        arrays = list(map(_as_names, batch))
        if any(map(_has_gap, arrays)):
            return block_of_rows(rows_in(batch, first), columns)
        cells = list(map(integers_or_text, arrays))
        return Block(cells, [], lambda place: rows_in(batch.slice(place, 1), first + place)[0])

    @staticmethod
    def _rows_of(batch: Any, line: int) -> Iterator[Row]:
        columns = [_as_names(array).to_pylist() for array in batch]
        for place, cells in enumerate(zip(*columns, strict=True), line):
            yield Row(place, ["" if cell is None else str(cell) for cell in cells], unit="row")


def _has_gap(array: Any) -> bool:
    import pyarrow as pa

    if array.null_count:
        return True
    return pa.types.is_string(array.type) and has_empty_text(array)


def _spread(cells: list[str], columns: Sequence[int]) -> list[str]:
    by_column = dict(zip(columns, cells, strict=True))
    return [by_column.get(column, "") for column in range(max(columns) + 1)]


def _as_names(array: Any) -> Any:
    """The one rule for the sample and the rest: Arrow's integers or text, with nulls for gaps."""
    import pyarrow as pa
    from pyarrow import compute

    types = pa.types
    if types.is_dictionary(array.type):
        array = array.dictionary_decode()
    if types.is_integer(array.type):
        return array
    if types.is_floating(array.type):
        return compute.if_else(compute.is_nan(array), None, array).cast(pa.string())
    if types.is_string(array.type) or types.is_large_string(array.type):
        return array.cast(pa.string())
    return pa.array(list(map(_as_name, array.to_pylist())), pa.string())


def _as_name(cell: object) -> str | None:
    if cell is None:
        return None
    if not isinstance(cell, bytes):
        return str(cell)
    text = cell.decode(errors="backslashreplace")
    if text.isprintable() and "\\" not in text:
        return text
    return f"\\x{cell.hex()}"
