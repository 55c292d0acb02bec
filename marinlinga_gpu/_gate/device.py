"""Taking in arrays that are on a GPU, and moving arrays to and from one."""

import sys
from collections.abc import Sequence
from types import ModuleType
from typing import Any

import numpy as np

from .._base.device import device_of, load_cupy, on_device, upload, with_cusparse
from .._errors import InvalidGraphError
from .._graph import Array, HostArray
from . import tensors

_DLPACK_GPUS = (2, 10, 13)  # CUDA, ROCm and CUDA managed memory
_SPARSE_ARRAYS = {
    "csr": ("data", "indices", "indptr"),
    "csc": ("data", "indices", "indptr"),
    "coo": ("data", "row", "col"),
}


def is_on_device(source: Any) -> bool:
    if tensors.is_tensor(source):
        return bool(source.is_cuda)
    if hasattr(source, "__dlpack_device__") and not isinstance(source, np.ndarray):
        return source.__dlpack_device__()[0] in _DLPACK_GPUS
    sparse = sys.modules.get("cupyx.scipy.sparse")
    return hasattr(source, "__cuda_array_interface__") or bool(sparse and sparse.issparse(source))


def adopt(source: Any) -> Any:
    """A CuPy array or a CSR, CSC or COO matrix, on the same device. Arrays are not copied."""
    cp = load_cupy()
    if tensors.is_tensor(source):
        with on_device(cp.cuda.Device(source.device.index)):
            if tensors.is_dense(source):
                return tensors.to_matrix(source, cp.from_dlpack, None)
            with with_cusparse() as sparse:
                return tensors.to_matrix(source, cp.from_dlpack, sparse)
    if hasattr(source, "tocoo"):
        if source.format in _SPARSE_ARRAYS:
            return source
        with on_device(device_of(source)), with_cusparse():
            return source.tocoo()
    try:
        array = _share(cp, source)
    except (BufferError, TypeError, ValueError) as error:
        raise InvalidGraphError(f"CuPy cannot read this {type(source).__name__}: {error}") from None
    if array.dtype.kind not in "biufc":
        raise InvalidGraphError(f"cannot read a GPU array of {array.dtype}; convert it to bool")
    return array


def host_values(source: Any) -> Any:
    """An array of any library, on any device, as NumPy's. Anything else stays as it is."""
    if is_on_device(source):
        return download(adopt(source))
    if tensors.is_tensor(source):
        return tensors.to_host(source)
    return source


def beside(matrix: Any, array: Any) -> Array:
    """`array`, which NumPy or CuPy holds, on the device that `matrix` is on."""
    with on_device(device_of(matrix)) as cp:
        if isinstance(array, np.ndarray):
            return upload(cp, array)
        return cp.asarray(array)


def download(matrix: Any) -> Any:
    """A host copy of what `adopt` gave, with any faults that it has."""
    return download_all([matrix])[0]


def download_all(matrices: Sequence[Any]) -> list[Any]:
    """The same for many of one `form_of`, with one transfer for each of their arrays."""
    with on_device(device_of(matrices[0])) as cp:
        if not hasattr(matrices[0], "tocoo"):
            return _get_all(cp, matrices)
        import scipy.sparse

        # SciPy's constructors would refuse broken arrays before the gate could explain them.
        format = matrices[0].format
        copies = [getattr(scipy.sparse, f"{format}_array")(matrix.shape) for matrix in matrices]
        for name in _SPARSE_ARRAYS[format]:
            arrays = _get_all(cp, [getattr(matrix, name) for matrix in matrices])
            for copy, array in zip(copies, arrays, strict=True):
                setattr(copy, name, array)
        return copies


def form_of(matrix: Any) -> tuple[Any, ...]:
    """Its device, then its format and dtypes."""
    if not hasattr(matrix, "tocoo"):
        return matrix.device.id, matrix.dtype
    dtypes = (getattr(matrix, name).dtype for name in _SPARSE_ARRAYS[matrix.format])
    return device_of(matrix).id, matrix.format, *dtypes


def _get_all(cp: ModuleType, arrays: Sequence[Array]) -> list[HostArray]:
    if len(arrays) == 1:
        return [arrays[0].get()]  # wait
    items = cp.concatenate([array.ravel() for array in arrays]).get()  # wait
    stops = np.cumsum([array.size for array in arrays])
    parts = np.split(items, stops[:-1])
    return [part.reshape(array.shape) for part, array in zip(parts, arrays, strict=True)]


def _share(cp: ModuleType, source: Any) -> Array:
    if isinstance(source, cp.ndarray):
        return source
    if hasattr(source, "__dlpack_device__"):
        with on_device(cp.cuda.Device(source.__dlpack_device__()[1])):
            return cp.from_dlpack(source)
    address = source.__cuda_array_interface__["data"][0]
    owner = None  # an empty array has no address
    if address:
        owner = cp.cuda.runtime.pointerGetAttributes(address).device
    with on_device(cp.cuda.Device(owner)):
        return cp.asarray(source)
