"""One function over many items, on several cores and under a progress bar."""

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, closing, nullcontext
from multiprocessing import current_process, get_context, parent_process
from typing import Any, TypeVar

from harmonizers.io.progress import track

T = TypeVar("T")
R = TypeVar("R")
ContextFactory = Callable[[], AbstractContextManager[Any]]
# Each worker holds a clip or a batch of them, so this bounds the memory.
MOST_WORKERS = 4
SECONDS_WORTH_PROCESSES = 3
_until_exit = ExitStack()


def workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MOST_WORKERS)


def end_with_parent() -> None:
    """Call this in a worker, which would otherwise outlive a parent that is killed."""

    def watch() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def in_threads(work: Callable[[T], R], items: Sequence[T], description: str) -> list[R]:
    """For work that releases the GIL, as filtering and encoding do."""
    pool = ThreadPoolExecutor(workers())
    try:
        jobs = [pool.submit(work, item) for item in items]
        return [job.result() for job in track(jobs, description, len(jobs))]
    finally:
        pool.shutdown(cancel_futures=True)


def in_turn(work: Callable[[T], R], items: Sequence[T], description: str) -> list[R]:
    """For a user's script, which a spawned worker would run again from its first line."""
    return [work(item) for item in track(items, description, len(items))]


def in_processes(
    work: Callable[[T], R],
    items: Sequence[T],
    description: str,
    within: ContextFactory = nullcontext,
) -> list[R]:
    """For work that holds the GIL. Each process enters the context `within()` once."""
    with within(), closing(_serial_then_parallel(work, items, within)) as finished:
        results = dict(track(finished, description, len(items)))
    return [results[index] for index in range(len(items))]


def _serial_then_parallel(
    work: Callable[[T], R], items: Sequence[T], within: ContextFactory
) -> Generator[tuple[int, R], None, None]:
    """Start serially, and spawn workers only if the remaining work outweighs their start-up."""
    may_spawn = workers() > 1 and not current_process().daemon
    started = 0.0
    for done, item in enumerate(items, start=1):
        yield done - 1, work(item)
        started = started or time.monotonic()  # after the first item, which pays for imports
        left = (time.monotonic() - started) / max(done - 1, 1) * (len(items) - done)
        if may_spawn and done > 2 and left > SECONDS_WORTH_PROCESSES:
            yield from _with_workers(work, list(enumerate(items))[done:], within)
            return


def _with_workers(
    work: Callable[[T], R], items: Sequence[tuple[int, T]], within: ContextFactory
) -> Iterator[tuple[int, R]]:
    """Workers take items from the front. This process takes them from the back meanwhile."""
    pool = ProcessPoolExecutor(workers() - 1, get_context("spawn"), _enter, (within,))
    try:
        waiting = deque((index, item, pool.submit(work, item)) for index, item in items)
        while waiting:
            if not waiting[0][2].done() and waiting[-1][2].cancel():
                index, item, _ = waiting.pop()
                yield index, work(item)
            else:
                index, _, job = waiting.popleft()
                yield index, job.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _enter(within: ContextFactory) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl-C
    end_with_parent()
    _until_exit.enter_context(within())
