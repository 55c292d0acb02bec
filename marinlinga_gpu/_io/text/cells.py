"""Splitting text into rows of cells. This is the grammar; `columns.py` does the same faster."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from sys import intern
from typing import Any, NamedTuple

from ..._errors import InvalidGraphError, line_error

SPACES = " "
_LONGEST_QUOTE = 1 << 17
_WIDE_ROW = 16
_LINE = re.compile(r"[^\r\n]*+(?:\r\n?|\n)?")
_QUOTED = r'"((?:[^"{0}]++|"")*+)"'
# Brackets up to four deep, as in the names of an iterated line graph.
_TUPLE = r"\((?:[^()\r\n]++)?+\)"
for _ in range(3):
    _TUPLE = rf"\((?:[^()\r\n]++|{_TUPLE})*+\)"
TUPLE = re.compile(_TUPLE)


class Dialect(NamedTuple):
    """How lines become cells.

    Attributes:
        delimiter: One character, or `SPACES` for any run of white space.
        comments: What a comment line starts with.
        has_hash_names: Whether `#` and `%` start a comment only before a space or a sign.
        has_tuples: Whether round brackets hold a cell together.
        arrow: What stands between two names in place of the delimiter, if anything.
        is_bracketed: Whether each row is in brackets.
    """

    delimiter: str = SPACES
    comments: tuple[str, ...] = ("#", "%")
    has_hash_names: bool = False
    has_tuples: bool = False
    arrow: str = ""
    is_bracketed: bool = False

    @property
    def separator(self) -> str | None:
        """The delimiter as `str.split` takes it."""
        return None if self.delimiter == SPACES else self.delimiter

    def is_comment(self, line: str) -> bool:
        line = line.lstrip()
        is_name = self.has_hash_names and (line[1:2].isalnum() or line[1:2] == "_")
        return line.startswith(self.comments) and not is_name


class Row(NamedTuple):
    """`line` is its number in its source, which counts in `unit`s."""

    line: int
    cells: list[str]
    starts_quoted: bool = False
    unit: str = "line"

    @property
    def place(self) -> str:
        return f"{self.unit} {self.line}"

    def cell(self, column: int) -> str:
        """The cell in that column, which is empty beyond the row's end."""
        if column >= len(self.cells):
            return ""
        return self.cells[column]

    def error(self, message: str) -> InvalidGraphError:
        return InvalidGraphError(f"{self.place}: {message}")


class Block(NamedTuple):
    """Some columns of a run of rows.

    Attributes:
        columns: Each is a list, an array of NumPy's numbers, or an array of Arrow's text.
        unlike_rows: The rows to check. Any other is as wide as one of them, and has no gap.
        row_at: Gives any of its rows, for a closer look.
    """

    columns: list[Any]
    unlike_rows: list[Row]
    row_at: Callable[[int], Row]


def block_of_rows(rows: list[Row], columns: Sequence[int]) -> Block:
    return Block([[row.cell(column) for row in rows] for column in columns], rows, rows.__getitem__)


def is_whole_number(cell: str) -> bool:
    """Whether the cell is digits alone, and few enough for 64 bits."""
    return cell.isdecimal() and len(cell) < 19


def shown(cells: list[str]) -> str:
    return repr(" ".join(cells).strip()[:60])


class Splitter:
    """Splits one stretch of whole lines after another.

    Attributes:
        line: The number of the next line.
        unfinished: A row whose quote is still open.
        comments: The first few comments, split as rows.
    """

    def __init__(self, dialect: Dialect, line: int = 1) -> None:
        self.dialect = dialect
        self.line = line
        self.unfinished = ""
        self.comments: list[Row] = []

    def rows_of(self, blocks: Iterable[bytes]) -> Iterator[Row]:
        for block in blocks:
            yield from self.split(block.decode())
        self.finish()

    def split(self, text: str) -> Iterator[Row]:
        """The rows that are neither blank nor comments. Cells are trimmed outside their quotes."""
        dialect = self.dialect
        separator = dialect.separator
        text = self.unfinished + text
        self.unfinished = ""
        if dialect.arrow:
            text = text.replace(dialect.arrow, dialect.delimiter)
        start = 0
        while start < len(text):
            line = _LINE.match(text, start)[0]  # type: ignore[index]
            stop = start + len(line)
            n_lines = 1
            if dialect.is_comment(line):
                self._keep_comment(line)
                cells = []
            elif dialect.arrow or dialect.is_bracketed:
                found, _ = self._split_carefully(_undressed(line, dialect), 0)
                cells = found or []
            elif '"' in line or (dialect.has_tuples and "(" in line):
                found, stop = self._split_carefully(text, start)
                if found is None:
                    self._leave_unfinished(text[start:])
                    return
                cells = found
                n_lines = len(_LINE.findall(text, start, stop)) - 1
            elif separator is None:
                cells = line.split()
            else:
                cells = list(map(str.strip, line.split(separator)))
            if any(cells) or (cells and '""' in line):
                if len(cells) > _WIDE_ROW:  # a table's few values then cost only their pointers
                    cells = list(map(intern, cells))
                yield Row(self.line, cells, line.startswith('"'))
            start = stop
            self.line += n_lines

    def finish(self) -> None:
        if self.unfinished:
            raise line_error(self.line, "cannot read its quotes: one is never closed")

    def _leave_unfinished(self, text: str) -> None:
        self.unfinished = text
        if len(text) > _LONGEST_QUOTE:
            self.finish()

    def _keep_comment(self, line: str) -> None:
        cells = [cell.strip() for cell in line.strip().split(self.dialect.separator)]
        if len(self.comments) < 100 and cells:
            self.comments.append(Row(self.line, cells))

    def _split_carefully(self, text: str, start: int) -> tuple[list[str] | None, int]:
        """The cells of the row at `start`, or None if a quote is still open; and the row's end."""
        pattern = _cell_pattern(self.dialect.delimiter, self.dialect.has_tuples)
        is_spaced = self.dialect.delimiter == SPACES
        cells = []
        cell = pattern.match(text, start)
        while cell:
            quoted, plain, end = cell.groups()
            if quoted is not None:
                cells.append(quoted.replace('""', '"'))
            elif plain or not is_spaced:
                cells.append(plain.strip())
            start = cell.end()
            if end is not None:
                return cells, start
            # Attributes or a remark fill the rest of the line, with quotes of their own.
            if is_spaced and len(cells) > 2 and cells[-1].startswith(("{", "#")):
                return cells, _LINE.match(text, start).end()  # type: ignore[union-attr]
            cell = pattern.match(text, start)
        if not is_spaced and not self.dialect.arrow and _OPEN_QUOTE.fullmatch(text, start):
            return None, start
        raise line_error(self.line, "cannot read its quotes")


_OPEN_QUOTE = re.compile(r'\s*+"(?:[^"]++|"")*+')


@cache
def _cell_pattern(delimiter: str, has_tuples: bool) -> re.Pattern[str]:
    """A quoted cell or a plain one, and then the end of the line or a delimiter."""
    if delimiter == SPACES:
        blank = r"[^\S\r\n]"
        plain = r'(?!")\S*+'
        quoted = _QUOTED.format(r"\r\n")
        after = rf"(?<={blank})"
    else:
        after = re.escape(delimiter)
        blank = rf"[^\S\r\n{after}]"
        plain = rf'(?!")[^\r\n{after}]*+'
        quoted = _QUOTED.format("")
    if has_tuples:
        plain = f"{_TUPLE}|{plain}"
    return re.compile(rf"{blank}*+(?:{quoted}|({plain})){blank}*+(?:(\r\n?|\n|\Z)|{after})")


def _undressed(line: str, dialect: Dialect) -> str:
    """A row without the brackets around it, or the attributes and semicolon after an arrow."""
    line = line.strip().rstrip(";,")
    if dialect.is_bracketed and is_in_brackets(line):
        return line[1:-1]
    if not dialect.is_bracketed and line.endswith("]") and " [" in line:
        line, _, _ = line.rpartition(" [")
    return line


def is_in_brackets(line: str) -> bool:
    return line[:1] + line[-1:] in ("()", "[]")
