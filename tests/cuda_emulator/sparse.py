"""The stand-in `cupyx.scipy.sparse`: holders of device arrays which, like CuPy's, trust them."""

import scipy.sparse

from .arrays import computed, ndarray, unwrap
from .costs import SIZE_BYTES
from .device import emulation
from .functions import asarray


class _Sparse:
    def __init__(self, arg1, shape=None):
        if isinstance(arg1, tuple):
            arrays = arg1 if len(arg1) == 3 else (arg1[0], *arg1[1])
            if not all(isinstance(array, ndarray) for array in arrays):
                raise TypeError("expected cupy.ndarray")
            emulation().work(waits=1, bytes_to_host=SIZE_BYTES)
        else:
            host = arg1.asformat(self.format)
            arrays, shape = [asarray(getattr(host, name)) for name in self._arrays], host.shape
        if arrays[0].dtype.char not in "?fdFD":
            raise ValueError("Only bool, float32, float64, complex64 and complex128 are supported")
        vars(self).update(zip(self._arrays, arrays, strict=True), shape=shape)

    def get(self):
        data, *rest = (getattr(self, name).get() for name in self._arrays)
        arrays = (data, tuple(rest)) if self.format == "coo" else (data, *rest)
        return getattr(scipy.sparse, type(self).__name__)(arrays, shape=self.shape)

    def __matmul__(self, vector):
        return computed(self.get() @ unwrap(vector))

    def tocoo(self):
        counted = emulation().bytes_to_host
        converted = coo_array(self.get())
        emulation().bytes_to_host = counted + SIZE_BYTES  # CuPy converts on the device
        return converted


def _both_kinds(format, *arrays):
    members = {"format": format, "_arrays": ("data", *arrays)}
    return (type(f"{format}_{kind}", (_Sparse,), members) for kind in ("array", "matrix"))


csr_array, csr_matrix = _both_kinds("csr", "indices", "indptr")
csc_array, csc_matrix = _both_kinds("csc", "indices", "indptr")
coo_array, coo_matrix = _both_kinds("coo", "row", "col")
dia_array, dia_matrix = _both_kinds("dia", "offsets")


def issparse(x):
    return isinstance(x, _Sparse)
