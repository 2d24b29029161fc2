"""The votes and the ratings of one criterion, as arrays with one entry per answer.

Systems are integers that index `systems`, which names every system of the table.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from analysis.stats.uncertainty import Array, Clusters

TIE = 0.5
NOBODY = -1


@dataclass(frozen=True)
class Votes:
    """Comparisons of two clips within a trial, in each participant's own order."""

    systems: list[str]
    a: Array
    b: Array
    a_won: Array  # 1, 0 or TIE
    melody: Array
    clusters: Clusters
    positioned: bool  # whether `a` is known to have come before `b`

    def __len__(self) -> int:
        return len(self.a)

    def where(self, chosen: Array) -> Self:
        arrays = {name: getattr(self, name)[chosen] for name in ("a", "b", "a_won", "melody")}
        return replace(self, clusters=self.clusters.where(chosen), **arrays)

    @property
    def heard(self) -> Array:
        return np.union1d(self.a, self.b)

    @property
    def one_side_always_won(self) -> bool:
        """As in a table that lists the winner first, whose columns are no order of hearing."""
        return bool((self.a_won == 1).any() != (self.a_won == 0).any())


@dataclass(frozen=True)
class Ratings:
    systems: list[str]
    points: range  # of the scale
    system: Array
    opponent: Array  # the only other clip of the trial, or NOBODY
    first: Array  # 1 for a trial's first clip, 0 for a later one, NaN if unknown
    rating: Array
    contradicts: Array  # whether the paper's second cleaning rule removes it
    clusters: Clusters

    def __len__(self) -> int:
        return len(self.rating)

    def where(self, chosen: Array) -> Self:
        names = ("system", "opponent", "first", "rating", "contradicts")
        arrays = {name: getattr(self, name)[chosen] for name in names}
        return replace(self, clusters=self.clusters.where(chosen), **arrays)

    @property
    def heard(self) -> Array:
        return np.unique(self.system)
