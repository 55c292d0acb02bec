"""The names of the vertices: numbering values, merging names that are one, and doubting others."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from decimal import Decimal
from itertools import chain
from numbers import Integral
from typing import Any
from unicodedata import is_normalized, normalize

import numpy as np

from ..._base.arrays import lowest_in_groups
from ..._base.edges import number_ids
from ..._base.names import as_text, is_missing
from ..._errors import note
from ..._graph import EdgeList, HostArray
from ..spreadsheet import GUARD_NOTICE, unguard
from ..text.names import PLAIN_INTEGER, Names
from .doubts import doubt_lists_in_cells
from .header import Layout
from .table import Table
from .text import TextTable
from .values import ValueTable, as_list

# How R, pandas, databases and spreadsheets write a value that is missing.
_MISSING_MARKS = frozenset(
    ["NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "None", "<NA>", "#N/A", "\\N"]
)
_WHOLE_FLOAT = re.compile(r"(0|-?[1-9][0-9]*+)\.0++")
_WITH_EXPONENT = re.compile(r"-?[0-9](\.[0-9]{1,18})?[eE]\+[01][0-9]")


class BadName(Exception):
    """The first end that is no name: its `edge`, which `end` of it, and its `fault`."""

    def __init__(self, place: int, fault: str) -> None:
        self.edge, self.end = divmod(place, 2)
        self.fault = fault


def number_values(sources: Any, targets: Any) -> EdgeList:
    """The edges in two columns of values, whose labels are those values.

    Integers are numbered in rising order, and any other names as they appear.
    """
    are_arrays = isinstance(sources, np.ndarray) and isinstance(targets, np.ndarray)
    if are_arrays and np.result_type(sources, targets).kind in "iu":
        labels, ids = number_ids(np.column_stack([sources, targets]))
        return EdgeList(ids, labels)
    if hasattr(sources, "buffers") and hasattr(targets, "buffers") and len(sources):  # Arrow's text
        texts = Names()
        texts.add_columns([sources, targets])
        numbers, names = texts.numbered()
        edges = EdgeList(numbers.reshape(-1, 2), names)
    else:
        ends = chain.from_iterable(zip(as_list(sources), as_list(targets), strict=True))
        edges = _number_ends(list(ends))
    if not all(PLAIN_INTEGER.fullmatch(as_text(name)) for name in edges.labels):
        return edges
    return _in_order(edges, np.argsort([int(name) for name in edges.labels], kind="stable"))


def in_order_of_appearance(edges: EdgeList) -> EdgeList:
    first_places = lowest_in_groups(np, edges.ids.ravel(), len(edges.labels))
    return _in_order(edges, np.argsort(first_places))


def with_settled_names(edges: EdgeList, table: Table, layout: Layout) -> EdgeList:
    """Merge the names that are surely one, and give a note for any that may be misread."""
    if isinstance(edges.labels, np.ndarray):
        return edges
    if isinstance(table, ValueTable):
        twofold = find_number_as_text(edges.labels)
        if twofold is not None:
            note(f"{twofold} is there as a number and as text, so all names are matched as text")
            edges = _merged(edges, as_text)
    elif not table.is_exact:
        edges = _with_whole_floats_merged(edges)
    if not table.is_exact:
        texts = [name for name in edges.labels if isinstance(name, str)]
        _doubt_lookalikes(texts)
        _doubt_line_breaks(texts, table)
        note(remark_on_missing(texts))
        doubt_lists_in_cells(edges, table, layout)
    if GUARD_NOTICE in table.preamble:
        return edges._replace(labels=list(map(unguard, edges.labels)))
    return edges


def find_number_as_text(names: Sequence[Any]) -> str | None:
    """A name that is there both as a number and as text."""
    types = set(map(type, names))
    if str not in types or len(types) == 1:
        return None
    texts = {name for name in names if isinstance(name, str)}
    for name in names:
        if isinstance(name, Integral | float) and as_text(name) in texts:
            return as_text(name)
    return None


def remark_on_missing(names: Iterable[Any]) -> str | None:
    """What to say of a name that may mark a gap. It may be meant, as NA is for Namibia."""
    marks = _MISSING_MARKS.intersection(names)
    if not marks:
        return None
    return (
        f"{min(marks)} is taken as the name of a vertex, which joins all rows that hold it; "
        "if it marks a missing value, delete those rows"
    )


def _number_ends(ends: list[Any]) -> EdgeList:
    try:
        names = list(dict.fromkeys(ends))
    except TypeError:
        place = next(place for place, end in enumerate(ends) if not _can_be_hashed(end))
        fault = f"is {ends[place]!r:.60}, and no name; if it is a list, give each item a row"
        raise BadName(place, fault) from None
    number_of = {name: number for number, name in enumerate(names)}
    ids = np.fromiter(map(number_of.__getitem__, ends), np.int32, len(ends))
    for number, name in enumerate(names):
        if is_missing(name):
            raise BadName(int(np.argmax(ids == number)), "is missing, so it lacks an endpoint")
    return EdgeList(ids.reshape(-1, 2), names)


def _can_be_hashed(value: object) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return True


def _in_order(edges: EdgeList, order: HostArray) -> EdgeList:
    """The edges, with vertex `order[k]` as vertex k."""
    new_numbers = np.argsort(order).astype(np.int32)
    labels = as_list(edges.labels)
    return edges._replace(ids=new_numbers[edges.ids], labels=[labels[k] for k in order.tolist()])


def _merged(edges: EdgeList, spell: Callable[[Any], Hashable]) -> EdgeList:
    """The edges, with the names that are spelt alike as one."""
    number_of: dict[Hashable, int] = {}
    numbers = [number_of.setdefault(spell(name), len(number_of)) for name in edges.labels]
    return edges._replace(ids=np.array(numbers, np.int32)[edges.ids], labels=list(number_of))


def _with_whole_floats_merged(edges: EdgeList) -> EdgeList:
    """The edges with 2 and 2.0 as one vertex, if all names are whole numbers.

    pandas writes 2 as 2.0 in a column that has had a gap, and R writes 100000 as 1e+05.
    """
    all_names = "".join(edges.labels)
    if ".0" not in all_names and "+" not in all_names:
        return edges
    merged = _merged(edges, _without_point)
    if len(merged.labels) == len(edges.labels):
        return edges
    ((twin, _),) = Counter(map(_without_point, edges.labels)).most_common(1)
    both = " and ".join(name for name in edges.labels if _without_point(name) == twin)
    if not all(name.removeprefix("-").isdecimal() for name in merged.labels):
        note(f"{both} are taken as different vertices; if they are one, write them alike")
        return edges
    note(f"{both} are taken as one vertex, as all names are whole numbers")
    return merged


def _without_point(name: str) -> str:
    if _WITH_EXPONENT.fullmatch(name) and Decimal(name) % 1 == 0:
        return str(int(Decimal(name)))
    found = _WHOLE_FLOAT.fullmatch(name)
    return found[1] if found else name


def _doubt_lookalikes(names: list[str]) -> None:
    """Note two names that look alike but differ.

    One name may have been typed with an accented letter, and again with a combining accent.
    """
    if is_normalized("NFKC", "\n".join(names)):
        return
    seen: dict[str, str] = {}
    for name in names:
        other = seen.setdefault(normalize("NFKC", name), name)
        if other != name:
            note(f"{other!a} and {name!a} look alike, but are taken as two vertices")
            return


def _doubt_line_breaks(names: list[str], table: Table) -> None:
    """Two stray quotes make one name of all the rows between them."""
    if not isinstance(table, TextTable):
        return
    for name in names:
        if ("\n" in name or "\r" in name) and table.dialect.delimiter in name:
            note(f"{name[:60]!r} is taken as one name; if it is several rows, remove its quotes")
            return
