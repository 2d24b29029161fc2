"""Simulated participants with known preferences, sent through the real enrolment and saving.

A listener perceives each clip's quality as its system's strength, plus how well that system suits
the melody, plus noise. They choose the clip that seems better, and rate on the same scale.
"""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from random import Random

from django.db import transaction
from django.utils import timezone

from harmonizers.errors import InputError
from harmonizers.io.progress import track
from survey import saving, steps
from survey.assignment import enrolment
from survey.models import HEADPHONE_ROUNDS, WRONG_CHORDS, Answer, Cohort, Participant, Study, Trial
from survey.studyfile.criteria import Criterion

# Best first, as the paper's listeners ranked them.
PAPER_ORDER = ("human", "mtharmonizer", "bilstm", "hmm", "template", "genetic")
STRENGTH_STEP = 0.45
WRONG_CHORDS_PENALTY = 3
MELODY_SD, NOISE_SD, RATING_SD = 0.2, 0.8, 0.4
SHARE_WHO_RATE = 0.85
MINUTES_BETWEEN_ARRIVALS = 3
COUNTRIES = ("BR", "DE", "IN", "JP", "TW", "US", "")


def planted_strengths(systems: Sequence[str], order: Sequence[str] = ()) -> dict[str, float]:
    """Evenly spaced, best first. By default the paper's systems lead, then any others."""
    if order and sorted(order) != sorted(systems):
        raise InputError(f"The order must name each system once: {', '.join(systems)}.")
    order = order or [name for name in dict.fromkeys([*PAPER_ORDER, *systems]) if name in systems]
    return {name: STRENGTH_STEP * ((len(order) - 1) / 2 - rank) for rank, name in enumerate(order)}


def simulate(
    study: Study, participants: int, strengths: Mapping[str, float], seed: int, dropout: float = 0
) -> None:
    """Replace the study's simulated participants. Arrivals go on until enough have finished."""
    with transaction.atomic():
        study.participants.filter(cohort=Cohort.SIMULATED).delete()
        study.tallies.filter(cohort=Cohort.SIMULATED).delete()
    # Early enough that the last visit lies in the past, so that a dropout shows as one.
    span = timedelta(minutes=2 * MINUTES_BETWEEN_ARRIVALS) * participants / (1 - dropout)
    crowd = _Crowd(study, strengths, seed, dropout, timezone.now() - span - timedelta(days=1))
    for _ in track(range(participants), "Simulating participants", participants):
        while not crowd.send_one():
            pass


class _Crowd:
    def __init__(
        self,
        study: Study,
        strengths: Mapping[str, float],
        seed: int,
        dropout: float,
        start: datetime,
    ) -> None:
        self.study, self.seed, self.dropout = study, seed, dropout
        self.strengths = {**strengths, WRONG_CHORDS: min(strengths.values()) - WRONG_CHORDS_PENALTY}
        self.rng = Random(seed)
        self.arrival = start

    # One commit each, so that real participants never wait long for the database.
    @transaction.atomic
    def send_one(self) -> bool:
        """Whether this participant finished."""
        rng, protocol = self.rng, self.study.protocol
        self.arrival += timedelta(minutes=rng.uniform(0, 2 * MINUTES_BETWEEN_ARRIVALS))
        person = enrolment.join(self.study, Cohort.SIMULATED, now=self.arrival, rng=rng)
        saving.save_questions(person, self._about(), {}, self._later(person, 40))
        saving.save_volume(person, self._later(person, 20))
        if protocol.headphone_check:
            saving.save_headphones(person, self._headphone_choices(), self._later(person, 60))
        trials = person.trials.select_related("melody", "stimulus_a", "stimulus_b").order_by("page")
        answered = rng.randrange(len(trials)) if rng.random() < self.dropout else len(trials)
        for trial in list(trials)[:answered]:
            done = self._later(person, steps.CLIPS_PER_TRIAL * trial.melody.seconds + 120)
            saving.save_trial(person, trial.page, self._answers(trial), {}, done)
        return person.completed_at is not None

    def _later(self, person: Participant, least_seconds: float) -> datetime:
        return person.last_step_at + timedelta(seconds=least_seconds * self.rng.uniform(1, 1.8))

    def _about(self) -> dict[str, object]:
        return {
            "country": self.rng.choice(COUNTRIES),
            "gender": self.rng.choice([*Participant.Gender.values, ""]),
            "age": self.rng.randint(18, 60),
            "musical_background": self.rng.choice(Participant.Background.values),
            "harmony_knowledge": self.rng.choice(Participant.Knowledge.values),
        }

    def _headphone_choices(self) -> list[int]:
        if self.rng.random() < 0.8:
            return list(self.study.headphone_rounds.values_list("target", flat=True))
        return self.rng.choices((1, 2, 3), k=HEADPHONE_ROUNDS)

    def _answers(self, trial: Trial) -> list[Answer]:
        criteria = self.study.protocol.criteria
        sides = trial.stimulus_a.system, trial.stimulus_b.system
        qualities = [self._quality(system, trial.melody.name) for system in sides]
        perceived = {
            criterion.name: [self.rng.gauss(quality, NOISE_SD) for quality in qualities]
            for criterion in criteria
        }
        rates = self.rng.random() < SHARE_WHO_RATE
        return [
            self._answer(criterion, perceived[criterion.ranking_name or criterion.name], rates)
            for criterion in criteria
        ]

    def _quality(self, system: str, melody: str) -> float:
        return Random(f"{self.seed} {system} {melody}").gauss(self.strengths[system], MELODY_SD)

    def _answer(self, criterion: Criterion, perceived: list[float], rates: bool) -> Answer:
        answer = Answer(criterion=criterion.name)
        if criterion.ranked:
            answer.winner = "a" if perceived[0] > perceived[1] else "b"
        if criterion.rated and rates:
            answer.rating_a, answer.rating_b = (
                min(5, max(1, round(self.rng.gauss(3.2 + 0.8 * quality, RATING_SD))))
                for quality in perceived
            )
        return answer
