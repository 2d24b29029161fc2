"""Simulated participants with known preferences, sent through the real enrolment and saving.

A listener perceives each clip's quality as its system's strength, plus how well that system suits
the song, plus noise. Each task says how such impressions become answers. With factors, the
systems' strengths lie further apart at some levels of the first factor than at others.
"""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from itertools import groupby
from random import Random

from django.db import transaction
from django.utils import timezone

from harmonizers.errors import InputError
from harmonizers.io.progress import track
from survey import save_step
from survey.assignment import enrolment
from survey.models import HEADPHONE_ROUNDS, Cohort, Participant, Presentation, Stimulus, Study
from survey.steps import pages_to_complete
from survey.studyfile.ethics import OLDEST
from survey.studyfile.questions import Question
from survey.studyfile.schema import WRONG_CHORDS
from survey.tasks.task import Answers, Impression

# Best first, as the paper's listeners ranked them.
PAPER_ORDER = ("human", "mtharmonizer", "bilstm", "hmm", "template", "genetic")
STRENGTH_STEP = 0.45
WRONG_CHORDS_PENALTY = 3
SONG_SD, NOISE_SD = 0.2, 0.8
SHARE_WHO_ANSWER_ALL = 0.85
SHARE_SCREENED_OUT = 0.15
SHARE_WHO_GO_ON = 0.6  # at each offer of an optional trial
SHARE_WHO_SAY_THEY_STOP = 0.5  # the others close the page
SHARE_WITH_A_COMMENT = 0.25  # of trials
COMMENTS = ("I liked the ending.", "One chord sounded odd.", "This was hard to judge.")
# The systems' differences are multiplied by from this to that, over the levels. The mean is 1.
WIDEST, NARROWEST = 1.8, 0.2
MINUTES_BETWEEN_ARRIVALS = 3
COUNTRIES = ("BR", "DE", "IN", "JP", "TW", "US", "")


def planted_strengths(systems: Sequence[str], order: Sequence[str] = ()) -> dict[str, float]:
    """Evenly spaced, best first. By default the paper's systems lead, then any others."""
    if order and sorted(order) != sorted(systems):
        raise InputError(f"The order must name each system once: {', '.join(systems)}.")
    order = order or [name for name in dict.fromkeys([*PAPER_ORDER, *systems]) if name in systems]
    return {name: STRENGTH_STEP * ((len(order) - 1) / 2 - rank) for rank, name in enumerate(order)}


def planted_multipliers(study: Study) -> dict[str, float]:
    """By level of the first factor, what the systems' differences are multiplied by."""
    if not (factors := study.protocol.factors):
        return {}
    levels = sorted({each[factors[0]] for each in study.melodies.values_list("levels", flat=True)})
    if len(levels) < 2:
        return {}
    step = (WIDEST - NARROWEST) / (len(levels) - 1)
    return {level: WIDEST - step * index for index, level in enumerate(levels)}


def what_is_planted(study: Study, strengths: Mapping[str, float]) -> str:
    order = f"Their planted order is {' > '.join(map(study.protocol.name_of, strengths))}."
    if not (multipliers := planted_multipliers(study)):
        return order
    first, *others = study.protocol.factors
    sizes = ", ".join(f"{times:.2g} times at {level}" for level, times in multipliers.items())
    only = ", and on no other factor" if others else ""
    return f"{order}\nThe differences between the systems depend on {first}{only}: {sizes}."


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
        self.strengths, self.multipliers = strengths, planted_multipliers(study)
        self.rng = Random(seed)
        self.arrival = start
        prompts = study.protocol.procedure.prompts()
        self.required = [prompt.name for prompt in prompts if prompt.field.required]

    # One commit each, so that real participants never wait long for the database.
    @transaction.atomic
    def send_one(self) -> bool:
        """Whether this participant finished."""
        rng, protocol = self.rng, self.study.protocol
        self.arrival += timedelta(minutes=rng.uniform(0, 2 * MINUTES_BETWEEN_ARRIVALS))
        person = enrolment.join(self.study, Cohort.SIMULATED, now=self.arrival, rng=rng)
        if protocol.standard_questions or protocol.first_questions:
            about, own = self._about(), self._own_answers(protocol.first_questions)
            save_step.save_questions(
                person, about, own | self._ruled_out(), self._later(person, 40)
            )
        if person.screened_out_at:
            return False
        save_step.save_volume(person, self._later(person, 20))
        if protocol.headphone_check:
            save_step.save_headphones(person, self._headphone_choices(), self._later(person, 60))
        presented = Presentation.objects.filter(trial__participant=person)
        clips = presented.select_related("trial", "stimulus__melody")
        clips = clips.order_by("trial__page", "position")
        trials = [list(group) for _, group in groupby(clips, key=lambda clip: clip.trial_id)]
        required = len(pages_to_complete(person))
        answered = rng.randrange(required) if rng.random() < self.dropout else required
        for trial in trials[:answered]:
            self._answer(person, trial)
        if not person.completed_at:
            return False
        if protocol.last_questions:
            own = self._own_answers(protocol.last_questions)
            save_step.save_last_questions(person, own, self._later(person, 20))
        for trial in trials[required:]:
            if rng.random() >= SHARE_WHO_GO_ON:
                if rng.random() < SHARE_WHO_SAY_THEY_STOP:
                    save_step.stop(person, self._later(person, 5))
                break
            self._answer(person, trial)
        return True

    def _answer(self, person: Participant, clips: list[Presentation]) -> None:
        done = self._later(person, sum(clip.stimulus.seconds for clip in clips) + 120)
        answers = self._answers([clip.stimulus for clip in clips if clip.judged])
        if self.study.protocol.comments and self.rng.random() < SHARE_WITH_A_COMMENT:
            answers = {**answers, "comment": f"Simulated comment: {self.rng.choice(COMMENTS)}"}
        save_step.save_trial(person, clips[0].trial.page, answers, done)

    def _later(self, person: Participant, least_seconds: float) -> datetime:
        return person.last_step_at + timedelta(seconds=least_seconds * self.rng.uniform(1, 1.8))

    def _about(self) -> dict[str, object]:
        protocol = self.study.protocol
        youngest = max(18, protocol.ethics.minimum_age or 0)
        about: dict[str, object] = {
            "country": self.rng.choice(COUNTRIES),
            "gender": self.rng.choice([*Participant.Gender.values, ""]),
            "age": self.rng.randint(youngest, min(youngest + 42, OLDEST)),
            "musical_background": self.rng.choice(Participant.Background.values),
            "harmony_knowledge": self.rng.choice(Participant.Knowledge.values),
        }
        return {name: about[name] for name in protocol.standard_questions}

    def _headphone_choices(self) -> list[int]:
        if self.rng.random() < 0.8:
            return self.study.headphone_targets()
        return self.rng.choices((1, 2, 3), k=HEADPHONE_ROUNDS)

    def _own_answers(self, questions: list[Question]) -> dict[str, str]:
        """None of them screens out."""
        return {each.name: self.rng.choice(each.eligible) for each in questions if each.options}

    def _ruled_out(self) -> dict[str, str]:
        """For some, an answer that screens them out. Their share is the same for any questions."""
        screening = self.study.protocol.screening_questions
        if not screening or self.rng.random() >= SHARE_SCREENED_OUT:
            return {}
        question = self.rng.choice(screening)
        return {question.name: self.rng.choice(question.screen_out)}

    def _answers(self, versions: list[Stimulus]) -> Answers:
        protocol, rng = self.study.protocol, self.rng
        qualities = {each.system: self._quality(each) for each in versions}
        impressions = {
            criterion.name: [
                Impression(system, rng.gauss(quality, NOISE_SD))
                for system, quality in qualities.items()
            ]
            for criterion in protocol.criteria
        }
        answers: dict[str, object] = {}
        for criterion in protocol.criteria:
            heard = impressions[criterion.ranking_name or criterion.name]
            answers |= protocol.procedure.simulate(criterion, heard, rng)
        if rng.random() < SHARE_WHO_ANSWER_ALL:
            return answers
        return {name: answers[name] for name in self.required}

    def _quality(self, version: Stimulus) -> float:
        suits = Random(f"{self.seed} {version.system} {version.melody.song}")
        return suits.gauss(self._strength(version), SONG_SD)

    def _strength(self, version: Stimulus) -> float:
        times = 1.0
        if self.multipliers:
            times = self.multipliers[version.melody.levels[self.study.protocol.factors[0]]]
        if version.system == WRONG_CHORDS:
            return times * min(self.strengths.values()) - WRONG_CHORDS_PENALTY
        return times * self.strengths[version.system]
