"""A device array: NumPy inside, but as unwilling as CuPy to mix with the host."""

import inspect
import operator
import weakref
from types import SimpleNamespace

import numpy as np

from . import costs
from .device import Device, emulation, machine, owners, timed


def unwrap(value):
    """The NumPy form of an argument to a device operation."""
    if isinstance(value, ndarray):
        if value.device.id != machine.current:
            raise ValueError(f"the array is on device {value.device.id}, which is not current")
        return value._cells
    if isinstance(value, np.ndarray):
        raise TypeError(f"Unsupported type {type(value)}")
    if isinstance(value, list | tuple):
        return type(value)(map(unwrap, value))
    return value


def flushed(cells):
    """What arithmetic makes of float32 subnormals, since CuPy compiles with -ftz=true."""
    if not isinstance(cells, np.ndarray | np.generic) or cells.dtype.char not in "fF":
        return cells
    cells = np.array(cells)
    for part in (cells.real, cells.imag) if cells.dtype.kind == "c" else (cells,):
        part[np.abs(part) < np.finfo(np.float32).tiny] *= 0
    return cells


def allocated(cells):
    cells = np.asarray(cells)
    emulation().allocate(cells.nbytes, cells if cells.base is None else cells.base)
    return ndarray(cells, machine.current)


def computed(cells, *inputs, launches=1):
    """The result of an operation that streams through its inputs. A scalar stays on the device."""
    costs.streamed(cells, *inputs, launches=launches)
    return allocated(cells)


def _arithmetic(function, launches=1):
    def operation(*arguments):
        inputs = unwrap(arguments)
        return computed(flushed(function(*map(flushed, inputs))), *inputs, launches=launches)

    return operation


class ndarray:
    __array_ufunc__ = None
    __hash__ = None

    def __init__(self, cells, device_id):
        self._cells = cells
        self.device = Device(device_id)

    def _view(self, cells):
        return ndarray(cells, self.device.id)

    def __array__(self, *arguments, **keywords):
        raise TypeError("Implicit conversion to a NumPy array is not allowed. Please use `.get()`")

    def get(self):
        emulation().work(waits=1, bytes_to_host=self.nbytes)
        return self._cells.copy()

    def set(self, arr):
        if not isinstance(arr, np.ndarray) or (arr.dtype, arr.shape) != (self.dtype, self.shape):
            raise TypeError("set needs a NumPy array of the same dtype and shape")
        emulation().work()
        # CuPy only starts the copy, and keeps neither its source nor a contiguous copy of that.
        emulation().being_copied.sources.append(weakref.ref(np.asarray(arr, order="C")))
        unwrap(self)[...] = arr

    def item(self):
        return self.get().item()

    def tolist(self):
        return self.get().tolist()

    def __bool__(self):
        return bool(self.item())

    def __int__(self):
        return int(self.item())

    def __float__(self):
        return float(self.item())

    def __repr__(self):
        return repr(self.get())

    def __len__(self):
        return len(self._cells)

    def __getitem__(self, key):
        parts = key if isinstance(key, tuple) else (key,)
        if not any(isinstance(part, ndarray | np.ndarray | list) for part in parts):
            return self._view(self._cells[(*parts, ...)])
        return computed(unwrap(self)[self._indexed(parts)])

    def __setitem__(self, key, value):
        key = self._indexed(key if isinstance(key, tuple) else (key,))
        unwrap(self)[key] = unwrap(value)
        costs.streamed(self._cells[key])

    def _indexed(self, parts):
        parts = unwrap(parts)
        for part in parts:
            if isinstance(part, np.ndarray):
                costs.streamed(part, launches=0)
                if part.dtype == bool:
                    costs.selected(part)
                    part = np.flatnonzero(part)
                costs.scattered(part, self._cells.strides[0])
        return parts

    @property
    def T(self):
        return self._view(self._cells.T)

    @property
    def data(self):
        return SimpleNamespace(ptr=self._cells.ctypes.data)

    def view(self, dtype):
        return self._view(self._cells.view(dtype))

    def reshape(self, *shape):
        return self._view(self._cells.reshape(*shape))

    def ravel(self):
        return self._view(self._cells.ravel())

    def copy(self):
        return computed(unwrap(self).copy(), self._cells)

    def astype(self, dtype, copy=True):
        if dtype == self.dtype:
            return self.copy() if copy else self
        return _arithmetic(np.ndarray.astype)(self, dtype)

    def take(self, indices):
        assert self.ndim == 1, "only vectors are emulated"
        return self[indices]

    def nonzero(self):
        costs.selected(unwrap(self))
        return tuple(map(computed, flushed(self._cells).nonzero()))

    def sort(self):
        if not self.flags.c_contiguous:
            raise NotImplementedError("Sorting non-contiguous array is not supported.")
        costs.sorted_by_radix(self._cells)
        unwrap(self).sort()

    @property
    def __cuda_array_interface__(self):
        interface = self._cells.__array_interface__
        owners[interface["data"][0]] = self.device.id
        return {**interface, "version": 3, "stream": 1}

    def __dlpack__(self, *, stream=None, max_version=None, dl_device=None, copy=None):
        return self._view(self._cells)

    def __dlpack_device__(self):
        return 2, self.device.id


def _in_place(function):
    def update(self, other):
        cells = unwrap(self)
        costs.streamed(cells, cells, unwrap(other))
        cells[...] = flushed(function(flushed(cells), flushed(unwrap(other))))
        return self

    return update


for _name in ["shape", "dtype", "ndim", "size", "nbytes", "itemsize", "strides", "flags"]:
    setattr(ndarray, _name, property(operator.attrgetter(f"_cells.{_name}")))
for _name in ["all", "any", "argmax", "argmin", "max", "min", "sum"]:
    setattr(ndarray, _name, _arithmetic(getattr(np.ndarray, _name), launches=2))
for _name in ["eq", "ne", "lt", "le", "gt", "ge", "neg", "invert"]:
    setattr(ndarray, f"__{_name}__", _arithmetic(getattr(np.ndarray, f"__{_name}__")))
for _name in ["add", "sub", "mul", "and", "or", "xor", "lshift", "rshift"]:
    for _form in _name, f"r{_name}":
        setattr(ndarray, f"__{_form}__", _arithmetic(getattr(np.ndarray, f"__{_form}__")))
    setattr(ndarray, f"__i{_name}__", _in_place(getattr(np.ndarray, f"__i{_name}__")))
for _name, _method in list(vars(ndarray).items()):
    if inspect.isfunction(_method) and _name not in ("__init__", "__len__", "_view"):
        setattr(ndarray, _name, timed(_method))
