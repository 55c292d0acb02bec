"""The stand-in `RawModule`. Unlike the real one, it checks each launch against the signature."""

import ctypes
import re
import threading

import numpy as np

from . import build
from .arrays import ndarray, unwrap
from .device import emulation, timed

DTYPES = {
    "int": np.int32,
    "long long int": np.int64,
    "signed char": np.int8,
    "unsigned char": np.uint8,
    "short unsigned int": np.uint16,
    "unsigned int": np.uint32,
    "long long unsigned int": np.uint64,
    "flushing_float": np.float32,
    "double": np.float64,
    # Records are passed as arrays of their fields, and aligned as a whole.
    "int2": np.int32,
    "Level": np.int32,
}
_one_launch_at_a_time = threading.Lock()


class KernelFault(AssertionError):
    """A data race, or a barrier or warp call that some threads miss."""


class RawModule:
    def __init__(self, *, code, options=(), name_expressions=None):
        self.options = options
        self.code = code
        self.name_expressions = tuple(name_expressions or ())

    @timed
    def compile(self):
        emulation().work()
        build.load(self.code, self.name_expressions, emulation().checking)

    @timed
    def get_function(self, name):
        library, numbers = build.load(self.code, self.name_expressions, emulation().checking)
        return _Kernel(name, library, numbers[name])


class _Kernel:
    def __init__(self, name, library, number):
        self.name, self.run = name, getattr(library, f"run_{number}")
        signature = getattr(library, f"signature_{number}")
        signature.restype = ctypes.c_char_p
        self.parameters = re.search(r"= \{(.*)\}", signature().decode())[1].split(", ")

    @timed
    def __call__(self, grid, block, args):
        (blocks,), (threads,) = grid, block
        if not (0 < blocks < 2**31 and 0 < threads <= 1024):
            raise ValueError(f"{self.name}: bad launch of {blocks} blocks of {threads} threads")
        if len(args) != len(self.parameters):
            raise TypeError(f"{self.name} takes {len(self.parameters)} arguments, not {len(args)}")
        values = [self._pack(*pair) for pair in zip(self.parameters, args, strict=True)]
        addresses = (ctypes.c_void_p * len(values))(*(value.ctypes.data for value in values))
        state, runtime, counts = emulation(), build.runtime(), (ctypes.c_long * 4)()
        with _one_launch_at_a_time:
            state.work(launches=1)
            is_interleaved = state.checking in ("races", "sanitizers")
            runtime.prepare(blocks, threads, state.shuffler.getrandbits(31), is_interleaved)
            for parameter, argument, value in zip(self.parameters, args, values, strict=True):
                if state.checking in ("races", "traffic") and "*" in parameter:
                    for_races = state.checking == "races" and "const" not in parameter
                    runtime.watch(int(value), argument.nbytes, argument.itemsize, for_races)
            self.run(addresses)
            runtime.finish(counts)
            state.sectors += counts[0]
            state.kernels[self.name] += counts[0]
            state.steps += counts[1]
            state.longest_launch = max(state.longest_launch, counts[1])
            state.accesses[self.name] += counts[2]
            state.warp_accesses[self.name] += counts[3]
            state.threads += blocks * threads
            state.fibres = max(state.fibres, runtime.fibres())
            if fault := runtime.first_fault():
                raise KernelFault(f"{self.name}: {fault.decode()}")

    def _pack(self, parameter, argument):
        dtype = DTYPES[parameter.removeprefix("const ").removesuffix("*")]
        if not parameter.endswith("*"):
            # CuPy passes a Python int as a long long, and a 0-d device array as a pointer.
            scalar = np.int64(argument) if type(argument) is int else argument
            if not isinstance(scalar, np.generic) or scalar.dtype != dtype:
                raise TypeError(f"{self.name}: {type(argument).__name__} passed for {parameter}")
            return np.array(scalar)
        if not isinstance(argument, ndarray) or argument.dtype != dtype:
            given = f"{type(argument).__module__} {getattr(argument, 'dtype', '')}"
            raise TypeError(f"{self.name}: {given} passed for {parameter}")
        if not argument.flags.c_contiguous:
            raise ValueError(f"{self.name}: an array passed for {parameter} is not contiguous")
        return np.array(unwrap(argument).ctypes.data, np.uintp)
