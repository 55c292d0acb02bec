"""Printing lines of integers, a word of 8 bytes at a time. So the text needs room for one more."""

import numpy as np
from numpy import uint64

from ..._base.compiled.intrinsics import lowest_bit, store_word
from ..._base.compiled.jit import compiled, inlined, signed
from ..._graph import HostArray

_QUOTE = ord('"')
_ONE, _WORD = uint64(1), uint64(8)
_NINE_DIGITS = uint64(10**8)
_ZERO_DIGITS = uint64(0x3030_3030_3030_3030)
_IN_LAST_BYTE = uint64(1 << 56)
_PLACE_VALUES = [1000, 100, 10, 1]
# For each number below 10,000, its four digits as the bytes of one item.
_FOUR_DIGITS = (np.arange(10_000)[:, None] // _PLACE_VALUES % 10).astype(np.uint8).view("<u4")[:, 0]


@compiled
def print_lines(
    numbers: HostArray,
    delimiter: int,
    names: HostArray,
    is_quoted: HostArray,
    ending: HostArray,
    text: HostArray,
) -> int:
    """Write a line of `text` for each row of `numbers`, and return its length.

    The numbers are from 0, and have at most 16 digits. Any `names` follow them as one more column.
    Those end in a NUL each, and `is_quoted` says which of them to put in quotes.
    """
    at = uint64(0)
    in_names = uint64(0)
    for line in range(len(numbers)):
        for column in range(numbers.shape[1]):
            at = _print_number(uint64(numbers[line, column]), text, at)
            text[at] = delimiter
            at += _ONE
        if len(names):
            at, in_names = _print_name(names, in_names, is_quoted[line], text, at)
        else:
            at -= _ONE
        for place in range(len(ending)):
            text[at] = ending[place]
            at += _ONE
    return signed(at)


@inlined
def _print_number(number: uint64, text: HostArray, at: uint64) -> uint64:
    """Write its digits, and return the place after them."""
    is_long = number >= _NINE_DIGITS
    digits = _eight_digits(number // _NINE_DIGITS if is_long else number)
    leading_zeros = lowest_bit(digits | _IN_LAST_BYTE) >> uint64(3)
    store_word(text, at, (digits | _ZERO_DIGITS) >> (_WORD * leading_zeros))
    at += _WORD - leading_zeros
    if is_long:
        store_word(text, at, _eight_digits(number % _NINE_DIGITS) | _ZERO_DIGITS)
        at += _WORD
    return at


@inlined
def _eight_digits(number: uint64) -> uint64:
    """A digit in each byte, the first in the lowest."""
    first_four = uint64(_FOUR_DIGITS[number // uint64(10_000)])
    last_four = uint64(_FOUR_DIGITS[number % uint64(10_000)])
    return first_four | last_four << uint64(32)


@inlined
def _print_name(
    names: HostArray, in_names: uint64, is_quoted: bool, text: HostArray, at: uint64
) -> tuple[uint64, uint64]:
    """Write the name at `in_names`, and return the places after it in `text` and in `names`."""
    text[at] = _QUOTE
    at += uint64(is_quoted)
    while names[in_names]:
        text[at] = names[in_names]
        at += _ONE
        in_names += _ONE
    text[at] = _QUOTE
    at += uint64(is_quoted)
    return at, in_names + _ONE
