"""The state of the emulated GPUs."""

import os
import random
import threading
import time
import weakref
from collections import Counter
from functools import wraps
from types import SimpleNamespace


class OutOfMemoryError(MemoryError):
    pass


class CompileException(Exception):
    pass


class CUDARuntimeError(RuntimeError):
    def __init__(self, status):
        names = {
            2: "MemoryAllocation",
            3: "InitializationError",
            101: "InvalidDevice",
            700: "IllegalAddress",
        }
        super().__init__(f"cudaError{names[status]}")
        self.status = status


class CUDADriverError(RuntimeError):
    def __init__(self, status):
        names = {2: "OUT_OF_MEMORY", 222: "UNSUPPORTED_PTX_VERSION", 700: "ILLEGAL_ADDRESS"}
        super().__init__(f"CUDA_ERROR_{names[status]}")
        self.status = status


class Machine(threading.local):
    """Per thread, as in CUDA: the current device, and each device's stack of streams."""

    def __init__(self):
        self.current, self.streams, self.is_inside = 0, {}, False


machine = Machine()
active = []
is_hip = False


class Emulation:
    """What `emulated_cupy` yields. For CuPy's own operations, `costs.py` gives estimates.

    Attributes:
        launches: Kernel launches.
        waits: The times that the host waited for the device, as it does for a download.
        sectors: The 32-byte sectors of global memory that each warp touched between two barriers,
            and one for each atomic, and for each of a warp's loads or stores that pass the cache.
        steps: The serial steps of each raw launch's longest block, summed. A step is a barrier, or
            an access to global memory by the thread that makes the most before the next barrier.
        longest_launch: The most steps of one launch.
        accesses, warp_accesses: For each kernel, those of all lanes, and of each warp's busiest.
        threads: The threads of all raw launches.
        fibres: The most stacks that one launch needed.
        seconds: The time spent in the emulator. The rest of a call's time is the host's.
        bytes_to_host: Bytes that came down in any way, scalars and hidden sizes included.
        peak_bytes: The most device memory in use at once, beyond that at the last `reset`.
        pinned_bytes: The largest staging buffer that an upload took in host memory.
        kernels: The sectors of each raw kernel instance that ran.
        streams: The streams that were given work.
        capacity: Set it to the bytes that may be in use at once.
        pool_bytes: What the pool holds, in use or not: the peak since it was last emptied.
        failure: Set it to an error, and all later work raises that.
    """

    def __init__(self, devices, allocation_limit, seed, checking):
        self.devices = devices
        self.allocation_limit = allocation_limit
        self.checking = checking
        self.shuffler = random.Random(seed)
        self.failure = self.process = self.capacity = None
        self.pool_bytes = 0
        self._bytes_in_use, self.being_copied = 0, threading.local()
        self.reset()

    def reset(self):
        self.launches = self.waits = self.sectors = self.steps = self.threads = self.fibres = 0
        self.seconds = self.bytes_to_host = self.peak_bytes = self.pinned_bytes = 0
        self.kernels, self.accesses, self.warp_accesses = Counter(), Counter(), Counter()
        self.streams, self.longest_launch = set(), 0
        self._bytes_at_reset = self._bytes_in_use

    def start(self):
        """CUDA starts at its first use, and is of no use to a fork after that."""
        self.process = self.process or os.getpid()
        if self.process != os.getpid():
            raise CUDARuntimeError(3)

    def work(self, launches=0, sectors=0, waits=0, bytes_to_host=0):
        self.start()
        if self.failure and (launches or not isinstance(self.failure, CompileException)):
            raise self.failure
        sources = vars(self.being_copied).setdefault("sources", [])
        assert all(source() is not None for source in sources), "freed while it was being uploaded"
        if waits:
            sources.clear()
        self.streams.add(get_current_stream())
        self.launches += launches
        self.sectors += int(sectors)
        self.waits += waits
        self.bytes_to_host += bytes_to_host

    def allocate(self, size, owner=None):
        """Memory that lasts as long as `owner`; with none, an operation's working space."""
        is_too_large = self.allocation_limit is not None and size > self.allocation_limit
        if is_too_large or (self.capacity and self._bytes_in_use + size > self.capacity):
            raise OutOfMemoryError(f"Out of memory allocating {size:,} bytes")
        self.pool_bytes = max(self.pool_bytes, self._bytes_in_use + size)
        self.peak_bytes = max(self.peak_bytes, self._bytes_in_use + size - self._bytes_at_reset)
        if owner is not None:
            self._bytes_in_use += size
            weakref.finalize(owner, self._free, size)

    def _free(self, size):
        self._bytes_in_use -= size


def emulation():
    assert active, "a device array outlived its emulated_cupy()"
    return active[-1]


class MemoryPool:
    def free_bytes(self):
        return emulation().pool_bytes - emulation()._bytes_in_use

    def free_all_blocks(self):
        emulation().pool_bytes = emulation()._bytes_in_use


def get_default_memory_pool():
    return MemoryPool()


def timed(function):
    """Count the function's time as the device's."""

    @wraps(function)
    def counted(*arguments, **keywords):
        if machine.is_inside:
            return function(*arguments, **keywords)
        machine.is_inside, started = True, time.perf_counter()
        try:
            return function(*arguments, **keywords)
        finally:
            machine.is_inside = False
            emulation().seconds += time.perf_counter() - started

    return counted


class Device:
    def __init__(self, device=None):
        self.id = machine.current if device is None else int(device)
        self._previous = []

    def __enter__(self):
        if not 0 <= self.id < emulation().devices:
            raise CUDARuntimeError(101)
        self._previous.append(machine.current)
        machine.current = self.id
        return self

    def __exit__(self, *failure):
        machine.current = self._previous.pop()

    def __eq__(self, other):
        return isinstance(other, Device) and other.id == self.id

    def synchronize(self):
        emulation().work(waits=1)


class Stream:
    def __init__(self, null=False, non_blocking=False, ptds=False):
        self.ptr = 0 if null else 2 if ptds else id(self)

    def __enter__(self):
        machine.streams.setdefault(machine.current, []).append(self)
        return self

    def __exit__(self, *failure):
        machine.streams[machine.current].pop()

    def synchronize(self):
        emulation().work(waits=1)


Stream.null = Stream(null=True)


def get_current_stream():
    return (machine.streams.get(machine.current) or [Stream.null])[-1]


# The device of each array whose address was given out through `__cuda_array_interface__`.
owners = {}


def pointerGetAttributes(ptr):
    return SimpleNamespace(device=owners.get(ptr, machine.current))


def getDeviceCount():
    emulation().start()
    return emulation().devices


def driverGetVersion():
    return 0


def getDeviceProperties(device):
    return {"name": b"emulated on the CPU", "totalGlobalMem": 0, "major": 0, "minor": 0}
