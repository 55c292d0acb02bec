"""Reading a few columns of a long text in constant memory, with PyArrow's parser.

PyArrow gets only stretches on which it must agree with `cells.py`. Any other stretch is halved
until it is short, and then goes through that grammar, which also finds the line of an error.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from ..source import SAMPLE_BYTES, count_lines
from .cells import SPACES, Row, Splitter

_SHORT = SAMPLE_BYTES // 4
_QUOTE, _NEWLINE, _RETURN, _SPACE = b'"\n\r '
_ODD_SPACE = re.compile(r"[^\S \t\r\n]")
_TABS_TO_SPACES = bytes.maketrans(b"\t\r", b"  ")


def read_columns(
    blocks: Iterable[bytes],
    splitter: Splitter,
    columns: Sequence[int],
    take_rows: Callable[[list[Row]], None],
    take_arrays: Callable[[Row, list[Any]], bool],
) -> None:
    """Hand over all rows in order: as rows, or as Arrow arrays of the `columns`.

    `take_arrays` also gets the first of its rows, whose width they all have. If it returns False,
    it gets the same rows again in smaller pieces, or `take_rows` does.
    """
    for block in blocks:
        # Old Macs end lines with a return alone.
        pieces = [block if b"\n" in block or b'"' in block else block.replace(b"\r", b"\n")]
        while pieces:
            piece = pieces.pop()
            cut = piece.rfind(b"\n", 0, len(piece) // 2) + 1 or piece.find(b"\n", 0, -1) + 1
            if len(piece) <= _SHORT or not cut:
                take_rows(list(splitter.split(piece.decode())))
            elif (parsed := _parse(piece, splitter, columns)) and take_arrays(*parsed):
                splitter.line += count_lines(piece)
            else:
                pieces += piece[cut:], piece[:cut]
    splitter.finish()


def _parse(
    piece: bytes, splitter: Splitter, columns: Sequence[int]
) -> tuple[Row, list[Any]] | None:
    dialect = splitter.dialect
    if splitter.unfinished or dialect.has_tuples or dialect.is_bracketed or piece[-1] != _NEWLINE:
        return None
    if dialect.arrow:
        if b";" in piece or b"[" in piece or b"," in piece:
            return None
        piece = piece.replace(dialect.arrow.encode(), dialect.delimiter.encode())
    has_quotes = b'"' in piece
    if dialect.delimiter == SPACES and (piece := _single_spaced(piece, has_quotes)) == b"":
        return None
    if _has_comment(piece, dialect.comments) or (
        has_quotes and not _is_well_quoted(piece, dialect.delimiter)
    ):
        return None
    first_line = piece[: piece.find(b"\n")].decode()
    first = next(Splitter(dialect._replace(arrow=""), splitter.line).split(first_line), None)
    if first is None or len(first.cells) <= max(columns):
        return None

    import pyarrow as pa
    from pyarrow import compute, csv

    names = [str(column) for column in columns]
    try:
        table = csv.read_csv(
            pa.py_buffer(piece),
            csv.ReadOptions(column_names=list(map(str, range(len(first.cells))))),
            csv.ParseOptions(delimiter=dialect.delimiter),
            csv.ConvertOptions(
                check_utf8=False,
                column_types=dict.fromkeys(names, pa.string()),
                include_columns=names,
            ),
        )
    except pa.ArrowInvalid:
        return None
    arrays = [column.combine_chunks() for column in table.columns]
    if dialect.delimiter != SPACES and _may_be_padded(piece, dialect.delimiter):
        trimmed = [compute.utf8_trim_whitespace(array) for array in arrays]
        if has_quotes and any(a.nbytes != b.nbytes for a, b in zip(arrays, trimmed, strict=True)):
            return None
        arrays = trimmed
    is_filled = all(compute.min(compute.binary_length(array)).as_py() for array in arrays)
    return (first, arrays) if is_filled else None


def _may_be_padded(piece: bytes, delimiter: str) -> bool:
    blanks = (blank for blank in b" \t\x0b\x0c\x1c\x1d\x1e\x1f" if blank != ord(delimiter))
    return not piece.isascii() or any(blank in piece for blank in blanks)


def _has_comment(piece: bytes, marks: Sequence[str]) -> bool:
    """Whether a line might start with a mark, perhaps after some white space."""
    if not (present := [mark.encode() for mark in marks if mark.encode() in piece]):
        return False
    characters = np.frombuffer(b"\n" + piece, np.uint8)
    firsts = characters[1:][(characters[:-1] == _NEWLINE) | (characters[:-1] == _RETURN)]
    is_blank = (firsts <= _SPACE) & (firsts != _NEWLINE) & (firsts != _RETURN)
    is_odd = not piece.isascii() and _ODD_SPACE.search(piece.decode())
    return bool(is_odd or is_blank.any() or np.isin(firsts, [mark[0] for mark in present]).any())


def _single_spaced(piece: bytes, has_quotes: bool) -> bytes:
    """The same cells with one space between them; or nothing, if that is not simple."""
    if b"\r" in piece:
        piece = piece.replace(b"\r\n", b"\n")
    has_odd_space = any(odd in piece for odd in b"\r\x0b\x0c\x1c\x1d\x1e\x1f")
    if has_odd_space or (not piece.isascii() and _ODD_SPACE.search(piece.decode())):
        return b""
    spaced = piece.translate(_TABS_TO_SPACES) if b"\t" in piece else piece
    characters = np.frombuffer(spaced, np.uint8)
    is_space = characters == _SPACE
    is_gap = is_space | (characters == _NEWLINE)
    if is_space[0] or (is_gap[1:] & is_gap[:-1]).any():
        characters = characters[~(is_space & np.append(is_gap[1:], True))]
        after_newline = np.append(True, characters[:-1] == _NEWLINE)
        spaced = characters[~(after_newline & (characters == _SPACE))].tobytes()
    return b"" if has_quotes and spaced != piece else spaced


def _is_well_quoted(piece: bytes, delimiter: str) -> bool:
    """Whether quotes come only around whole cells, each on one line, or doubled inside them."""
    characters = np.frombuffer(piece, np.uint8)
    quotes = np.flatnonzero(characters == _QUOTE)
    borders = [ord(delimiter), _NEWLINE, _RETURN, _QUOTE]
    line_ends = np.flatnonzero((characters == _NEWLINE) | (characters == _RETURN))
    return (
        not (quotes.searchsorted(line_ends) & 1).any()
        and bool(np.isin(characters[quotes[0::2] - 1], borders).all())
        and bool(np.isin(characters[quotes[1::2] + 1], borders).all())
    )
