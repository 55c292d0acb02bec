"""Finding CuPy and a GPU, working on the right device and stream, and explaining their failures."""

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from types import ModuleType
from typing import Any, TypeVar

import numpy as np

from .._errors import BackendUnavailableError
from .._graph import Array, HostArray

_Result = TypeVar("_Result")

_INSTALL = (
    'install the one for your driver, `pip install "cupy-cuda12x[ctk]>=14.2"` or '
    '`pip install "cupy-cuda13x[ctk]>=14.2"`'
)
_USE_CPU = "or use backend='numba'"
_OUT_OF_MEMORY, _NOT_INITIALISED, _NO_DEVICE = 2, 3, 100  # cudaError_t, and CUresult too
_PER_THREAD_STREAM = 2
# The first with `csr_array`. Those before 14.1 also lack 64-bit sparse indices and `minimum.at`.
_LEAST_CUPY = 14, 2
_MOST_IDLE_BYTES = 1 << 28


def load_cupy() -> ModuleType:
    """The `cupy` module, if it has a device to run on."""
    try:
        import cupy
    except ImportError as error:
        cause = "is not installed" if error.name == "cupy" else f"cannot be imported ({error})"
        raise BackendUnavailableError(f"CuPy {cause}; {_INSTALL}, {_USE_CPU}") from error
    _require_suitable(cupy)
    try:
        if cupy.cuda.runtime.getDeviceCount() > 0:
            return cupy
    except RuntimeError as error:
        status = getattr(error, "status", None)
        if status == _NOT_INITIALISED:
            raise BackendUnavailableError(
                f"CUDA cannot start in this process ({error}), as happens after a fork from one "
                "that had used it; give the pool mp_context=multiprocessing.get_context('spawn')"
            ) from error
        if status != _NO_DEVICE:
            raise BackendUnavailableError(
                f"CuPy found no NVIDIA driver that it can use ({error}); "
                f"install a driver as new as CuPy's CUDA version, {_USE_CPU}"
            ) from error
    raise BackendUnavailableError(
        f"the NVIDIA driver shows no CUDA device; check CUDA_VISIBLE_DEVICES, {_USE_CPU}"
    )


def _require_suitable(cupy: ModuleType) -> None:
    """Refuse a build for AMD's GPUs, and a CuPy that is too old."""
    if cupy.cuda.runtime.is_hip:
        raise BackendUnavailableError(
            "this CuPy is built for AMD's ROCm (HIP), and the kernels compile only for NVIDIA's "
            "CUDA; use backend='numba'"
        )
    version = tuple(map(int, re.findall(r"\d+", cupy.__version__)[:2]))
    if version < _LEAST_CUPY:
        raise BackendUnavailableError(
            f"CuPy {cupy.__version__} is too old; uninstall it, and {_INSTALL}, {_USE_CPU}"
        )


def device_of(matrix: Any) -> Any:
    if hasattr(matrix, "tocoo"):
        return matrix.data.device
    return matrix.device


@contextmanager
def on_device(device: Any) -> Iterator[Any]:
    """Make `device` current, and yield `cupy`. Any of its operations may compile, or run out."""
    cp = load_cupy()
    try:
        with device:
            yield cp
    except (MemoryError, RuntimeError) as error:
        if not _is_out_of_device_memory(cp, error):
            raise
        raise MemoryError(
            f"GPU {device.id} ran out of device memory ({str(error).splitlines()[0]}); free some, "
            "or use the CPU: with the input in host memory, backend='numba' can take it"
        ) from None
    except cp.cuda.compiler.CompileException as error:
        raise cannot_compile(error) from error


@contextmanager
def with_cusparse() -> Iterator[ModuleType]:
    """Yield `cupyx.scipy.sparse`. It loads cuSPARSE only when it makes its first matrix."""
    try:
        yield import_module("cupyx.scipy.sparse")
    except ImportError as error:
        cause = str(error).partition("\n")[0]
        raise BackendUnavailableError(
            f"sparse matrices on a GPU need cuSPARSE, which CuPy cannot load ({cause}); "
            f"{_INSTALL}, or keep them on the host"
        ) from error


def _is_out_of_device_memory(cp: ModuleType, error: Exception) -> bool:
    if isinstance(error, cp.cuda.runtime.CUDARuntimeError | cp.cuda.driver.CUDADriverError):
        return bool(error.status == _OUT_OF_MEMORY)
    if isinstance(error, cp.cuda.memory.OutOfMemoryError):
        return True
    # Thrust reports the device's memory as C++ does the host's. The other words are Torch's.
    signs = "bad_alloc", "CUDA out of memory", "CUDA error: out of memory"
    return any(sign in str(error) for sign in signs)


def cannot_compile(cause: Exception) -> BackendUnavailableError:
    return BackendUnavailableError(
        f"CuPy cannot compile kernels ({str(cause).strip()}); {_INSTALL} "
        f"(GPUs older than sm_75 need cuda12), {_USE_CPU}"
    )


def upload(cp: ModuleType, array: HostArray) -> Array:
    """A copy on the current device. `asarray` would pin up to twice its size, and keep that."""
    source = np.asarray(array, order="C")
    copy = cp.empty(array.shape, array.dtype)
    copy.set(source)
    cp.cuda.get_current_stream().synchronize()  # wait, as `set` does not keep its source alive
    return copy


def placed_for(xp: ModuleType, array: HostArray) -> Array:
    """The array itself for NumPy, or a copy on the current device for CuPy."""
    return array if xp is np else upload(xp, array)


def on_this_stream(work: Callable[[], _Result], device: Any = None) -> Callable[[], _Result]:
    """Bind `work` to this thread's device and stream, as another thread would have its own."""
    cp = load_cupy()
    with device or cp.cuda.Device() as here:
        number, stream = here.id, cp.cuda.get_current_stream()
        if stream.ptr == _PER_THREAD_STREAM:  # the same handle is another stream over there
            stream.synchronize()  # wait

    def run() -> _Result:
        with cp.cuda.Device(number), stream:
            return work()

    return run


def device_is_lost() -> bool:
    """Whether CUDA has had one of the errors that last for the life of the process."""
    cp = sys.modules.get("cupy")
    if cp is None:
        return False
    try:
        load_cupy().cuda.Device().synchronize()  # wait
    except BackendUnavailableError:
        return False
    except cp.cuda.runtime.CUDARuntimeError:
        return True
    return False


def release_idle_memory() -> None:
    """Give back what CuPy's pool holds unused, if that is much. It would else keep its peak."""
    if "cupy" not in sys.modules:
        return
    with suppress(RuntimeError):  # there is no device, or it is lost, which the next job will find
        pool = load_cupy().get_default_memory_pool()
        if pool.free_bytes() > _MOST_IDLE_BYTES:
            pool.free_all_blocks()
