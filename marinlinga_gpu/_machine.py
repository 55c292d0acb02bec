"""The memory and cores that this process may use, and work spread over those cores."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, islice, pairwise
from pathlib import Path
from typing import TypeVar

from ._errors import TooLargeError

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

THREADS_VARIABLE = "MARINLINGA_THREADS"
# Below about a millisecond of work, starting threads costs more than it saves.
_LEAST_TO_SPLIT, _ITEMS_PER_TASK = 1 << 21, 1 << 18
_ALWAYS_FITS = 1 << 26
_NO_MEMORY = (
    *("out of memory", "allocate memory", "bad_alloc", "map segment"),
    *("start new thread", "launch worker thread"),
)


def require_memory(n_bytes: int, what: str) -> None:
    """Refuse `what` before it starts, rather than have the system kill the process."""
    if n_bytes > _ALWAYS_FITS and n_bytes > (available := available_memory()):
        raise TooLargeError(
            f"{what} needs {n_bytes / 1e9:,.1f} GB of memory, "
            f"and {available / 1e9:,.1f} GB are available"
        )


def is_lack_of_memory(error: BaseException) -> bool:
    """Libraries report it in many ways. Under a cap on addresses, even a thread may not start."""
    return isinstance(error, MemoryError) or any(sign in str(error).lower() for sign in _NO_MEMORY)


def available_memory() -> int:
    limits = [1 << 46]
    if hasattr(os, "sysconf"):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    system = _words("/proc/meminfo")
    if "MemAvailable:" in system:
        limits.append(int(system[system.index("MemAvailable:") + 1]) * 1024)
    for container_limit in "memory.max", "memory/memory.limit_in_bytes":
        limits += map(int, filter(str.isdigit, _words(f"/sys/fs/cgroup/{container_limit}")))
    return min(limits)


def thread_count() -> int:
    """The threads that one call may use."""
    if setting := os.environ.get(THREADS_VARIABLE):
        if not setting.isdecimal() or int(setting) < 1:
            raise ValueError(f"{THREADS_VARIABLE} must be a positive integer, not {setting!r}")
        return int(setting)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    quota = _words("/sys/fs/cgroup/cpu.max")
    if len(quota) == 2 and quota[0].isdigit():
        return min(cores or 1, -(-int(quota[0]) // int(quota[1])))
    return cores or 1


def split_range(length: int, items: int) -> list[tuple[int, int]]:
    """Cut `range(length)`, which stands for `items` units of work, into tasks."""
    if items < _LEAST_TO_SPLIT:
        return [(0, length)]
    # Several tasks per thread even out long rows and busy cores.
    tasks = min(items // _ITEMS_PER_TASK, 8 * thread_count())
    return list(pairwise(length * task // tasks for task in range(tasks + 1)))


def over_spans(
    work: Callable[[int, int], _Result],
    spans: Sequence[tuple[int, int]],
    *beside: Callable[[], _Result],
) -> list[_Result]:
    """The results of any tasks `beside`, and then of `work` on each span. All release the GIL."""
    return _run_threaded([*beside, *(partial(_run_span, work, *span) for span in spans)])


def map_ahead(work: Callable[[_Item], _Result], items: Iterable[_Item]) -> Iterator[_Result]:
    """`map`, with threads at work on the next few items. It starts none for a single item."""
    rest = iter(items)
    first = list(islice(rest, 2))
    if len(first) < 2 or (threads := thread_count()) == 1:
        yield from map(work, chain(first, rest))
        return
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(threads) as pool:
        futures = (pool.submit(work, item) for item in chain(first, rest))
        pending = deque(islice(futures, threads + 1))
        while pending:
            yield pending.popleft().result()
            pending.extend(islice(futures, 1))


def _run_span(work: Callable[[int, int], _Result], start: int, stop: int) -> _Result:
    """All work that threads share passes through here, where the benchmark times it."""
    return work(start, stop)


def _run_threaded(tasks: Sequence[Callable[[], _Result]]) -> list[_Result]:
    if len(tasks) < 2 or (threads := thread_count()) == 1:
        return [task() for task in tasks]
    from concurrent.futures import ThreadPoolExecutor

    # A pool per call shares nothing with other callers, and leaves nothing for a fork to break.
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(lambda task: task(), tasks))


def _words(path: str) -> list[str]:
    try:
        return Path(path).read_text().split()
    except OSError:
        return []
