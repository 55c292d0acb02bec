"""The memory and cores that this process may use."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from .._errors import TooLargeError

THREADS_VARIABLE = "MARINLINGA_THREADS"
_ALWAYS_FITS = 1 << 26
_PROC = Path("/proc")
_CGROUPS = Path("/sys/fs/cgroup")
_SIGNS_OF_NO_MEMORY = (
    "out of memory",
    "allocate memory",
    "bad_alloc",
    "map segment",
    "start new thread",
    "launch worker thread",
)


class _MemoryFiles(NamedTuple):
    """Those of a control group, and the keys in its `memory.stat` for what makes way on demand."""

    caps: tuple[str, ...]
    used: str
    caches: tuple[str, ...]


# Above `memory.high` a process is not killed, but slowed almost to a halt.
_VERSION_2 = _MemoryFiles(
    ("memory.max", "memory.high"),
    "memory.current",
    ("active_file", "inactive_file", "slab_reclaimable"),
)
_VERSION_1 = _MemoryFiles(
    ("memory.limit_in_bytes",),
    "memory.usage_in_bytes",
    ("total_active_file", "total_inactive_file"),
)


def fits_in_memory(n_bytes: int) -> bool:
    """Whether so many more bytes can be had.

    A look at the memory is slow, so small sizes pass without one.
    """
    return n_bytes <= _ALWAYS_FITS or n_bytes <= available_memory()


def require_memory(n_bytes: int, what: str) -> None:
    """Refuse `what` before it starts, rather than have the system kill the process."""
    if not fits_in_memory(n_bytes):
        raise TooLargeError(
            f"{what} needs {n_bytes / 1e9:,.1f} GB of memory, "
            f"and {available_memory() / 1e9:,.1f} GB are available"
        )


def is_lack_of_memory(error: BaseException) -> bool:
    """Whether an error means that memory ran out.

    Libraries report it in many ways. Under a cap on addresses, even a thread may not start.
    """
    message = str(error).lower()
    return isinstance(error, MemoryError) or any(sign in message for sign in _SIGNS_OF_NO_MEMORY)


def available_memory() -> int:
    """What this process may still take: the shared memory, or less if `ulimit` says so."""
    limits = [shared_memory(), *_left_by_ulimit()]
    return max(min(limits), 0)


def shared_memory() -> int:
    """The least that the machine and each control group leave for this process and its children."""
    import psutil

    limits = [psutil.virtual_memory().available, *_left_by_control_groups()]
    return max(min(limits), 0)


def cap_memory() -> None:
    """Limit this child process, so that an allocation fails before the system would kill it."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        _, hard_cap = resource.getrlimit(resource.RLIMIT_DATA)
        cap = _own_memory("data") + available_memory()
        resource.setrlimit(resource.RLIMIT_DATA, (cap, hard_cap))


def thread_count() -> int:
    """The threads that one call may use."""
    setting = os.environ.get(THREADS_VARIABLE)
    if setting:
        if not setting.isdecimal() or int(setting) < 1:
            raise ValueError(f"{THREADS_VARIABLE} must be a positive integer, not {setting!r}")
        return int(setting)
    if hasattr(os, "sched_getaffinity"):
        cores = len(os.sched_getaffinity(0))
    else:
        cores = os.cpu_count() or 1
    return min([cores, *_cpu_quotas(os.getpid())])


def _left_by_ulimit() -> Iterator[int]:
    try:
        import resource
    except ImportError:  # Windows has no such limits
        return
    for limit, measure in (resource.RLIMIT_AS, "vms"), (resource.RLIMIT_DATA, "data"):
        cap, _ = resource.getrlimit(limit)
        if cap != resource.RLIM_INFINITY:
            yield cap - _own_memory(measure)


def _own_memory(measure: str) -> int:
    import psutil

    return getattr(psutil.Process().memory_info(), measure, 0)


def _left_by_control_groups() -> Iterator[int]:
    for group in _control_groups("memory"):
        for files in _VERSION_2, _VERSION_1:
            for name in files.caps:
                cap = _text(group / name)
                if cap.isdecimal():
                    yield int(cap) - _used_by(group, files)


def _used_by(group: Path, files: _MemoryFiles) -> int:
    """What the group uses, less the caches."""
    used = int(_text(group / files.used) or 0)
    for line in _text(group / "memory.stat").splitlines():
        key, _, value = line.partition(" ")
        if key in files.caches:
            used -= int(value)
    return max(used, 0)


@cache
def _cpu_quotas(process: int) -> list[int]:
    """The limits of the control groups, in cores.

    They are cached for each process, as a child may be in another group.
    """
    quotas = []
    for group in _control_groups("cpu"):
        words = []
        for file in "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us":
            words += _text(group / file).split()
        if len(words) == 2 and words[0].isdecimal():
            quota, period = map(int, words)
            quotas.append(math.ceil(quota / period))
    return quotas


def _control_groups(controller: str) -> set[Path]:
    """The folders of this process's groups and all above them, in version 1 and version 2."""
    folders = {_CGROUPS, _CGROUPS / controller}
    for line in _text(_PROC / "self/cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers:
            top = _CGROUPS
        elif controller in controllers.split(","):
            top = _CGROUPS / controller
        else:
            continue
        own = Path(path.lstrip("/"))
        folders.update(top / group for group in (own, *own.parents))
    return folders


def _text(path: Path) -> str:
    try:
        return os.fsdecode(path.read_bytes()).strip()
    except OSError:
        return ""
