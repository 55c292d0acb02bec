"""What a row near the top of an edge list is, by how it differs from the rows below it."""

import re
from typing import Literal

from ..text.cells import TUPLE
from .endpoints import (
    as_word,
    columns_after_index,
    columns_by_words,
    is_number,
    named_columns,
    stem_of_pair,
)

_NUMBERED = re.compile(r"(node|vertex|id|name)(\d+|[a-z])")
_NUMBER_LIST = re.compile(r"[\d\s,;#|\[\]]+")

_RowKind = Literal["title", "header", "edge", "unclear"]


def role_of_row(cells: list[str], later: list[list[str]], spaced: bool) -> _RowKind:
    # A sentence can hold "from" and "to", but is seldom as wide as the rows below it.
    is_ragged = spaced and bool(later) and len(cells) != len(later[-1])
    names = [cell for cell in cells[:2] if cell and not is_number(cell)]
    later_names = {cell for row in later for cell in row[:2]}
    recurs = not later_names.isdisjoint(names)
    if named_columns(cells) and not is_ragged:
        return "unclear" if recurs else "header"
    places = [str(place) for place in range(len(cells))]
    counts_up = len(cells) > 1 and cells == places
    if counts_up and later and not spaced and not any(map(is_number, later_names)):
        return "header"  # pandas's, for columns with no names
    if later and not any(cells[:2]) and not any(map(is_number, cells)):
        return "title"
    if not later or not names or recurs or all(map(TUPLE.fullmatch, cells[:2])):
        return "edge"
    if is_lone(cells) or named_columns(later[0]) or columns_after_index(later[0], []):
        return "title"
    is_numeric_below = all(is_number(cell) for row in later[1:] or later for cell in row[:2])
    if is_ragged and (is_numeric_below or not any(map(is_number, cells[2:]))):
        return "title"
    has_weights_below = all(len(row) > 2 and is_number(row[2]) for row in later)
    if has_weights_below and len(cells) > 2 and cells[2]:
        return "edge" if is_number(cells[2]) else "header"
    return _classify_by_words(cells, names, later_names)


def _classify_by_words(cells: list[str], names: list[str], later_names: set[str]) -> _RowKind:
    """Tell from its words whether a row is a header or an edge.

    `names` are those of the first two cells that are no numbers. None comes again below.
    """
    later_words = [as_word(name) for name in later_names]
    if all(_NUMBERED.fullmatch(as_word(cell)) for cell in cells[:2]):
        is_like_the_rest = any(map(_NUMBERED.fullmatch, later_words))
        return "edge" if is_like_the_rest else "header"
    are_numbers_below = all(map(is_number, later_names))
    if len(names) < 2:
        return "unclear" if are_numbers_below else "edge"
    if are_numbers_below or all(map(_NUMBER_LIST.fullmatch, later_names)):
        return "header"
    stem = stem_of_pair(*map(as_word, names))
    if stem:
        has_lookalikes = any(word.startswith(stem) for word in later_words)
    elif stem is not None and len(names[0]) > 1:  # words such as head and tail
        has_lookalikes = False
    else:
        has_lookalikes = any(len(word) == 1 for word in later_words)
    is_pair = stem is not None or columns_by_words(cells) is not None
    return "header" if is_pair and not has_lookalikes else "unclear"


def is_lone(cells: list[str]) -> bool:
    return sum(map(bool, cells)) < 2
