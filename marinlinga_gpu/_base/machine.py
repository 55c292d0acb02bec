"""The memory and cores that this process may use."""

import os
from contextlib import suppress
from functools import cache
from pathlib import Path

from .._errors import TooLargeError

THREADS_VARIABLE = "MARINLINGA_THREADS"
_ALWAYS_FITS = 1 << 26
_PROC, _CGROUPS = Path("/proc"), Path("/sys/fs/cgroup")
_MEMORY_FILES = [
    ("memory.max", "memory.current", ""),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
]
_CACHED = ("active_file", "inactive_file")
_NO_MEMORY = (
    *("out of memory", "allocate memory", "bad_alloc", "map segment"),
    *("start new thread", "launch worker thread"),
)


def fits_in_memory(n_bytes: int) -> bool:
    """A look at the memory is slow, so small sizes pass without one."""
    return n_bytes <= _ALWAYS_FITS or n_bytes <= available_memory()


def require_memory(n_bytes: int, what: str) -> None:
    """Refuse `what` before it starts, rather than have the system kill the process."""
    if not fits_in_memory(n_bytes):
        raise TooLargeError(
            f"{what} needs {n_bytes / 1e9:,.1f} GB of memory, "
            f"and {available_memory() / 1e9:,.1f} GB are available"
        )


def is_lack_of_memory(error: BaseException) -> bool:
    """Libraries report it in many ways. Under a cap on addresses, even a thread may not start."""
    return isinstance(error, MemoryError) or any(sign in str(error).lower() for sign in _NO_MEMORY)


def available_memory() -> int:
    """The least that the machine, `ulimit` and each control group above this process leave."""
    limits = [1 << 46]
    if hasattr(os, "sysconf"):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    if (free := _number_after("MemAvailable:", _PROC / "meminfo")) is not None:
        limits.append(1024 * free)
    with suppress(ImportError):
        import resource

        for limit, used in (resource.RLIMIT_AS, "VmSize:"), (resource.RLIMIT_DATA, "VmData:"):
            if (cap := resource.getrlimit(limit)[0]) != resource.RLIM_INFINITY:
                limits.append(cap - 1024 * (_number_after(used, _PROC / "self/status") or 0))
    for group in _control_groups("memory"):
        for cap_file, used_file, prefix in _MEMORY_FILES:
            if (group_cap := "".join(_words(group / cap_file))).isdecimal():
                # Cached files count as used, but make way.
                cached = (_number_after(prefix + key, group / "memory.stat") for key in _CACHED)
                in_use = int("".join(_words(group / used_file)) or 0) - sum(filter(None, cached))
                limits.append(int(group_cap) - max(in_use, 0))
    return max(min(limits), 0)


def cap_memory() -> None:
    """For a child process: have an allocation fail before the system would start to kill."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        used = 1024 * (_number_after("VmData:", _PROC / "self/status") or 0)
        hard = resource.getrlimit(resource.RLIMIT_DATA)[1]
        resource.setrlimit(resource.RLIMIT_DATA, (used + available_memory(), hard))


def thread_count() -> int:
    """The threads that one call may use."""
    if setting := os.environ.get(THREADS_VARIABLE):
        if not setting.isdecimal() or int(setting) < 1:
            raise ValueError(f"{THREADS_VARIABLE} must be a positive integer, not {setting!r}")
        return int(setting)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, *_cpu_quotas(os.getpid()), 1 << 16)


@cache
def _cpu_quotas(process: int) -> list[int]:
    files = ("cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us")
    quotas = ([w for file in files for w in _words(g / file)] for g in _control_groups("cpu"))
    return [-(-int(q[0]) // int(q[1])) for q in quotas if len(q) == 2 and q[0].isdecimal()]


def _control_groups(controller: str) -> set[Path]:
    """The folders of this process's groups and all above them, in version 1 and version 2."""
    folders = {_CGROUPS, _CGROUPS / controller}
    with suppress(OSError):
        for line in os.fsdecode((_PROC / "self/cgroup").read_bytes()).splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                top, own = _CGROUPS / (controllers and controller), Path(path.lstrip("/"))
                folders.update(top / group for group in (own, *own.parents))
    return folders


def _number_after(key: str, path: Path) -> int | None:
    words = _words(path)
    return int(words[words.index(key) + 1]) if key in words else None


def _words(path: Path) -> list[str]:
    try:
        return path.read_text(errors="replace").split()
    except OSError:
        return []
