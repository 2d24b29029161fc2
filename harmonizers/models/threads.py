"""Training on several cores: one thread for each model, never several threads for one.

Torch's own threads spin while they wait for each other, so small networks gain little from them
and slow to a crawl when another program takes a core. One thread each also makes the result
the same on any number of cores.
"""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait

_cancelled = threading.Event()


def train_in_parallel(jobs: Sequence[Callable[[], object]]) -> None:
    """Run all jobs. Ctrl-C, or an error in one job, stops the others."""
    _cancelled.clear()
    pool = ThreadPoolExecutor(os.cpu_count())
    try:
        running = {pool.submit(job) for job in jobs}
        while running:
            # In short waits, since on Windows Ctrl-C does not interrupt one.
            finished, running = wait(running, timeout=0.2)
            for job in finished:
                job.result()
    finally:
        _cancelled.set()
        pool.shutdown(cancel_futures=True)
        _cancelled.clear()


def stop_if_cancelled() -> None:
    """Long loops call this, because Python interrupts only the main thread."""
    if _cancelled.is_set():
        raise CancelledError
