"""Joining a study, and being excluded or erased from it."""

import secrets
from datetime import datetime
from random import Random

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from survey import traces
from survey.assignment import places
from survey.assignment.assigning import assign_trials
from survey.models import Cohort, Participant, Study

# No letters that look alike, so that a participant can read the code out.
CODE_ALPHABET = "23456789abcdefghjkmnpqrstuvwxyz"
CODE_PREFIXES = {Cohort.REAL: "p", Cohort.SIMULATED: "sim", Cohort.PREVIEW: "preview"}


class NotOpenError(Exception):
    """The study takes no new participants."""


class FullError(Exception):
    """Every place is taken."""


@transaction.atomic
def join(
    study: Study,
    cohort: Cohort = Cohort.REAL,
    *,
    token: str = "",
    recruiter_id: str = "",
    now: datetime | None = None,
    rng: Random | None = None,
) -> Participant:
    """Enrol someone who consented. A token or recruiter ID that is known resumes instead."""
    places.lock(study)
    if known := find(study, token=token, recruiter_id=recruiter_id):
        return known
    now, rng = now or timezone.now(), rng or Random()
    places.expire_stale(study, cohort, now)
    if cohort == Cohort.REAL:
        _require_room(study, now)
    participant = study.participants.create(
        cohort=cohort,
        code=f"{CODE_PREFIXES[cohort]}-{''.join(rng.choices(CODE_ALPHABET, k=10))}",
        token=token or secrets.token_hex(16),
        recruiter_id=recruiter_id,
        consented_at=now,
        last_step_at=now,
        holds_place=cohort != Cohort.PREVIEW,
    )
    assign_trials(participant, rng)
    return participant


def find(study: Study, *, token: str = "", recruiter_id: str = "") -> Participant | None:
    """The real participant with this recruiter ID, or else with this token."""
    real = study.participants.filter(cohort=Cohort.REAL)
    # Saying that the ID is not empty lets the database use its partial index.
    if recruiter_id and (known := real.exclude(recruiter_id="").filter(recruiter_id=recruiter_id)):
        return known[0]
    return next(iter(real.filter(token=token)), None) if token else None


@transaction.atomic
def exclude(participant: Participant, reason: str) -> None:
    """Keep the answers, but leave them out of the analysis and the balance."""
    if not reason.strip():
        raise ValueError("An exclusion needs a reason.")
    Participant.objects.filter(pk=participant.pk).update(exclusion_reason=reason)
    places.give_back(participant)


@transaction.atomic
def include(participant: Participant) -> None:
    """Undo an exclusion."""
    Participant.objects.filter(pk=participant.pk).update(exclusion_reason="")
    places.take_again(participant)


@transaction.atomic
def erase(participant: Participant) -> None:
    """Delete all that is stored about a participant. Only the number of erasures remains."""
    if not Participant.objects.select_for_update().filter(pk=participant.pk):
        return
    places.give_back(participant)
    if participant.cohort == Cohort.REAL:
        Study.objects.filter(pk=participant.study_id).update(erased=F("erased") + 1)
    participant.delete()
    traces.remove_after_commit(participant)


def _require_room(study: Study, now: datetime) -> None:
    if study.state != Study.State.OPEN:
        raise NotOpenError
    if places.is_full(study, now):
        raise FullError
