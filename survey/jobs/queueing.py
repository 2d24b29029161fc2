"""Handing work to the queue, and taking it back."""

import pkgutil
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django_tasks import task

from survey.models import Job, Sketch, Study
from survey.rights import CHANGE, Account

# Each has a worker thread of its own, so that a long build holds up no report.
BUILDS, OTHERS = "builds", "default"
INTERRUPTED = "It was interrupted, as happens when the server is stopped or runs out of memory."


class JobKind(NamedTuple):
    """`work` names a function of the job and an empty folder, which returns its file or None.

    It is named and not imported, because web workers must not load what it needs.
    """

    work: str
    permission: str = CHANGE  # that the owner must still have in the job's study
    then: str = ""  # the route that takes the finished job; without one, its file is offered
    queue: str = OTHERS
    reads_answers: bool = False
    # Once it runs, it cannot be stopped or run again, and `then` takes it however it ended.
    is_irreversible: bool = False


def kind_of(job: Job) -> JobKind:
    return pkgutil.resolve_name(job.kind)


@task()
def run_job(job_id: str) -> None:
    from survey.jobs.supervising import supervise

    supervise(job_id)


@transaction.atomic
def enqueue(
    kind: str,
    title: str,
    owner: Account,
    study: Study | None = None,
    sketch: Sketch | None = None,
    **arguments: object,
) -> Job:
    """`kind` is the import path of a JobKind. A second click leads to the first one's job."""
    assert isinstance(owner, User)
    job = Job(kind=kind, title=title, owner=owner, study=study, sketch=sketch, arguments=arguments)
    alike = Job.objects.filter(kind=kind, owner=owner, study=study, sketch=sketch)
    notice_interruptions(alike)
    for earlier in alike.filter(stage__in=Job.UNDER_WAY):
        if earlier.arguments == arguments:
            return earlier
    job.task_id = run_job.using(queue_name=kind_of(job).queue).enqueue(str(job.pk)).id
    job.save()
    return job


def again(job: Job) -> Job:
    return enqueue(job.kind, job.title, job.owner, job.study, job.sketch, **job.arguments)


def stop(jobs: QuerySet[Job], why: str) -> None:
    """Whichever server runs one of them sees this, and ends its process."""
    jobs.filter(stage__in=Job.UNDER_WAY).update(stage=Job.Stage.STOPPED, problem=why)


def notice_interruptions(jobs: QuerySet[Job]) -> None:
    """A worker that was killed could not say so."""
    since = timezone.now() - Job.LONGEST_SILENCE
    if (silent := jobs.filter(stage=Job.Stage.RUNNING, seen_at__lt=since)).exists():
        stop(silent, INTERRUPTED)
