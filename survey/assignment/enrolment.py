"""Joining a study, and being excluded or erased from it."""

import secrets
from datetime import datetime
from random import Random

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from survey import traces
from survey.assignment import places, plan
from survey.models import WRONG_CHORDS, Cohort, Participant, Stimulus, Study, Trial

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
    melodies = list(study.melodies.order_by("name").values_list("name", flat=True))
    _create_trials(participant, places.take(participant, melodies, rng), rng)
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


def _create_trials(participant: Participant, planned: list[plan.PlannedTrial], rng: Random) -> None:
    study = participant.study
    pages: list[tuple[int | None, plan.PlannedTrial]] = list(enumerate(planned, start=1))
    if study.protocol.attention_check:
        # Never first: listeners should know the task before their attention is judged.
        pages.insert(rng.randint(1, len(pages)), (None, _attention_trial(study, planned, rng)))
    names = [trial.melody for _, trial in pages]
    rows = Stimulus.objects.filter(melody__study=study, melody__name__in=names).values_list(
        "melody__name", "system", "melody", "pk"
    )
    melody_ids = {name: melody for name, _, melody, _ in rows}
    stimulus_ids = {(name, system): pk for name, system, _, pk in rows}
    Trial.objects.bulk_create(
        Trial(
            participant=participant,
            page=page,
            number=number,
            melody_id=melody_ids[melody],
            stimulus_a_id=stimulus_ids[melody, first],
            stimulus_b_id=stimulus_ids[melody, second],
        )
        for page, (number, (melody, first, second)) in enumerate(pages, start=1)
    )


def _attention_trial(
    study: Study, planned: list[plan.PlannedTrial], rng: Random
) -> plan.PlannedTrial:
    decoys = Stimulus.objects.filter(melody__study=study, system=WRONG_CHORDS)
    melodies = sorted(decoys.values_list("melody__name", flat=True))
    heard = {trial.melody for trial in planned}
    melody = rng.choice([name for name in melodies if name not in heard] or melodies)
    return plan.PlannedTrial(
        melody, *rng.sample([study.protocol.reference_system, WRONG_CHORDS], 2)
    )
