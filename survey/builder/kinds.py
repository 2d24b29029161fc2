"""The builder's jobs, as the queue knows them."""

from survey.jobs.queueing import BUILDS, JobKind, enqueue
from survey.models import Job, Sketch, Study
from survey.rights import Account

LOOK = JobKind("survey.builder.looking:look", then="builder:looked")
BUILD = JobKind("survey.builder.building:build", then="builder:built", queue=BUILDS)
ADJUST = JobKind("survey.builder.building:adjust", then="builder:adjusted")
# Behind any build, which may count on a clip that only this study has so far.
DELETE = JobKind("survey.builder.building:delete", then="builder:deleted", queue=BUILDS)


def look_at(sketch: Sketch, **given: str) -> Job:
    return enqueue(f"{__name__}:LOOK", "Looking at the music", sketch.owner, None, sketch, **given)


def build(sketch: Sketch, slug: str) -> Job:
    return enqueue(f"{__name__}:BUILD", f"Building {slug}", sketch.owner, sketch=sketch)


def adjust(user: Account, study: Study, text: str, changed: list[str]) -> Job:
    kind, title = f"{__name__}:ADJUST", f"Changing {study}"
    return enqueue(kind, title, user, study, study_id=study.pk, text=text, changed=changed)


def delete(user: Account, study: Study) -> Job:
    return enqueue(f"{__name__}:DELETE", f"Deleting {study}", user, study_id=study.pk)
