"""Emptying a study for a new build, which first saves its pilot's answers.

A saved pilot is rows and not a file, so withdrawal, erasure and backups need no second path.
"""

from django.db import transaction

from harmonizers.errors import InputError, counted
from harmonizers.io.progress import note
from survey.changes import locked
from survey.export.pilot_tables import save_tables
from survey.models import Cohort, ExtraAnswer, Study, Trial
from survey.recruiting import is_frozen


def lock_for_rebuild(study: Study, seen: int | None = None) -> Study:
    """The study as it is stored. Nobody joins it or answers until the transaction ends."""
    listeners = study.participants.of_this_build(Cohort.PILOT).select_for_update().order_by("pk")
    # Listeners before the study, as a save locks them. Then those who joined in between.
    list(listeners.values_list("pk"))
    stored = locked(study, seen)
    list(listeners.values_list("pk"))
    if is_frozen(stored):
        raise InputError(f"Somebody has just joined '{study.slug}', so it is left as it was.")
    return stored


@transaction.atomic
def clear_for_rebuild(study: Study, who: str) -> None:
    """Save the pilot's answers, then delete the melodies and all that refers to them.

    Call it in the transaction that stores the new build, before the study's row is changed.
    A study with real participants is refused.
    """
    stored = lock_for_rebuild(study)
    if stored.has_pilot_listeners():
        _save_pilot(stored, who)
    if simulated := stored.participants.filter(cohort=Cohort.SIMULATED).count():
        note(
            f"Its {simulated:,} simulated participants are deleted. simulate_study makes new ones."
        )
    # A pilot listener's own row stays, so that their link and their ID still lead to erasure.
    stored.participants.filter(saved_in=None).delete()
    Trial.objects.filter(participant__study=stored).delete()
    ExtraAnswer.objects.filter(participant__study=stored).delete()
    for rows in (stored.tallies, stored.melodies, stored.headphone_rounds):
        rows.all().delete()


def _save_pilot(study: Study, who: str) -> None:
    saved = save_tables(study)
    listeners = counted(saved.listeners.count(), "pilot listener")
    study.history.create(username=who, deed=f"Saved the answers of {listeners} as {saved}.")
    note(
        f"The answers of {listeners} are saved as {saved}. Download them on the study's page in "
        f"the admin, or run: export_responses {study} --pilot {saved.number}"
    )
    if unfinished := saved.listeners.filter(completed_at=None, screened_out_at=None).count():
        note(f"{unfinished:,} of them had not finished, and cannot go on. Their page says so.")
