"""Many lines of text at once."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from ..._graph import HostArray
from ..text.names import share

# For fewer lines than this, loading Arrow takes longer than it saves.
_MANY_LINES = 1 << 19


def joined(line: str, *columns: Sequence[Any] | HostArray) -> bytes:
    """`line` with one item of each column put in, again and again."""
    listed = (own.tolist() if isinstance(own, np.ndarray) else own for own in columns)
    rows = zip(*listed, strict=True)
    # One format for all lines is several times quicker than one for each.
    lines = line * len(columns[0])
    return (lines % tuple(chain.from_iterable(rows))).encode()


def of_integers(delimiter: str, total: int, *columns: HostArray) -> Any:
    """Some of the `total` lines of a table."""
    if total < _MANY_LINES:
        return joined(delimiter.join(["%d"] * len(columns)) + "\n", *columns)
    import pyarrow as pa
    from pyarrow import csv

    table = pa.table({str(place): share(column) for place, column in enumerate(columns)})
    text = pa.BufferOutputStream()
    csv.write_csv(table, text, csv.WriteOptions(include_header=False, delimiter=delimiter))
    return text.getvalue()


def as_objects(texts: Sequence[str]) -> HostArray:
    return np.array(texts, object)
