"""Work spread over threads."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain, islice, pairwise
from queue import Empty, SimpleQueue
from threading import Lock, Thread, current_thread, main_thread
from typing import Any, Generic, TypeVar

from .machine import thread_count

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

# Below about half a millisecond of work, waking a thread costs more than it saves.
_LEAST_TO_SPLIT = 1 << 20
_ITEMS_PER_TASK = 1 << 18
# Ctrl-C is heard between tasks.
_MOST_ITEMS_PER_TASK = 1 << 25
_LONG_STEP = 1 << 26
_IDLE_SECONDS = 1.0
_SECONDS_TO_HEAR_CTRL_C = 0.1


def split_range(length: int, items: int) -> list[tuple[int, int]]:
    """Cut `range(length)`, which stands for `items` units of work, into tasks."""
    if items < _LEAST_TO_SPLIT:
        return [(0, length)]
    # Several tasks per thread even out long rows and busy cores.
    tasks = min(items // _ITEMS_PER_TASK, 8 * thread_count())
    tasks = max(tasks, items // _MOST_ITEMS_PER_TASK)
    cuts = [length * task // tasks for task in range(tasks + 1)]
    return list(pairwise(cuts))


def over_spans(
    work: Callable[[int, int], _Result], spans: Sequence[tuple[int, int]]
) -> list[_Result]:
    """The result of `work` on each span. It must release the GIL."""
    return run_together(*tasks_on(work, spans))


def tasks_on(
    work: Callable[[int, int], _Result], spans: Sequence[tuple[int, int]]
) -> list[Callable[[], _Result]]:
    """For each span, a task that does `work` on it, to pass to `run_together`."""
    return [partial(_run_span, work, start, stop) for start, stop in spans]


def interruptibly(task: Callable[[], _Result], items: int) -> _Result:
    """Run a step that cannot be split. If it is long, Ctrl-C ends the wait for it."""
    if items < _LONG_STEP or current_thread() is not main_thread():
        return task()
    from concurrent.futures import Future, wait

    future: Future[_Result] = Future()

    def run() -> None:
        try:
            future.set_result(task())
        except BaseException as error:
            future.set_exception(error)

    try:
        Thread(target=run, name="marinlinga", daemon=True).start()
    except RuntimeError:  # no thread can start
        return task()
    while not future.done():  # on Windows, Ctrl-C does not end a wait that has no limit
        wait([future], _SECONDS_TO_HEAR_CTRL_C)
    return future.result()


def map_ahead(work: Callable[[_Item], _Result], items: Iterable[_Item]) -> Iterator[_Result]:
    """Yield what `map` would, with threads at work on the next few items.

    It starts none for a single item.
    """
    rest = iter(items)
    first = list(islice(rest, 2))
    threads = thread_count()
    if len(first) < 2 or threads == 1:
        yield from map(work, chain(first, rest))
        return
    pending: deque[_Errand[_Result]] = deque()
    try:
        for item in chain(first, rest):
            pending.append(_Errand(partial(work, item)))
            _helpers.offer([pending[-1].run], threads)
            if len(pending) > threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for errand in pending:
            errand.cancel()


class _Errand(Generic[_Result]):
    """A task for whichever thread comes first. Python's own pools end with the main thread."""

    def __init__(self, task: Callable[[], _Result]) -> None:
        self._task: Callable[[], _Result] | None = task
        self._at_work = Lock()
        self._error: BaseException | None = None

    def run(self) -> None:
        with self._at_work:
            task, self._task = self._task, None
            if task is not None:
                try:
                    self._result = task()
                except BaseException as error:
                    self._error = error

    def cancel(self) -> None:
        self._task = None

    def result(self) -> _Result:
        self.run()
        if self._error is not None:
            raise self._error
        return self._result


def _run_span(work: Callable[[int, int], _Result], start: int, stop: int) -> _Result:
    """All work that threads share passes through here, where the benchmark times it."""
    return work(start, stop)


def run_together(*tasks: Callable[[], Any]) -> list[Any]:
    """The results of tasks that run side by side. After an error, none is still at work.

    The caller takes tasks too, so it never waits for a helper that is busy elsewhere.
    """
    threads = 1
    if len(tasks) > 1:
        threads = min(thread_count(), len(tasks))
    if threads == 1:
        return [task() for task in tasks]
    left = deque(enumerate(tasks))
    errors: list[BaseException] = []
    results: list[Any] = [None] * len(tasks)

    def work() -> None:
        while True:
            try:
                place, task = left.popleft()
            except IndexError:
                return
            results[place] = task()

    def help_out(at_work: Lock) -> None:
        with at_work:
            try:
                work()
            except BaseException as error:
                errors.append(error)
                left.clear()

    locks = [Lock() for _ in range(threads - 1)]
    try:
        _helpers.offer([partial(help_out, lock) for lock in locks], len(locks))
        work()
    except Exception as error:
        errors.append(error)
    finally:
        left.clear()
    for lock in locks:
        with lock:  # wait for a helper that is still at its task
            pass
    if errors:
        raise errors.pop()
    return results


class _Helpers:
    """Threads that all calls share. They end when idle, and hold up no exit."""

    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        """Start with no helpers, as a forked process has none of its parent's threads."""
        self._jobs: SimpleQueue[Callable[[], None]] = SimpleQueue()
        self._lock = Lock()
        self._count = 0

    def offer(self, jobs: Sequence[Callable[[], None]], threads: int) -> None:
        with self._lock:
            with suppress(RuntimeError):  # no thread can start, so the caller does more
                while self._count < threads:
                    Thread(target=self._serve, name="marinlinga", daemon=True).start()
                    self._count += 1
            for job in jobs[: self._count]:
                self._jobs.put(job)

    def _serve(self) -> None:
        while True:
            try:
                job = self._jobs.get(timeout=_IDLE_SECONDS)
                job()
                del job  # which holds on to the caller's arrays
            except Empty:
                with self._lock:
                    if self._jobs.empty():
                        self._count -= 1
                        return


_helpers = _Helpers()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_helpers.forget)
