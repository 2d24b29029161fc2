"""The truth of a simulated study, from its generating model, and results held against it."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit, ndtr, ndtri

from analysis.result_types import Claim, Results
from analysis.stats.records import Interval
from analysis.stats.uncertainty import Array
from benchmarks.support.synthetic import (
    APPEAL,
    AUDIBLE_METRIC,
    RATING_MARGIN,
    RATING_SPREAD,
    RATING_THRESHOLDS,
    Listeners,
    Music,
    SimulatedStudy,
)

ROUNDING = 1e-9


class Covering(NamedTuple):
    kind: str
    interval: Interval
    true_value: float


def mean_ratings(strengths: Mapping[str, float], contrast: float) -> dict[str, float]:
    """Each system's, over all songs, listeners and opponents."""
    latent = _beside_each_other(np.array(list(strengths.values())), contrast)
    means = 1 + expit(latent[..., None] - RATING_THRESHOLDS).sum(axis=-1)
    return dict(zip(strengths, _over_opponents(means).tolist(), strict=True))


def _beside_each_other(strength: Array, contrast: float) -> Array:
    return strength[:, None] - contrast * strength


def _over_opponents(values: Array) -> Array:
    """The mean of each row of a (systems, opponents) array, without the system itself."""
    return (values.sum(axis=1) - values.diagonal()) / (len(values) - 1)


@dataclass(frozen=True)
class Truth:
    study: SimulatedStudy
    listeners: Listeners
    music: Music

    def holds(self, claim: Claim) -> bool:
        """A difference must have the right sign, and equivalence lie strictly within the margin."""
        criterion, subject, against = claim["criterion"], claim["subject"], claim["against"]

        def lead(values: Mapping[str, float]) -> float:
            return values[subject] - values[against]

        strengths = self.listeners.strengths_on(criterion)
        match claim["kind"]:
            case "choice" | "planned":
                return lead(strengths) > ROUNDING
            case "stopping":
                return abs(lead(strengths)) > ROUNDING
            case "rating":
                return lead(self.ratings(criterion)) > ROUNDING
            case "disagreement":
                return lead(strengths) > ROUNDING and lead(self.ratings(criterion)) < -ROUNDING
            case "choice_these_melodies":
                return lead(self._wins_on_these_melodies(criterion)) > ROUNDING
            case "rating_these_melodies":
                return lead(self._ratings_on_these_melodies(criterion)) > ROUNDING
            case "equivalent_choice":
                margin = logit(0.5 + self.study.protocol.equivalence_margin)
                return abs(lead(strengths)) < margin - ROUNDING
            case "equivalent_rating":
                return abs(lead(self.ratings(criterion))) < RATING_MARGIN - ROUNDING
            case "side":
                return self.listeners.side_bias * (1 if subject == "A" else -1) > 0
            case "metric":
                is_heard = self.listeners.hears_a_metric and subject == AUDIBLE_METRIC
                return is_heard and against == "lower"
        return False  # these studies have no labels and no groups

    def ratings(self, criterion: str) -> dict[str, float]:
        return mean_ratings(self.listeners.strengths_on(criterion), self.listeners.contrast)

    def coverings(self, results: Results) -> Iterator[Covering]:
        """Every 95% interval on the answers, with the value that it should hold."""
        side = self.listeners.side_bias
        for criterion, model in results["bradley_terry"].items():
            strength = self.listeners.strengths_on(criterion)
            for each in model["contrasts"]:
                yield Covering("contrasts", each, strength[each["a"]] - strength[each["b"]])
            for system, interval in model["strength_intervals"].items():
                centred = strength[system] - sum(strength.values()) / len(strength)
                yield Covering("strengths", interval, centred)
            yield Covering("order effect", model["order_effect"], side)
            for met in results["ties"][criterion]:
                lead = strength[met["a"]] - strength[met["b"]]
                share = results["win_probability_intervals"][criterion][met["a"]][met["b"]]
                yield Covering("win shares", share, (expit(lead + side) + expit(lead - side)) / 2)

        means = {criterion: self.ratings(criterion) for criterion in results["rating_means"]}
        for criterion, systems in results["rating_means"].items():
            for system, mean in systems.items():
                yield Covering("mean ratings", mean, means[criterion][system])
        for found in results["rating_differences"]:
            true = means[found["criterion"]]
            yield Covering("rating differences", found, true[found["a"]] - true[found["b"]])
        for criterion, ordinal in results["ordinal"].items():
            strength = self.listeners.strengths_on(criterion)
            # With two systems, the opponent's effect is part of the system's.
            factor = 1 + self.listeners.contrast * (len(strength) == 2)
            for each in ordinal["contrasts"] if ordinal else ():
                lead = strength[each["a"]] - strength[each["b"]]
                yield Covering("ordinal contrasts", each, factor * lead)

    def _wins_on_these_melodies(self, criterion: str) -> dict[str, float]:
        """The order of Bradley-Terry strengths is that of the mean chances of winning."""
        strength, suits, _, share = self._on_these_melodies(criterion)
        luck = (suits[:, :, None] - suits[:, None, :]) / math.sqrt(2)
        chances = [
            ndtr((luck + ndtri(expit(strength[:, None] - strength + side))) / math.sqrt(1 - share))
            for side in (self.listeners.side_bias, -self.listeners.side_bias)
        ]
        return self._as_heard(chances[0] + chances[1])

    def _ratings_on_these_melodies(self, criterion: str) -> dict[str, float]:
        strength, suits, appeal, share = self._on_these_melodies(criterion)
        latent = _beside_each_other(strength, self.listeners.contrast)
        edges = ndtri(expit(latent[..., None] - RATING_THRESHOLDS)) * RATING_SPREAD
        rest = math.sqrt(RATING_SPREAD**2 - share - APPEAL**2)
        fixed = (suits + appeal[:, None])[:, :, None, None]
        return self._as_heard(ndtr((fixed + edges) / rest).sum(axis=-1))

    def _on_these_melodies(self, criterion: str) -> tuple[Array, Array, Array, float]:
        """Strengths, the melodies' parts, and the share of an impression's variance in those."""
        at, listeners = self.study.criteria.index(criterion), self.listeners
        spread = math.hypot(listeners.song_spread, listeners.excerpt_spread)
        strength, share = (
            self.study.strengths(listeners)[:, at],
            (spread / listeners.total_spread) ** 2,
        )
        return strength, self.music.suits[..., at], self.music.appeal[:, at], share

    def _as_heard(self, values: Array) -> dict[str, float]:
        """By system, from (melodies, systems, opponents), with melodies as often as analysed."""
        heard = np.bincount(self.study.melody[~self.study.is_hasty], minlength=len(values))
        means = _over_opponents(np.average(values, axis=0, weights=heard))
        return dict(zip(self.study.systems, means.tolist(), strict=True))
