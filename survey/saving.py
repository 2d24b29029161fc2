"""Saving each step of a visit exactly once."""

from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction

from survey.assignment import places
from survey.models import WRONG_CHORDS, Answer, ExtraAnswer, Participant, Trial
from survey.steps import CLIPS_PER_TRIAL


class TooSoonError(Exception):
    """The answer came before the clips could have been heard."""


@transaction.atomic
def save_questions(
    participant: Participant, about: Mapping[str, Any], extra: Mapping[str, str], now: datetime
) -> None:
    if _advance(participant, now, questions_answered_at=now, **about):
        ExtraAnswer.objects.bulk_create(
            ExtraAnswer(participant=participant, question=question, text=text)
            for question, text in extra.items()
            if text
        )


@transaction.atomic
def save_volume(participant: Participant, now: datetime) -> None:
    _advance(participant, now, volume_checked_at=now)


@transaction.atomic
def save_headphones(participant: Participant, choices: Iterable[int], now: datetime) -> None:
    targets = participant.study.headphone_rounds.values_list("target", flat=True)
    score = sum(choice == target for choice, target in zip(choices, targets, strict=True))
    _advance(participant, now, headphone_score=score)


def save_trial(
    participant: Participant,
    page: int,
    answers: list[Answer],
    listening: Mapping[str, float | None],
    now: datetime,
) -> None:
    protocol, trial = participant.study.protocol, participant.trials.get(page=page)
    waited = (now - participant.last_step_at).total_seconds()
    if protocol.require_listening and waited < CLIPS_PER_TRIAL * trial.melody.seconds:
        raise TooSoonError
    outcome: dict[str, Any] = {}
    if trial.page == protocol.trial_pages:
        outcome["completed_at"] = now
    if trial.is_attention:
        outcome["attention_passed"] = _chose_the_right_chords(trial, answers)
    for answer in answers:
        answer.trial = trial
    with transaction.atomic():
        if _advance(participant, now, **outcome):
            Trial.objects.filter(pk=trial.pk).update(answered_at=now, **listening)
            Answer.objects.bulk_create(answers)


def _chose_the_right_chords(trial: Trial, answers: list[Answer]) -> bool:
    """Judged on the first ranked criterion alone: wrong chords may well be more interesting."""
    winner = next(answer.winner for answer in answers if answer.winner)
    return (trial.stimulus_a if winner == "a" else trial.stimulus_b).system != WRONG_CHORDS


def _advance(participant: Participant, now: datetime, **changes: Any) -> bool:
    """Record a step, unless another request has recorded one since `participant` was read."""
    unmoved = Participant.objects.filter(pk=participant.pk, last_step_at=participant.last_step_at)
    # The time must change even when two servers' clocks disagree.
    changes["last_step_at"] = max(now, participant.last_step_at + timedelta(microseconds=1))
    if not unmoved.filter(holds_place=True).update(**changes):
        if not unmoved.update(**changes):
            return False
        places.take_again(participant)
    for field, value in changes.items():
        setattr(participant, field, value)
    return True
