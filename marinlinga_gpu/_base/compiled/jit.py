"""How loops are compiled."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from .cache import cache_for

_Loop = Callable[..., Any]
# The loops allocate nothing, and counting references to their arguments would dominate short rows.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy"}

# Compiled code's `int`. Mixing signed and unsigned in one variable would make it a float.
signed: Callable[[Any], int] = np.int64  # type: ignore[assignment]


def compiled(loop: _Loop) -> _Loop:
    """A loop that Python calls: it releases the GIL, and is cached on disk where possible."""
    dispatcher = numba.njit(**_OPTIONS)(loop)
    dispatcher._cache = cache_for(loop)
    return dispatcher


def step(function: _Loop) -> _Loop:
    """A function that only other compiled code calls."""
    return numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)


def inlined(function: _Loop) -> _Loop:
    """A step of an inner loop."""
    options = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(**options, **_OPTIONS)(function)
