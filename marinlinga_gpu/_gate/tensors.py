"""Torch tensors of any layout and dtype. Torch is never imported: whoever has one did that."""

import re
import sys
from collections.abc import Callable
from functools import wraps
from types import ModuleType
from typing import Any, ParamSpec, TypeVar

from .._errors import InvalidGraphError

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

_CUDA_FAILURE = re.compile(r"\A(CUDA (driver )?error|CUDA out of memory|CUDA_ERROR_|cudaError)")
_WIDENED = {"complex32": "complex64"}
_SHARED_FLOATS = ("float16", "float32", "float64", "complex64", "complex128")
_SPARSE_DTYPES = ("bool", *_SHARED_FLOATS[1:])  # all that CuPy's sparse matrices hold


def is_tensor(source: Any) -> bool:
    return isinstance(source, getattr(sys.modules.get("torch"), "Tensor", ()))


def untraced(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Have a function run as it is under `torch.compile`.

    If it were traced, its NumPy would be Torch's imitation.
    """
    hidden: list[Callable[_Arguments, _Result]] = []

    @wraps(function)
    def run(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        if "torch._dynamo" not in sys.modules:
            return function(*arguments, **keywords)
        if not hidden:
            hidden.append(sys.modules["torch"].compiler.disable(function))
        return hidden[0](*arguments, **keywords)

    return run


def is_dense(tensor: Any) -> bool:
    return _name(tensor.layout) == "strided"


def to_host(tensor: Any) -> Any:
    """A NumPy array or a SciPy matrix. A tensor on a GPU that CuPy cannot reach is copied."""
    if is_dense(tensor):
        return to_matrix(tensor, lambda part: part.cpu().numpy(), None)
    import scipy.sparse

    return to_matrix(tensor, lambda part: part.cpu().numpy(), scipy.sparse)


def to_matrix(tensor: Any, share: Callable[[Any], Any], sparse: Any) -> Any:
    """An array that `share` makes, or a matrix of the module `sparse`."""
    try:
        return _convert(tensor.detach(), share, sparse)
    except (RuntimeError, BufferError, TypeError, ValueError) as error:
        if isinstance(error, InvalidGraphError) or _CUDA_FAILURE.search(str(error)):
            raise  # the GPU's fault, and not the tensor's
        message = f"cannot read this tensor: {str(error).splitlines()[0]}"
        if "out of memory" in str(error):
            raise MemoryError(message) from None
        raise InvalidGraphError(message) from None


def _convert(tensor: Any, share: Callable[[Any], Any], sparse: Any) -> Any:
    torch, layout = sys.modules["torch"], _name(tensor.layout)
    if not layout.startswith("sparse"):
        if tensor.is_quantized:
            tensor = tensor.dequantize()
        if layout != "strided":
            tensor = tensor.to_dense()
        return share(_readable(torch, tensor))
    if tensor.dim() != 2:
        raise InvalidGraphError(f"the matrix is not square: its shape is {tuple(tensor.shape)}")
    if tensor.dense_dim():
        return share(_readable(torch, tensor.to_dense()))
    places: list[Any]
    if layout == "sparse_csr":
        build = sparse.csr_array
        places = [share(tensor.col_indices()), share(tensor.crow_indices())]
    elif layout == "sparse_csc":
        build = sparse.csc_array
        places = [share(tensor.row_indices()), share(tensor.ccol_indices())]
    else:
        build = sparse.coo_array
        tensor = tensor.to_sparse_coo().coalesce()
        rows, columns = share(tensor.indices())
        places = [(rows, columns)]
    values = _readable(torch, tensor.values())
    if _name(values.dtype) not in _SPARSE_DTYPES:
        wide_enough = torch.float32 if values.is_floating_point() else torch.float64
        values = values.to(wide_enough)
    return build((share(values), *places), shape=tuple(tensor.shape))


def _readable(torch: ModuleType, tensor: Any) -> Any:
    """The tensor in a form that NumPy and CuPy can take.

    Bfloat16 and the 8-bit floats become float32, which holds each of their values exactly.
    """
    name = _name(tensor.dtype)
    if name not in _SHARED_FLOATS and (tensor.is_floating_point() or name in _WIDENED):
        tensor = tensor.to(getattr(torch, _WIDENED.get(name, "float32")))
    return tensor.resolve_conj().resolve_neg()


def _name(constant: object) -> str:
    return str(constant).removeprefix("torch.")
