"""Means and differences of ratings, in points of the scale, with clustered errors."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from analysis.stats.means import (
    ROUNDING_VARIANCE,
    Scores,
    column_means,
    combined_means,
    differences_of,
    errors_of_means,
    weighted_means,
)
from analysis.stats.multiplicity import SIGN_TEST_UP_TO, contrast_of
from analysis.stats.observations import NO_INDEX, Ratings
from analysis.stats.pooling import ALL, pooled_errors
from analysis.stats.rating_model import Blocks, RatingModel, fit_ratings
from analysis.stats.records import (
    AdjustedMean,
    Estimate,
    Mean,
    RatingDifference,
    RatingMean,
    RatingSummary,
)
from analysis.stats.uncertainty import (
    ROUNDING,
    Array,
    Spread,
    batches,
    estimates,
    numbers,
    parts_of,
)


class Pairing(NamedTuple):
    """Pairs of systems, with each participant's mean rating of either: (participants, pairs).

    The means are NaN unless the participant rated both.
    """

    a: Array
    b: Array
    of_a: Array
    of_b: Array


class Compared(NamedTuple):
    means: dict[str, RatingMean]
    adjusted_means: dict[str, AdjustedMean]
    differences: list[RatingDifference]


def rating_summary(ratings: Ratings) -> dict[str, RatingSummary]:
    """Each system's mean and standard deviation, and how often it got each point of the scale."""
    values = _by_system(ratings)
    n, mean, variance = column_means(values)
    points = ratings.points
    cells = ratings.system * len(points) + (ratings.value.round() - points.start).astype(int)
    counts = np.bincount(cells, minlength=len(ratings.systems) * len(points))
    counts = counts.reshape(-1, len(points))
    columns = zip(ratings.heard, mean.tolist(), numbers(np.sqrt(variance)), n.tolist(), strict=True)
    return {
        ratings.systems[system]: RatingSummary(mean=m, sd=sd, n=k, counts=counts[system].tolist())
        for system, m, sd, k in columns
    }


def rating_means(ratings: Ratings) -> dict[str, RatingMean]:
    """The summary, with a 95% interval for each mean that stays within the scale."""
    values = _by_system(ratings)
    n, _, variance = column_means(values)
    mean, worth = weighted_means(values, ratings.clusters)
    independent = Spread(np.maximum(variance, ROUNDING_VARIANCE) / worth, n - 1.0)
    spread = errors_of_means(values, ratings.clusters, independent).widest()
    ends = np.clip([mean - spread.half_width(), mean + spread.half_width()], *_ends(ratings))
    columns = map(numbers, (np.sqrt(spread.variance), *ends))
    means: dict[str, RatingMean] = {}
    summaries = rating_summary(ratings)
    for system, value, se, low, high in zip(summaries, mean.tolist(), *columns, strict=True):
        means[system] = {**summaries[system], "mean": value, "se": se, "low": low, "high": high}
    return means


def _ends(ratings: Ratings) -> tuple[int, int]:
    return ratings.points[0], ratings.points[-1]


def _by_system(ratings: Ratings) -> Array:
    return np.where(ratings.system[:, None] == ratings.heard, ratings.value[:, None], np.nan)


def ratings_by_opponent(ratings: Ratings) -> dict[str, dict[str, Mean]]:
    """`result[x][y]` is the mean rating of x when it was heard beside y alone."""
    names, paired = ratings.systems, ratings.opponent != NO_INDEX
    cell = (ratings.system * len(names) + ratings.opponent)[paired]
    counts, sums = np.bincount(cell).tolist(), np.bincount(cell, ratings.value[paired]).tolist()
    table: dict[str, dict[str, Mean]] = {}
    for at in np.unique(cell).tolist():
        system, opponent = divmod(at, len(names))
        mean = Mean(mean=sums[at] / counts[at], n=counts[at])
        table.setdefault(names[system], {})[names[opponent]] = mean
    return table


def pairings(ratings: Ratings) -> Iterator[Pairing]:
    """Every two systems that somebody rated both of, a batch of pairs at a time."""
    means = ratings.means_by_participant()
    rated = ~np.isnan(means)
    shared = rated.T.astype(float) @ rated
    pairs = [(a, b) for a, b in combinations(range(len(shared)), 2) if shared[a, b]]
    for batch in batches(pairs, max(len(ratings), len(means))):
        a, b = np.transpose(batch)
        both = np.where(rated[:, a] & rated[:, b], 1, np.nan)
        yield Pairing(a, b, means[:, a] * both, means[:, b] * both)


def _cell(ratings: Ratings) -> Array:
    return ratings.clusters.participant * len(ratings.systems) + ratings.system


def _visits(ratings: Ratings) -> Array:
    """Numbered from 0. A listener may rate on another level in each of several studies."""
    person, study = ratings.clusters.participant, ratings.study
    visit = person if study is None else person * (study.max() + 1) + study
    return np.unique(visit, return_inverse=True)[1]


def rated_in_one_visit(ratings: Ratings) -> Array:
    """(systems, systems): in how many visits both were rated."""
    visit = _visits(ratings)
    rated = np.zeros((visit.max() + 1, len(ratings.systems)))
    rated[visit, ratings.system] = 1
    return (rated.T @ rated).astype(int)


def is_between_participants(ratings: Ratings) -> bool:
    """Whether there are several systems, and nobody rated two."""
    return len(ratings.heard) > 1 and not np.triu(rated_in_one_visit(ratings), 1).any()


def favours_long_visits(ratings: Ratings) -> bool:
    """Whether pairing would: who did optional trials is likelier to have rated both systems."""
    if ratings.clusters.weight is None:
        return False
    study = np.zeros(len(ratings), int) if ratings.study is None else ratings.study
    parts = (ratings.where(study == each) for each in np.unique(study))
    return any(
        len(np.unique(_cell(x))) < len(np.unique(x.clusters.participant)) * len(x.heard)
        for x in parts
    )


def model_of(ratings: Ratings) -> RatingModel | None:
    """None where the systems' plain means are compared."""
    if len(ratings.heard) == 1:
        return None
    if not (is_between_participants(ratings) or favours_long_visits(ratings)):
        visit = _visits(ratings)
        cell = visit * len(ratings.systems) + ratings.system
        weight = 1 / np.bincount(cell)[cell]
        return fit_ratings(ratings, Blocks(visit, weight / weight.mean()))
    study = np.zeros(len(ratings), int) if ratings.study is None else ratings.study
    if not (ratings.gaps().any() or study.min() < study.max()):
        return None
    study = np.unique(study, return_inverse=True)[1]
    return fit_ratings(ratings, Blocks(study, ratings.clusters.counts_as, are_listeners=False))


def compare_ratings(ratings: Ratings, criterion: str) -> Compared:
    """a minus b for every two systems that can be compared, and means that differ by just that."""
    plain, model = rating_means(ratings), model_of(ratings)
    if model is None:
        means = {
            system: AdjustedMean(mean=x["mean"], se=x["se"], low=x["low"], high=x["high"])
            for system, x in plain.items()
        }
        return Compared(plain, means, _unpaired(ratings, criterion))
    return Compared(plain, _adjusted_means(model), _differences(model, criterion))


def _unpaired(ratings: Ratings, criterion: str) -> list[RatingDifference]:
    a, b, weights = differences_of(ratings.heard, len(ratings.systems))
    found = combined_means(Scores(ratings.value, ratings.system, ratings.clusters), weights, ALL)
    return _as_differences(ratings, criterion, a, b, found, are_paired=False)


def _differences(model: RatingModel, criterion: str) -> list[RatingDifference]:
    ratings, clusters = model.ratings, model.ratings.clusters
    a, b, rows = differences_of(ratings.heard, len(ratings.systems))
    linked = model.group[a] == model.group[b]
    distances, parts = [], []
    for batch in map(np.array, batches(list(rows[linked]), len(ratings))):
        lever = model.lever(batch)
        difference, influence, weight, independent = model.pulls(batch, lever)
        parts.append(parts_of(influence, weight, independent, clusters))
        least = _least_p(model, lever, weight) if model.blocks.are_listeners else np.nan
        distances.append(np.fmin(np.abs(difference), independent.half_width(least)))
    found = estimates(rows[linked] @ model.effects, pooled_errors(parts), np.hstack(distances))
    return _as_differences(
        ratings, criterion, a[linked], b[linked], found, model.blocks.are_listeners
    )


def _as_differences(
    ratings: Ratings, criterion: str, a: Array, b: Array, found: list[Estimate], are_paired: bool
) -> list[RatingDifference]:
    """`n` counts those who rated both or, without pairing, either."""
    names, both = ratings.systems, rated_in_one_visit(replace(ratings, study=None))
    n = both[a, b] if are_paired else both[a, a] + both[b, b] - both[a, b]
    return [
        {"criterion": criterion, "n": count, **contrast_of(names[x], names[y], estimate)}
        for x, y, count, estimate in zip(a, b, n.tolist(), found, strict=True)
    ]


def _adjusted_means(model: RatingModel) -> dict[str, AdjustedMean]:
    """Each system's mean as if all listeners had rated it, on all the melodies."""
    ratings, found = model.ratings, {}
    for batch in batches(ratings.heard.tolist(), len(ratings)):
        mean, influence, weight, independent = model.pulls_on_means(np.array(batch))
        spread = parts_of(influence, weight, independent, ratings.clusters).errors().widest()
        # An adjusted mean may leave the scale, and its interval must still hold it.
        least, most = _ends(ratings)
        low = np.maximum(mean - spread.half_width(), np.minimum(mean, least))
        high = np.minimum(mean + spread.half_width(), np.maximum(mean, most))
        columns = zip(
            batch, mean, *map(numbers, (np.sqrt(spread.variance), low, high)), strict=True
        )
        for system, value, se, lower, upper in columns:
            found[ratings.systems[system]] = AdjustedMean(
                mean=float(value), se=se, low=lower, high=upper
            )
    return found


def _least_p(model: RatingModel, lever: Array, weight: Array) -> Array:
    """A floor on p from the sign test, where a few listeners differ and the rest rate both alike.

    Many zero differences make the t-test overconfident. NaN for every other pair.
    """
    people = model.ratings.clusters.members[0]
    differs = np.abs(people @ (lever * model.ratings.value[:, None])) > ROUNDING
    differ, alike = differs.sum(axis=0), (~differs & (people @ weight > 1e-18)).any(axis=0)
    return np.where(alike & (differ <= SIGN_TEST_UP_TO), np.minimum(2 * 0.5**differ, 1), np.nan)
