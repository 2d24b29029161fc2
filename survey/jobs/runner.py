"""The entry point of a job's process: runs its function, and stores progress and outcome."""

import logging
import os
import pkgutil
import re
import threading
import time
from contextlib import suppress
from pathlib import Path

from django.db import DatabaseError
from django.db.models import QuerySet
from django.utils import timezone

from harmonizers.errors import InputError
from harmonizers.io import progress
from harmonizers.io.home import home, make_folder
from harmonizers.io.text import printable
from survey.jobs import stored_files
from survey.jobs.freshness import note_what_is_read
from survey.jobs.kinds import kind_of
from survey.models import Job

logger = logging.getLogger(__name__)

SECONDS_BETWEEN_REPORTS = 0.5
MOST_NOTES, LONGEST_NOTE, LONGEST_PROBLEM = 200, 2000, 100_000
OUR_FAULT = "Something went wrong that is not your doing. The server's log has the details."


class Reporter:
    """Collects the progress and notes of `harmonizers.io.progress` for the job's page."""

    def __init__(self) -> None:
        self.bar = ("", 0, 0)
        self.notes: list[str] = []

    def advance(self, description: str, done: int, total: int) -> None:
        self.bar = (description, done, total)

    def note(self, message: str) -> None:
        if len(self.notes) < MOST_NOTES:
            self.notes.append(_for_a_page(message)[:LONGEST_NOTE])

    def keep_reporting(self, job: QuerySet[Job]) -> None:
        """In a thread with its own connection, since the work may be within a transaction."""
        reported = None
        while True:
            time.sleep(SECONDS_BETWEEN_REPORTS)
            activity, done, total = self.bar
            if (latest := (self.bar, len(self.notes))) != reported:
                with suppress(DatabaseError):
                    job.update(activity=activity, done=done, total=total, notes=list(self.notes))
                    reported = latest


def main(job_id: str) -> None:
    reporter, job = Reporter(), _running(job_id)
    threading.Thread(target=reporter.keep_reporting, args=[job], daemon=True).start()
    perform(job_id, reporter)


def perform(job_id: str, reporter: Reporter) -> None:
    if not (job := _running(job_id).first()):
        return
    folder, outcome = stored_files.scratch_folder(job_id) / "work", {"stage": str(Job.Stage.DONE)}
    try:
        make_folder(folder)
        note_what_is_read(job)
        with progress.reporting_to(reporter):
            result: Path | None = pkgutil.resolve_name(kind_of(job).work)(job, folder)
        if result:
            job.result = outcome["result"] = result.name
            stored_files.put(stored_files.result_name(job), result)
    except Exception as error:
        outcome = {"stage": Job.Stage.FAILED, "problem": _explained(error)}
    is_wanted = _running(job_id).update(**outcome, notes=reporter.notes, seen_at=timezone.now())
    if job.result and not is_wanted:  # such as after an erasure
        stored_files.remove(stored_files.result_name(job))


def _running(job_id: str) -> QuerySet[Job]:
    return Job.objects.filter(pk=job_id, stage=Job.Stage.RUNNING)


def _explained(error: Exception) -> str:
    if isinstance(error, InputError):
        return _for_a_page(str(error))[:LONGEST_PROBLEM]
    logger.error("A job failed.", exc_info=error)
    if isinstance(error, OSError) and error.strerror:
        return f"The server could not read or write a file: {error.strerror}."
    return OUR_FAULT


def _for_a_page(message: str) -> str:
    """Strips the data folder's path from file names, so that pages do not reveal it."""
    ours = re.escape(f"{home()}{os.sep}") + r"([\w.-]+[/\\][0-9a-f-]{36}[/\\](work[/\\])?)?"
    return "\n".join(map(printable, re.sub(ours, "", message).split("\n")))
