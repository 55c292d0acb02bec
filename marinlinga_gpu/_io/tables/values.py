"""Tables whose cells are values and no typed text: arrays, lists, records and frames."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from ..._base.names import as_text, is_missing
from ..._errors import InvalidGraphError
from ..._gate.objects import is_a
from ..._graph import HostArray
from ..text.cells import Block, Row
from .table import Table

_SAMPLE_ROWS = 2000
_MOST_SAMPLED_CELLS = 1 << 15


class ValueTable(Table, ABC):
    """`names` are those of the columns, if there are any. Its rows count from `first`, in `unit`s.

    Attributes:
        n_index_columns: How many of the last columns are the levels of a pandas index.
    """

    n_index_columns = 0

    def __init__(
        self, names: list[Any] | None, shape: tuple[int, int], unit: str = "row", first: int = 0
    ) -> None:
        super().__init__([], has_names=names is not None)
        self.n_rows, self.width = shape
        self._unit, self._first = unit, first
        if names is not None:
            self.rows.append(Row(first - 1, list(map(str, names)), unit=unit))
        n_sampled = min(_SAMPLE_ROWS, _MOST_SAMPLED_CELLS // max(self.width, 1) + 1)
        self.rows += self._rows_at(slice(0, n_sampled))
        self.is_whole = self.n_rows <= n_sampled

    @abstractmethod
    def column(self, place: int, rows: slice) -> Any:
        """Some of a column, as NumPy's numbers, as Arrow's text with no gap, or as a list."""

    def cells(self) -> Any:
        """All of them, in a form that the gate takes as a matrix."""
        columns = [as_list(self.column(place, slice(None))) for place in range(self.width)]
        return np.array(columns, object).T

    def blocks(self, start: int, columns: Sequence[int]) -> Iterator[Block]:
        first_row = start - 1 if self.has_names else start

        def row_at(place: int) -> Row:
            (row,) = self._rows_at(slice(first_row + place, first_row + place + 1))
            return row

        yield Block([self.column(place, slice(first_row, None)) for place in columns], [], row_at)

    def _rows_at(self, places: slice) -> list[Row]:
        columns = [map(_as_cell, as_list(self.column(k, places))) for k in range(self.width)]
        numbered = enumerate(zip(*columns, strict=True), self._first + places.start)
        return [Row(number, list(cells), unit=self._unit) for number, cells in numbered]


class ArrayTable(ValueTable):
    def __init__(self, array: HostArray, unit: str = "row") -> None:
        self._array = array
        super().__init__(None, (array.shape[0], array.shape[1]), unit)

    def column(self, place: int, rows: slice) -> Any:
        return _of_numpy(np.asarray(self._array[rows, place]))

    def cells(self) -> HostArray:
        return self._array


class ListTable(ValueTable):
    """Rows that are sequences. A short one lacks its last cells."""

    def __init__(self, rows: Sequence[Any], first: int = 0) -> None:
        self._lists = rows
        widths = set(map(len, rows))
        self.is_ragged = len(widths) > 1
        super().__init__(None, (len(rows), max(widths, default=0)), first=first)

    def column(self, place: int, rows: slice) -> list[Any]:
        return [row[place] if place < len(row) else None for row in self._lists[rows]]

    def cells(self) -> Sequence[Any]:
        return self._lists


class RecordTable(ValueTable):
    """Rows that name their own fields: mappings, named tuples, or those of a structured array."""

    def __init__(self, rows: Sequence[Any], first: int = 0) -> None:
        self._records = [_as_mapping(place, row) for place, row in enumerate(rows, first)]
        self._keys = list(dict.fromkeys(key for record in self._records for key in record))
        super().__init__(self._keys, (len(rows), len(self._keys)), "record", first)

    def column(self, place: int, rows: slice) -> list[Any]:
        key = self._keys[place]
        return [record.get(key) for record in self._records[rows]]


class PandasTable(ValueTable):
    def __init__(self, frame: Any) -> None:
        self.frame = frame
        levels = ["" if name is None else name for name in frame.index.names]
        self.n_index_columns = len(levels)
        names = [*frame.columns, *levels]
        super().__init__(names, (len(frame), len(names)))

    def column(self, place: int, rows: slice) -> Any:
        level = place - self.frame.shape[1]
        if level >= 0:
            cells = self.frame.index[rows].get_level_values(level)
        else:
            cells = self.frame.iloc[rows, place]
        if isinstance(cells.dtype, np.dtype) and cells.dtype.kind in "iuf":
            return _of_numpy(cells.to_numpy())
        return cells.tolist()


class ArrowTable(ValueTable):
    """Any table that speaks Arrow's stream protocol, as those of polars do."""

    def __init__(self, source: Any) -> None:
        import pyarrow as pa

        try:
            self._table = pa.table(source)
        except (pa.ArrowException, TypeError) as error:
            raise InvalidGraphError(f"this {type(source).__name__} is no table: {error}") from None
        super().__init__(self._table.column_names, self._table.shape)

    def column(self, place: int, rows: slice) -> Any:
        import pyarrow as pa

        cells = _in_one_piece(self._table.column(place)[rows])
        if cells.null_count:
            return cells.to_pylist()
        if pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type):
            return _of_numpy(cells.to_numpy())
        return cells if pa.types.is_large_string(cells.type) else cells.to_pylist()


def is_frame(source: Any) -> bool:
    if is_a(source, "pandas", "DataFrame"):
        return True
    return hasattr(source, "__arrow_c_stream__") and len(getattr(source, "shape", ())) != 1


def are_records(items: Sequence[Any] | HostArray) -> bool:
    """Whether the items name their fields.

    Named tuples may stand among plain ones, and are then rows like them.
    """
    if not len(items):
        return False
    if isinstance(items[0], tuple):
        return all(map(_is_record, items))
    return _is_record(items[0])


def table_of(source: Any) -> ValueTable:
    """The adapter for a frame, records, an array or a list of rows."""
    if is_a(source, "polars", "LazyFrame"):
        raise InvalidGraphError("a LazyFrame holds no edges yet; pass edges.collect()")
    if is_a(source, "pandas", "DataFrame"):
        return PandasTable(source)
    if is_frame(source):
        return ArrowTable(source)
    if isinstance(source, np.ndarray) and source.ndim == 2:
        is_masked = hasattr(source, "mask") and np.ma.is_masked(source)
        return ListTable(source.tolist()) if is_masked else ArrayTable(source)
    if isinstance(source, list | tuple | np.ndarray):
        rows: Any = source
        if are_records(rows):
            return RecordTable(rows)
        if all(isinstance(row, list | tuple | np.ndarray) for row in rows):
            return ListTable(rows)
    raise InvalidGraphError(
        f"expected a path, a frame, records or rows, and this {type(source).__name__} is none"
    )


def as_list(column: Any) -> list[Any]:
    """The cells of any form of column, as Python's own values."""
    if isinstance(column, list):
        return column
    return column.tolist()


def _of_numpy(cells: HostArray) -> Any:
    """The cells of a NumPy column. Whole floats become integers, as a file would hold them."""
    if cells.dtype.kind == "f":
        is_whole = (np.abs(cells) < 2.0**53) & (cells == cells.round())
        return cells.astype(np.int64) if is_whole.all() else cells
    if cells.dtype.kind in "iu":
        return cells
    if cells.dtype.kind == "S":
        cells = cells.astype(str)
    return cells.tolist()


def _as_cell(value: object) -> str:
    """A value as text. A geometry or an array may be slow to spell out, so its type stands in."""
    if isinstance(value, str):
        return value
    if is_missing(value):
        return ""
    if isinstance(value, Real | tuple):
        return as_text(value)
    return type(value).__name__


def _is_record(row: object) -> bool:
    if isinstance(row, np.void):
        return row.dtype.names is not None
    return isinstance(row, Mapping) or hasattr(row, "_asdict")


def _as_mapping(place: int, row: Any) -> Mapping[Any, Any]:
    if isinstance(row, Mapping):
        return row
    if not _is_record(row):
        raise InvalidGraphError(f"record {place} is {row!r:.60}, and no record like the first")
    if isinstance(row, np.void):
        return dict(zip(row.dtype.names or (), row.item(), strict=True))
    return row._asdict()


def _in_one_piece(column: Any) -> Any:
    """An Arrow column as one array, with categories spelt out, and with one type for all text."""
    import pyarrow as pa

    is_coded = pa.types.is_dictionary(column.type)
    cell_type = column.type.value_type if is_coded else column.type
    if cell_type in (pa.string(), pa.string_view()):
        cell_type = pa.large_string()
    pieces = [pa.array([], cell_type)]
    for chunk in column.chunks:
        if is_coded:
            pieces.append(chunk.dictionary.cast(cell_type).take(chunk.indices))
        else:
            pieces.append(chunk.cast(cell_type))
    return pa.concat_arrays(pieces)
