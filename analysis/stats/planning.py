"""How many participants it takes to show that one system is ahead of another.

The test is the one that the findings use. Its variance is worked out on trials that the survey's
own code assigns, and has two parts: one that falls with the number of participants, and one that
only more songs can reduce.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, logit, nctdtr, ndtr, ndtri

from analysis.stats.cell_means import ROUNDING_VARIANCE
from analysis.stats.intention import Intention
from analysis.stats.logistic import dependence
from analysis.stats.uncertainty import Array, critical_value
from survey.assignment.counts import CountTable, PlannedTrial, TrialDesign, counts_of
from survey.assignment.plan import plan_trials

MAX_PARTICIPANTS = 1_000_000
SAMPLE_COMPARISONS = 1500
# The SD of one clip's impression in log odds: the difference of two is then logistic, or nearly.
MOMENT_SPREAD = 1.7 / math.sqrt(2)
# The assumed share of a rating's variance that comes from putting an impression on a scale.
RATING_ERROR = 0.2
MELODY_APPEAL = 0.15  # the assumed variance among melodies, over that of a rating within a trial


@dataclass(frozen=True)
class PowerCurve:
    """The variances are those of the estimate of `effect`."""

    intention: Intention
    effect: float
    variance_per_participant: float
    variance_from_songs: float
    share_counted: float = 1  # of the participants, in this test

    def power(self, participants: int, level: float) -> float:
        """The chance that a two-sided test at this level finds the better system ahead."""
        variance = self.variance_per_participant / participants + self.variance_from_songs
        df = max(1, min(participants * self.share_counted, self.intention.songs) - 1)
        shift = abs(self.effect) / math.sqrt(variance)
        # Far in its tail the distribution function gives NaN for zero.
        return 1 - float(np.nan_to_num(nctdtr(df, shift, critical_value(df, level))))

    def participants_for(self, power: float, level: float) -> int | None:
        """The fewest that give this power, or None if no number does with so few songs."""
        fewest = max(2, math.ceil(self.intention.trials_to_meet_all / self.intention.trials))
        candidates = range(fewest, MAX_PARTICIPANTS + 1)
        position = bisect_left(candidates, power, key=lambda size: self.power(size, level))
        return candidates[position] if position < len(candidates) else None


def assigned_trials(
    design: TrialDesign, participants: int, seed: int = 0
) -> list[list[PlannedTrial]]:
    """The trials that the survey gives to each of so many participants, who all finish."""
    counts = CountTable(design)
    rng = Random(seed)
    visits = []
    for _ in range(participants):
        visits.append(plan_trials(design, counts, rng))
        counts.update(counts_of(visits[-1]))
    return visits


def power_curve(intention: Intention) -> PowerCurve:
    trials, comparisons = intention.trials, max(1, math.comb(intention.versions, 2))
    sample = max(SAMPLE_COMPARISONS / comparisons, intention.trials_to_meet_all)
    # Only who meets whom is taken from these trials, so the fewest melodies will do.
    melodies = {str(melody): str(melody) for melody in range(trials)}
    design = TrialDesign(
        list(map(str, range(intention.systems))), melodies, trials, intention.versions
    )
    visits = assigned_trials(design, math.ceil(sample / trials))
    heard = np.array([[trial.systems for trial in visit] for visit in visits], dtype=int)
    return PLANNERS[intention.task].curve(intention, heard)


def _of_wins(intention: Intention, heard: Array) -> PowerCurve:
    """The Bradley-Terry contrast in log odds, with the other systems halfway between the two.

    `heard` holds systems in the shape (participants, trials, versions).
    """
    a, b = (heard[..., side].ravel() for side in np.triu_indices(intention.versions, 1))
    units, effect = np.eye(intention.systems), logit(intention.preference)
    meetings, contrast = units[a] - units[b], units[0] - units[1]

    chance = expit(meetings @ contrast * effect / 2)
    weight = chance * (1 - chance)
    # Only differences are known, so the information is singular, and rounding decides whether a
    # pseudo-inverse sees that. Adding 1 to every cell fixes the strengths' sum and no contrast.
    solved = np.linalg.solve(meetings.T * weight @ meetings + 1, contrast)
    by_chance = contrast @ solved * dependence(np.array(intention.versions)) * (1 - intention.ties)
    # How far the estimate moves when a system is stronger, by one log odds, in just one trial.
    pull = (weight * (meetings @ solved))[:, None] * meetings
    pull = pull.reshape(*heard.shape[:2], -1, intention.systems).sum(axis=2)

    # Ties blunt what songs and tastes add, since a small change often leaves a tie a tie.
    swing = (intention.spread * (1 - intention.ties**2)) ** 2
    alone = np.square(pull).sum()
    # What one participant's trials add together, beyond what each has by itself.
    from_tastes = swing * (np.square(pull.sum(axis=1)).sum() - alone)
    # In a large study, each song carries an equal share of every system's trials.
    from_songs = swing * np.square(pull.sum(axis=(0, 1))).sum() / intention.songs
    if intention.versions > 2:  # each song soon meets every system, and adds no chance of its own
        by_chance -= swing * alone
    return PowerCurve(intention, effect, (by_chance + from_tastes) * len(heard), from_songs)


def _of_ratings(intention: Intention, heard: Array) -> PowerCurve:
    """The mean difference over those who rate both, in standard deviations of one rating."""
    effect = intention.difference / intention.sd if intention.difference else _lead(intention)
    # The share of a rating's variance that is due to the song, and again to the listener's taste.
    part = (1 - RATING_ERROR) * intention.spread**2 / (MOMENT_SPREAD**2 + 2 * intention.spread**2)
    times, systems = _times_heard(intention, heard), intention.systems
    others = (times > 0).sum(axis=1, keepdims=True) - 1
    if not (pairs := ((times > 0) * others).sum()):  # nobody rates two systems
        return PowerCurve(intention, effect, 2 * systems, 2 * part / intention.songs, 2 / systems)
    # Ratings from different trials also differ by their melodies. With one version, `sd` has that.
    apart = (systems - intention.versions) / (systems - 1) if intention.versions > 1 else 0
    of_a_rating = 1 - 2 * part + MELODY_APPEAL * apart
    of_a_mean = of_a_rating * ((times > 0) * others / np.maximum(times, 1)).sum() / pairs + part
    both = pairs / (len(heard) * systems * (systems - 1))
    return PowerCurve(intention, effect, 2 * of_a_mean / both, 2 * part / intention.songs, both)


def _lead(intention: Intention) -> float:
    """The difference in ratings, in SDs of one, that makes the better system win so often.

    Ties hide part of it: a normal difference is rounded, and counts half where it becomes zero.
    """
    half_step = ndtri((1 + intention.ties) / 2)
    lead = brentq(
        lambda x: (ndtr(x - half_step) + ndtr(x + half_step)) / 2 - intention.preference, -10, 10
    )
    return lead * math.sqrt(2 / (1 + (2 * half_step) ** 2 * ROUNDING_VARIANCE))


def _of_labels(intention: Intention, heard: Array) -> PowerCurve:
    """The difference between two shares, of `preference` and of 1 - `preference`."""
    variance = intention.preference * (1 - intention.preference)
    swing = (variance * intention.spread) ** 2  # of a share, among songs and among listeners
    times = _times_heard(intention, heard)
    of_a_share = (
        variance * times.mean() + swing * (times * (times - 1)).mean()
    ) / times.mean() ** 2
    effect = 2 * intention.preference - 1
    return PowerCurve(intention, effect, 2 * of_a_share, 2 * swing / intention.songs)


def _times_heard(intention: Intention, heard: Array) -> Array:
    """In the shape (participants, systems)."""
    return np.eye(intention.systems)[heard].sum(axis=(1, 2))


class Planner(NamedTuple):
    curve: Callable[[Intention, Array], PowerCurve]
    options: tuple[str, ...]  # those that not every task takes
    effect: str  # in words, from a `share` and its `rest` in percent


# There are no answers yet to go by, so this is the one place in the analysis that names tasks.
PLANNERS = {
    "pair": Planner(_of_wins, ("ties",), "{share:g}:{rest:g} preference"),
    "rank": Planner(_of_wins, (), "{share:g}:{rest:g} preference"),
    "rate": Planner(
        _of_ratings, ("ties", "difference", "sd"), "{share:g}:{rest:g} lead in ratings"
    ),
    "label": Planner(
        _of_labels, (), "difference of {share:g}% against {rest:g}% in a label's share"
    ),
}
