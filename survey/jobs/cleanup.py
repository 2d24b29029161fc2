"""Removing what jobs leave behind: results, scratch files, unused uploads and old rows."""

import logging
import shutil
from collections.abc import Iterable
from datetime import timedelta
from functools import partial

from django.db import transaction
from django.utils import timezone

from harmonizers.io.home import home
from survey.jobs import stored_files
from survey.jobs.kinds import kind_of
from survey.jobs.queue import notice_interruptions
from survey.models import Job, Upload

logger = logging.getLogger(__name__)

RESULT_HOURS = 24
ROWS_KEPT = timedelta(days=7)
TOO_OLD = f"Results are kept for {RESULT_HOURS} hours."
ERASED = "A participant was erased, and so was this, which could have held their answers."


def withdraw_results(study_id: int) -> None:
    """Expire every job that reads the study's answers. Call it in the erasure's transaction."""
    live = Job.objects.filter(study=study_id, stage__in=[*Job.UNDER_WAY, Job.Stage.DONE])
    if ids := [job.pk for job in live if kind_of(job).reads_answers]:
        jobs = Job.objects.filter(pk__in=ids)
        jobs.update(stage=Job.Stage.EXPIRED, problem=ERASED)
        names = map(stored_files.result_name, jobs.exclude(result=""))
        transaction.on_commit(partial(_remove, list(names)))


def sweep() -> None:
    now, jobs = timezone.now(), Job.objects.all()
    notice_interruptions(jobs)
    old = jobs.filter(stage=Job.Stage.DONE, seen_at__lt=now - timedelta(hours=RESULT_HOURS))
    old.exclude(result="").update(stage=Job.Stage.EXPIRED, problem=TOO_OLD)
    jobs.filter(seen_at__lt=now - ROWS_KEPT).delete()
    remove_unused_files()


def remove_unused_files() -> None:
    # Files are listed before rows are read, since a job's row is older than its files.
    scratch = list(home().glob(f"{stored_files.SCRATCH}/*"))
    running = _ids(Job.Stage.RUNNING)
    for folder in scratch:
        if folder.name not in running:
            shutil.rmtree(folder, ignore_errors=True)
    results = stored_files.stored_results()
    kept = _ids(Job.Stage.RUNNING, Job.Stage.DONE)
    _remove(name for name in results if name.split("/")[1] not in kept)
    remove_unused_uploads()


def remove_unused_uploads() -> None:
    unused = Upload.objects.filter(studies=None, drafts=None)
    unused = unused.exclude(pk__in=Upload.awaiting_a_pattern())
    for upload in unused.exclude(job__stage__in=Job.UNDER_WAY):
        if _remove([upload.stored_name]):
            upload.delete()


def _ids(*stages: str) -> set[str]:
    return set(map(str, Job.objects.filter(stage__in=stages).values_list("pk", flat=True)))


def _remove(names: Iterable[str]) -> bool:
    """What cannot be removed now is tried again by the next sweep."""
    all_gone = True
    for name in names:
        try:
            stored_files.remove(name)
        except Exception as error:  # a bucket's errors are not OSErrors
            logger.warning("%s could not be removed yet: %s", name, error)
            all_gone = False
    return all_gone
