"""One view of the tables of pandas, polars, Arrow and NumPy, and of lists of records."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._errors import InvalidGraphError
from .endpoints import Columns
from .names import NamedEdges, lacks_endpoint, number_pairs
from .objects import is_a


class Frame(ABC):
    """Columns under a `header`, with `n_rows` in each."""

    header: list[Any]
    n_rows: int

    @abstractmethod
    def column(self, place: int, most: int | None = None) -> list[Any]:
        """Its cells, or the first so many."""

    @abstractmethod
    def code_for_each_once(self, columns: Columns) -> str:
        """What the caller would write to keep one of each edge that is listed both ways."""

    def edges(self, columns: Columns) -> NamedEdges:
        return number_pairs(zip(*map(self.column, columns), strict=True))


class PandasFrame(Frame):
    """With `with_index`, the levels of the index come first, as in the frame's CSV file."""

    def __init__(self, frame: Any, with_index: bool = False) -> None:
        self._levels = 0
        self._frame = frame
        if with_index:
            self._levels = frame.index.nlevels
            self._frame = frame.reset_index(allow_duplicates=True)
        self.header = list(self._frame.columns)
        self.n_rows = len(frame)

    def column(self, place: int, most: int | None = None) -> list[Any]:
        return self._frame.iloc[:most, place].tolist()

    def code_for_each_once(self, columns: Columns) -> str:
        source, target = map(self._code_for, columns)
        return f"edges[{source} < {target}]"

    def edges(self, columns: Columns) -> NamedEdges:
        import pandas as pd

        ends = self._frame.iloc[:, list(columns)]
        # Columns of different types would be rounded to floats together.
        are_alike = ends.dtypes.iloc[0] == ends.dtypes.iloc[1]
        cells = ends.to_numpy(None if are_alike else object)
        ids, names = pd.factorize(cells.ravel())
        if (ids < 0).any():
            raise lacks_endpoint(int(np.argmax(ids < 0)) // 2)
        return NamedEdges(ids.reshape(-1, 2), names.tolist())

    def _code_for(self, place: int) -> str:
        if place < self._levels:
            return f"edges.index.get_level_values({place})"
        return f"edges.iloc[:, {place - self._levels}]"


class ArrowFrame(Frame):
    """Any table that speaks Arrow's stream protocol, as those of polars do."""

    def __init__(self, source: Any) -> None:
        import pyarrow as pa

        try:
            self._table = pa.table(source)
        except (pa.ArrowException, TypeError) as error:
            raise InvalidGraphError(f"this {type(source).__name__} is no table: {error}") from None
        self._is_polars = is_a(source, "polars", "DataFrame")
        self.header, self.n_rows = self._table.column_names, self._table.num_rows

    def column(self, place: int, most: int | None = None) -> list[Any]:
        return self._table.column(place)[:most].to_pylist()

    def code_for_each_once(self, columns: Columns) -> str:
        source, target = columns
        if self._is_polars:
            return f"edges.filter(edges[:, {source}] < edges[:, {target}])"
        # Arrow cannot filter every type of text.
        rows = f"zip(*pyarrow.table(edges).select([{source}, {target}]).to_pydict().values())"
        return f"[(a, b) for a, b in {rows} if a < b]"

    def edges(self, columns: Columns) -> NamedEdges:
        import pyarrow as pa

        sources, targets = (_plain(self._table.column(place)) for place in columns)
        is_usual = pa.types.is_integer(sources.type) or pa.types.is_large_string(sources.type)
        has_gaps = sources.null_count or targets.null_count
        if sources.type != targets.type or has_gaps or not is_usual:
            return super().edges(columns)
        coded = pa.concat_arrays([sources, targets]).dictionary_encode()
        ids = coded.indices.to_numpy().reshape(2, -1).T
        return NamedEdges(np.ascontiguousarray(ids), coded.dictionary.to_pylist())


class Records(Frame):
    """Rows that name their own fields: mappings, named tuples, or those of a structured array."""

    def __init__(self, rows: Sequence[Any]) -> None:
        self._rows = [_as_mapping(place, row) for place, row in enumerate(rows)]
        self.header = list(dict.fromkeys(key for row in self._rows for key in row))
        self.n_rows = len(rows)

    def column(self, place: int, most: int | None = None) -> list[Any]:
        key = self.header[place]
        return [row.get(key) for row in self._rows[:most]]

    def code_for_each_once(self, columns: Columns) -> str:
        source, target = (self.header[place] for place in columns)
        frame = "pandas.DataFrame(edges)"
        return f"{frame}[lambda rows: rows[{source!r}] < rows[{target!r}]]"


def is_record(row: Any) -> bool:
    if isinstance(row, np.void):
        return row.dtype.names is not None
    return isinstance(row, Mapping) or hasattr(row, "_asdict")


def _as_mapping(place: int, row: Any) -> Mapping[Any, Any]:
    if isinstance(row, Mapping):
        return row
    if not is_record(row):
        raise InvalidGraphError(f"edge {place} is {row!r:.60}, and no record like the first")
    if isinstance(row, np.void):
        return dict(zip(row.dtype.names or (), row.item(), strict=True))
    return row._asdict()


def _plain(column: Any) -> Any:
    """In one piece, with categories spelt out, and with one type for all text."""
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
