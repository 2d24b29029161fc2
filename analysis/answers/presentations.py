"""Which clips were heard together."""

from typing import NamedTuple

import numpy as np

from analysis.stats.observations import NOBODY
from analysis.stats.uncertainty import Array, Clusters


class Presentations(NamedTuple):
    """An entry for each clip of each trial, in the order of the trials.

    `participant` counts the rows of `Answers.people`. Without melodies, each trial has its own.
    """

    participant: Array
    trial: Array
    system: Array
    position: Array
    melody: Array
    song: Array

    def where(self, chosen: Array) -> "Presentations":
        return Presentations(*(column[chosen] for column in self))

    @property
    def clusters(self) -> Clusters:
        return Clusters(self.participant, self.song)

    @property
    def versions(self) -> int:
        """The most clips in one trial."""
        return int(np.bincount(self.trial).max(initial=0))

    def pairs(self) -> tuple[Array, Array]:
        """The indexes of every two clips of one trial, in the order of the trials."""
        ones, others = [np.zeros(0, int)], [np.zeros(0, int)]
        for apart in range(1, self.versions):
            ones.append(np.flatnonzero(self.trial[apart:] == self.trial[:-apart]))
            others.append(ones[-1] + apart)
        order = np.argsort(np.concatenate(ones), kind="stable")
        return np.concatenate(ones)[order], np.concatenate(others)[order]

    def partners(self) -> Array:
        """The index of the other clip in a trial of two, or NOBODY."""
        one, other = self.pairs()
        of_two = np.bincount(self.trial)[self.trial[one]] == 2
        partner = np.full(len(self.trial), NOBODY)
        partner[one[of_two]], partner[other[of_two]] = other[of_two], one[of_two]
        return partner
