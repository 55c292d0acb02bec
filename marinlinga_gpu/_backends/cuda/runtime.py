"""Loading and launching kernels."""

import math
import re
from functools import cache
from importlib.resources import files
from types import ModuleType
from typing import Any

from ..._base.device import cannot_compile

BLOCK = 256
WARP_SHIFT = 5
WARP = 1 << WARP_SHIFT
TILE = 256
MOST_NARROW_WORK = 16384
# Enough to fill the largest GPUs. Kernels that stride over their work get no more.
MOST_BLOCKS = 1024
OPTIONS = ("--std=c++17",)

# The driver's ways to say that compiled code does not suit it or the GPU (CUresult).
_UNFIT_CODE = 200, 209, 218, 221, 222

_OFFSET = {"int32": "int", "int64": "long long"}
_REAL = {"uint32": "unsigned int", "uint64": "unsigned long long"}
_WORD = {"uint8": "unsigned char", "uint16": "unsigned short", **_REAL}

# For each file: its kernels, with the C type for each dtype that a template is instantiated on.
KERNELS: dict[str, dict[str, dict[str, str]]] = {
    "checks.cu": {
        "survey_rows": _OFFSET,
        "check_canonical": {},
        "check_mirrored": {},
        "count_degrees": {},
        "check_endnodes": {},
        "check_lengths": {},
        "induce": {},
    },
    "kinds.cu": {
        "hash_rows": {},
        "count_kept": {},
        "copy_kept": {},
        "note_holders": {},
        "flag_strays": {},
        "fill_rows": {},
    },
    "local.cu": {"name_short": {}, "name_long": {}, "count_named": {}, "number_nodes": {}},
    "relabel.cu": {
        "start_search": {},
        "join_components": {},
        "seed_components": {},
        "claim_wide": {},
        "scan_wide": {},
        "emit_wide": {},
        "emit_first": {},
        "search_narrow": {},
        "count_opened": {},
        "place_edges": {},
    },
    "values.cu": {
        "classify_values": _WORD,
        "check_values": _WORD,
        "row_sums": _WORD,
        "compact_rows": _WORD,
        "sum_runs": _REAL,
    },
}
_FILE_OF = {name: file for file, kernels in KERNELS.items() for name in kernels}


def launch(
    cp: ModuleType, name: str, threads: int, *arguments: Any, dtype: Any = None, block: int = BLOCK
) -> None:
    """Run a kernel, or its instance for `dtype`, on the current device and stream."""
    if threads == 0:  # CuPy would run a block all the same
        return
    file = _FILE_OF[name]
    instance = name
    if dtype is not None:
        c_type = KERNELS[file][name][dtype.name]
        instance = f"{name}<{c_type}>"
    kernel = _module(cp, file).get_function(instance)
    blocks = math.ceil(threads / block)
    kernel((blocks,), (block,), arguments)


def team_shift(entries: int, rows: int) -> int:
    """The base-2 logarithm of the lanes that share a row, at about two entries to a lane."""
    lanes = math.ceil(entries / max(2 * rows, 1))
    shift = max(lanes - 1, 0).bit_length()
    return min(shift, WARP_SHIFT)


def striding(items: int) -> int:
    """The threads for a kernel that strides over this many items."""
    return min(items, MOST_BLOCKS * BLOCK)


def source_of(file: str) -> str:
    # CuPy's disk cache hashes only the text that it is given, so headers go in as text.
    text = (files(__package__) / "kernels" / file).read_text("utf-8")
    return re.sub(r'#include "(.+)"', lambda include: source_of(include[1]), text)


def instances_in(file: str) -> list[str]:
    instances = []
    for name, c_types in KERNELS[file].items():
        if c_types:
            instances += [f"{name}<{c_type}>" for c_type in c_types.values()]
        else:
            instances.append(name)
    return instances


@cache
def _module(cp: ModuleType, file: str) -> Any:
    module = cp.RawModule(
        code=source_of(file), options=OPTIONS, name_expressions=instances_in(file)
    )
    try:
        module.compile()
    except (RuntimeError, OSError) as error:
        is_cudas = isinstance(
            error, cp.cuda.runtime.CUDARuntimeError | cp.cuda.driver.CUDADriverError
        )
        if is_cudas and getattr(error, "status", None) not in _UNFIT_CODE:
            raise
        raise cannot_compile(error) from error
    return module
