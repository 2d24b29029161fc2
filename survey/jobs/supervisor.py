"""Running one job in a process of its own, which can be ended at any moment.

The heavy libraries are loaded only there, so the job worker stays small.
"""

import shutil
import subprocess
import time
from contextlib import suppress

from django.conf import settings
from django.db import OperationalError, close_old_connections
from django.db.models import QuerySet
from django.utils import timezone

from harmonizers.io.home import make_folder
from survey.jobs import processes
from survey.jobs.queue import INTERRUPTED, claim_next, stop
from survey.jobs.stored_files import scratch_folder
from survey.models import Job

SECONDS_BETWEEN_HEARTBEATS = 2


def work_off(queue: str) -> None:
    """Run the queue's jobs one after another, until none is waiting."""
    while job := claim_next(queue):
        _supervise(str(job.pk))


def _supervise(job_id: str) -> None:
    job = Job.objects.filter(pk=job_id)
    scratch, why = scratch_folder(job_id), INTERRUPTED
    try:
        make_folder(scratch)
        # Its temporary files go there too, since a killed process cannot remove them.
        process = processes.launch("survey.jobs.runner:main", job_id, TMPDIR=str(scratch))
        processes.give_way(process.pid)
        why = _watch(process, job)
    finally:
        stop(job, why)  # no effect if the job has finished or failed
        shutil.rmtree(scratch, ignore_errors=True)


def _watch(process: "subprocess.Popen[bytes]", job: QuerySet[Job]) -> str:
    """Returns, once the process is gone, what to tell the owner if the job is not finished."""
    deadline, family = time.monotonic() + 60 * settings.JOB_MINUTES, set()
    try:
        while (left := deadline - time.monotonic()) > 0:
            with suppress(subprocess.TimeoutExpired):
                process.wait(min(left, SECONDS_BETWEEN_HEARTBEATS))
            if process.poll() is not None or not _is_still_wanted(job):
                return INTERRUPTED
            family.update(processes.descendants(process.pid))
        return (
            f"It reached the time limit of {settings.JOB_MINUTES:g} minutes. Whoever runs this "
            "site can raise CHORDJURY_JOB_MINUTES."
        )
    finally:
        processes.end(process, family)


def _is_still_wanted(job: QuerySet[Job]) -> bool:
    try:
        return bool(job.filter(stage=Job.Stage.RUNNING).update(seen_at=timezone.now()))
    except OperationalError:  # such as while the job itself stores a large study
        close_old_connections()
        return True
