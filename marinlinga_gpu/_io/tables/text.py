"""Text as a table: its first rows, from which its layout is decided, and the way to the rest."""

import re
from collections.abc import Iterator, Sequence

from ..._base.machine import require_memory
from ..quick.pairs import are_plain_pairs
from ..source import SAMPLE_BYTES, Source, count_lines
from ..text.cells import Block, Row, Splitter
from ..text.columns import blocks_of_text
from .dialect import choose_dialect
from .table import Table

_LEAST_ROWS = 60
_BYTES_PER_CELL = 4
# Enough for the least rows, if they are two integers each.
_ABOVE_PLAIN_PAIRS = 1280
_SPLIT_AT_ONCE = 1 << 15
_ABOVE_ANY_QUOTE = re.compile(r'(?:[ \t]*+[#%].*+\n?|[^"\n]*+\n)*+')


class TextTable(Table):
    def __init__(self, source: Source, delimiter: str | None) -> None:
        super().__init__([])
        self._source = source
        self._given_delimiter = delimiter
        self.preamble = _ABOVE_ANY_QUOTE.match(source.head_text[:2000])[0]  # type: ignore[index]
        self.dialect = choose_dialect(source.head_text, delimiter)
        self._splitter = Splitter(self.dialect)
        self.comments = self._splitter.comments
        self._blocks = source.blocks(keep_line_ends=True)
        self._last_byte = b""
        self._waiting: list[bytes] = []
        self.is_whole = False
        self._take_sample()

    def blocks(self, start: int, columns: Sequence[int]) -> Iterator[Block]:
        yield from super().blocks(start, columns)
        rest = iter(self._next_block, None)
        yield from blocks_of_text(rest, self._splitter, columns, self._source.least_size())

    def anew(self) -> "TextTable | None":
        if not self._source.can_restart:
            return None
        self._source.restart()
        return TextTable(self._source, self._given_delimiter)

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

    def is_cut_short(self) -> bool:
        return self._last_byte not in b"\r\n"

    def _take_sample(self) -> None:
        """Split the start of a text, or all of a short one. Of plain pairs, a few show all."""
        first = self._next_block() or b""
        cut = first.find(b"\n", _ABOVE_PLAIN_PAIRS) + 1
        if cut and len(first) <= SAMPLE_BYTES and are_plain_pairs(first[cut:], self.dialect):
            self._waiting.append(first[cut:])
            self._take(first[:cut])
            if len(self.rows) > _LEAST_ROWS and all(len(row.cells) == 2 for row in self.rows):
                return
        else:
            self._take(first)
        while not self.is_whole and (len(self.rows) < _LEAST_ROWS or self._source.is_short):
            self._take(self._next_block())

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
