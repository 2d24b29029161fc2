"""A participant's way through the study: which step is next, and saving each exactly once."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, Literal

from django.db import transaction

from survey import lookups
from survey.assignment import places
from survey.models import WRONG_CHORDS, Answer, ExtraAnswer, Participant, Study, Trial

CLIPS_PER_TRIAL = 3
# Closing lets those under way finish, but a published data set must not grow weeks later.
GRACE_AFTER_CLOSING = timedelta(days=1)


class TooSoonError(Exception):
    """The answer came before the clips could have been heard."""


@dataclass(frozen=True)
class Step:
    kind: Literal["questions", "volume", "headphones", "trial", "thanks"]
    trial: Trial | None = None

    @property
    def name(self) -> str:
        """Forms send this back, so that a stale one is not taken for the next."""
        return f"trial-{self.trial.page}" if self.trial else self.kind


def current_step(participant: Participant) -> Step:
    if participant.completed_at:
        return Step("thanks")
    if not participant.questions_answered_at:
        return Step("questions")
    if not participant.volume_checked_at:
        return Step("volume")
    if participant.study.protocol.headphone_check and participant.headphone_score is None:
        return Step("headphones")
    trial = lookups.next_trial(participant)
    # No trial is left if another tab has finished since this participant was read.
    return Step("trial", trial) if trial else Step("thanks")


def is_shut_out(participant: Participant, now: datetime) -> bool:
    closed = participant.study.state == Study.State.CLOSED
    away = now - participant.last_step_at
    return closed and not participant.completed_at and away > GRACE_AFTER_CLOSING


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
    trial: Trial,
    answers: list[Answer],
    listening: Mapping[str, float | None],
    now: datetime,
) -> None:
    protocol = participant.study.protocol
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
