"""The state of the emulated GPUs."""

import random
import threading
from types import SimpleNamespace


class OutOfMemoryError(MemoryError):
    pass


class Machine(threading.local):
    """Per thread, as in CUDA: the current device."""

    current = 0


machine = Machine()
active = []


class Emulation:
    """What `emulated_cupy` yields.

    Attributes:
        launches: Kernel launches: one for each raw kernel, and for each array operation.
        bytes_to_host: Bytes that came down in any way, scalars and hidden sizes included.
        largest_allocation: The bytes in the largest array that was made on a device.
        kernels: The raw kernel instances that ran.
    """

    def __init__(self, devices, allocation_limit, seed, checking):
        self.devices = devices
        self.allocation_limit = allocation_limit
        self.checking = checking
        self.shuffler = random.Random(seed)
        self.launches = self.bytes_to_host = self.largest_allocation = 0
        self.kernels = set()

    def allocate(self, size):
        if self.allocation_limit is not None and size > self.allocation_limit:
            raise OutOfMemoryError(f"Out of memory allocating {size:,} bytes")
        self.largest_allocation = max(self.largest_allocation, size)


def emulation():
    assert active, "a device array outlived its emulated_cupy()"
    return active[-1]


class Device:
    def __init__(self, device=None):
        self.id = machine.current if device is None else int(device)
        self._previous = []

    def __enter__(self):
        if not 0 <= self.id < emulation().devices:
            raise RuntimeError("cudaErrorInvalidDevice: invalid device ordinal")
        self._previous.append(machine.current)
        machine.current = self.id
        return self

    def __exit__(self, *failure):
        machine.current = self._previous.pop()

    def __eq__(self, other):
        return isinstance(other, Device) and other.id == self.id

    def synchronize(self):
        """Emulated work is done as soon as it is launched."""


# The device of each array whose address was given out through `__cuda_array_interface__`.
owners = {}


def pointerGetAttributes(ptr):
    return SimpleNamespace(device=owners.get(ptr, machine.current))


def getDeviceCount():
    return emulation().devices


def getDeviceProperties(device):
    return {"name": b"emulated on the CPU", "totalGlobalMem": 0, "major": 0, "minor": 0}
