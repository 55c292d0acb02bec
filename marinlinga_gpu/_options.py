"""All that a caller can choose, in one record, which is checked once where it comes in."""

import math
import sys
from collections.abc import Sequence
from numbers import Real
from typing import Any, Literal, NamedTuple, SupportsIndex, TypeAlias, cast

from ._errors import require_choice
from ._graph import (
    BACKENDS,
    K3,
    K3_CHOICES,
    KINDS,
    METHODS,
    SIMPLE,
    TRAITS,
    Backend,
    Kind,
    Method,
)

Price: TypeAlias = float | Literal["auto"]
AUTO: Price = "auto"
NO_PRICE = "scores take no price, as their worth is fitted; leave out --remove-cost (remove_cost)"
# The ways on for a graph that may have no root, by the names of their flags.
REPAIR, DROP = "repair", "drop-misfits"


class Options(NamedTuple):
    """The arguments of the public functions, and the flags of the command, by their names.

    Attributes:
        way_on: `REPAIR`, `DROP`, or None if a graph with no root is to be refused.
        to: The format of a batch's roots.
        needs_values: Whether anything will ask more of a matrix than where it is not zero.
        needs_root: Whether anything will ask more of an inversion than its verdict.
    """

    kind: Kind = SIMPLE
    # Inverting.
    backend: Backend = "auto"
    k3: K3 = "star"
    method: Method = "sweep"
    needs_root: bool = True
    # Reading.
    format: str | None = None
    drop_loops: bool = False
    undirected: bool = False
    header: bool | None = None
    encoding: str | None = None
    variable: str | None = None
    columns: tuple[str | int, ...] | None = None
    probabilities: bool = False
    scores: bool = False
    needs_values: bool = True
    # Going on.
    way_on: str | None = None
    remove_cost: Price = 1
    confidence: bool = False
    prove: bool = True
    to: str = "csv"

    def checked(self) -> "Options":
        """These options, or a `ValueError` for one that is unknown or does not go with another."""
        require_choice("kind", self.kind, KINDS)
        require_choice("k3", self.k3, K3_CHOICES)
        require_choice("method", self.method, METHODS)
        require_choice("backend", self.backend, BACKENDS)
        if self.way_on == REPAIR and TRAITS[self.kind].has_twins_apart:
            raise ValueError("repairs are only for simple, multigraph and directed roots")
        if self.way_on == DROP and TRAITS[self.kind].is_directed:
            raise ValueError("misfits are dropped only for simple, multigraph and fermion roots")
        if self.probabilities and self.scores:
            raise ValueError(
                "values are either probabilities or scores; keep --scores (scores=True), "
                "unless they are calibrated"
            )
        if self.columns and len(self.columns) == 3 and not self.is_scored:
            raise ValueError(
                "columns must be two different names, or positions from 1; "
                "a third is for --probabilities (probabilities=True) or --scores (scores=True)"
            )
        return self

    @property
    def is_scored(self) -> bool:
        """Whether the values are kept, as probabilities or as scores."""
        return self.probabilities or self.scores

    @property
    def values_are(self) -> str:
        """The word for the values that are kept."""
        return "scores" if self.scores else "probabilities"

    def kind_for(self, stamped: Kind) -> Kind:
        """The kind to read a file as: the one it was written with, unless the caller chose one."""
        if self.kind != SIMPLE or (self.undirected and TRAITS[stamped].is_directed):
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


def admit_price(remove_cost: object) -> Price:
    """The checked price.

    A whole number becomes an int, so that the cost of whole edits is one too.
    """
    if isinstance(remove_cost, str) and remove_cost == AUTO:
        return AUTO
    is_number = isinstance(remove_cost, Real) and not isinstance(remove_cost, bool)
    number: Any = remove_cost
    if not is_number or not number > 0:
        raise ValueError(
            f'remove_cost must be a positive number, math.inf or "auto", not {remove_cost!r:.60}'
        )
    if number > sys.float_info.max:
        return math.inf
    price = max(float(number), sys.float_info.min)
    if price.is_integer() and price < 2**53:
        return int(price)
    return price
