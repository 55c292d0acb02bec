"""The first rows of a file, from which its layout is decided, and the way to the rest."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from ..._base.machine import require_memory
from ..source import Source, count_lines
from ..text.cells import SPACES, Dialect, Row, Splitter
from ..text.columns import read_columns
from .dialect import choose_dialect

TakeRows = Callable[[list[Row]], None]
TakeArrays = Callable[[Row, list[Any]], bool]
_LEAST_ROWS = 60
_BYTES_PER_CELL = 4
_SPLIT_AT_ONCE = 1 << 15
_ABOVE_ANY_QUOTE = re.compile(r'(?:[ \t]*+[#%].*+\n?|[^"\n]*+\n)*+')


class Sample:
    """Rows that are all there already, as a spreadsheet's are.

    Attributes:
        rows: The first rows, or all of them if it `is_whole`.
        comments: The first comments.
        preamble: The start of the text, where comments may declare things.
    """

    def __init__(self, rows: list[Row]) -> None:
        self.rows = rows
        self.is_whole = True
        self.dialect = Dialect(",")
        self.preamble = ""
        self.comments: list[Row] = []

    @property
    def is_spaced(self) -> bool:
        return self.dialect.delimiter == SPACES

    def extend_to_whole(self, most_rows: int) -> bool:
        """Take in the rest, unless that makes more rows. Returns `is_whole`."""
        return self.is_whole

    def other_rows(self) -> Iterator[Row]:
        return iter(())

    def read_rest(
        self, columns: Sequence[int], take_rows: TakeRows, take_arrays: TakeArrays
    ) -> None:
        """Hand over the other rows, as `read_columns` does."""

    def is_cut_short(self) -> bool:
        """Whether the last line, which has been read, has no end."""
        return False


class TextSample(Sample):
    def __init__(self, source: Source, delimiter: str | None) -> None:
        super().__init__([])
        self.preamble = _ABOVE_ANY_QUOTE.match(source.head_text[:2000])[0]  # type: ignore[index]
        self.dialect = choose_dialect(source.head_text, delimiter)
        self._splitter = Splitter(self.dialect)
        self.comments = self._splitter.comments
        self._blocks = source.blocks(keep_line_ends=True)
        self._last_byte = b""
        self._waiting: list[bytes] = []
        self.is_whole = False
        self._take(self._next_block())
        while not self.is_whole and (len(self.rows) < _LEAST_ROWS or source.is_short):
            self._take(self._next_block())

    def extend_to_whole(self, most_rows: int) -> bool:
        lines = len(self.rows) + sum(map(count_lines, self._waiting))
        while not self.is_whole and lines <= 2 * most_rows:  # there may be blank lines between
            block = next(self._blocks, None)
            if block:
                self._waiting.append(block)
                lines += count_lines(block)
            else:
                while not self.is_whole:
                    self._take(self._next_block())
        return self.is_whole

    def other_rows(self) -> Iterator[Row]:
        return self._splitter.rows_of(iter(self._next_block, None))

    def read_rest(
        self, columns: Sequence[int], take_rows: TakeRows, take_arrays: TakeArrays
    ) -> None:
        read_columns(iter(self._next_block, None), self._splitter, columns, take_rows, take_arrays)

    def is_cut_short(self) -> bool:
        return self._last_byte not in b"\r\n"

    def _next_block(self) -> bytes | None:
        block = self._waiting.pop(0) if self._waiting else next(self._blocks, None)
        if block:
            self._last_byte = block[-1:]
        return block

    def _take(self, block: bytes | None) -> None:
        if block is None:
            self._splitter.finish()
            self.is_whole = True
            return
        # A block is far longer than a sample, so only its start is split.
        cut = block.find(b"\n", _SPLIT_AT_ONCE, -1) + 1
        if cut:
            self._waiting.insert(0, block[cut:])
            block = block[:cut]
        self.rows += self._splitter.split(block.decode())
        if self.rows:
            cells = len(self.rows) * len(self.rows[-1].cells)
            require_memory(_BYTES_PER_CELL * cells, f"a table of over {cells:,} cells")
