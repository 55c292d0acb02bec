"""Taking in arrays that are on a GPU, and moving arrays to and from one."""

from typing import Any

from ..._errors import InvalidGraphError
from ..._graph import Array
from .runtime import load_cupy

_SPARSE_ARRAYS = {
    "csr": ("data", "indices", "indptr"),
    "csc": ("data", "indices", "indptr"),
    "coo": ("data", "row", "col"),
}


def adopt(source: Any) -> Any:
    """A CuPy array or a CSR, CSC or COO matrix, on the same device. Arrays are not copied."""
    cp = load_cupy()
    if hasattr(source, "tocoo"):
        with source.data.device:
            return source if source.format in _SPARSE_ARRAYS else source.tocoo()
    if isinstance(source, cp.ndarray):
        array = source
    elif hasattr(source, "__dlpack_device__"):
        with cp.cuda.Device(source.__dlpack_device__()[1]):
            array = cp.from_dlpack(source)
    else:
        address = source.__cuda_array_interface__["data"][0]
        owner = cp.cuda.runtime.pointerGetAttributes(address).device if address else None
        with cp.cuda.Device(owner):
            array = cp.asarray(source)
    if array.dtype.kind not in "biufc":
        raise InvalidGraphError(f"cannot read a GPU array of {array.dtype}; convert it to bool")
    return array


def device_of(matrix: Any) -> Any:
    return matrix.data.device if hasattr(matrix, "tocoo") else matrix.device


def beside(matrix: Any, array: Any) -> Array:
    """`array` on the device that `matrix` is on."""
    with device_of(matrix):
        return load_cupy().asarray(array)


def download(matrix: Any) -> Any:
    """A host copy of what `adopt` gave, with any faults that it has."""
    with device_of(matrix):
        if not hasattr(matrix, "tocoo"):
            return matrix.get()  # wait
        import scipy.sparse

        # SciPy's constructors would refuse broken arrays before the gate could explain them.
        copy = getattr(scipy.sparse, f"{matrix.format}_array")(matrix.shape)
        for name in _SPARSE_ARRAYS[matrix.format]:
            setattr(copy, name, getattr(matrix, name).get())  # wait
        return copy
