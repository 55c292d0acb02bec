"""Which two columns of a table hold the endpoints."""

import re
from itertools import permutations, product
from typing import NamedTuple

Columns = tuple[int, int]

_NUMBER = re.compile(r"[+-]?+(\d++\.?+\d*+|\.\d++)([eE][+-]?+\d++)?+")
_AFFIX = r"(?:node|vertex|id|name|label|nodeid)?"
_SOURCE = re.compile(rf"({_AFFIX})(source|src|from|start|origin)({_AFFIX})")
_TARGET = re.compile(rf"({_AFFIX})(target|tgt|dst|dest|destination|to|end)({_AFFIX})")
_PARTNERS = {
    "source": ("target", "dest", "destination"),
    "src": ("dst", "dest", "tgt"),
    "from": ("to",),
    "start": ("end",),
    "origin": ("destination", "dest"),
}
_TRIPLE_AFFIX = re.compile(r"(id|idx|index|name|label|entity)\Z")
_TRIPLES = [("head", "tail"), ("subject", "object"), ("h", "t")]
_RELATIONS = {"relation", "relationship", "relationtype", "rel", "predicate", "r"}
_PAIRS = {
    ("u", "v"),
    ("i", "j"),
    ("head", "tail"),
    ("tail", "head"),
    ("row", "col"),
    ("row", "column"),
    ("parent", "child"),
    ("child", "parent"),
}
_NUMBERED_PAIRS = {("node1", "node2"), ("vertex1", "vertex2"), ("nodea", "nodeb")}
_INDEX = re.compile(r"|unnamed\d+|index|idx|rownames?|indexlevel\d+")
_ID = re.compile(r".*(id|key)|no|nr|num|number|edge|link|row|x")
_MOST_COLUMNS_PAIRED = 8


TO_CHOOSE = "--columns names others (columns= in mg.read)"


class Endpoints(NamedTuple):
    """The columns of source and target, and what the user should hear about that choice.

    Attributes:
        is_named: Whether the header points to them. If not, they are just the first two.
        has_rivals: Whether it names another pair too.
    """

    columns: Columns
    is_named: bool
    remark: str | None
    has_rivals: bool


def choose_endpoints(header: list[str], rows: list[list[str]], first_two: Columns) -> Endpoints:
    """The endpoints under a header. `rows` are the first few below it."""
    named = columns_by_words(header) or columns_after_index(header, rows)
    columns = named or first_two
    if named and _holds_fractions(rows, named) and not _are_exact(header, named):
        others = rivals_of(header, named)
        if _words_at(_words_of(header), named) == ("u", "v") and set(named).isdisjoint(first_two):
            others.append(first_two)
        columns = next((pair for pair in others if not _holds_fractions(rows, pair)), named)
    remark = remark_on(header, columns)
    if remark is not None:
        remark = f"{remark}; {TO_CHOOSE}"
    return Endpoints(columns, named is not None, remark, bool(rivals_of(header, columns)))


def names_a_pair(header: list[str]) -> bool:
    """Whether two columns are named as endpoints, or the first two as the two of something."""
    words = _words_of(header[:2])
    starts_with_pair = len(words) == 2 and stem_of_pair(*words) is not None
    return starts_with_pair or columns_by_words(header) is not None


def named_columns(header: list[str]) -> Columns | None:
    """The endpoints by words so plain that they show the row to be a header."""
    words = _words_of(header)
    for spelling in header, words:
        if "source" in spelling and "target" in spelling:
            return spelling.index("source"), spelling.index("target")
    pairs = _source_target_pairs(words)
    if pairs:
        return pairs[0]
    return _ends_of_triple(words)


def columns_by_words(header: list[str]) -> Columns | None:
    """The endpoints by any words that name them, in a row that is known to be a header."""
    words = _words_of(header)
    named = named_columns(header)
    # A bare start and end are as often times.
    may_be_times = named is not None and _words_at(words, named) == ("start", "end")
    if named is not None and not may_be_times:
        return named
    starts_with_pair = len(words) > 1 and stem_of_pair(words[0], words[1])
    if starts_with_pair and named is None:
        return None
    if "u" in words and "v" in words:
        return words.index("u"), words.index("v")
    if "head" in words and "tail" in words:
        first, second = sorted([words.index("head"), words.index("tail")])
        return _ends_of_triple(words) or (first, second)
    return named


def columns_after_index(header: list[str], rows: list[list[str]]) -> Columns | None:
    """The endpoints under a header whose first column is an index or an id."""
    words = _words_of(header)
    is_ragged = any(len(row) != len(words) for row in rows[:20])
    if len(words) < 3 or is_ragged:
        return None
    start = _count_index_columns(words)
    if not _are_titles(header, start, rows):
        return None
    has_index = start > 0 and all(row[start - 1] for row in rows)
    named = named_columns(header)
    if has_index and named:
        return named
    if not named and (has_index or _ID.fullmatch(words[0])):
        paired = _paired_columns(words, start, has_index)
        if paired:
            return paired
    has_unnamed_index = has_index and not words[0].startswith(("index", "idx"))
    following = words[start : start + 2]
    if has_unnamed_index and len(following) == 2 and all(following):
        return start, start + 1
    return None


def remark_on(header: list[str], columns: Columns) -> str | None:
    """What to say if these columns, or their order, are a guess."""
    if max(columns) >= len(header):
        return None
    words = _words_of(header)
    chosen = _words_at(words, columns)
    taken = _shown(header, columns)
    rivals = rivals_of(header, columns)
    if rivals:
        others = ", or ".join(_shown(header, pair) for pair in rivals[:3])
        return f"several columns are named like endpoints, and {taken} are taken, and not {others}"
    if set(chosen) == {"head", "tail"} and not _ends_of_triple(words):
        way = _shown(header, columns, " to ")
        return f"head and tail are used both ways round, so arcs run from {way}"
    if len(header) < 3 or named_columns(header) or stem_of_pair(*chosen) is not None:
        return None
    return f"no column is named as an endpoint, so {taken} are taken"


def stem_of_pair(first: str, second: str) -> str | None:
    """What two words such as `protein1` and `protein2` share, if they name the two of something."""
    if (first, second) in _PAIRS:
        return ""
    stem = first[:-1]
    for first_mark, second_mark in "12", "ab", "01":
        if stem and first == stem + first_mark and second == stem + second_mark:
            return stem
    return None


def as_word(cell: str) -> str:
    return re.sub(r"[\W_]", "", cell[:100].lower())


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def _shown(header: list[str], columns: Columns, between: str = " and ") -> str:
    return between.join(repr(header[column][:30]) for column in columns)


def _are_exact(header: list[str], columns: Columns) -> bool:
    return _words_at(_words_of(header), columns) == ("source", "target")


def _holds_fractions(rows: list[list[str]], columns: Columns) -> bool:
    cells = {row[column] for row in rows for column in columns if column < len(row)}
    numbers = [cell.replace(",", ".") for cell in cells if not cell.isdecimal()]
    return any(is_number(number) and float(number) % 1 for number in numbers)


def rivals_of(header: list[str], columns: Columns) -> list[Columns]:
    """The other pairs that the header names as endpoints."""
    words = _words_of(header)
    pairs = _source_target_pairs(words)
    triple = _ends_of_triple(words)
    if triple:
        pairs.append(triple)
    if len(words) > 1 and stem_of_pair(words[0], words[1]) is not None:
        pairs.append((0, 1))
    for first, second in sorted(_PAIRS | _NUMBERED_PAIRS):
        if first in words and second in words:
            pairs.append((words.index(first), words.index(second)))
    rivals: list[Columns] = []
    for pair in pairs:
        if all(set(pair).isdisjoint(known) for known in (columns, *rivals)):
            rivals.append(pair)
    return rivals


def _words_of(header: list[str]) -> list[str]:
    return [as_word(cell) for cell in header]


def _words_at(words: list[str], columns: Columns) -> tuple[str, str]:
    return words[columns[0]], words[columns[1]]


def _source_target_pairs(words: list[str]) -> list[Columns]:
    """Words that belong together, such as `from_id` and `to_id`; or else any source and target."""
    sources, targets = _matches(_SOURCE, words), _matches(_TARGET, words)
    pairs = [
        (source, target)
        for source, target in product(sources, targets)
        if _belong_together(sources[source], targets[target])
    ]
    if sources and targets and not pairs:
        return [(min(sources), min(targets))]
    return sorted(pairs, key=lambda pair: words[pair[0]] == "start")


def _matches(pattern: re.Pattern[str], words: list[str]) -> dict[int, re.Match[str]]:
    found = map(pattern.fullmatch, words)
    return {column: match for column, match in enumerate(found) if match}


def _belong_together(source: re.Match[str], target: re.Match[str]) -> bool:
    have_same_affixes = source.group(1, 3) == target.group(1, 3)
    return have_same_affixes and target[2] in _PARTNERS[source[2]]


def _ends_of_triple(words: list[str]) -> Columns | None:
    """A knowledge graph's arcs run from head to tail."""
    stems = [_TRIPLE_AFFIX.sub("", word) for word in words]
    if _RELATIONS.isdisjoint(stems):
        return None
    for source, target in _TRIPLES:
        # Single letters are as likely the names of vertices, unless they are all there is.
        if source == "h" and stems != ["h", "r", "t"]:
            continue
        if source in stems and target in stems:
            return stems.index(source), stems.index(target)
    return None


def _count_index_columns(words: list[str]) -> int:
    for column, word in enumerate(words):
        if not _INDEX.fullmatch(word):
            return column
    return len(words)


def _are_titles(header: list[str], start: int, rows: list[list[str]]) -> bool:
    """Whether the two cells from `start` head their columns, and are no edge."""
    titles = header[start:]
    if titles == [str(column) for column in range(len(titles))]:  # as pandas numbers them
        return True
    below = {cell for row in rows for cell in row[start : start + 2]}
    return not any(is_number(cell) or cell in below for cell in titles[:2])


def _paired_columns(words: list[str], start: int, has_index: bool) -> Columns | None:
    for source, target in permutations(range(min(len(words), _MOST_COLUMNS_PAIRED)), 2):
        # Where the first two are unnamed endpoints, a later pair is their attributes.
        follows_id = source > start and _ID.fullmatch(words[start])
        is_placed = not has_index or source == start or follows_id
        if is_placed and stem_of_pair(words[source], words[target]) is not None:
            return source, target
    return None
