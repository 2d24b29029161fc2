"""The builder's jobs, as the queue knows them."""

from django.urls import reverse

from survey.jobs.queueing import BUILDS, JobKind, enqueue
from survey.models import Job, Sketch, Study
from survey.rights import Account

LOOK = JobKind("survey.builder.looking:look", then="builder:looked")
BUILD = JobKind("survey.builder.building:build", then="builder:built", queue=BUILDS)
ADJUST = JobKind("survey.builder.building:adjust", then="builder:adjusted")
# Behind any build, which may count on a clip that only this study has so far.
DELETE = JobKind(
    "survey.builder.building:delete", then="builder:deleted", queue=BUILDS, is_irreversible=True
)


def look_at(sketch: Sketch, **given: str) -> Job:
    """A sketch that is not stored yet is made by the job."""
    kind, title = f"{__name__}:LOOK", "Looking at the music"
    if not sketch.pk:
        return enqueue(kind, title, sketch.owner, None, None, is_new=True, **given)
    return enqueue(kind, title, sketch.owner, None, sketch, **given)


def build(sketch: Sketch, slug: str, over: str) -> Job:
    """`over` is the digest of the study file that the user agreed to replace."""
    kind, title = f"{__name__}:BUILD", f"Building {slug}"
    return enqueue(kind, title, sketch.owner, sketch=sketch, sketch_id=sketch.pk, over=over)


def adjust(user: Account, study: Study, text: str) -> Job:
    kind, title = f"{__name__}:ADJUST", f"Changing {study}"
    back = reverse("builder:open_keys", args=[study.pk])
    return enqueue(
        kind, title, user, study, study_id=study.pk, base=study.study_file, text=text, back=back
    )


def delete(user: Account, study: Study) -> Job:
    return enqueue(f"{__name__}:DELETE", f"Deleting {study}", user, study_id=study.pk)
