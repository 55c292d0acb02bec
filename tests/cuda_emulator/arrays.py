"""A device array: NumPy inside, but as unwilling as CuPy to mix with the host."""

import operator

import numpy as np

from .device import Device, emulation, machine, owners

SIZE_BYTES = 8  # what comes down when a result's length depends on the data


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


def computed(cells):
    """The result of an operation that launches a kernel. A scalar stays on the device."""
    emulation().launches += 1
    emulation().allocate(np.asarray(cells).nbytes)
    return ndarray(np.asarray(cells), machine.current)


def _operation(function):
    return lambda *arguments: computed(function(*unwrap(arguments)))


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
        emulation().bytes_to_host += self.nbytes
        return self._cells.copy()

    def set(self, arr):
        if not isinstance(arr, np.ndarray) or (arr.dtype, arr.shape) != (self.dtype, self.shape):
            raise TypeError("set needs a NumPy array of the same dtype and shape")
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
        _count_masks(parts)
        return computed(unwrap(self)[unwrap(parts)])

    def __setitem__(self, key, value):
        parts = key if isinstance(key, tuple) else (key,)
        _count_masks(parts)
        emulation().launches += 1
        unwrap(self)[unwrap(parts)] = unwrap(value)

    @property
    def T(self):
        return self._view(self._cells.T)

    def view(self, dtype):
        return self._view(self._cells.view(dtype))

    def reshape(self, *shape):
        return self._view(self._cells.reshape(*shape))

    def ravel(self):
        return self._view(self._cells.ravel())

    def astype(self, dtype):
        return computed(unwrap(self).astype(dtype))

    def sort(self):
        if not self.flags.c_contiguous:
            raise NotImplementedError("Sorting non-contiguous array is not supported.")
        emulation().launches += 1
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


def _count_masks(parts):
    masks = [part for part in parts if isinstance(part, ndarray) and part.dtype == bool]
    emulation().bytes_to_host += SIZE_BYTES * len(masks)


def _in_place(function):
    def update(self, other):
        emulation().launches += 1
        function(unwrap(self), unwrap(other))
        return self

    return update


for _name in ["shape", "dtype", "ndim", "size", "nbytes", "itemsize", "strides", "flags"]:
    setattr(ndarray, _name, property(operator.attrgetter(f"_cells.{_name}")))
for _name in ["all", "any", "argmax", "argmin", "copy", "max", "min", "sum"]:
    setattr(ndarray, _name, _operation(getattr(np.ndarray, _name)))
for _name in ["eq", "ne", "lt", "le", "gt", "ge", "neg", "invert"]:
    setattr(ndarray, f"__{_name}__", _operation(getattr(np.ndarray, f"__{_name}__")))
for _name in ["add", "sub", "mul", "and", "or", "xor", "lshift", "rshift"]:
    for _form in _name, f"r{_name}":
        setattr(ndarray, f"__{_form}__", _operation(getattr(np.ndarray, f"__{_form}__")))
    setattr(ndarray, f"__i{_name}__", _in_place(getattr(np.ndarray, f"__i{_name}__")))
