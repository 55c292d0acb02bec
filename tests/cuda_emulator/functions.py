"""The functions of the stand-in `cupy`. Each names only keywords that the real one has."""

from types import SimpleNamespace

import numpy as np

from .arrays import SIZE_BYTES, computed, ndarray, unwrap
from .device import emulation, machine, owners


def _on_device(*arrays):
    if not all(isinstance(array, ndarray) for array in arrays):
        raise TypeError("expected cupy.ndarray")
    return unwrap(arrays)


def asarray(a, dtype=None):
    if not isinstance(a, ndarray) and hasattr(a, "__cuda_array_interface__"):
        interface = a.__cuda_array_interface__
        cells = np.asarray(SimpleNamespace(__array_interface__=interface, owner=a))
        a = ndarray(cells, owners.get(interface["data"][0], machine.current))
    if isinstance(a, ndarray) and a.device.id == machine.current and dtype in (None, a.dtype):
        return a
    return array(a, dtype)


def array(obj, dtype=None):
    cells = np.array(obj._cells if isinstance(obj, ndarray) else obj, dtype, subok=False)
    if cells.dtype.kind not in "biufc" or cells.dtype.char in "gG" or not cells.dtype.isnative:
        raise ValueError(f"Unsupported dtype {cells.dtype}")
    return computed(cells)


def asnumpy(a):
    return a.get() if isinstance(a, ndarray) else np.asarray(a)


def from_dlpack(array):
    if array.__dlpack_device__() != (2, machine.current):
        raise BufferError("the array is not on the current CUDA device")
    return array.__dlpack__(stream=1)


def ascontiguousarray(a):
    (cells,) = _on_device(a)
    return a if cells.flags.c_contiguous else computed(np.ascontiguousarray(cells))


def asfortranarray(a):
    return computed(np.asfortranarray(*_on_device(a)))


def empty(shape, dtype=float):
    cells = np.empty(shape, dtype)
    emulation().allocate(cells.nbytes)
    cells.reshape(-1).view(np.uint8).fill(0xA5)  # as stale as pooled memory
    return ndarray(cells, machine.current)


def zeros(shape, dtype=float):
    return computed(np.zeros(shape, dtype))


def ones(shape, dtype=float):
    return computed(np.ones(shape, dtype))


def full(shape, fill_value, dtype=None):
    return computed(np.full(shape, unwrap(fill_value), dtype))


def arange(start, stop=None, step=1, dtype=None):
    return computed(np.arange(start, stop, step, dtype=dtype))


def where(condition, x=None, y=None):
    return computed(np.where(*_on_device(condition), unwrap(x), unwrap(y)))


def concatenate(tup):
    return computed(np.concatenate(_on_device(*tup)))


def cumsum(a, axis=None, dtype=None):
    return computed(np.cumsum(*_on_device(a), axis, dtype))


def argsort(a, axis=-1, kind=None):
    if kind not in (None, "stable"):
        raise ValueError("kind can only be None or 'stable'")
    return computed(np.argsort(*_on_device(a), axis, "stable"))


def searchsorted(a, v, side="left"):
    return computed(np.searchsorted(*_on_device(a, v), side))


def triu(m):
    return computed(np.triu(*_on_device(m)))


def tril(m):
    return computed(np.tril(*_on_device(m)))


def array_equal(a1, a2):
    return computed(np.array_equal(*_on_device(a1, a2)))


def flatnonzero(a):
    emulation().bytes_to_host += SIZE_BYTES
    return computed(np.flatnonzero(*_on_device(a)))


def bincount(x):
    if not x.size:
        raise ValueError("zero-size array to reduction operation")
    emulation().bytes_to_host += 2 * SIZE_BYTES
    return computed(np.bincount(*_on_device(x)))


def _minimum_at(a, indices, b=None):
    if a.dtype.itemsize < 4:
        raise TypeError(f"cupy.minimum.at does not support {a.dtype}")
    emulation().launches += 1
    np.minimum.at(*_on_device(a, indices, b))


minimum = SimpleNamespace(at=_minimum_at)
