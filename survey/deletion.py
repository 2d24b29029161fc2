"""Deleting a study, with its answers and the files that nothing else uses."""

import shutil

from django.core.files.storage import default_storage
from django.db import transaction

from harmonizers.errors import counted
from harmonizers.io.home import home
from harmonizers.io.progress import track
from survey import bucket, traces
from survey.assignment import places
from survey.jobs.sweeping import remove_unused_files
from survey.models import Cohort, Sketch, Study

# Each lot is a transaction, so other studies' answers get their turn in between.
PARTICIPANTS_AT_ONCE = 200


def what_is_lost(study: Study) -> str:
    real = study.participants.filter(cohort=Cohort.REAL).count()
    return f"the study '{study}' and the answers of {counted(real, 'participant', 'participants')}"


def delete_study(study: Study) -> int:
    """Returns how many clips and images went with it. If it is killed, it can be run again."""
    Study.objects.filter(pk=study.pk).update(state=Study.State.CLOSED)
    names = study.audio_names()
    # A copy of the database holds one of its participants only if it holds the first.
    first = study.participants.filter(cohort=Cohort.REAL).order_by("pk").first()
    others = [
        pk for pk in study.participants.values_list("pk", flat=True) if not first or pk != first.pk
    ]
    lots = range(0, len(others), PARTICIPANTS_AT_ONCE)
    for start in track(lots, "Deleting answers", len(lots)):
        study.participants.filter(pk__in=others[start : start + PARTICIPANTS_AT_ONCE]).delete()
    with transaction.atomic():
        places.lock(study)
        Sketch.discard_edits_of(study.slug)
        Study.objects.filter(pk=study.pk).delete()
        if first:
            traces.remove_after_commit(first)
    for report in (study.slug, f"{study.slug}.simulated"):
        shutil.rmtree(home() / "reports" / report, ignore_errors=True)
    for other in Study.objects.all():
        names -= other.audio_names()
    for name in track(sorted(names), "Deleting clips", len(names)):
        if bucket.in_use():
            default_storage.delete(name)
        (home() / name).unlink(missing_ok=True)
    remove_unused_files()
    return len(names)
