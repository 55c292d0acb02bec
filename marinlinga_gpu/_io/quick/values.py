"""Collecting a matrix's values a piece at a time, in no memory where that is possible."""

from typing import Any

import numpy as np

from ..._base.arrays import without_repeats
from ..._graph import HostArray
from . import NotPlain


class Values:
    """The `total` values of a matrix with `n` rows. While all are the same, only one is kept.

    If `may_forget`, positive floats all pass for the first, since they give the same graph.
    """

    def __init__(self, total: int, dtype: np.dtype[Any], n: int, may_forget: bool) -> None:
        self._has_forgotten = False
        self._total = total
        self._dtype = dtype
        may_have_all_pairs = 2 * total >= n * (n - 1)  # and then a note depends on the values
        self._may_forget = may_forget and dtype.kind == "f" and not may_have_all_pairs
        self._count = 0
        self._first: Any = 0
        self._whole: HostArray | None = None

    def add(self, piece: HostArray) -> None:
        start = self._count
        self._count += len(piece)
        if not start:
            self._first = piece[0]
        if self._whole is None:
            if self._passes_for_first(without_repeats(piece)):
                return
            if self._has_forgotten:
                raise NotPlain
            self._whole = np.empty(self._total, self._dtype)
            self._whole[:start] = self._first
        self._whole[start : self._count] = piece

    def as_array(self) -> HostArray:
        if self._whole is not None:
            return self._whole
        return np.broadcast_to(self._dtype.type(self._first), self._total)

    def _passes_for_first(self, piece: HostArray) -> bool:
        if (piece == self._first).all():
            return True
        is_positive = self._may_forget and self._first > 0 and piece.min() > 0
        if is_positive:
            self._has_forgotten = True
        return bool(is_positive)
