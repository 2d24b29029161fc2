"""One function over many items, on several cores and under a progress bar."""

import os
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import current_process, get_context
from typing import TypeVar

from harmonizers.io.progress import track

T = TypeVar("T")
R = TypeVar("R")
# Each holds a clip or a batch of them, so this bounds the memory.
MOST_WORKERS = 4
SECONDS_WORTH_PROCESSES = 4


def workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MOST_WORKERS)


def in_threads(work: Callable[[T], R], items: Sequence[T], description: str) -> list[R]:
    """For work that runs outside Python, as synthesis, filtering and encoding do."""
    return _in_pool(ThreadPoolExecutor(workers()), work, items, description)


def in_processes(work: Callable[[T], R], items: Sequence[T], description: str) -> list[R]:
    """For work in Python. Processes start only if the rest would take longer than that does."""
    results: list[R] = []
    may_spawn = workers() > 1 and not current_process().daemon
    started = 0.0
    for item in track(items, description, len(items)):
        results.append(work(item))
        started = started or time.monotonic()  # after the first item, which pays for imports
        done, elapsed = len(results), time.monotonic() - started
        left = elapsed / max(done - 1, 1) * (len(items) - done)
        if may_spawn and done > 2 and left > SECONDS_WORTH_PROCESSES:
            break
    else:
        return results
    pool = ProcessPoolExecutor(workers(), get_context("spawn"))
    return results + _in_pool(pool, work, items[len(results) :], description)


def _in_pool(
    pool: Executor, work: Callable[[T], R], items: Sequence[T], description: str
) -> list[R]:
    try:
        jobs = [pool.submit(work, item) for item in items]
        return [job.result() for job in track(jobs, description, len(jobs))]
    finally:
        pool.shutdown(cancel_futures=True)
