"""The one kind of table that every source of rows gives. It decides nothing."""

from collections.abc import Iterator, Sequence
from typing import Self

from ..spreadsheet import EXACT_NOTICE
from ..text.cells import SPACES, Block, Dialect, Row, block_of_rows


class Table:
    """Rows of text that are all there already, as a spreadsheet's are. Other sources subclass it.

    Attributes:
        rows: The first rows as text, each of which knows its place; or all, if it `is_whole`.
        has_names: Whether the source names its columns. Their names are then the first row.
        dialect: How the lines of a text were split.
        comments: The first comments of a text.
        preamble: The start of a text, where comments may declare things.
    """

    def __init__(self, rows: list[Row], has_names: bool = False) -> None:
        self.rows = rows
        self.has_names = has_names
        self.is_whole = True
        self.dialect = Dialect(",")
        self.comments: list[Row] = []
        self.preamble = ""

    @property
    def is_spaced(self) -> bool:
        return self.dialect.delimiter == SPACES

    @property
    def is_exact(self) -> bool:
        """Whether we wrote the file, so that no name in it is to be doubted."""
        return self.preamble.startswith(EXACT_NOTICE)

    def blocks(self, start: int, columns: Sequence[int]) -> Iterator[Block]:
        """These columns of all rows from the index `start`. They can be asked for once."""
        yield block_of_rows(self.rows[start:], columns)

    def other_rows(self) -> Iterator[Row]:
        """Those after `rows`, in place of `blocks`."""
        return iter(())

    def extend_to_whole(self, most_rows: int) -> bool:
        """Take in the rest as `rows`, unless that makes more. Returns `is_whole`."""
        return self.is_whole

    def anew(self) -> Self | None:
        """The table, ready to give its blocks again; or None, if its source is a pipe."""
        return self

    def is_cut_short(self) -> bool:
        """Whether the last line, which has been read, has no end."""
        return False
