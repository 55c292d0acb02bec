"""A strict stand-in for CuPy that runs the real kernels, compiled for the host.

It shows that the backend computes the right thing and uses CuPy correctly. It says nothing about
a GPU's speed or memory model, but it counts what a GPU would have to do.
"""

import inspect
import sys
from contextlib import contextmanager
from types import ModuleType

import numpy as np

from . import arrays, device, functions, raw, sparse


def _defined_in(module):
    return {
        name: member
        for name, member in vars(module).items()
        if not name.startswith("_") and inspect.getmodule(member) is module
    }


def _modules():
    runtime = "getDeviceCount", "getDeviceProperties", "pointerGetAttributes", "CUDARuntimeError"
    runtime += "driverGetVersion", "is_hip"
    dtypes = [np.dtype(code).type for code in "?bBiIlLefdFD"]
    contents = {
        "cupy": {
            **{name: device.timed(function) for name, function in _defined_in(functions).items()},
            **{"bool_" if dtype is np.bool_ else dtype.__name__: dtype for dtype in dtypes},
            "add": functions.add,
            "minimum": functions.minimum,
            "ndarray": arrays.ndarray,
            "RawModule": raw.RawModule,
            "get_default_memory_pool": device.get_default_memory_pool,
            "__version__": "14.2.0+emulated",
        },
        "cupy.cuda": {
            name: getattr(device, name) for name in ("Device", "Stream", "get_current_stream")
        },
        "cupy.cuda.compiler": {"CompileException": device.CompileException},
        "cupy.cuda.driver": {"CUDADriverError": device.CUDADriverError},
        "cupy.cuda.memory": {"OutOfMemoryError": device.OutOfMemoryError},
        "cupy.cuda.runtime": {name: getattr(device, name) for name in runtime},
        "cupyx": {},
        "cupyx.scipy": {},
        "cupyx.scipy.sparse": _defined_in(sparse),
    }
    modules = {}
    for path, members in contents.items():
        modules[path] = ModuleType(path)
        vars(modules[path]).update(members, __path__=[])
        if "." in path:
            parent, name = path.rsplit(".", 1)
            setattr(modules[parent], name, modules[path])
    return modules


MODULES = _modules()


@contextmanager
def emulated_cupy(devices=1, allocation_limit=None, seed=0, checking="races"):
    """Make `import cupy` give the stand-in, and yield its `Emulation`, which holds the counters.

    Args:
        devices: How many GPUs there are.
        allocation_limit: The bytes beyond which an array runs out of device memory.
        seed: Picks the order of the threads in each launch.
        checking: "races"; "traffic", which only counts; "none", which counts no sectors; or
            "sanitizers", which needs libasan preloaded. The first and the last interleave threads.
    """
    real = {path: sys.modules[path] for path in MODULES if path in sys.modules}
    sys.modules.update(MODULES)
    device.active.append(device.Emulation(devices, allocation_limit, seed, checking))
    try:
        yield device.active[-1]
    finally:
        device.active.pop()
        for path in MODULES:
            del sys.modules[path]
        sys.modules.update(real)
