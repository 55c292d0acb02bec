"""Parquet and spreadsheets, whose rows are then read as those of a CSV file are."""

import re
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import IO, Any

from .._errors import InvalidGraphError
from .._machine import require_memory
from .delimited import read_rows
from .delimited.sample import Sample, TakeArrays, TakeRows
from .file_graph import FileGraph
from .options import Options, note
from .source import Source
from .text.cells import Row
from .text.names import integers_or_text

_SAMPLE_ROWS, _BATCH_ROWS = 2000, 1 << 19
_BYTES_PER_CELL = 100


def read_parquet(source: Source, options: Options) -> FileGraph:
    from pyarrow import parquet

    sample = _ParquetSample(parquet.ParquetFile(source.rewindable()), options)
    return read_rows(sample, replace(options, header=True))


def read_spreadsheet(source: Source, options: Options) -> FileGraph:
    from python_calamine import CalamineWorkbook

    if source.zipped_format:
        _require_room_for_sheets(source.rewindable())
    book = CalamineWorkbook.from_filelike(source.rewindable())
    sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
    filled = [name for name, sheet in sheets.items() if sheet.height]
    if options.variable not in (None, *sheets) or (options.variable is None and len(filled) > 1):
        raise InvalidGraphError(
            f"the file has the sheets {', '.join(filled)}; name one with --variable"
        )
    if not filled:
        raise InvalidGraphError("the file holds no rows")
    cells = sheets[options.variable or filled[0]].to_python(skip_empty_area=False)
    rows = [Row(line, list(map(_as_text, row))) for line, row in enumerate(cells, 1)]
    if any(not isinstance(cell, str | int | float) for row in cells for cell in row[:2]):
        note("some cells are dates or times, which a spreadsheet may have made of names")
    return read_rows(Sample([row for row in rows if any(row.cells)]), options)


class _ParquetSample(Sample):
    """The names of the columns are line 1."""

    def __init__(self, file: Any, options: Options) -> None:
        self._file, self._names = file, file.schema_arrow.names
        self._order = list(range(len(self._names)))
        index = (file.schema_arrow.pandas_metadata or {}).get("index_columns", [])
        if not options.columns:  # pandas stores its index last, where a CSV file has it first
            self._order.sort(key=lambda column: self._names[column] not in index)
        header = [re.sub(r"^__index_level_\d+__$", "", self._names[k]) for k in self._order]
        super().__init__([Row(1, header)])
        self._take(max(_SAMPLE_ROWS, len(header) + 8))

    def _take(self, count: int) -> None:
        require_memory(
            _BYTES_PER_CELL * min(count, self._file.metadata.num_rows) * len(self._names),
            "the table",
        )
        for batch in self._file.iter_batches(count):
            self.rows += self._rows_of(batch.select(self._order), len(self.rows) + 1)
            if len(self.rows) > count:
                break
        self.is_whole = len(self.rows) > self._file.metadata.num_rows

    def read_rest(
        self, columns: Sequence[int], take_rows: TakeRows, take_arrays: TakeArrays
    ) -> None:
        import pyarrow as pa

        line, names = 2, [self._names[self._order[column]] for column in columns]
        for whole in (
            self._file.iter_batches(_BATCH_ROWS, columns=names) if not self.is_whole else ()
        ):
            batch = whole.select(names).slice(max(len(self.rows) + 1 - line, 0))
            line += len(whole)
            arrays = [a if pa.types.is_integer(a.type) else a.cast(pa.string()) for a in batch]
            if not len(batch):
                continue
            is_filled = not any(map(_has_gap, arrays))
            if not (is_filled and take_arrays(self.rows[-1], [*map(integers_or_text, arrays)])):
                rows = self._rows_of(batch, line - len(batch))
                take_rows([Row(r.line, _spread(r.cells, columns)) for r in rows])

    @staticmethod
    def _rows_of(batch: Any, line: int) -> Iterator[Row]:
        import pyarrow as pa

        columns = [
            (a.cast(pa.string()) if pa.types.is_floating(a.type) else a).to_pylist() for a in batch
        ]
        for place, cells in enumerate(zip(*columns, strict=True), line):
            yield Row(place, ["" if cell is None else str(cell) for cell in cells])


def _has_gap(array: Any) -> bool:
    import pyarrow as pa
    from pyarrow import compute

    is_text = pa.types.is_string(array.type)
    return bool(array.null_count) or (
        is_text and not compute.min(compute.binary_length(array)).as_py()
    )


def _spread(cells: list[str], columns: Sequence[int]) -> list[str]:
    by_column = dict(zip(columns, cells, strict=True))
    return [by_column.get(column, "") for column in range(max(columns) + 1)]


def _as_text(cell: object) -> str:
    is_whole = isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**63
    return str(int(cell)) if is_whole else str(cell).strip()  # type: ignore[call-overload]


def _require_room_for_sheets(file: IO[bytes]) -> None:
    """A sheet is held as a full rectangle, and its parser would end the process if that failed."""
    with zipfile.ZipFile(file) as archive:
        require_memory(4 * sum(m.file_size for m in archive.infolist()), "unpacking the file")
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                text = archive.read(name)
                letters = set(re.findall(rb'<c r="([A-Z]{1,3})', text)) or {b"A"}
                width = max(
                    sum((c - 64) * 26**k for k, c in enumerate(word[::-1])) for word in letters
                )
                height = max(map(int, re.findall(rb'<row r="(\d{1,9})', text)), default=1)
                require_memory(
                    _BYTES_PER_CELL * width * height, f"a sheet of {height:,} by {width:,} cells"
                )
