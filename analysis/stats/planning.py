"""How many participants it takes to show that one system is preferred to another.

The test is the Bradley-Terry contrast of the two, with the other systems halfway between them.
Its variance is worked out on trials that the survey's own code assigns, and has two parts: one
that falls with the number of participants, and one that only more songs can reduce.
"""

import math
from bisect import bisect_left
from collections import Counter
from dataclasses import dataclass
from random import Random

import numpy as np
from scipy.special import expit, logit, nctdtr

from analysis.stats.multiplicity import ALPHA, MAIN_WEIGHT
from analysis.stats.uncertainty import Array, critical_value
from harmonizers.errors import InputError
from survey.assignment.counts import Counts, PlannedTrial, counts_of
from survey.assignment.plan import TrialDesign, plan_trials

MAX_PARTICIPANTS = 1_000_000
SAMPLE_TRIALS = 1500


@dataclass(frozen=True)
class Intention:
    """`spread` is the SD, in log odds, of a system's strength among songs and among tastes."""

    systems: int
    melodies: int
    songs: int
    trials: int
    criteria: int
    preference: float
    spread: float

    def __post_init__(self) -> None:
        if self.preference == 0.5:
            raise InputError("A preference of 0.5 is no preference. Try --preference 0.6.")
        if self.melodies < self.trials:
            raise InputError(f"{self.trials} trials need at least as many melodies.")
        if self.songs > self.melodies:
            raise InputError(f"{self.melodies} melodies cannot come from {self.songs} songs.")

    @property
    def level_of_a_verdict(self) -> float:
        """What Holm's correction first asks of a pair on the main criterion."""
        return ALPHA * (MAIN_WEIGHT if self.criteria > 1 else 1) / math.comb(self.systems, 2)


@dataclass(frozen=True)
class PowerCurve:
    """The variances are the contrast's, in log odds."""

    intention: Intention
    variance_per_participant: float
    variance_from_songs: float

    def power(self, participants: int, level: float) -> float:
        """The chance that a two-sided test at this level finds the preferred system ahead."""
        variance = self.variance_per_participant / participants + self.variance_from_songs
        df = min(participants, self.intention.songs) - 1
        shift = abs(logit(self.intention.preference)) / math.sqrt(variance)
        # Far in its tail the distribution function gives NaN for zero.
        return 1 - float(np.nan_to_num(nctdtr(df, shift, critical_value(df, level))))

    def participants_for(self, power: float, level: float) -> int | None:
        """The fewest that give this power, or None if no number does with so few songs."""
        # With fewer, not every pair would meet.
        fewest = max(2, math.ceil(math.comb(self.intention.systems, 2) / self.intention.trials))
        candidates = range(fewest, MAX_PARTICIPANTS + 1)
        position = bisect_left(candidates, power, key=lambda size: self.power(size, level))
        return candidates[position] if position < len(candidates) else None


def assigned_trials(
    design: TrialDesign, participants: int, seed: int = 0
) -> list[list[PlannedTrial]]:
    """The trials that the survey gives to each of so many participants, who all finish."""
    counts: Counts = Counter()
    rng = Random(seed)
    visits = []
    for _ in range(participants):
        visits.append(plan_trials(design, counts, rng))
        counts.update(counts_of(visits[-1]))
    return visits


def power_curve(intention: Intention) -> PowerCurve:
    systems, trials = intention.systems, intention.trials
    participants = math.ceil(max(SAMPLE_TRIALS, math.comb(systems, 2)) / trials)
    # Only who meets whom is taken from these trials, so the fewest melodies will do.
    melodies = {str(melody): str(melody) for melody in range(trials)}
    visits = assigned_trials(
        TrialDesign(list(map(str, range(systems))), melodies, trials), participants
    )
    a, b = np.array([trial.systems for visit in visits for trial in visit], dtype=int).T
    units = np.eye(systems)
    meetings, contrast = units[a] - units[b], units[0] - units[1]

    chance = expit(meetings @ contrast * logit(intention.preference) / 2)
    weight = chance * (1 - chance)
    solved = np.linalg.pinv(meetings.T * weight @ meetings, hermitian=True) @ contrast
    # How far the estimate moves when a system is stronger, by one log odds, in just one trial.
    pull = (weight * (meetings @ solved))[:, None] * meetings

    from_tastes = intention.spread**2 * _shared(pull.reshape(participants, trials, systems))
    # In a large study, each song carries an equal share of every system's trials.
    from_songs = intention.spread**2 * np.square(pull.sum(axis=0)).sum() / intention.songs
    return PowerCurve(intention, (contrast @ solved + from_tastes) * participants, from_songs)


def _shared(pull: Array) -> float:
    """The variance that one participant's trials add together, beyond what each has by itself."""
    return float(np.square(pull.sum(axis=1)).sum() - np.square(pull).sum())
