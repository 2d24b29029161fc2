"""Means and shares with clustered errors.

Each function takes an array of shape (answers, estimates), with NaN where an answer does not count.
"""

import numpy as np

from analysis.stats.records import Share
from analysis.stats.uncertainty import (
    NEGLIGIBLE,
    Array,
    Clusters,
    Errors,
    Spread,
    clustered,
    critical_value,
    numbers,
)


def column_means(values: Array) -> tuple[Array, Array, Array]:
    """Each column's count, mean and sample variance, which are NaN without enough values."""
    n = (~np.isnan(values)).sum(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        mean = np.nansum(values, axis=0) / n
        return n, mean, np.nansum(np.square(values - mean), axis=0) / np.maximum(n - 1, 0)


def errors_of_means(values: Array, clusters: Clusters, independent: Spread) -> Errors:
    n, mean, _ = column_means(values)
    counted = ~np.isnan(values)
    influence = np.where(counted, values - mean, 0) / np.maximum(n, 1)
    return clustered(influence, counted, independent, clusters)


def shares(outcomes: Array, clusters: Clusters) -> list[Share]:
    """The mean of outcomes that are 1, 0 or a half, with Wilson's (1927) 95% interval.

    The interval is for the number of independent answers that the clustered ones are worth
    (Korn and Graubard 1998).
    """
    n, share, variance = column_means(outcomes)
    with np.errstate(divide="ignore", invalid="ignore"):
        independent = Spread(variance / n, np.full(len(n), np.inf))
        found = errors_of_means(outcomes, clusters, independent).by_both
        design_effect = np.maximum(found.variance / independent.variance, 1)
        worth = share * (1 - share) * n / (variance * (n - 1) / n) / design_effect
        # Unanimous answers hide how alike they are within a cluster, so each cluster counts once.
        worth = np.where(variance > NEGLIGIBLE, worth, np.minimum(n, found.df + 1))
        # A share states its own variance: only what recurring clusters add to it is estimated.
        df = 1 / np.maximum(1 / (found.df + 1) - 1 / n, NEGLIGIBLE) - 1
        pseudo = np.square(critical_value(df)) / worth
        centre = (share + pseudo / 2) / (1 + pseudo)
        reach = np.sqrt(pseudo * share * (1 - share) + np.square(pseudo) / 4) / (1 + pseudo)
    wins = (outcomes == 1).sum(axis=0).tolist()
    columns = map(numbers, (share, (centre - reach).clip(0), (centre + reach).clip(max=1)))
    return [
        Share(estimate=estimate, wins=won, n=count, low=low, high=high)
        for won, count, estimate, low, high in zip(wins, n.tolist(), *columns, strict=True)
    ]
