"""Scanning lines that start with two plain integers. Any other byte ends a scan with a no.

Text is read a word of 8 bytes at a time, the first of which is the lowest. So it needs padding
after its last line.
"""

from numpy import uint8, uint64

from ..._base.compiled.intrinsics import load_word, lowest_bit, store_word
from ..._base.compiled.jit import compiled, inlined, signed
from ..._graph import HostArray

_NEWLINE, _RETURN = ord("\n"), ord("\r")
_RUN = 128
_NO_NUMBER = uint64(1 << 62)
_MOST_DIGITS = uint64(10)
_ONE, _WORD = uint64(1), uint64(8)
_ALL_BITS = uint64(0xFFFF_FFFF_FFFF_FFFF)
# These have the same value in each of their bytes.
_ONES = uint64(0x0101_0101_0101_0101)
_HIGH_BITS = uint64(0x8080_8080_8080_8080)
_ZERO_DIGITS = uint64(0x3030_3030_3030_3030)
_NEWLINES = uint64(0x0A0A_0A0A_0A0A_0A0A)
_PAST_NINE = uint64(0x7676_7676_7676_7676)  # added to 10 or more, it sets the high bit


@compiled
def count_newlines(text: HostArray) -> int:
    """How many there are. Counting a run in one byte lets a vector count many at once."""
    total = 0
    for start in range(0, len(text), _RUN):
        in_run = uint8(0)
        for place in range(uint64(start), uint64(min(start + _RUN, len(text)))):
            in_run = uint8(in_run + (text[place] == _NEWLINE))
        total += signed(in_run)
    return total


@compiled
def scan_alike(
    text: HostArray,
    separator: int,
    tail: HostArray,
    least: int,
    count: int,
    firsts: HostArray,
    seconds: HostArray,
) -> bool:
    """Whether each line is two of the `count` numbers from `least`, and then the same `tail`.

    The numbers, less `least`, go to `firsts` and `seconds`, which have an item for each line.
    `tail` ends in its only newline, and is a view of padded text.
    """
    at = first = uint64(0)
    start_before = head_length = uint64(0)
    for line in range(len(firsts)):
        # Lines in order mostly start as the one before, and comparing is quicker than parsing.
        start = at
        if not line or not _are_same(text, start, text, start_before, head_length):
            first, at = _read_index(text, start, least)
            if first >= uint64(count) or text[at] != separator:
                return False
            head_length = at + _ONE - start
        start_before = start
        second, at = _read_index(text, start + head_length, least)
        if second >= uint64(count) or not _are_same(text, at, tail, uint64(0), uint64(len(tail))):
            return False
        firsts[line] = first
        seconds[line] = second
        at += uint64(len(tail))
    return True


@compiled
def scan_with_cells(
    text: HostArray,
    separator: int,
    least: int,
    count: int,
    firsts: HostArray,
    seconds: HostArray,
    cells: HostArray,
    cell_starts: HostArray,
) -> bool:
    """The same, for lines that go on with a separator. The rest of each is appended to `cells`."""
    at = uint64(0)
    filled = uint64(0)
    cell_starts[0] = 0
    for line in range(len(firsts)):
        first, at = _read_index(text, at, least)
        if first >= uint64(count) or text[at] != separator:
            return False
        second, at = _read_index(text, at + _ONE, least)
        if second >= uint64(count) or text[at] != separator:
            return False
        firsts[line] = first
        seconds[line] = second
        length = _copy_to_newline(text, at + _ONE, cells, filled)
        at += length
        filled += length - uint64(text[at] == _RETURN)
        cell_starts[line + 1] = filled
        at += uint64(2)
    return True


@inlined
def _read_index(text: HostArray, at: uint64, least: int) -> tuple[uint64, uint64]:
    """The number at this place, less `least`, and the place after it.

    Unless it is from `least` up, with 1 to 10 digits and no leading zero, it comes out as huge.
    """
    digits = load_word(text, at) ^ _ZERO_DIGITS
    other_bytes = ((digits + _PAST_NINE) | digits) & _HIGH_BITS
    if other_bytes:
        length = lowest_bit(other_bytes) >> uint64(3)
        unused_bits = (uint64(64) - _WORD * length) & uint64(63)
        value = _value_of_digits(digits << unused_bits)
    else:
        length = _WORD
        value = _value_of_digits(digits)
        while length < _MOST_DIGITS and ord("0") <= text[at + length] <= ord("9"):
            value = uint64(10) * value + uint64(text[at + length] - ord("0"))
            length += _ONE
    has_leading_zero = (text[at] == ord("0")) & (length > _ONE)
    if has_leading_zero | (length == 0):
        value = _NO_NUMBER
    return value - uint64(least), at + length


@inlined
def _value_of_digits(digits: uint64) -> uint64:
    """The number whose 8 digits are these bytes. Each step joins neighbours into one."""
    twos = (digits * uint64(10) + (digits >> uint64(8))) & uint64(0x00FF_00FF_00FF_00FF)
    fours = (twos * uint64(100) + (twos >> uint64(16))) & uint64(0x0000_FFFF_0000_FFFF)
    return (fours * uint64(10_000) + (fours >> uint64(32))) & uint64(0xFFFF_FFFF)


@inlined
def _are_same(text: HostArray, at: uint64, other: HostArray, there: uint64, length: uint64) -> bool:
    """Whether two stretches of text, of at least one byte, are the same."""
    done = uint64(0)
    while done + _WORD < length:
        if load_word(text, at + done) != load_word(other, there + done):
            return False
        done += _WORD
    differences = load_word(text, at + done) ^ load_word(other, there + done)
    bits_left = _ALL_BITS >> (_WORD * (done + _WORD - length))
    return not differences & bits_left


@inlined
def _copy_to_newline(text: HostArray, at: uint64, cells: HostArray, filled: uint64) -> uint64:
    """Copy whole words until one has a newline, and return how many bytes come before that."""
    length = uint64(0)
    while True:
        word = load_word(text, at + length)
        store_word(cells, filled + length, word)
        zero_at_newlines = word ^ _NEWLINES
        newlines = (zero_at_newlines - _ONES) & ~zero_at_newlines & _HIGH_BITS
        if newlines:
            return length + (lowest_bit(newlines) >> uint64(3))
        length += _WORD
