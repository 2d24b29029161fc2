"""Whether a job's result is out of date, by a fingerprint of the data that it read."""

import hashlib

from django.db.models import Count, Max

from survey.jobs.kinds import kind_of
from survey.models import STATUSES, Cohort, Job, Study

FORMAT = 1
# By part of the fingerprint. The page shows the first that differs.
CAUSES = {
    "format": "It was made by another release of chordjury.",
    "built": "The study has been built anew since.",
    "exclusions": "Somebody has been excluded or included again since.",
    "withdrawn": "A melody has been withdrawn or put back since.",
    "answers": "Participants have joined or answered since.",
    "names": "The systems' printed names have been changed since.",
    "settings": "The study's settings have been changed since.",
    "closed": "The study has been closed or reopened since.",
}
Fingerprint = dict[str, int | str]


def fingerprint(study: Study, simulated: bool) -> Fingerprint:
    """Taken before a job reads anything, so that a change while it runs counts as a later one."""
    everyone = study.participants.filter(cohort=Cohort.of(simulated))
    excluded = everyone.filter(STATUSES["excluded"]).order_by("pk")
    progress = everyone.aggregate(
        Count("pk"), Max("pk"), Count("completed_at"), Max("last_step_at")
    )
    return {
        "format": FORMAT,
        "built": _digest(study.created_at.timestamp()),
        "exclusions": _digest(list(excluded.values_list("pk", "exclusion_reason"))),
        "withdrawn": _digest(sorted(study.withdrawn.items())) if study.withdrawn else "",
        "answers": _digest([str(value) for value in progress.values()]),
        "names": _digest(study.protocol.names) if study.protocol.names else "",
        "settings": _digest(study.protocol_json),
    }


def note_what_is_read(job: Job) -> None:
    if job.study and kind_of(job).reads_answers:
        Job.objects.filter(pk=job.pk).update(data_read=_of_job(job, job.study))


def why_out_of_date(job: Job) -> str:
    """Empty while it is current."""
    if not (job.study and job.stage == Job.Stage.DONE and kind_of(job).reads_answers):
        return ""
    now = _of_job(job, job.study)
    return next(
        (
            cause
            for part, cause in CAUSES.items()
            if job.data_read.get(part, "") != now.get(part, "")
        ),
        "",
    )


def _of_job(job: Job, study: Study) -> Fingerprint:
    found = fingerprint(study, job.is_of_simulated)
    if kind_of(job).is_for_the_public:
        found["closed"] = study.state == Study.State.CLOSED
    return found


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]
