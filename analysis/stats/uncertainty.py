"""Standard errors, intervals and tests for answers that are not independent.

One participant gives several answers, and one song is heard by several participants. Errors are
therefore clustered by both (Cameron, Gelbach and Miller 2011). Functions work on many estimates
at once: an array of shape (answers, estimates) has a column for each.

statsmodels' cov_cluster_2groups has no jackknife, and no degrees of freedom for few clusters.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import sparse, special

from analysis.stats.multiplicity import ALPHA
from analysis.stats.records import Estimate, Number

Array = NDArray[Any]
T = TypeVar("T")

NEGLIGIBLE = 1e-12
ROUNDING = 1e-9  # a smaller difference comes from floating-point arithmetic
# The intraclass correlation that is assumed for the effective number of clusters.
ASSUMED_CORRELATION = 0.02
CELLS_AT_ONCE = 1_000_000  # bounds the memory that many systems need


@dataclass(frozen=True)
class Clusters:
    """Who gave each answer and for which song, as integers from 0.

    Where listeners chose how many trials to do, `weight` is one over that number. Otherwise the
    taste of those who went on would count for more.
    """

    participant: Array
    song: Array
    weight: Array | None = None

    def where(self, chosen: Array) -> Self:
        weight = None if self.weight is None else self.weight[chosen]
        return type(self)(self.participant[chosen], self.song[chosen], weight)

    @cached_property
    def counts_as(self) -> Array:
        """The weights, with a mean of 1."""
        return np.ones(len(self.song)) if self.weight is None else self.weight / self.weight.mean()

    @cached_property
    def members(self) -> list[sparse.csc_array]:
        """(clusters, answers) indicators: by participant, by song, and by the two together."""
        both = self.participant.astype(np.int64) * (self.song.max() + 1) + self.song
        return [
            members_of(codes, codes.max() + 1)
            for codes in (self.participant, self.song, np.unique(both, return_inverse=True)[1])
        ]


def members_of(codes: Array, count: int) -> sparse.csc_array:
    """(count, answers): 1 where the answer has that code."""
    size = len(codes)
    return sparse.csc_array((np.ones(size), codes, np.arange(size + 1)), (count, size))


class Spread(NamedTuple):
    """Each estimate's variance, and the degrees of freedom with which that is known."""

    variance: Array
    df: Array

    def half_width(self, alpha: Array | float = ALPHA) -> Array:
        """Half the width of the interval."""
        return np.sqrt(self.variance) * critical_value(self.df, alpha)

    def p(self, distance: Array) -> Array:
        with np.errstate(divide="ignore", invalid="ignore"):
            return 2 * special.stdtr(self.df, -distance / np.sqrt(self.variance))

    def replaced_where(self, chosen: Array, other: "Spread") -> "Spread":
        return Spread(
            np.where(chosen, other.variance, self.variance), np.where(chosen, other.df, self.df)
        )


class Errors(NamedTuple):
    """The spread if answers were independent, for these melodies, and for others like them."""

    independent: Spread
    by_participant: Spread
    by_both: Spread
    pooled: Spread | None = None  # `by_both`, with what other pairs show of the songs

    def widest(self) -> Spread:
        """The spread that gives the widest interval, so that it agrees with `p`."""
        widest = self.independent
        for other in filter(None, (self.by_both, self.pooled)):
            widest = widest.replaced_where(other.half_width() > widest.half_width(), other)
        return widest

    def p(self, distance: Array) -> Array:
        """For other songs like these.

        The pooled test is too sure of a system that varies more than the rest. So it says how
        strong the evidence is, but only where the pair's own test finds some.
        """
        p = self.by_both.p(distance)
        if self.pooled:
            pooled = self.pooled.p(distance)
            p = np.where(p < ALPHA, pooled, np.fmax(p, pooled))
        return np.fmax(p, self.independent.p(distance))


class Parts(NamedTuple):
    """What two-way errors are made of: a spread for each of `Clusters.members`."""

    independent: Spread
    people: Spread
    songs: Spread
    cells: Spread
    people_recur: Array
    songs_recur: Array
    song_moves: Array  # (songs, estimates): their squares add up to the variance over songs

    @classmethod
    def joined(cls, batches: Sequence["Parts"]) -> "Parts":
        fields: list[Any] = [
            Spread(*np.hstack(each)) if isinstance(each[0], Spread) else np.hstack(each)
            for each in zip(*batches, strict=True)
        ]
        return cls(*fields)

    def errors(self) -> Errors:
        independent, people, songs, cells, people_recur, songs_recur, _ = self
        by_participant = independent.replaced_where(people_recur, people)
        both = people.variance + np.maximum(songs.variance - cells.variance, 0)
        with_songs = Spread(
            np.where(people_recur, both, songs.variance), np.minimum(by_participant.df, songs.df)
        )
        return Errors(
            independent, by_participant, by_participant.replaced_where(songs_recur, with_songs)
        )


class Pulls(NamedTuple):
    """Estimates, with the arguments of `clustered` for them."""

    values: Array
    influence: Array
    weight: Array
    independent: Spread


class Jackknife(NamedTuple):
    moves: Array  # (clusters, estimates): how far leaving the cluster out moves the estimate
    is_in: Array  # (clusters, estimates): whether the cluster counts in the estimate
    scale: Array
    df: Array
    recur: Array  # whether there are several clusters, and some hold several answers

    @property
    def scaled_moves(self) -> Array:
        return self.moves * np.sqrt(self.scale)

    @property
    def spread(self) -> Spread:
        return Spread(self.scale * squares(self.moves), self.df)


def clustered(influence: Array, weight: Array, independent: Spread, clusters: Clusters) -> Errors:
    """Two-way clustered errors, from each answer's influence on each estimate.

    `weight` is proportional to the variance that the answer would add if all were independent.
    Both have the shape (answers, estimates).
    """
    return parts_of(influence, weight, independent, clusters).errors()


def parts_of(influence: Array, weight: Array, independent: Spread, clusters: Clusters) -> Parts:
    people, songs, cells = jackknives(clusters.members, influence, weight)
    spreads = people.spread, songs.spread, cells.spread
    return Parts(independent, *spreads, people.recur, songs.recur, songs.scaled_moves)


def jackknife(members: sparse.csc_array, influence: Array, weight: Array) -> Jackknife:
    return next(jackknives([members], influence, weight))


def jackknives(
    clusterings: Sequence[sparse.csc_array], influence: Array, weight: Array
) -> Iterator[Jackknife]:
    """The parts of the leave-one-cluster-out variance, for each way to cluster the answers.

    For G equal clusters this is the usual sandwich, times G / (G - 1), with G - 1 degrees of
    freedom. Unequal ones count as fewer (Carter, Schnepel and Steigerwald 2017).
    """
    weight = weight / np.maximum(weight.sum(axis=0), np.finfo(float).tiny)
    of_one = np.maximum(squares(weight), NEGLIGIBLE)  # the share of a typical answer
    answers = np.count_nonzero(weight > NEGLIGIBLE, axis=0)
    for members in clusterings:
        share, moves = members @ weight, members @ influence
        is_in, scale = share > NEGLIGIBLE, np.maximum(1 - squares(share), 0)
        # With many systems most of the time goes here, so the large arrays are changed in place.
        part = share * (ASSUMED_CORRELATION / of_one)
        part += 1 - ASSUMED_CORRELATION
        part *= share
        effective = np.square(part.sum(axis=0)) / np.maximum(squares(part), NEGLIGIBLE)
        rest = np.subtract(1, share, out=share)
        moves /= np.maximum(rest, NEGLIGIBLE, out=rest)
        # One cluster has no spread, and clusters of one answer each are independent answers.
        count = np.count_nonzero(is_in, axis=0)
        recur = (count > 1) & (count < answers)
        yield Jackknife(moves, is_in, scale, np.maximum(effective - 1, 1), recur)


def squares(values: Array) -> Array:
    """Each column's sum of squares."""
    return np.einsum("ij,ij->j", values, values)


def estimates(values: Array, errors: Errors, distance: Array | None = None) -> list[Estimate]:
    """Each value with its 95% interval and its two-sided test against zero.

    `distance` is how far from zero a better test than Wald's finds the value, in the same unit.
    Where Wald's interval would contradict that test, its limit nearer zero comes from the test.
    """
    widest, size = errors.widest(), np.abs(values)
    half_width = widest.half_width()
    distance = size if distance is None else distance
    disagree = (distance > half_width) != (size > half_width)
    inward = np.where(
        disagree, size * half_width / np.maximum(distance, half_width / 2), half_width
    )
    columns = map(
        numbers,
        (
            np.sqrt(widest.variance),
            np.sqrt(errors.independent.variance),
            widest.df,
            values - np.where(values > 0, inward, half_width),
            values + np.where(values > 0, half_width, inward),
            errors.p(distance),
            np.fmax(errors.independent.p(distance), errors.by_participant.p(distance)),
        ),
    )
    return [
        Estimate(
            estimate=value, se=se, se_independent=alone, df=df, low=low, high=high, p=p,
            p_these_melodies=p_these,
        )
        for value, se, alone, df, low, high, p, p_these in zip(
            values.tolist(), *columns, strict=True
        )
    ]  # fmt: skip


def numbers(values: Array) -> list[Number]:
    return [value if math.isfinite(value) else None for value in values.tolist()]


def critical_value(df: Array | float, alpha: Array | float = ALPHA) -> Array:
    return special.stdtrit(df, 1 - alpha / 2)


def batches(items: Sequence[T], cells_each: int) -> Iterator[Sequence[T]]:
    """So many items at a time that their arrays stay small."""
    size = max(1, CELLS_AT_ONCE // max(cells_each, 1))
    return (items[start : start + size] for start in range(0, len(items), size))
