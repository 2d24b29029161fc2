"""Joining a study, and being excluded or erased from it."""

import math
import secrets
from datetime import datetime
from random import Random

from django.db import transaction
from django.db.models import F, Q, Value
from django.db.models.functions import Lower
from django.db.models.lookups import Exact
from django.utils import timezone

from survey import secure_erase
from survey.assignment import places
from survey.assignment.pool import pages_skipped_by_newcomers
from survey.assignment.store_trials import assign_trials
from survey.models import Cohort, Participant, Study

# No letters that look alike, so that a participant can read the code out.
CODE_ALPHABET = "23456789abcdefghjkmnpqrstuvwxyz"
CODE_PREFIXES = {
    Cohort.REAL: "p",
    Cohort.PILOT: "pilot",
    Cohort.SIMULATED: "sim",
    Cohort.PREVIEW: "preview",
}
# Of a second token, in hexadecimal digits. See `Participant.second_token`.
HALF = 16


@transaction.atomic
def join(
    study: Study,
    cohort: Cohort = Cohort.REAL,
    *,
    recruiter_id: str = "",
    now: datetime | None = None,
    rng: Random | None = None,
) -> Participant:
    """Enrol without asking for room, as previews and simulations do."""
    places.lock(study)
    return enrol(study, cohort, recruiter_id=recruiter_id, now=now, rng=rng)


def enrol(
    study: Study,
    cohort: Cohort = Cohort.REAL,
    *,
    token: str = "",
    recruiter_id: str = "",
    submission: str = "",
    now: datetime | None = None,
    rng: Random | None = None,
) -> Participant:
    """The caller must hold the study's lock, and check for room and for an earlier visit."""
    now, rng = now or timezone.now(), rng or Random()
    participant = Participant.objects.create(
        study=study,
        cohort=cohort,
        code=f"{CODE_PREFIXES[cohort]}-{''.join(rng.choices(CODE_ALPHABET, k=10))}",
        token=token or secrets.token_hex(16),
        recruiter_id=recruiter_id,
        submission=submission,
        language=study.shown_in,
        consented_at=now,
        last_step_at=now,
        holds_place=cohort != Cohort.PREVIEW,
        optional_counted=None if study.protocol.optional_trials else 0,
        skipped_pages=pages_skipped_by_newcomers(study),
    )
    assign_trials(participant, rng)
    return participant


def find(study: Study, *, token: str = "", recruiter_id: str = "") -> Participant | None:
    """The person with this token, or else with this recruiter ID in any letter case.

    A pilot listener is found after the study has opened too, and so does not take part twice.
    """
    known = holder_of(token) if token else None
    if known and known.study_id == study.pk and known.is_person:
        known.study = study  # which knows the page's language
        return known
    if not recruiter_id:
        return None
    # The same conditions as the partial index `recruiter_id_in_any_case`, so that it is used.
    with_ids = Participant.objects.filter(~Q(recruiter_id=""), study=study.pk).people()
    if study.is_pilot:  # whoever tried an earlier build may try this one
        with_ids = with_ids.filter(saved_in=None)
    alike = with_ids.filter(Exact(Lower("recruiter_id"), Lower(Value(recruiter_id))))
    # Release 1.1.0 stored IDs that differ only in case. Each spelling keeps its own visit.
    known = min(alike, key=lambda each: _precedence(each, recruiter_id), default=None)
    if known:
        known.study, known.came_by_id = study, True
    return known


def _precedence(participant: Participant, recruiter_id: str) -> tuple[float, bool, int]:
    """Of one ID's visits, that to the latest build comes first."""
    build = participant.saved_in_id or math.inf
    return -build, participant.recruiter_id != recruiter_id, participant.pk


def holder_of(token: str) -> Participant | None:
    """The participant with this token, or with a second token that has the same first half."""
    same_first_half = (token[:HALF] + "0" * HALF, token[:HALF] + "f" * HALF)
    matching = Participant.objects.filter(Q(token=token) | Q(second_token__range=same_first_half))
    holder = next(iter(matching.select_related("study")), None)
    if holder and holder.token != token:
        holder.came_by_id, holder.own_second_token = True, token
    return holder


def give_second_address(participant: Participant) -> None:
    """Make an address for one browser that gave their ID. All such addresses stay valid."""
    if not participant.second_token:
        stored = Participant.objects.filter(pk=participant.pk)
        participant.second_token = secrets.token_hex(16)
        if not stored.filter(second_token=None).update(second_token=participant.second_token):
            # Another request was quicker, or has erased the visit.
            quicker = stored.values_list("second_token", flat=True).first()
            participant.second_token = quicker or participant.second_token
    participant.own_second_token = participant.second_token[:HALF] + secrets.token_hex(HALF // 2)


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
def withdraw(participant: Participant) -> bool:
    """Erase at the participant's own request, unless they may not. Returns whether they may."""
    # Read anew, since the visit may have been finished at its other address meanwhile.
    stored = Participant.objects.select_for_update().filter(pk=participant.pk)
    fields = ("completed_at", "finished_by_id", "all_trials_by_id", "second_token")
    if finish := stored.values(*fields).first():
        for field, value in finish.items():
            setattr(participant, field, value)
    if participant.may_erase:
        erase(participant)
    return participant.may_erase


@transaction.atomic
def erase(participant: Participant) -> None:
    """Delete all that is stored about a participant. Only the number of erasures remains."""
    if not Participant.objects.select_for_update().filter(pk=participant.pk):
        return
    places.give_back(participant)
    if participant.cohort == Cohort.REAL:
        Study.objects.filter(pk=participant.study_id).update(erased=F("erased") + 1)
    participant.delete()
    secure_erase.remove_after_commit(participant)
