"""Finding CuPy and a GPU, and loading and launching kernels."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.resources import files
from typing import Any

from ..._errors import BackendUnavailableError

BLOCK_SHIFT = 8
WARP_SHIFT = 5

_INDEX = {"int32": "int", "int64": "long long"}
_WORD = {
    "uint8": "unsigned char",
    "uint16": "unsigned short",
    "uint32": "unsigned int",
    "uint64": "unsigned long long",
}
_REAL = {"float32": "float", "float64": "double"}

# For each kernel: its file, and the C type for each dtype that it is instantiated on.
KERNELS: dict[str, tuple[str, dict[str, str]]] = {
    "check_canonical": ("checks.cu", _INDEX),
    "check_mirrored": ("checks.cu", _INDEX),
    "check_endnodes": ("checks.cu", _INDEX),
    "hook": ("relabel.cu", _INDEX),
    "mark_neighbours": ("relabel.cu", _INDEX),
    "discover": ("relabel.cu", _INDEX),
    "level_keys": ("relabel.cu", {}),
    "find_openers": ("relabel.cu", _INDEX),
    "classify_values": ("values.cu", _WORD),
    "row_sums": ("values.cu", _WORD),
    "compact_rows": ("values.cu", _WORD),
    "sum_runs": ("values.cu", _REAL),
}

_INSTALL = 'install the extra for your driver, `pip install ".[cuda12]"` or `".[cuda13]"`'
_USE_CPU = "or use backend='numba'"
_NO_DEVICE = 100  # cudaErrorNoDevice


def load_cupy() -> Any:
    """The `cupy` module, if it has a device to run on."""
    try:
        import cupy
    except ImportError as error:
        cause = "is not installed" if error.name == "cupy" else f"cannot be imported ({error})"
        raise BackendUnavailableError(f"CuPy {cause}; {_INSTALL}, {_USE_CPU}") from error
    try:
        if cupy.cuda.runtime.getDeviceCount() > 0:
            return cupy
    except RuntimeError as error:
        if getattr(error, "status", None) != _NO_DEVICE:
            raise BackendUnavailableError(
                f"CuPy found no NVIDIA driver that it can use ({error}); "
                f"install a driver as new as CuPy's CUDA version, {_USE_CPU}"
            ) from error
    raise BackendUnavailableError(
        f"the NVIDIA driver shows no CUDA device; check CUDA_VISIBLE_DEVICES, {_USE_CPU}"
    )


@contextmanager
def on_device(cp: Any, device: Any) -> Iterator[None]:
    """Make `device` current, and explain running out of its memory."""
    try:
        with device:
            yield
    except cp.cuda.memory.OutOfMemoryError as error:
        raise MemoryError(
            f"GPU {device.id} ran out of device memory ({error}); "
            "free some, or use the CPU with backend='numba'"
        ) from None


def launch(cp: Any, name: str, dtype: Any, threads: int, *arguments: Any) -> None:
    """Run the instance of a kernel for `dtype`, on the current device and stream."""
    if threads == 0:  # CuPy would run a block all the same
        return
    file, c_types = KERNELS[name]
    instance = f"{name}<{c_types[dtype.name]}>" if c_types else name
    blocks = ((threads - 1) >> BLOCK_SHIFT) + 1
    _module(cp, file).get_function(instance)((blocks,), (1 << BLOCK_SHIFT,), arguments)


def team_shift(row_length: int, most: int) -> int:
    """The base-2 logarithm of the threads that share a row of this length."""
    return min(max(row_length - 1, 0).bit_length(), most)


def source_of(file: str) -> str:
    # CuPy's disk cache hashes only the text that it is given, so the header goes in as text.
    folder = files(__package__) / "kernels"
    header = (folder / "common.cuh").read_text("utf-8")
    return (folder / file).read_text("utf-8").replace('#include "common.cuh"', header)


def instances_in(file: str) -> list[str]:
    return [
        instance
        for name, (home, c_types) in KERNELS.items()
        for instance in [f"{name}<{c_type}>" for c_type in c_types.values()] or [name]
        if home == file
    ]


@cache
def _module(cp: Any, file: str) -> Any:
    module = cp.RawModule(code=source_of(file), name_expressions=instances_in(file))
    try:
        module.compile()
    except (RuntimeError, OSError) as error:
        raise BackendUnavailableError(
            f"CuPy cannot compile kernels ({error}); {_INSTALL}, {_USE_CPU}"
        ) from error
    return module
