"""The process beside the web workers that takes jobs from the queue."""

import logging
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from django.db import connection
from django_tasks import DEFAULT_TASK_BACKEND_ALIAS
from django_tasks_db.management.commands.db_worker import Worker
from django_tasks_db.models import DBTaskResult

from survey import traces
from survey.deletion import finish_deletions
from survey.jobs import processes
from survey.jobs.queueing import BUILDS, OTHERS
from survey.jobs.sweeping import sweep

logger = logging.getLogger(__name__)

SECONDS_BETWEEN_POLLS, SECONDS_BETWEEN_SWEEPS, SECONDS_AFTER_TROUBLE = 0.5, 60, 5
NAME_IN_POSTGRESQL = "chordjury jobs"


@contextmanager
def running_beside() -> Iterator[None]:
    """For a server: keep one such process alive for as long as the block lasts."""
    launch = partial(processes.launch, f"{__name__}:main", PGAPPNAME=NAME_IN_POSTGRESQL)
    process, over = launch(), threading.Event()

    def replace_if_dead() -> None:
        nonlocal process
        while not over.wait(SECONDS_AFTER_TROUBLE):
            if process.poll() is not None:
                logger.error("The job worker ended with %s. Starting another.", process.returncode)
                process = launch()

    keeper = threading.Thread(target=replace_if_dead, daemon=True)
    keeper.start()
    try:
        yield
    finally:
        over.set()
        keeper.join()
        processes.end(process)


def main() -> None:
    for queue in (BUILDS, OTHERS):
        arguments = (partial(work_off, queue), SECONDS_BETWEEN_POLLS)
        threading.Thread(target=_forever, args=arguments, daemon=True).start()
    _forever(_tidy, SECONDS_BETWEEN_SWEEPS)


def _tidy() -> None:
    traces.finish_removal()
    finish_deletions()
    sweep()


def work_off(queue: str) -> None:
    # The library looks under SQLite's write lock, which an idle site's answers need not wait for.
    if DBTaskResult.objects.ready().filter(queue_name=queue).exists():
        Worker(
            queue_names=[queue],
            excluded_queue_names=[],
            backend_name=DEFAULT_TASK_BACKEND_ALIAS,
            worker_id=uuid.uuid4().hex,
            batch=True,
            interval=SECONDS_BETWEEN_POLLS,
            startup_delay=False,
            max_tasks=None,
        ).run()


def _forever(work: Callable[[], None], pause: float) -> None:
    while True:
        try:
            work()
        except Exception as error:  # a database or a bucket that is away may come back
            logger.error("The job worker will try again: %s", error)
            connection.close()
            time.sleep(SECONDS_AFTER_TROUBLE)
        time.sleep(pause)
