"""Excel and OpenDocument sheets, whose rows are then read as those of a CSV file are.

The parser holds a sheet as a full rectangle, and ends its process if that does not fit. So it runs
in a child.
"""

import io
import json

from .._base.machine import require_memory
from .._errors import InvalidGraphError, note
from .._file_graph import FileGraph
from .._options import Options
from .child import convert_apart
from .source import Source
from .tables import read_table
from .tables.table import Table
from .text.cells import Row

_BYTES_PER_CHARACTER = 16
_FAR_CELL = "; a sheet is held whole, out to its farthest cell, so delete any stray one"


def read_spreadsheet(source: Source, options: Options) -> FileGraph:
    text = convert_apart(as_json, source.rewindable().read(), options.variable, _FAR_CELL)
    require_memory(_BYTES_PER_CHARACTER * len(text), "the sheet")
    name, has_dates, rows = json.loads(text)
    if has_dates:
        note("some cells are dates or times, which a spreadsheet may have made of names")
    table = Table([Row(line, cells, unit="row") for line, cells in rows if any(cells)])
    if not table.rows:
        raise InvalidGraphError("the file holds no rows")
    return read_table(table, options)._read_as(variable=name)


def as_json(data: bytes, variable: str | None) -> bytes:
    """The sheet's name; whether any name is a date; and each filled row, after its number."""
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    names = book.sheet_names
    if variable in names:
        names = [variable]
    sheets = {name: book.get_sheet_by_name(name) for name in names}
    filled = [name for name, sheet in sheets.items() if sheet.height]
    if variable not in (None, *sheets) or len(filled) > 1:
        raise InvalidGraphError(
            f"the file has the sheets {', '.join(filled)}; name one with --variable"
        )
    if not filled:
        raise InvalidGraphError("the file holds no rows")
    cells = sheets[filled[0]].to_python(skip_empty_area=False)
    rows = [(line, row) for line, row in enumerate(cells, 1) if row.count("") < len(row)]
    first_cells = (cell for _, row in rows for cell in row[:2])
    has_dates = not all(isinstance(cell, str | int | float) for cell in first_cells)
    texts = [(line, [_as_text(cell) for cell in row]) for line, row in rows]
    return json.dumps([filled[0], has_dates, texts]).encode()


def _as_text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**63:
        return str(int(cell))
    return str(cell).strip()
