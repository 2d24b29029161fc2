"""Deleting a study, with its answers and the files that nothing else uses.

A deletion is recorded first, and the study's row goes last. So whatever interrupts it, the study is
hidden, and its row says what is left to do.
"""

import shutil
from contextlib import suppress

from django.core.files.storage import default_storage
from django.db import transaction
from filelock import FileLock, Timeout

from harmonizers.errors import counted
from harmonizers.io.home import home, make_folder
from harmonizers.io.progress import note, track
from survey import bucket, clips, secure_erase
from survey.assignment import places
from survey.jobs.cleanup import remove_unused_files, withdraw_results
from survey.models import Cohort, Study, StudyDraft
from survey.reported_comments import remove_comments

# Each batch is one transaction, so that other studies' answers can be saved in between.
PARTICIPANTS_AT_ONCE = 200

REPORT_KINDS = {"without", "only", "simulated"}  # of stored answers, and not of a file


def what_is_lost(study: Study) -> str:
    real = study.participants.filter(cohort=Cohort.REAL).count()
    lost = f"the study '{study}' and the answers of {counted(real, 'participant')}"
    if pilot := study.participants.filter(cohort=Cohort.PILOT).count():
        lost += f" and {counted(pilot, 'pilot listener')}"
    return lost


def delete_study(study: Study) -> int:
    """Returns how many clips and images went with it."""
    with _deleting_lock():
        _record(study)
        note("The study is hidden. If this is interrupted, a running server finishes it.")
        if (count := _finish(study)) is None:
            note("A build may need its clips. A running server deletes them once that has ended.")
    if warning := secure_erase.pending_warning():
        note(f"Warning: {warning}")
    return count or 0


def finish_deletions() -> list[str]:
    """Finish interrupted deletions, unless another process holds the lock. Returns their slugs."""
    unfinished, finished = Study.with_deleting.filter(deleting=True), []
    if unfinished.exists():
        with suppress(Timeout), _deleting_lock().acquire(timeout=0):
            finished = [each.protocol.slug for each in unfinished if _finish(each) is not None]
    return finished


def _deleting_lock() -> FileLock:
    make_folder(home())  # FileLock would silently recreate a data folder that was moved
    return FileLock(home() / ".deleting.lock")


@transaction.atomic
def _record(study: Study) -> None:
    places.lock(study)
    # No address leads to this slug, and the study's own is free at once.
    hidden = {"deleting": True, "slug": f"deleting/{study.pk}", "state": Study.State.CLOSED}
    Study.objects.filter(pk=study.pk).update(**hidden)
    StudyDraft.discard_edits_of(study.slug)
    withdraw_results(study.pk)
    # A copy of the database holds one of its participants only if it holds the first.
    if first := study.participants.people().order_by("pk").first():
        secure_erase.remove_upgrade_copies(first)


def _finish(study: Study) -> int | None:
    """Returns how many files were deleted, or None if a build holds the clips' lock."""
    _delete_answers(study)
    slug = study.protocol.slug
    # If a new study has taken the slug, the reports are that study's.
    if not Study.objects.filter(slug=slug).exists():
        for report in (home() / "reports").glob("*"):
            slugs, *kinds = report.name.split(".")  # as in first+second.only.simulated
            if slug in slugs.split("+") and REPORT_KINDS.issuperset(kinds):
                shutil.rmtree(report, ignore_errors=True)
    with clips.locked_for_deleting() as is_locked:
        if not is_locked:
            return None
        names = study.audio_names()
        for other in Study.objects.all():
            names -= other.audio_names()
        for name in track(sorted(names), "Deleting clips", len(names)):
            if bucket.in_use():
                default_storage.delete(name)
            (home() / name).unlink(missing_ok=True)
    Study.with_deleting.filter(pk=study.pk).delete()
    remove_unused_files()
    return len(names)


def _delete_answers(study: Study) -> None:
    ids = list(study.participants.values_list("pk", flat=True))
    if study.protocol.comments:
        remove_comments(list(study.participants.values_list("code", flat=True)))
    batches = range(0, len(ids), PARTICIPANTS_AT_ONCE)
    for start in track(batches, "Deleting answers", len(batches)):
        with transaction.atomic():
            study.participants.filter(pk__in=ids[start : start + PARTICIPANTS_AT_ONCE]).delete()
            if start == batches[-1]:
                secure_erase.rewrite_after_commit()
