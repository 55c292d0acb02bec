"""How loops are compiled."""

import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
import numpy as np
from numba.core import event

from .cache import SourceKeyedCache

_Loop = Callable[..., Any]
# The loops allocate nothing, and counting references to their arguments would dominate short rows.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy"}

# Compiled code's `int`. Mixing signed and unsigned in one variable would make it a float.
signed: Callable[[Any], int] = np.int64  # type: ignore[assignment]


def compiled(loop: _Loop) -> _Loop:
    """A loop that Python calls: it releases the GIL, and is cached on disk where possible."""
    dispatcher = numba.njit(**_OPTIONS)(loop)
    with suppress(RuntimeError):  # neither the package folder nor the user's cache can be written
        dispatcher._cache = SourceKeyedCache(loop)
    return dispatcher


def step(function: _Loop) -> _Loop:
    """A function that only other compiled code calls."""
    return numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)


def inlined(function: _Loop) -> _Loop:
    """A step of an inner loop."""
    options = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(**options, **_OPTIONS)(function)


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Logs the first compilation, which the command passes on to whoever is waiting."""

    told = False

    def on_start(self, started: Any) -> None:
        if not self.told and started.data["dispatcher"].__module__.startswith("marinlinga_gpu"):
            self.told = True
            logging.getLogger("marinlinga_gpu").info("compiling; later runs will reuse the result")

    def on_end(self, ended: Any) -> None:
        """Nothing to add."""


event.register("numba:compile", _CompileNotice())
