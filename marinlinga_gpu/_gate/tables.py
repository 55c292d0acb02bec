"""What a table in memory holds: the graph that it would hold as a file."""

from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from .._errors import InvalidGraphError, warn
from .._graph import DIRECTED, Graph, Kind
from .endpoints import (
    Columns,
    Endpoints,
    as_word,
    choose_endpoints,
    columns_by_words,
    remark_on,
    stem_of_pair,
)
from .frames import Frame, PandasFrame, Records
from .names import (
    NamedEdges,
    as_text,
    find_number_as_text,
    is_missing,
    matched_as_text,
    remark_on_missing,
)
from .objects import match_columns

_SAMPLE_ROWS = 2000
_TO_CHOOSE = "to take others, name them source and target"


class TableEdges(NamedTuple):
    """`each_once` is the caller's code to keep one of each edge that is listed both ways."""

    edges: NamedEdges
    each_once: str


def edges_in(frame: Frame, kind: Kind) -> TableEdges:
    if len(frame.header) < 2:
        raise InvalidGraphError(f"a table of edges needs two columns, and this has {frame.header}")
    columns, _, remark = _endpoints_in(frame, kind)
    if remark:
        warn(remark)
    edges = frame.edges(columns)
    twofold = find_number_as_text(edges.names)
    if twofold is not None:
        warn(f"{twofold} is there as a number and as text, so all names are matched as text")
        edges = matched_as_text(edges)
    remark = remark_on_missing(edges.names)
    if remark:
        warn(remark)
    return TableEdges(edges, frame.code_for_each_once(columns))


def view_of_pandas(frame: Any) -> Frame:
    """Its columns; and its index too, if the endpoints are there, as in OSMnx's frames."""
    titles = [str(title) for title in frame.columns]
    levels = [str(name or "") for name in frame.index.names]
    if columns_by_words(titles):
        return PandasFrame(frame)
    if len(titles) == 1 and frame.index.name is not None:
        return PandasFrame(frame, with_index=True)
    if not columns_by_words(levels + titles):
        return PandasFrame(frame)
    if len(titles) != 2:
        return PandasFrame(frame, with_index=True)
    columns = " and ".join(map(repr, titles))
    index = f"({', '.join(levels)})"
    if _are_attributes(frame, titles):
        warn(f"the index {index} is taken for the endpoints, and not the columns {columns}")
        return PandasFrame(frame, with_index=True)
    warn(
        f"the columns {columns} are taken as the endpoints; "
        f"for the index {index}, pass edges.index.to_frame()"
    )
    return PandasFrame(frame)


def adjacency_in(frame: Frame) -> Graph | None:
    """The matrix, if the table is a square of numbers that no list of edges would make."""
    n, header = frame.n_rows, [str(title) for title in frame.header]
    if n < 3 or len(header) not in (n, n + 1) or columns_by_words(header):
        return None
    columns = [frame.column(place) for place in range(len(header))]
    labels, values = header[-n:], columns[-n:]
    if not all(isinstance(cell, Real) for column in values for cell in column):
        return None
    cells = np.array(values, float).T
    if len(header) > n:
        side = [as_text(cell) for cell in columns[0]]
        if set(side).isdisjoint(labels):
            return None
        return Graph(cells[:, match_columns(side, labels)], list(side))
    is_joined = cells != 0
    is_undirected = (is_joined == is_joined.T).all() and not is_joined.trace()
    if is_undirected or np.isin(cells, (0, 1)).all():
        return Graph(cells, list(labels))
    return None


def _endpoints_in(frame: Frame, kind: Kind) -> Endpoints:
    header = [str(title) for title in frame.header]
    if sorted(map(as_word, header)) == ["head", "tail"]:
        return _head_and_tail(frame, header, kind)
    samples = [_sample_of(frame, place) for place in range(len(header))]
    filled = [place for place, cells in enumerate(samples) if header[place] or any(cells)]
    first_two: Columns = (filled[0], filled[1]) if len(filled) > 1 else (0, 1)
    rows = [list(row) for row in zip(*samples, strict=True)]
    return choose_endpoints(header, rows, first_two, _TO_CHOOSE)


def _head_and_tail(frame: Frame, header: list[str], kind: Kind) -> Endpoints:
    """A frame of just these two has always run from tail to head, where a file goes by place."""
    columns = (0, 1)
    if as_word(header[0]) == "head" and not isinstance(frame, Records):
        columns = (1, 0)
    if kind != DIRECTED:
        return Endpoints(columns, True)
    return Endpoints(columns, True, f"{remark_on(header, columns)}; {_TO_CHOOSE}")


def _sample_of(frame: Frame, place: int) -> list[str]:
    cells = frame.column(place, _SAMPLE_ROWS)
    return [_as_cell(cell) for cell in cells]


def _as_cell(value: Any) -> str:
    """An attribute, such as a geometry or an array, may be slow to spell out, and is no name."""
    if not isinstance(value, str | Real | None):
        return type(value).__name__
    return "" if is_missing(value) else as_text(value)


def _are_attributes(frame: Any, titles: list[str]) -> bool:
    """Whether the only two columns of a frame, whose index names endpoints, can be none."""
    first, second = map(as_word, titles)
    if (first, second) == ("a", "b") or stem_of_pair(first, second) is not None:
        return False
    if frame.index.nlevels > 2:  # the third is the key of a parallel edge
        return True
    fractions = frame.select_dtypes("floating") % 1
    return bool(fractions.any(axis=None))
