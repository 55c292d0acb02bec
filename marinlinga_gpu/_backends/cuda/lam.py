"""A canonical LAM on the device, and the survey that admits one."""

import math
from dataclasses import dataclass
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from ..._graph import Array, Lam, index_type_for
from .runtime import TILE, WARP, launch, striding, team_shift
from .values import as_words

NOT_CANONICAL, BROKEN_INDPTR = 1, 2


class _Report(NamedTuple):
    """As in `kernels/checks.cu`."""

    fault: int
    entries: int
    short_rows: int
    short_entries: int
    is_lopsided: int
    falls: int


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

    def for_entries(self, cp: ModuleType, kernel: str, *arguments: Any) -> None:
        threads = math.ceil(len(self.indices) / TILE) * WARP
        launch(cp, kernel, threads, *self.arguments, self.tile_rows, *arguments)

    def for_rows(self, cp: ModuleType, kernel: str, rows: int, *arguments: Any) -> None:
        shift = team_shift(len(self.indices), self.n_links)
        launch(cp, kernel, rows << shift, *self.arguments, np.int32(shift), *arguments)

    def to_host(self) -> Lam:
        index_type = index_type_for(len(self.indices))
        indptr = self.indptr.astype(index_type, copy=False).get()  # wait
        indices = self.indices.astype(index_type, copy=False).get()  # wait
        return Lam(indptr, indices)


def survey(cp: ModuleType, stored: Lam, values: Array | None = None) -> DeviceLam | int:
    """The LAM on these very indices if they are canonical and all values count; else the fault."""
    given = _as_index_vector(cp, stored.indptr)
    indices = _as_index_vector(cp, stored.indices)
    n, count = stored.n_links, len(indices)
    tile_rows = cp.empty(math.ceil(count / TILE) + 1, cp.int32)
    lam = DeviceLam(cp.empty(n + 1, cp.int64), indices, tile_rows)
    report = cp.zeros(len(_Report._fields), cp.uint64)
    arguments = given, np.int32(n), np.int64(count), lam.indptr, tile_rows, report
    threads = striding(max(n + 1, len(tile_rows)))
    launch(cp, "survey_rows", threads, *arguments, dtype=given.dtype)
    launch(cp, "check_canonical", striding(max(n, count)), *lam.arguments, report)
    if values is not None:
        cells = as_words(cp, values)
        arguments = *cells, np.int64(count), report
        launch(cp, "check_values", striding(count), *arguments, dtype=cells.words.dtype)
    found = _Report(*report.tolist())  # wait
    if found.fault or found.falls:
        return found.fault or NOT_CANONICAL
    return DeviceLam(
        lam.indptr,
        indices[: found.entries],
        tile_rows,
        # Long rows have no say, so a hub does not idle the others' lanes.
        team_shift=team_shift(found.short_entries, found.short_rows),
        has_long_rows=found.short_entries < found.entries,
        is_lopsided=bool(found.is_lopsided),
    )


def survey_canonical(cp: ModuleType, canonical: Lam) -> DeviceLam:
    lam = survey(cp, canonical)
    assert isinstance(lam, DeviceLam), "the pattern was built canonical"
    return lam


def _as_index_vector(cp: ModuleType, array: Array) -> Array:
    is_usual = array.dtype in (cp.int32, cp.int64)
    if is_usual:
        return cp.ascontiguousarray(array)
    return array.astype(cp.int64)
