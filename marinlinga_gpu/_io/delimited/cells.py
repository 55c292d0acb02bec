"""Splitting text into rows of cells."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from ..options import line_error, note

SPACES = " "
MOST_TITLES = 4
_DELIMITERS = "\t;,|"
_COMMENTS = ("#", "%")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
# What a first cell looks like when spaces are the real delimiter: "1 2 0,5" or "a b {'w': 1, ...".
_SPACED_START = re.compile(r"\d+ +\d+( |$)|\S+ \S+ [{#]")


class Row(NamedTuple):
    line: int
    cells: list[str]


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def note_title(row: Row) -> None:
    note(f"skipped line {row.line} as a title: {' '.join(row.cells).strip()[:60]!r}")


def choose_delimiter(text: str) -> str:
    """The delimiter that most of the first rows have."""
    if declared := re.match(r'"?sep=(.)"?\n', text):  # Excel's way of saying it
        return declared[1]
    every_line = (found[0].strip(" ") for found in re.finditer(r".*\S.*", text))
    content = (line for line in every_line if not line.startswith(_COMMENTS))
    lines = [re.sub(r'"[^"]*"', "x", line) for line in islice(content, 100)]

    def votes(delimiter: str) -> int:
        splits = (line.rstrip(delimiter).partition(delimiter) for line in lines)
        return sum(bool(found) and not _SPACED_START.match(first) for first, found, _ in splits)

    best = max(_DELIMITERS, key=votes)
    filled = sum(bool(line.strip(_DELIMITERS)) for line in lines)
    return best if 2 * votes(best) >= max(filled, 1) else SPACES


def split_rows(text: str, delimiter: str) -> list[Row]:
    """The rows that are neither blank nor comments, with their cells trimmed."""
    lines = enumerate(io.StringIO(text), 1)
    rows: list[Row] = []
    for number, line in lines:
        if line.lstrip().startswith(_COMMENTS) or (number == 1 and re.match('"?sep=', line)):
            if rows and line.lstrip()[1:2].isalnum() and delimiter in line.strip():
                note(f"line {number} is taken as a comment; quote a name that starts with # or %")
            continue
        if '"' in line:
            cells = _split_quoted(number, line, lines, delimiter)
        else:
            cells = line.split(None if delimiter == SPACES else delimiter)
        if any(cells := [cell.strip() for cell in cells]):
            rows.append(Row(number, cells))
    # A spreadsheet saves the empty columns around and between its data.
    for column in reversed(range(len(rows[0].cells) if rows else 0)):
        if all(row.cells[column : column + 1] == [""] for row in rows):
            for row in rows:
                del row.cells[column]
    return rows


def _split_quoted(
    number: int, line: str, later: Iterator[tuple[int, str]], delimiter: str
) -> list[str]:
    def record() -> Iterator[str]:
        if delimiter == SPACES:
            yield line.replace("\t", " ").strip()
        else:
            yield re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', line)
            yield from (more for _, more in later)  # a quoted cell may go on for several lines

    try:
        return next(csv.reader(record(), delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error as error:
        raise line_error(number, f"cannot read its quotes ({error})") from None
