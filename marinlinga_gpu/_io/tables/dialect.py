"""Telling from a sample how its lines split into cells."""

import io
import re
from itertools import islice, pairwise

from ..spreadsheet import EXACT_NOTICE
from ..text.cells import SPACES, TUPLE, Dialect, is_in_brackets
from .endpoints import named_columns
from .header import MOST_TITLES

_DELIMITERS = "\t;,|"
_ARROWS = ("<->", "<-->", "-->", "->", "--", "\u2194", "\u2192")
# What a first cell looks like when spaces are the real delimiter: "1 2 0,5" or "a b {'w': 1, ...".
_SPACED_START = re.compile(r"\d++ ++\d++( |$)|\S++ \S++ [{#]")
_VOTERS = 100
_QUOTED = re.compile(r'"[^"]*+"')
# One that holds a line break.
_WHOLE_QUOTED_CELL = re.compile(r'(?<![^\n\t;,|])"(?=[^"\n]*+\n)(?:[^"]++|"")*+"(?![^\n\t;,|])')
_HASH_NAME = re.compile(r"[#%]\w")


def choose_dialect(sample: str, delimiter: str | None) -> Dialect:
    if sample.startswith(EXACT_NOTICE):  # our own, in which a name may hold any lines
        return Dialect(delimiter or ",")
    declared = re.match(r'"?sep=(.)"?\n', sample)  # Excel's way of saying it
    if declared:
        return Dialect(delimiter or declared[1], ("#", "%", "sep=", '"sep='))
    if '"' in sample:
        sample = _WHOLE_QUOTED_CELL.sub(lambda cell: cell[0].replace("\n", " "), sample)
    filled_lines = filter(str.strip, io.StringIO(sample))
    has_signs = "#" in sample or "%" in sample  # only those need the whole sample
    every_line = list(islice(filled_lines, None if has_signs else _VOTERS))
    every_line = [line.removesuffix("\n").strip(" ")[:4096] for line in every_line]
    content = [line for line in every_line if not line.startswith(("#", "%"))]
    hashed = [line for line in every_line if _HASH_NAME.match(line)]
    voters = content or hashed  # where all lines start with a sign, they may be the rows
    lines = [_QUOTED.sub("x", line) for line in islice(voters, _VOTERS)]

    if lines and all(_is_bracketed_pair(line.rstrip(",;")) for line in lines):
        return Dialect(",", has_tuples=True, is_bracketed=True)
    has_tuples = any(map(_has_a_tuple, lines))
    if has_tuples:
        lines = [TUPLE.sub("x", line) for line in lines]
    delimiter = delimiter or _delimiter_of_header(content) or _most_common_delimiter(lines)
    if delimiter in (SPACES, ";", ","):
        with_arrow = _with_arrow(lines, delimiter)
        if with_arrow:
            return with_arrow._replace(has_tuples=has_tuples)
    dialect = Dialect(delimiter, has_tuples=has_tuples)
    return dialect._replace(has_hash_names=_has_hash_names(every_line, len(hashed), dialect))


def _has_hash_names(lines: list[str], n_hashed: int, dialect: Dialect) -> bool:
    """Whether names such as #tag are among the targets, and so start no comment as sources."""
    rows = [[cell.strip() for cell in line.split(dialect.separator)] for line in lines]
    targets = {row[1] for row in rows if len(row) > 1 and _HASH_NAME.match(row[1])}
    if not targets.isdisjoint(row[0] for row in rows):
        return True
    return len(targets) > 1 and n_hashed > 1


def _has_a_tuple(line: str) -> bool:
    """Whether one of its first few brackets is a whole cell with a comma in it."""
    borders = f" {_DELIMITERS}"
    for found in islice(TUPLE.finditer(line), 3):
        before = line[: found.start()][-1:]
        after = line[found.end() :][:1]
        if "," in found[0] and before in borders and after in borders:
            return True
    return False


def _is_bracketed_pair(line: str) -> bool:
    if not is_in_brackets(line) or "," not in line:
        return False
    return not re.search(r"[][()]", TUPLE.sub("x", line[1:-1]))


def _delimiter_of_header(lines: list[str]) -> str | None:
    for line, below in pairwise(lines[: MOST_TITLES + 2]):
        for delimiter in _DELIMITERS:
            if delimiter in below and named_columns(line.split(delimiter)):
                return delimiter
    return None


def _most_common_delimiter(lines: list[str]) -> str:
    def votes(delimiter: str) -> int:
        return sum(_is_split_by(line, delimiter) for line in lines)

    best = max(_DELIMITERS, key=votes)
    filled = sum(bool(line.strip(_DELIMITERS)) for line in lines)
    if 2 * votes(best) < max(filled, 1):
        return SPACES
    return best


def _is_split_by(line: str, delimiter: str) -> bool:
    first_cell, found, _ = line.rstrip(delimiter).partition(delimiter)
    return bool(found) and not _SPACED_START.match(first_cell)


def _with_arrow(lines: list[str], delimiter: str) -> Dialect | None:
    """The dialect of `a -- b` or `a -> b`, if all lines below any titles are like that."""
    lines = [line.partition(" [")[0].rstrip(";,") for line in lines]
    lines = lines[min(MOST_TITLES, len(lines) // 2) :]
    for arrow in (*_ARROWS, " - "):
        if not lines or any(line.count(arrow) != 1 for line in lines):
            continue
        sides = [line.split(arrow) for line in lines]
        if delimiter != SPACES and any(delimiter in line for line in lines):
            return None
        is_apart = all(a[-1:] == b[:1] == " " for a, b in sides) or arrow == " - "
        if not is_apart and any(" " in line for line in lines):
            return None  # the arrow is part of a name
        # One word on the left leaves room for a weight on the right.
        has_weights = all(len(a.split()) == 1 and _ends_in_number(b) for a, b in sides)
        if has_weights:
            return Dialect(SPACES, arrow=arrow)
        return Dialect("\t", arrow=arrow)
    return None


def _ends_in_number(side: str) -> bool:
    return bool(re.fullmatch(r"\s*+\S++\s++([-+.\deE]++|\{.*)", side))
