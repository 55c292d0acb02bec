"""Edges from pairs of names, and from the tables of pandas, polars and Arrow.

Each gives `(m, 2)` ids, and the names that they stand for.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .._errors import InvalidGraphError
from .._graph import HostArray
from .objects import is_a

_ENDS = [("source", "target"), ("src", "dst"), ("from", "to"), ("u", "v"), ("tail", "head")]

# The ids, their names, and how the caller would keep one of each edge that is listed both ways.
Named = tuple[HostArray, Sequence[Any], str]


def from_pairs(pairs: Iterable[Any]) -> Named:
    numbers: dict[Any, int] = {}
    ids: list[int] = []
    for pair in pairs:
        try:
            a, b = [] if isinstance(pair, str | bytes) else pair
            ids += numbers.setdefault(a, len(numbers)), numbers.setdefault(b, len(numbers))
        except (TypeError, ValueError):
            shown = f"edge {len(ids) // 2} is {pair!r:.60}"
            raise InvalidGraphError(f"{shown}, and no pair of hashable names") from None
    for name, number in numbers.items():
        if name is None or str(name == name) != "True":  # NaN and pandas's NA are no names either
            raise _lacks_endpoint(ids.index(number) // 2)
    once = "list({frozenset(pair): pair for pair in edges}.values())"
    return np.array(ids, np.int32).reshape(-1, 2), list(numbers), once


def from_pandas(frame: Any) -> Named:
    import pandas as pd

    once = "edges.iloc[:, {}]"
    if named_ends(frame.columns) is None and named_ends(frame.index.names):
        frame = frame.index.to_frame()  # as OSMnx's, whose columns are attributes
        once = "edges.index.get_level_values({})"
    ends = frame.iloc[:, (columns := _ends_among(list(frame.columns)))]
    # Columns of different types would be rounded to floats together.
    cells = ends.to_numpy(None if ends.dtypes.iloc[0] == ends.dtypes.iloc[1] else object)
    ids, names = pd.factorize(cells.ravel())
    if (ids < 0).any():
        raise _lacks_endpoint(np.argmax(ids < 0) // 2)
    return ids.reshape(-1, 2), names.tolist(), f"edges[{' < '.join(map(once.format, columns))}]"


def from_arrow(source: Any) -> Named:
    """Any table that speaks Arrow's stream protocol."""
    import pyarrow as pa

    try:
        table = pa.table(source)
    except (pa.ArrowException, TypeError) as error:
        raise InvalidGraphError(f"this {type(source).__name__} is no table: {error}") from None
    columns = _ends_among(table.column_names)
    once = "edges.filter(edges[:, {}] < edges[:, {}])"
    if not is_a(source, "polars", "DataFrame"):  # Arrow cannot filter every type of text
        rows = "zip(*pyarrow.table(edges).select([{}, {}]).to_pydict().values())"
        once = f"[(a, b) for a, b in {rows} if a < b]"
    a, b = (_plain(pa, table.column(column)) for column in columns)
    is_usual = pa.types.is_integer(a.type) or pa.types.is_large_string(a.type)
    if a.type != b.type or not is_usual or a.null_count or b.null_count:
        ids, names, _ = from_pairs(zip(a.to_pylist(), b.to_pylist(), strict=True))
        return ids, names, once.format(*columns)
    coded = pa.concat_arrays([a, b]).dictionary_encode()
    ids = np.ascontiguousarray(coded.indices.to_numpy().reshape(2, -1).T)
    return ids, coded.dictionary.to_pylist(), once.format(*columns)


def named_ends(names: Any) -> list[int] | None:
    words = [str(name).lower() for name in names]
    return next((list(map(words.index, pair)) for pair in _ENDS if set(pair) <= set(words)), None)


def _ends_among(names: list[Any]) -> list[int]:
    if columns := named_ends(names) or [0, 1] * (len(names) == 2):
        return columns
    raise InvalidGraphError(
        f"which of the columns {names[:8]} are the endpoints? "
        "Pass just those two, or name them source and target"
    )


def _plain(pa: Any, column: Any) -> Any:
    """In one piece, with categories spelt out, and with one type for all text."""
    is_coded = pa.types.is_dictionary(column.type)
    pieces = [chunk.dictionary if is_coded else chunk for chunk in column.chunks]
    kind = column.type.value_type if is_coded else column.type
    kind = pa.large_string() if kind in (pa.string(), pa.string_view()) else kind
    pieces = [piece.cast(kind) for piece in pieces]
    if is_coded:
        pieces = [own.take(chunk.indices) for own, chunk in zip(pieces, column.chunks, strict=True)]
    return pa.concat_arrays(pieces or [pa.array([], kind)])


def _lacks_endpoint(edge: Any) -> InvalidGraphError:
    return InvalidGraphError(f"edge {edge} lacks an endpoint")
