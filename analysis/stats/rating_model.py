"""Least squares for rating = system + listener + melody, which the tests and the means share.

Each listener has a level of their own, and their ratings of one system together count once. So
where everyone rated every system on the same melodies, a difference is the mean of the listeners'
own differences. Melodies' effects are shrunk as random effects are, or a melody that few heard
would take all its ratings with it.

statsmodels' WLS needs a dense column for each listener. Here they are centred out.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from analysis.stats.means import ROUNDING_VARIANCE
from analysis.stats.observations import Ratings
from analysis.stats.uncertainty import (
    NEGLIGIBLE,
    ROUNDING,
    Array,
    Pulls,
    Spread,
    jackknife,
    members_of,
)

# A penalty counts as so many ratings that put a melody's effect at zero.
LEAST_PENALTY, MOST_PENALTY = 1e-5, 1e9
MOST_STEPS = 500


class Blocks(NamedTuple):
    """Ratings that share a level, such as one listener's, and the weight of each rating."""

    of: Array
    weight: Array
    are_listeners: bool = True  # else they are studies

    def totals(self, codes: Array, count: int) -> sparse.csr_array:
        """The weight in each block and code: (blocks, count)."""
        return sparse.csr_array((self.weight, (self.of, codes)), (self.of.max() + 1, count))

    def centred(self, values: Array) -> Array:
        sums = np.bincount(self.of, self.weight * values)
        return values - (sums / np.bincount(self.of, self.weight))[self.of]


@dataclass(frozen=True)
class RatingModel:
    """`effects` can be compared within a `group` of systems that the blocks link."""

    ratings: Ratings
    blocks: Blocks
    music: Array  # each rating's melody
    effects: Array
    group: Array
    # A rating's lever on each system's effect is its weight times the sum of its three rows.
    levers: tuple[Array, Array, Array]  # by system, by melody and by block
    residual: Array  # from the system's mean
    melody_effects: Array
    noise: Spread | None  # of one rating. None where a pair's own ratings say all about it

    def lever(self, rows: Array) -> Array:
        """Each rating's part in each contrast of `rows` (estimates, systems)."""
        of_system, of_melody, of_block = (each @ rows.T for each in self.levers)
        lever = of_system[self.ratings.system] + of_melody[self.music] + of_block[self.blocks.of]
        return lever * self.blocks.weight[:, None]

    def influence(self, lever: Array) -> Array:
        """A melody's effect is an error only as far as its levers do not cancel."""
        effects, members = self.melody_effects, members_of(self.music, len(self.melody_effects))
        uncancelled = members @ lever * (effects / np.bincount(self.music))[:, None]
        return lever * (self.residual - effects[self.music])[:, None] + uncancelled[self.music]

    def pulls(self, rows: Array, lever: Array | None = None) -> Pulls:
        lever = self.lever(rows) if lever is None else lever
        return self._pulls(rows @ self.effects, self.influence(lever), np.square(lever))

    def pulls_on_means(self, systems: Array) -> Pulls:
        """The mean rating of the system's group, plus its lead over what that mean is made of."""
        ratings = self.ratings
        part = (self.group[ratings.system, None] == self.group[systems]) * self.blocks.weight[
            :, None
        ]
        part /= part.sum(axis=0)
        rows = (
            np.eye(len(self.effects))[systems]
            - (members_of(ratings.system, len(self.effects)) @ part).T
        )
        lever = self.lever(rows)
        influence = self.influence(lever) + part * self.residual[:, None]
        means = ratings.value @ part + rows @ self.effects
        return self._pulls(means, influence, np.square(lever + part))

    def _pulls(self, values: Array, influence: Array, weight: Array) -> Pulls:
        people = jackknife(self.ratings.clusters.members[0], influence, weight)
        variance, df = people.spread
        of_one: Array | float = ROUNDING_VARIANCE
        if self.noise:
            # A link that rests on few listeners fits them closely, and hides its own error.
            of_one, df = np.maximum(self.noise.variance, of_one), np.minimum(df, self.noise.df)
        variance = np.maximum(variance, of_one * weight.sum(axis=0))
        is_known = people.is_in.sum(axis=0) > 1
        independent = Spread(np.where(is_known, variance, np.nan), np.where(is_known, df, 0))
        return Pulls(values, influence, weight, independent)


def fit_ratings(ratings: Ratings, blocks: Blocks) -> RatingModel:
    system, systems, music = ratings.system, len(ratings.systems), _music(ratings)
    melodies, weight = music.max() + 1, blocks.weight
    of_systems, of_music = blocks.totals(system, systems), blocks.totals(music, melodies)
    per_block = sparse.diags_array(1 / of_systems.sum(axis=1))
    mean_system, mean_music = per_block @ of_systems, per_block @ of_music

    # The products of the indicators and the ratings, all centred within their blocks.
    met = (of_systems.T @ mean_system).toarray()
    within = np.diag(of_systems.sum(axis=0)) - met
    cells = np.bincount(music * systems + system, weight, melodies * systems)
    crossed = cells.reshape(melodies, systems) - (of_music.T @ mean_system).toarray()
    centred = weight * blocks.centred(ratings.value)
    by_system, by_music = np.bincount(system, centred, systems), np.bincount(music, centred)
    group = connected_components(met > 0, directed=False)[1]
    linked = group[:, None] == group
    df = len(ratings) - of_systems.shape[0] - (systems - group.max() - 1)

    # Adding `linked` makes the effects of each group sum to zero.
    plain = np.linalg.solve(within + linked, by_system)
    among = sparse.diags_array(of_music.sum(axis=0)) - of_music.T @ mean_music
    penalty = _penalty(among, blocks.centred(ratings.value - plain[system]), music, weight, df)
    penalties = np.full(melodies, penalty)
    penalties[music[_is_lacking(ratings)]] = LEAST_PENALTY
    solved = _solve(of_music, mean_music, penalties, np.column_stack([crossed, by_music]))
    shift, of_ratings = solved[:, :-1], solved[:, -1]
    inverse = np.linalg.inv(within - shift.T @ crossed + linked).T
    effects = inverse.T @ (by_system - shift.T @ by_music)
    melody_effects = of_ratings - shift @ effects

    of_melody = -shift @ inverse
    levers = inverse, of_melody, -(mean_system @ inverse + mean_music @ of_melody)
    residual = Blocks(_numbered(group[system]), weight).centred(ratings.value - effects[system])
    noise = None
    is_complete = of_systems.nnz == of_systems.shape[0] * len(ratings.heard)
    if not (blocks.are_listeners and is_complete and np.abs(crossed).max() < ROUNDING):
        sizes = among.diagonal().clip(0)
        left = np.array(df - (sizes / (sizes + penalties)).sum())
        squares = np.square(blocks.centred(residual - melody_effects[music])).sum()
        noise = Spread(squares / np.where(left >= 1, left, np.nan), np.maximum(left, 0))
    return RatingModel(
        ratings, blocks, music, effects, group, levers, residual, melody_effects, noise
    )


def _numbered(codes: Array) -> Array:
    return np.unique(codes, return_inverse=True)[1]


def _music(ratings: Ratings) -> Array:
    """The melodies or else the songs, if they recur. If not, all ratings have one effect."""
    trials = len(np.unique(ratings.trial))
    for codes in map(_numbered, (ratings.melody, ratings.clusters.song)):
        if codes.max() + 1 < trials:
            return codes
    return np.zeros(len(ratings), dtype=int)


def _is_lacking(ratings: Ratings) -> Array:
    """For each rating, whether some system lacks its melody.

    Such a melody's effect is not shrunk, so that easy music does not pass for a good system. But
    two systems that share less than half of the smaller set each have music of their own.
    """
    if not (gaps := ratings.gaps()).any():
        return np.zeros(len(ratings), dtype=bool)
    has = (ratings.answers_by_melody() > 0) * 1.0
    sizes = has.sum(axis=1)
    share_most = 2 * has @ has.T >= np.minimum.outer(sizes, sizes)
    return (gaps & (share_most @ has > 0)).any(axis=0)[ratings.melody]


def _penalty(
    among: sparse.csr_array, residual: Array, music: Array, weight: Array, df: int
) -> float:
    """The variance of the noise over that of the melodies, by the method of moments."""
    size, spread = among.diagonal().sum(), np.square(among.data).sum()
    of_melodies = np.square(np.bincount(music, weight * residual)).sum()
    of_ratings = weight @ np.square(residual)
    # Two equations in the two variances. Their determinant cancels in the ratio.
    melodies = df * of_melodies - size * of_ratings
    noise = spread * of_ratings - size * of_melodies
    if melodies <= NEGLIGIBLE or spread * df <= size**2:
        return MOST_PENALTY
    return float(np.clip(noise / melodies, 0.1, MOST_PENALTY))


def _solve(
    totals: sparse.csr_array, means: sparse.csr_array, penalties: Array, right: Array
) -> Array:
    """The melodies' penalised normal equations, by conjugate gradients.

    SciPy's `cg` takes one column at a time, and a factorisation fills in for many melodies.
    """
    diagonal, across = (totals.sum(axis=0) + penalties)[:, None], totals.T
    solution, left = np.zeros_like(right), right.copy()
    direction = left / diagonal
    size = (left * direction).sum(axis=0)
    goal = 1e-22 * np.maximum(size, 1)
    for _ in range(MOST_STEPS):
        if not (is_open := size > goal).any():
            break
        image = diagonal * direction - across @ (means @ direction)
        step = is_open * size / np.where(is_open, (direction * image).sum(axis=0), 1)
        solution += step * direction
        left -= step * image
        before, size = size, (np.square(left) / diagonal).sum(axis=0)
        direction = left / diagonal + is_open * size / np.where(is_open, before, 1) * direction
    return solution
