"""Splitting text into rows of cells. This is the grammar; `columns.py` does the same faster."""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from sys import intern
from typing import NamedTuple

from ..options import line_error

SPACES = " "
_LONGEST_QUOTE = 1 << 17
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

    def is_comment(self, line: str) -> bool:
        line = line.lstrip()
        is_name = self.has_hash_names and (line[1:2].isalnum() or line[1:2] == "_")
        return line.startswith(self.comments) and not is_name


class Row(NamedTuple):
    line: int
    cells: list[str]
    starts_quoted: bool = False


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
        self.dialect, self.line, self.unfinished = dialect, line, ""
        self.comments: list[Row] = []

    def rows_of(self, blocks: Iterable[bytes]) -> Iterator[Row]:
        for block in blocks:
            yield from self.split(block.decode())
        self.finish()

    def split(self, text: str) -> Iterator[Row]:
        """The rows that are neither blank nor comments. Cells are trimmed outside their quotes."""
        dialect, start = self.dialect, 0
        separator = None if dialect.delimiter == SPACES else dialect.delimiter
        text, self.unfinished = self.unfinished + text, ""
        if dialect.arrow:
            text = text.replace(dialect.arrow, dialect.delimiter)
        while start < len(text):
            line = _LINE.match(text, start)[0]  # type: ignore[index]
            stop, lines = start + len(line), 1
            if dialect.is_comment(line):
                self._keep_comment(
                    Row(self.line, [c.strip() for c in line.strip().split(separator)])
                )
                cells = []
            elif dialect.arrow or dialect.is_bracketed:
                cells = self._split_carefully(_undressed(line, dialect), 0)[0] or []
            elif '"' in line or (dialect.has_tuples and "(" in line):
                found, stop = self._split_carefully(text, start)
                if found is None:
                    self.unfinished = text[start:]
                    return self.finish() if len(self.unfinished) > _LONGEST_QUOTE else None
                cells, lines = found, len(_LINE.findall(text, start, stop)) - 1
            else:
                cells = (
                    line.split() if separator is None else [*map(str.strip, line.split(separator))]
                )
            if any(cells) or (cells and '""' in line):
                # A table repeats a few values, which then cost only their pointers.
                cells = [*map(intern, cells)] if len(cells) > 16 else cells
                yield Row(self.line, cells, line.startswith('"'))
            start, self.line = stop, self.line + lines

    def finish(self) -> None:
        if self.unfinished:
            raise line_error(self.line, "cannot read its quotes: one is never closed")

    def _keep_comment(self, row: Row) -> None:
        if len(self.comments) < 100 and row.cells:
            self.comments.append(row)

    def _split_carefully(self, text: str, start: int) -> tuple[list[str] | None, int]:
        """The cells of the row at `start`, or None if a quote is still open; and the row's end."""
        pattern, cells = _cell_pattern(self.dialect.delimiter, self.dialect.has_tuples), []
        is_spaced = self.dialect.delimiter == SPACES
        while cell := pattern.match(text, start):
            quoted, plain, end = cell.groups()
            if quoted is not None or plain or not is_spaced:
                cells.append(plain.strip() if quoted is None else quoted.replace('""', '"'))
            start = cell.end()
            if is_spaced and len(cells) > 2 and cells[-1].startswith(("{", "#")) and end is None:
                return cells, _LINE.match(text, start).end()  # type: ignore[union-attr]
            if end is not None:
                return cells, start
        if not is_spaced and not self.dialect.arrow and _OPEN_QUOTE.fullmatch(text, start):
            return None, start
        raise line_error(self.line, "cannot read its quotes")


_OPEN_QUOTE = re.compile(r'\s*+"(?:[^"]++|"")*+')


@cache
def _cell_pattern(delimiter: str, has_tuples: bool) -> re.Pattern[str]:
    """A quoted cell or a plain one, and then the end of the line or a delimiter."""
    is_spaced, mark = delimiter == SPACES, re.escape(delimiter)
    blank = r"[^\S\r\n]" if is_spaced else rf"[^\S\r\n{mark}]"
    plain = r'(?!")\S*+' if is_spaced else rf'(?!")[^\r\n{mark}]*+'
    plain = f"{_TUPLE}|{plain}" if has_tuples else plain
    quoted = _QUOTED.format(r"\r\n" * is_spaced)
    after = rf"(?<={blank})" if is_spaced else mark
    return re.compile(rf"{blank}*+(?:{quoted}|({plain})){blank}*+(?:(\r\n?|\n|\Z)|{after})")


def _undressed(line: str, dialect: Dialect) -> str:
    """A row without the brackets around it, or the attributes and semicolon after an arrow."""
    line = line.strip().rstrip(";,")
    if dialect.is_bracketed:
        return line[1:-1] if line[:1] + line[-1:] in ("()", "[]") else line
    return line.rpartition(" [")[0] if line.endswith("]") and " [" in line else line
