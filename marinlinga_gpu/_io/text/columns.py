"""Reading a few columns of a long text in constant memory, with PyArrow's parser.

PyArrow gets only stretches on which it must agree with `cells.py`. Any other stretch is halved
until it is short, and then goes through that grammar, which also finds the line of an error.
"""

import codecs
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..._base.threads import map_ahead
from ..._graph import HostArray
from ..quick.pairs import scan_pairs
from ..source import SAMPLE_BYTES, count_lines
from .cells import SPACES, Block, Dialect, Row, Splitter, block_of_rows
from .names import has_empty_text, integers_or_text, plain_length, values_of

_SHORT = SAMPLE_BYTES // 4
_QUOTE, _NEWLINE, _RETURN, _SPACE = b'"\n\r '
_ODD_SPACE = re.compile(r"[^\S \t\r\n]")
_TABS_TO_SPACES = bytes.maketrans(b"\t\r", b"  ")


class _Parsed(NamedTuple):
    first_cells: list[str]
    arrays: list[Any]
    n_lines: int


def blocks_of_text(
    pieces: Iterable[bytes], splitter: Splitter, columns: Sequence[int], size: int = 0
) -> Iterator[Block]:
    """These columns of all rows, in order. `size` is that of the whole text, if it is known."""
    dialect = splitter.dialect

    def parse(piece: bytes) -> tuple[bytes, _Parsed | None]:
        return piece, _parse(piece, dialect, columns, size)

    for parsed_piece in map_ahead(parse, map(_with_newlines, pieces)):
        waiting = [parsed_piece]
        while waiting:
            piece, parsed = waiting.pop()
            cut = _start_of_middle_line(piece)
            if parsed and not splitter.unfinished:
                yield _block_of(parsed, piece, Splitter(dialect, splitter.line))
                splitter.line += parsed.n_lines
            elif len(piece) <= _SHORT or not cut:
                yield block_of_rows(list(splitter.split(piece.decode())), columns)
            else:
                waiting += [parse(piece[cut:]), parse(piece[:cut])]
    splitter.finish()


def _block_of(parsed: _Parsed, piece: bytes, splitter: Splitter) -> Block:
    first = Row(splitter.line, parsed.first_cells)
    all_rows = cache(lambda: list(splitter.split(piece.decode())))
    return Block(parsed.arrays, [first], lambda place: all_rows()[place])


def _with_newlines(block: bytes) -> bytes:
    """The block with newlines for its line ends, as old Macs use a return alone."""
    if b"\n" in block or b'"' in block:
        return block
    return block.replace(b"\r", b"\n")


def _start_of_middle_line(piece: bytes) -> int:
    """Where a line near the middle starts, or 0 if there is only one line."""
    newline = piece.rfind(b"\n", 0, len(piece) // 2)
    if newline < 0:
        newline = piece.find(b"\n", 0, -1)
    return newline + 1


def _parse(piece: bytes, dialect: Dialect, columns: Sequence[int], size: int) -> _Parsed | None:
    pair = scan_pairs(piece, dialect, size) if sorted(columns) == [0, 1] else None
    if pair:
        chosen = [pair[column] for column in columns]
        return _Parsed([str(own[0]) for own in pair], chosen, len(pair[0]))
    if len(piece) <= _SHORT:
        return None
    piece = _as_plain_csv(piece, dialect)
    if not piece:
        return None
    first_line = piece[: piece.find(b"\n")].decode()
    if 16 * len(first_line) > len(piece):  # too few rows to pay for setting up their columns
        return None
    splitter = Splitter(dialect._replace(arrow=""))
    first = next(splitter.split(first_line), None)
    if first is None or len(first.cells) <= max(columns):
        return None
    width = len(first.cells)
    if width == len(columns):
        integers = _plain_integers(piece, dialect.delimiter, columns)
        if integers:
            return _Parsed(first.cells, integers, len(integers[0]))
    arrays = _trimmed_text(piece, dialect.delimiter, width, columns)
    if arrays is None or any(map(has_empty_text, arrays)):
        return None
    return _Parsed(first.cells, list(map(integers_or_text, arrays)), count_lines(piece))


def _as_plain_csv(piece: bytes, dialect: Dialect) -> bytes:
    """The same cells in a form on which Arrow agrees with the grammar; or else nothing."""
    if dialect.has_tuples or dialect.is_bracketed or piece[-1] != _NEWLINE:
        return b""
    if dialect.arrow:
        if b";" in piece or b"[" in piece or b"," in piece:
            return b""
        piece = piece.replace(dialect.arrow.encode(), dialect.delimiter.encode())
    has_quotes = b'"' in piece
    if dialect.delimiter == SPACES:
        piece = _single_spaced(piece, has_quotes)
    if not piece or _has_comment(piece, dialect.comments):
        return b""
    if has_quotes and not _is_well_quoted(piece, dialect.delimiter):
        return b""
    return piece


def _plain_integers(piece: bytes, delimiter: str, columns: Sequence[int]) -> list[HostArray] | None:
    """The columns, if the piece is no longer than their plainest digits and a mark after each."""
    if b"x" in piece or b"X" in piece or not piece[:1].isdigit():  # hexadecimal may be as short
        return None
    arrays = _by_arrow(piece, delimiter, len(columns), columns, "int32")
    if arrays is None:
        return None
    values = [values_of(array, np.int32) for array in arrays]
    marks = len(values) * len(values[0])
    if b"\r" in piece:
        marks += piece.count(b"\r\n")
    if sum(map(plain_length, values)) + marks != len(piece):
        return None
    return values


def _trimmed_text(
    piece: bytes, delimiter: str, width: int, columns: Sequence[int]
) -> list[Any] | None:
    from pyarrow import compute

    arrays = _by_arrow(piece, delimiter, width, columns, "string")
    if arrays is None or delimiter == SPACES or not _may_be_padded(piece, delimiter):
        return arrays
    trimmed = [compute.utf8_trim_whitespace(array) for array in arrays]
    was_padded = any(a.nbytes != b.nbytes for a, b in zip(arrays, trimmed, strict=True))
    if was_padded and b'"' in piece:  # the spaces may have been inside quotes
        return None
    return trimmed


def _by_arrow(
    piece: bytes, delimiter: str, width: int, columns: Sequence[int], type: str
) -> list[Any] | None:
    import pyarrow as pa
    from pyarrow import csv

    if piece.startswith(codecs.BOM_UTF8):  # which here is part of a name, and Arrow would drop
        return None
    names = list(map(str, columns))
    every_name = list(map(str, range(width)))
    types = dict.fromkeys(names, type)
    try:
        table = csv.read_csv(
            pa.py_buffer(piece),
            csv.ReadOptions(column_names=every_name, use_threads=False, block_size=len(piece)),
            csv.ParseOptions(delimiter=delimiter),
            csv.ConvertOptions(
                check_utf8=False, column_types=types, include_columns=names, null_values=[]
            ),
        )
    except pa.ArrowInvalid:
        return None
    return [column.combine_chunks() for column in table.columns]


def _may_be_padded(piece: bytes, delimiter: str) -> bool:
    blanks = (blank for blank in b" \t\x0b\x0c\x1c\x1d\x1e\x1f" if blank != ord(delimiter))
    return not piece.isascii() or any(blank in piece for blank in blanks)


def _has_comment(piece: bytes, marks: Sequence[str]) -> bool:
    """Whether a line might start with a mark, perhaps after some white space."""
    present = [mark.encode() for mark in marks if mark.encode() in piece]
    if not present:
        return False
    characters = np.frombuffer(b"\n" + piece, np.uint8)
    firsts = characters[1:][(characters[:-1] == _NEWLINE) | (characters[:-1] == _RETURN)]
    is_blank = (firsts <= _SPACE) & (firsts != _NEWLINE) & (firsts != _RETURN)
    is_mark = np.isin(firsts, [mark[0] for mark in present])
    return _has_wide_space(piece) or bool((is_blank | is_mark).any())


def _has_wide_space(piece: bytes) -> bool:
    """Whether text that is not ASCII has white space other than the usual four."""
    return not piece.isascii() and _ODD_SPACE.search(piece.decode()) is not None


def _single_spaced(piece: bytes, has_quotes: bool) -> bytes:
    """The same cells with one space between them; or nothing, if that is not simple."""
    if b"\r" in piece:
        piece = piece.replace(b"\r\n", b"\n")
    has_odd_space = any(odd in piece for odd in b"\r\x0b\x0c\x1c\x1d\x1e\x1f")
    if has_odd_space or _has_wide_space(piece):
        return b""
    spaced = piece
    if b"\t" in piece:
        spaced = piece.translate(_TABS_TO_SPACES)
    characters = np.frombuffer(spaced, np.uint8)
    is_space = characters == _SPACE
    is_gap = is_space | (characters == _NEWLINE)
    if is_space[0] or (is_gap[1:] & is_gap[:-1]).any():
        before_gap = np.append(is_gap[1:], True)
        characters = characters[~(is_space & before_gap)]
        after_newline = np.append(True, characters[:-1] == _NEWLINE)
        spaced = characters[~(after_newline & (characters == _SPACE))].tobytes()
    if has_quotes and spaced != piece:
        return b""
    return spaced


def _is_well_quoted(piece: bytes, delimiter: str) -> bool:
    """Whether quotes come only around whole cells, each on one line, or doubled inside them."""
    characters = np.frombuffer(piece, np.uint8)
    quotes = np.flatnonzero(characters == _QUOTE)
    borders = [ord(delimiter), _NEWLINE, _RETURN, _QUOTE]
    line_ends = np.flatnonzero((characters == _NEWLINE) | (characters == _RETURN))
    ends_in_quotes = quotes.searchsorted(line_ends) & 1
    if ends_in_quotes.any():
        return False
    before_opening = characters[quotes[0::2] - 1]
    after_closing = characters[quotes[1::2] + 1]
    return bool(np.isin(before_opening, borders).all() and np.isin(after_closing, borders).all())
