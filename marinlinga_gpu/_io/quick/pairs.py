"""Lines of just two plain integers, which is what most edge lists are; and numbering those."""

import re
from functools import lru_cache, partial

import numpy as np

from ..._backends.choice import pays_to_compile
from ..._base.edges import number_ids
from ..._base.threads import map_ahead, run_together
from ..._graph import HostArray
from ..source import SAMPLE_BYTES
from ..text.cells import SPACES, Dialect

_FIRST_LINE = re.compile(rb"\d{1,9}([^\d\r\n])\d{1,9}(\r?\n)")
_NUMBER = rb"(?:[1-9]\d{0,8}+|0)"
_BEYOND_NINE_DIGITS = 10**9
_BYTES_PER_NUMBER = 6
_PADDING = bytes(32)


def scan_pairs(piece: bytes, dialect: Dialect, size: int = 0) -> list[HostArray] | None:
    """The two columns, if all lines are like the first; `size` is that of the whole text.

    It gives None too where Arrow is the one to ask: for a long piece, if Numba does not pay.
    """
    marks = _marks_of(piece, dialect)
    if marks is None:
        return None
    if len(piece) > SAMPLE_BYTES:
        pays = pays_to_compile(max(size, len(piece)) // _BYTES_PER_NUMBER)
        return _by_compiled_loop(piece, *marks) if pays else None
    if not are_plain_pairs(piece, dialect):
        return None
    separator, _ = marks
    numbers = np.fromstring(piece.replace(separator, b" "), np.int32, sep=" ")
    return [numbers[0::2], numbers[1::2]]


@lru_cache(1)  # as a short file's one piece is asked about twice
def are_plain_pairs(piece: bytes, dialect: Dialect) -> bool:
    """Whether each line of a short piece is two integers with no sign and no leading zero."""
    marks = _marks_of(piece, dialect)
    if marks is None:
        return False
    separator, line_end = marks
    line = _NUMBER + re.escape(separator) + _NUMBER + line_end
    return re.fullmatch(b"(?:%s)*+" % line, piece) is not None


def _marks_of(piece: bytes, dialect: Dialect) -> tuple[bytes, bytes] | None:
    """The separator and the line end, if the first line is two integers in this dialect."""
    first_line = _FIRST_LINE.match(piece)
    if not first_line or dialect.arrow or dialect.is_bracketed or not piece.endswith(b"\n"):
        return None
    separator, line_end = first_line.groups()
    is_space = dialect.delimiter == SPACES and separator == b"\t"
    if separator != dialect.delimiter.encode() and not is_space:
        return None
    return separator, line_end


def _by_compiled_loop(piece: bytes, separator: bytes, line_end: bytes) -> list[HostArray] | None:
    from ..compiled.scanning import count_newlines, scan_alike

    text = np.frombuffer(bytearray().join([piece, _PADDING]), np.uint8)
    tail = np.frombuffer(bytearray(line_end + _PADDING), np.uint8)[: len(line_end)]
    firsts, seconds = np.empty((2, count_newlines(text)), np.int32)
    if not scan_alike(text, ord(separator), tail, 0, _BEYOND_NINE_DIGITS, firsts, seconds):
        return None
    return [firsts, seconds]


def number_in_parts(parts: list[HostArray]) -> tuple[HostArray, HostArray]:
    """What `number_ids` gives for these integers, one part after another."""
    starts = np.cumsum([0, *map(len, parts)]).tolist()
    total = starts[-1]
    is_usual = all(part.dtype == np.int32 for part in parts) and pays_to_compile(total)
    ranges = list(map_ahead(lambda part: (part.min(), part.max()), parts)) if is_usual else []
    if not is_usual or np.min(ranges) < 0 or np.max(ranges) >= 4 * total:
        return number_ids(np.concatenate([np.empty(0, np.int32), *parts]))
    from ..compiled.entries import mark_present

    is_present = np.zeros(int(np.max(ranges)) + 1, bool)
    run_together(*(partial(mark_present, part, is_present) for part in parts))
    distinct = np.flatnonzero(is_present)
    place_of_id = np.cumsum(is_present, dtype=np.int32) - 1
    has_no_gap = distinct[-1] - distinct[0] < len(distinct)
    numbers = np.empty(total, np.int32)

    def fill(part: HostArray, start: int) -> None:
        own = numbers[start : start + len(part)]
        if has_no_gap:
            np.subtract(part, int(distinct[0]), out=own)
        else:
            place_of_id.take(part, out=own, mode="clip")

    run_together(*(partial(fill, *placed) for placed in zip(parts, starts, strict=False)))
    return distinct, numbers
