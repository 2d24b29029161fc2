"""The queue is the table of jobs: adding one, claiming the next, and stopping them."""

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from survey.jobs.kinds import KINDS, JobKind, kind_of
from survey.models import Job, Study, StudyDraft
from survey.rights import Account

INTERRUPTED = "It was interrupted, as happens when the server is stopped or runs out of memory."


@transaction.atomic
def enqueue(
    kind: JobKind,
    title: str,
    owner: Account,
    study: Study | None = None,
    draft: StudyDraft | None = None,
    **arguments: object,
) -> Job:
    """A second click returns the first one's job, while that is under way."""
    assert isinstance(owner, User)
    identity = {"kind": kind.key, "owner": owner, "study": study, "draft": draft}
    alike = Job.objects.filter(**identity)
    notice_interruptions(alike)
    for earlier in alike.filter(stage__in=Job.UNDER_WAY):
        if earlier.arguments == arguments:
            return earlier
    return Job.objects.create(**identity, title=title, arguments=arguments)


def again(job: Job) -> Job:
    return enqueue(kind_of(job), job.title, job.owner, job.study, job.draft, **job.arguments)


def claim_next(queue: str) -> Job | None:
    """The job that has waited longest. The conditional update gives it to one server only."""
    keys = [kind.key for kind in KINDS.values() if kind.queue == queue]
    waiting = Job.objects.filter(kind__in=keys, stage=Job.Stage.WAITING)
    for job in waiting.order_by("created_at"):
        if waiting.filter(pk=job.pk).update(stage=Job.Stage.RUNNING, seen_at=timezone.now()):
            return job
    return None


def stop(jobs: QuerySet[Job], why: str) -> None:
    """Marks them as stopped. Each one's supervisor sees that, and kills its process."""
    jobs.filter(stage__in=Job.UNDER_WAY).update(stage=Job.Stage.STOPPED, problem=why)


def notice_interruptions(jobs: QuerySet[Job]) -> None:
    """Stop the running jobs whose heartbeat has ceased, since their worker was killed."""
    since = timezone.now() - Job.LONGEST_SILENCE
    if (silent := jobs.filter(stage=Job.Stage.RUNNING, seen_at__lt=since)).exists():
        stop(silent, INTERRUPTED)
