"""A canonical LAM on the device, and the survey that admits one."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._graph import Array, Lam, index_type_for
from .runtime import TILE, WARP, launch, striding, team_shift
from .values import as_words

NOT_CANONICAL, BROKEN_INDPTR = 1, 2


@dataclass(frozen=True)
class DeviceLam:
    """`indptr` has 64 bits, and `indices` 32 or 64.

    Attributes:
        tile_rows: The row in which each tile of entries starts.
        team_shift: The base-2 logarithm of the threads that share a short row.
        has_long_rows: Whether any row needs a warp to itself.
        is_lopsided: A quick sign of asymmetry that every one-sided LAM shows.
    """

    indptr: Array
    indices: Array
    tile_rows: Array
    team_shift: int = 0
    has_long_rows: bool = False
    is_lopsided: bool = False

    @property
    def n_links(self) -> int:
        return len(self.indptr) - 1

    @property
    def arguments(self) -> tuple[Any, ...]:
        """The kernels' `LAM_PARAMETERS`."""
        stride = np.int32(self.indices.itemsize // 4)
        return self.indptr, self.indices.view(np.int32), stride, np.int32(self.n_links)

    def for_entries(self, cp: Any, kernel: str, *arguments: Any) -> None:
        threads = -(-len(self.indices) // TILE) * WARP
        launch(cp, kernel, threads, *self.arguments, self.tile_rows, *arguments)

    def for_rows(self, cp: Any, kernel: str, rows: int, *arguments: Any) -> None:
        shift = team_shift(len(self.indices), self.n_links)
        launch(cp, kernel, rows << shift, *self.arguments, np.int32(shift), *arguments)

    def to_host(self) -> Lam:
        index_type = index_type_for(len(self.indices))
        arrays = self.indptr, self.indices
        return Lam(*(array.astype(index_type, copy=False).get() for array in arrays))  # wait


def survey(cp: Any, stored: Lam, values: Array | None = None) -> DeviceLam | int:
    """The LAM on these very indices if they are canonical and all values count; else the fault."""
    given, indices = (_as_index_vector(cp, array) for array in stored)
    n, count = stored.n_links, len(indices)
    lam = DeviceLam(cp.empty(n + 1, cp.int64), indices, cp.empty(-(-count // TILE) + 1, cp.int32))
    report = cp.zeros(5, cp.uint64)
    arguments = given, np.int32(n), np.int64(count), lam.indptr, lam.tile_rows, report
    threads = striding(max(n + 1, len(lam.tile_rows)))
    launch(cp, "survey_rows", threads, *arguments, dtype=given.dtype)
    lam.for_entries(cp, "check_canonical", report)
    if values is not None:
        cells = as_words(cp, values)
        arguments = *cells, np.int64(count), report
        launch(cp, "check_values", striding(count), *arguments, dtype=cells.words.dtype)
    fault, entries, short_rows, short_entries, is_lopsided = report.tolist()  # wait
    if fault:
        return fault
    # Long rows have no say, so a hub does not idle the others' lanes.
    facts = team_shift(short_entries, short_rows), short_entries < entries, bool(is_lopsided)
    return DeviceLam(lam.indptr, indices[:entries], lam.tile_rows, *facts)


def survey_canonical(cp: Any, canonical: Lam) -> DeviceLam:
    lam = survey(cp, canonical)
    assert isinstance(lam, DeviceLam), "the pattern was built canonical"
    return lam


def _as_index_vector(cp: Any, array: Array) -> Array:
    is_usual = array.dtype in (cp.int32, cp.int64)
    return cp.ascontiguousarray(array) if is_usual else array.astype(cp.int64)
