"""What the caller settles about a file, and the errors that readers share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import SupportsIndex, cast

import numpy as np

from .._errors import InvalidGraphError
from .._gate.probabilities import is_probability
from .._graph import DIRECTED, SIMPLE, HostArray, Kind


@dataclass(frozen=True)
class Options:
    """The arguments of `read`.

    `needs_values` says whether anything will ask more of a matrix than where it is not zero.
    """

    format: str | None = None
    drop_loops: bool = False
    undirected: bool = False
    header: bool | None = None
    encoding: str | None = None
    variable: str | None = None
    columns: tuple[str | int, ...] | None = None
    kind: Kind = SIMPLE
    probabilities: bool = False
    scores: bool = False
    needs_values: bool = True

    def __post_init__(self) -> None:
        if self.probabilities and self.scores:
            raise ValueError(
                "values are either probabilities or scores; keep --scores (scores=True), "
                "unless they are calibrated"
            )
        if len(self.columns or ()) == 3 and not self.is_scored:
            raise ValueError(
                "columns must be two different names, or positions from 1; "
                "a third is for --probabilities (probabilities=True) or --scores (scores=True)"
            )

    @property
    def is_scored(self) -> bool:
        """Whether the values are kept, as either."""
        return self.probabilities or self.scores

    @property
    def values_are(self) -> str:
        return "scores" if self.scores else "probabilities"

    def takes_as_values(self, values: HostArray) -> HostArray:
        """Whether each could be one of the values that are kept."""
        return ~np.isnan(values) if self.scores else is_probability(values)

    def kind_for(self, stamped: Kind) -> Kind:
        """A file that was written with a kind keeps it, unless the caller says otherwise."""
        if self.kind != SIMPLE or (self.undirected and stamped == DIRECTED):
            return self.kind
        return stamped


def parse_columns(columns: object) -> tuple[str | int, ...] | None:
    """Two or three names, or positions from 1, given as a sequence or as the text `A,B`."""
    if columns is None:
        return None
    if isinstance(columns, str):
        columns = _columns_in_text(columns)
    if isinstance(columns, tuple | list) and len(columns) in (2, 3):
        chosen = tuple(map(_as_column, columns))
        if None not in chosen and len(set(chosen)) == len(chosen):
            return cast(tuple[str | int, ...], chosen)
    raise ValueError(f"columns must be two different names, or positions from 1, not {columns!r}")


def _columns_in_text(text: str) -> Sequence[str | int]:
    cells = [cell.strip() for cell in text.split(",")]
    if "0" in cells:  # then they are names, as pandas gives them
        return cells
    return [int(cell) if cell.isdecimal() else cell for cell in cells]


def _as_column(column: object) -> str | int | None:
    if isinstance(column, str):
        return column
    if isinstance(column, SupportsIndex) and column.__index__() >= 1:
        return column.__index__()
    return None


def line_error(line: int, message: str) -> InvalidGraphError:
    return InvalidGraphError(f"line {line}: {message}")


def require_count(what: str, declared: int, found: int) -> None:
    if found != declared:
        fault = "truncated" if found < declared else "damaged"
        raise InvalidGraphError(
            f"the file is {fault}: it declares {declared:,} {what}, and has {found:,}"
        )
