"""Work spread over threads."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, islice, pairwise
from typing import TypeVar

from ._machine import thread_count

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

# Below about a millisecond of work, starting threads costs more than it saves.
_LEAST_TO_SPLIT, _ITEMS_PER_TASK = 1 << 21, 1 << 18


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
