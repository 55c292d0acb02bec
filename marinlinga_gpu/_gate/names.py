"""Numbering the endpoints of edges that are given by name."""

from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from .._errors import InvalidGraphError
from .._graph import HostArray

# How R, pandas, databases and spreadsheets write a value that is missing.
_MISSING_MARKS = frozenset(
    ["NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "None", "<NA>", "#N/A", "\\N"]
)


class NamedEdges(NamedTuple):
    """`ids` is `(m, 2)`, and each id is a place in `names`."""

    ids: HostArray
    names: Sequence[Any]


def number_pairs(pairs: Iterable[Any]) -> NamedEdges:
    numbers: dict[Any, int] = {}
    ids: list[int] = []
    for pair in pairs:
        try:
            if isinstance(pair, str | bytes):
                raise TypeError
            source, target = pair
            source_id = numbers.setdefault(source, len(numbers))
            target_id = numbers.setdefault(target, len(numbers))
        except (TypeError, ValueError):
            shown = f"edge {len(ids) // 2} is {pair!r:.60}"
            raise InvalidGraphError(f"{shown}, and no pair of hashable names") from None
        ids += source_id, target_id
    for name, number in numbers.items():
        if is_missing(name):
            raise lacks_endpoint(ids.index(number) // 2)
    return NamedEdges(np.array(ids, np.int32).reshape(-1, 2), list(numbers))


def lacks_endpoint(edge: int) -> InvalidGraphError:
    return InvalidGraphError(f"edge {edge} lacks an endpoint")


def is_missing(value: Any) -> bool:
    """None, or a value that does not equal itself, as NaN and NaT."""
    try:
        return value is None or bool(value != value)
    except TypeError:  # pandas's NA is neither true nor false
        return True
    except ValueError:  # an array
        return False


def as_text(name: Any) -> str:
    """As a file would hold it."""
    if isinstance(name, float | np.floating) and name.is_integer():
        return str(int(name))
    return str(name)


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


def matched_as_text(edges: NamedEdges) -> NamedEdges:
    numbers: dict[str, int] = {}
    merged = [numbers.setdefault(as_text(name), len(numbers)) for name in edges.names]
    return NamedEdges(np.array(merged, np.int32)[edges.ids], list(numbers))


def remark_on_missing(names: Iterable[Any]) -> str | None:
    """Such a name may be meant, as NA is for Namibia, so it stands."""
    marks = _MISSING_MARKS.intersection(names)
    if not marks:
        return None
    return (
        f"{min(marks)} is taken as the name of a vertex, which joins all rows that hold it; "
        "if it marks a missing value, delete those rows"
    )
