"""Means of groups of answers, and weighted sums of such means, with clustered errors."""

from typing import NamedTuple

import numpy as np

from analysis.stats.records import Estimate
from analysis.stats.uncertainty import Array, Clusters, Spread, batches, clustered, estimates

# The variance of rounding to a whole point, which remains even where all ratings agree.
ROUNDING_VARIANCE = 1 / 12


class Scores(NamedTuple):
    """A value for each answer, and the cell that the answer falls in, such as its system."""

    values: Array
    cell: Array
    clusters: Clusters
    are_shares: bool = False  # from 0 to 1, rather than points of a scale

    def where(self, chosen: Array) -> "Scores":
        clusters = self.clusters.where(chosen)
        return Scores(self.values[chosen], self.cell[chosen], clusters, self.are_shares)


def combined_means(scores: Scores, weights: Array) -> list[Estimate]:
    """For each row of `weights` (estimates, cells), that weighted sum of the cells' means.

    A cell with a weight must hold an answer. With only one, there is no interval and no test.
    """
    values, cell, clusters, are_shares = scores
    n = np.maximum(np.bincount(cell, minlength=weights.shape[1]), 1)
    mean = np.bincount(cell, values, len(n)) / n
    residual, df = values - mean[cell], np.maximum(n - 1, 1)
    # Unanimous shares get the variance that one more answer of each kind would give them.
    least = (n + 1) / np.square(n + 2) if are_shares else ROUNDING_VARIANCE
    variance = np.maximum(np.bincount(cell, np.square(residual), len(n)) / df, least)

    found: list[Estimate] = []
    for batch in batches(list(weights), len(values)):
        rows = np.array(batch)
        parts = np.square(rows) * variance / n
        welch = np.square(parts.sum(axis=1)) / (np.square(parts) / df).sum(axis=1)
        lever = (rows / n).T[cell]
        influence, weight = lever * residual[:, None], np.square(lever) * variance[cell, None]
        errors = clustered(influence, weight, Spread(parts.sum(axis=1), welch), clusters)
        found += estimates(rows @ mean, errors)
    for estimate, row in zip(found, weights, strict=True):
        if row[n < 2].any():
            estimate["se"] = estimate["se_independent"] = estimate["low"] = estimate["high"] = None
            estimate["p"] = estimate["p_these_melodies"] = None
    return found


def within(estimate: Estimate, least: float, most: float, shift: float = 0) -> Estimate:
    """Moved by `shift`, with an interval that stays within what is possible."""
    low, high = estimate["low"], estimate["high"]
    return {
        **estimate,
        "estimate": estimate["estimate"] + shift,
        "low": None if low is None else max(low + shift, least),
        "high": None if high is None else min(high + shift, most),
    }


def differences_of(cells: Array, count: int) -> tuple[Array, Array, Array]:
    """Every two of `cells`, and weights on `count` cells for the first minus the second."""
    a, b = (cells[side] for side in np.triu_indices(len(cells), 1))
    return a, b, np.eye(count)[a] - np.eye(count)[b]
