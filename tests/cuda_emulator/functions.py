"""The functions of the stand-in `cupy`. Each names only keywords that the real one has."""

from types import SimpleNamespace

import numpy as np

from . import costs
from .arrays import _arithmetic, allocated, computed, flushed, ndarray, unwrap
from .device import emulation, machine, owners


def _on_device(*arrays):
    if not all(isinstance(array, ndarray) for array in arrays):
        raise TypeError("expected cupy.ndarray")
    return unwrap(arrays)


def _supported(cells):
    if cells.dtype.kind not in "biufc" or cells.dtype.char in "gG" or not cells.dtype.isnative:
        raise ValueError(f"Unsupported dtype {cells.dtype}")
    return cells


def asarray(a, dtype=None):
    if not isinstance(a, ndarray) and hasattr(a, "__cuda_array_interface__"):
        interface = a.__cuda_array_interface__
        cells = np.asarray(SimpleNamespace(__array_interface__=interface, owner=a))
        a = ndarray(cells, owners.get(interface["data"][0], machine.current))
    if isinstance(a, ndarray) and a.device.id == machine.current and dtype in (None, a.dtype):
        return a
    return array(a, dtype)


def array(obj, dtype=None):
    if isinstance(obj, ndarray):
        return computed(np.array(obj._cells, dtype), obj._cells)
    cells, state = _supported(np.array(obj, dtype, subok=False)), emulation()
    state.work()
    state.pinned_bytes = max(state.pinned_bytes, 1 << (cells.nbytes - 1).bit_length())
    return allocated(cells)


def asnumpy(a):
    return a.get() if isinstance(a, ndarray) else np.asarray(a)


def from_dlpack(array):
    if array.__dlpack_device__() != (2, machine.current):
        raise BufferError("the array is not on the current CUDA device")
    return array.__dlpack__(stream=1)


def ascontiguousarray(a):
    return a if _on_device(a)[0].flags.c_contiguous else a.copy()


def asfortranarray(a):
    return computed(np.asfortranarray(*_on_device(a)), a._cells)


def empty(shape, dtype=float):
    emulation().work()
    cells = _supported(np.empty(shape, dtype))
    cells.reshape(-1).view(np.uint8).fill(0xA5)  # as stale as pooled memory
    return allocated(cells)


def zeros(shape, dtype=float):
    return computed(np.zeros(shape, dtype))


def ones(shape, dtype=float):
    return computed(np.ones(shape, dtype))


def full(shape, fill_value, dtype=None):
    return computed(np.full(shape, unwrap(fill_value), dtype))


def arange(start, stop=None, step=1, dtype=None):
    return computed(np.arange(start, stop, step, dtype=dtype))


def where(condition, x=None, y=None):
    inputs = flushed(*_on_device(condition)), unwrap(x), unwrap(y)
    return computed(np.where(*inputs), *inputs)


def concatenate(tup):
    return computed(np.concatenate(inputs := _on_device(*tup)), *inputs)


def cumsum(a, axis=None, dtype=None):
    sums = np.cumsum(flushed(*_on_device(a)), axis, dtype)
    return computed(sums, a._cells, sums, sums, launches=3)  # a cast, then a scan in place


def argsort(a, axis=-1, kind=None):
    if kind not in (None, "stable"):
        raise ValueError("kind can only be None or 'stable'")
    costs.sorted_by_radix(*_on_device(a), payload_size=8)
    return computed(np.argsort(a._cells, axis, "stable"), a._cells, a._cells, launches=2)


def searchsorted(a, v, side="left"):
    places = np.searchsorted(*_on_device(a, v), side)
    costs.scattered(np.asarray(places), a.itemsize)
    return computed(places, v._cells)


def triu(m):
    return computed(np.triu(*_on_device(m)), m._cells)


def tril(m):
    return computed(np.tril(*_on_device(m)), m._cells)


def flatnonzero(a):
    _on_device(a)
    return a.ravel().nonzero()[0]


def bincount(x):
    if not x.size:
        raise ValueError("zero-size array to reduction operation")
    counts = np.bincount(*_on_device(x))
    costs.binned(x._cells, len(counts))
    return computed(counts)


def _scattering(function):
    def at(a, indices, b=None):
        if a.dtype.itemsize < 4:
            raise TypeError(f"cupy.{function.__name__}.at does not support {a.dtype}")
        function.at(*_on_device(a, indices), unwrap(b))
        costs.streamed(indices._cells, unwrap(b))
        costs.scattered(indices._cells, a.itemsize)

    return at


def minimum(*operands):
    return _arithmetic(np.minimum)(*operands)


def maximum(*operands):
    return _arithmetic(np.maximum)(*operands)


minimum.at = _scattering(np.minimum)
add = SimpleNamespace(at=_scattering(np.add))
