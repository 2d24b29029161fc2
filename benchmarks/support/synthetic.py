"""Simulated response tables with a known truth, made without a database."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from analysis.stats.planning import assigned_trials
from harmonizers.names import PAPER_SYSTEMS
from survey.studyfile.criteria import PAPER_CRITERIA

PAPER_LIKE = dict(zip(PAPER_SYSTEMS, (0.8, -0.4, -0.3, -0.6, 0.1, 0.4), strict=True))
RATING_THRESHOLDS = (-3.0, -1.2, 0.6, 2.4)


@dataclass(frozen=True)
class Listeners:
    """How simulated listeners judge. Strengths, spreads and the side bias are in log odds."""

    strengths: dict[str, float] = field(default_factory=PAPER_LIKE.copy)
    melody_spread: float = 1.2  # of a system's strength among melodies
    taste_spread: float = 0.4  # of a system's strength among listeners
    leniency_spread: float = 0.8  # of all of one listener's ratings
    side_bias: float = 0.2
    contrast: float = 0.3  # how far a strong opponent lowers a rating

    def assigned(self, participants: int, melodies: int, seed: int = 0) -> pd.DataFrame:
        pool = [f"melody-{number}" for number in range(melodies)]
        trials = assigned_trials(participants, list(self.strengths), pool, 3, seed)
        kind = pd.CategoricalDtype(list(self.strengths))
        return trials.astype({"system_a": kind, "system_b": kind, "melody": "category"})

    def answer(self, trials: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
        """The trials with a winner and two ratings each, from new melodies and new listeners."""
        melody, listener = (pd.factorize(trials[name])[0] for name in ("melody", "participant"))
        strengths = np.array(list(self.strengths.values()))
        on_melody = rng.normal(0, self.melody_spread, (melody.max() + 1, len(strengths)))
        taste = rng.normal(0, self.taste_spread, (listener.max() + 1, len(strengths)))
        leniency = rng.normal(0, self.leniency_spread, listener.max() + 1)[listener]
        a, b = (
            strengths[system] + on_melody[melody, system] + taste[listener, system]
            for system in (trials[name].cat.codes.to_numpy() for name in ("system_a", "system_b"))
        )

        def rating(own: np.ndarray, other: np.ndarray) -> np.ndarray:
            felt = own - self.contrast * other + leniency + rng.logistic(size=len(trials))
            return np.digitize(felt, RATING_THRESHOLDS) + 1.0

        a_wins = a - b + self.side_bias + rng.logistic(size=len(trials)) > 0
        return trials.assign(
            winner=np.where(a_wins, "a", "b"), rating_a=rating(a, b), rating_b=rating(b, a)
        )

    def responses(self, participants: int, melodies: int = 100, seed: int = 0) -> pd.DataFrame:
        """A whole response table on the paper's criteria, ready to be saved as a file."""
        rng = np.random.default_rng(seed)
        trials = self.assigned(participants, melodies, seed)
        person = trials["participant"]
        trials = trials.assign(
            duration_seconds=rng.lognormal(6.5, 0.7, participants).round(1)[person],
            status="completed",
            simulated="yes",
            musical_background=rng.choice(["yes", "no"], participants)[person],
        )
        parts = []
        for criterion in PAPER_CRITERIA:
            unasked = [] if criterion.ranked else ["winner"]
            unasked += [] if criterion.rated else ["rating_a", "rating_b"]
            answers = self.answer(trials, rng).drop(columns=unasked)
            parts.append(answers.assign(criterion=criterion.name))
        table = pd.concat(parts).astype({"rating_a": "Int64", "rating_b": "Int64"})
        return table.sort_index(kind="stable")
