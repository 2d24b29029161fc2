"""The votes, ranks, ratings and labels of one criterion, as arrays with one entry per answer.

Systems are integers that index `systems`, which names every system of the table.
"""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from analysis.stats.uncertainty import Array, Clusters

TIE = 0.5
NO_INDEX = -1
# A system without answers on a melody lacks it by design if the others average so many.
MIN_ANSWERS_FOR_A_GAP = 5


@dataclass(frozen=True)
class Observations:
    systems: list[str]
    melody: Array
    clusters: Clusters
    trial: Array = field(kw_only=True)  # numbered through the whole table

    def __len__(self) -> int:
        return len(self.melody)

    def where(self, chosen: Array) -> Self:
        arrays: dict[str, Any] = {
            name: each[chosen] for name, each in vars(self).items() if isinstance(each, np.ndarray)
        }
        return replace(self, clusters=self.clusters.where(chosen), **arrays)


@dataclass(frozen=True)
class Votes(Observations):
    """Comparisons of two clips within a trial, in each participant's own order."""

    a: Array
    b: Array
    a_won: Array  # 1, 0 or TIE
    lean: Array  # from 2 for clearly a to -2 for clearly b; NaN unless the choice was graded
    versions: Array  # how many clips the vote's trial compared
    positioned: bool  # whether `a` is known to have come before `b`
    from_ratings: bool  # whether nobody chose, and the higher rating counts as a win

    @property
    def heard(self) -> Array:
        return np.union1d(self.a, self.b)

    def by_pair(self) -> tuple[Array, Array]:
        """A code for each vote's pair in either order, and whether its earlier system won."""
        code = np.minimum(self.a, self.b) * len(self.systems) + np.maximum(self.a, self.b)
        return code, np.where(self.a < self.b, self.a_won, 1 - self.a_won)

    @property
    def one_side_always_won(self) -> bool:
        """As in a table that lists the winner first, whose columns are no order of hearing."""
        return bool((self.a_won == 1).any() != (self.a_won == 0).any())


@dataclass(frozen=True)
class ClipJudgements(Observations):
    system: Array
    value: Array

    @property
    def heard(self) -> Array:
        return np.unique(self.system)

    def means_by_participant(self) -> Array:
        """In the shape (participants, systems), with NaN where a participant judged none."""
        shape = (self.clusters.participant.max() + 1, len(self.systems))
        cell = self.clusters.participant * shape[1] + self.system
        times = np.bincount(cell, minlength=shape[0] * shape[1])
        sums = np.bincount(cell, self.value, len(times))
        return np.reshape(sums / np.where(times, times, np.nan), shape)

    def answers_by_melody(self) -> Array:
        """Counts, in the shape (systems, melodies)."""
        counts = np.zeros((len(self.systems), self.melody.max() + 1), dtype=int)
        np.add.at(counts, (self.system, self.melody), 1)
        return counts

    def gaps(self) -> Array:
        """Whether a system lacks a melody, and not just by chance: (systems, melodies)."""
        if np.bincount(self.melody).max() < MIN_ANSWERS_FOR_A_GAP:
            return np.zeros((len(self.systems), 0), dtype=bool)
        counts = self.answers_by_melody()
        usual = counts.sum(axis=0) / np.maximum((counts > 0).sum(axis=0), 1)
        return (counts == 0) & (usual >= MIN_ANSWERS_FOR_A_GAP) & counts.any(axis=1, keepdims=True)


@dataclass(frozen=True)
class Ranks(ClipJudgements):
    """A `value` of 1 is the best. Clips that tie share the mean of their places."""

    versions: Array


@dataclass(frozen=True)
class Ratings(ClipJudgements):
    points: range  # of the scale
    opponent: Array  # the only other clip of the trial, or NO_INDEX
    first: Array  # 1 for a trial's first clip, 0 for a later one, NaN if unknown
    contradicts: Array  # whether the paper's second cleaning rule removes it
    study: Array | None = None  # where several are joined


@dataclass(frozen=True)
class Labels(ClipJudgements):
    """A `value` indexes `names`."""

    names: list[str]
    right: dict[str, str]  # by system, where a label is right

    @property
    def compared_labels(self) -> list[str]:
        """The labels on which systems are compared. Of two, only the first: they sum to 1."""
        if len(self.names) <= 2:
            return self.names[:-1]
        return [self.names[label] for label in np.unique(self.value)]
