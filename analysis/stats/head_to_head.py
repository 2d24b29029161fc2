"""The Bradley-Terry model, held against what each pair's own meetings show.

The model has one strength for each system, so it credits a pair with their results against third
systems. That misleads where listeners go round in a circle, or one system varies more than another.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import expit, ndtri

from analysis.stats.bradley_terry import bradley_terry, terms_of
from analysis.stats.multiplicity import SIGN_TEST_UP_TO, is_significant
from analysis.stats.observations import TIE, Votes
from analysis.stats.records import BradleyTerry, Contrast, Misfit, Number, OwnMeetings
from analysis.stats.uncertainty import Array, Spread, batches, clustered

# Shared by all pairs and criteria, and low, so that ordinary studies seldom get a warning.
MISFIT_LEVEL = 0.015
# A misfit that is too small to be shown can still make a false lead. So below this level, a pair
# whose meetings fall short of the model (one-sided) must show its lead by itself.
DOUBT_LEVEL, SHORTFALL_LEVEL = 0.3, 0.1
# Among equal systems, the part of a vote's variance that a ranking leaves for circles.
CIRCULAR_IN_A_RANKING = 1 / 3

Pair = tuple[str, str]


class Residual(NamedTuple):
    """The first system's share of the pair's wins, and a two-sided test of the difference."""

    observed: float
    modelled: float
    p: float


def checked_model(votes: Votes, criteria: int = 1) -> BradleyTerry:
    """The model. If it does not fit, its contrasts are those of each pair's own meetings."""
    model = bradley_terry(votes)
    if votes.from_ratings:
        return model
    found = dict(residuals(votes, model, 2 * SHORTFALL_LEVEL))
    meetings = _meetings(votes)
    # Bonferroni's correction. The pairs of a single loop all make the same test.
    loops = len(meetings) - len(model["strength"]) + len(model["groups"])
    p = min((each.p for each in found.values()), default=1) * (len(meetings) if loops > 1 else 1)
    if p * criteria < MISFIT_LEVEL:
        model["misfit"] = _worst(found, p * criteria)
        model["contrasts"] = [
            _own_contrast(votes, each) if _pair(each) in meetings else _untested(each)
            for each in model["contrasts"]
        ]
    if "misfit" in model or p >= DOUBT_LEVEL:
        found = {}
    for contrast in model["contrasts"]:
        if _pair(contrast) in meetings and is_significant(contrast["p_these_melodies"]):
            _doubt(votes, contrast, meetings[_pair(contrast)], found.get(_pair(contrast)))
    return model


def residuals(votes: Votes, model: BradleyTerry, level: float) -> Iterator[tuple[Pair, Residual]]:
    """Score tests of a term of its own for each pair, without those that cannot reach `level`.

    statsmodels has the score test of a GLM, but neither with the jackknife nor for a penalised fit.
    The counts at hand are what the model must fit, so errors are clustered by participant alone.
    """
    pairs, pair, won = _by_pair(votes)
    _, _, design, kind, _ = terms_of(votes)
    strength = np.array([model["strength"].get(name, 0) for name in votes.systems])
    chance = expit(strength[votes.a] - strength[votes.b] + (model["order_effect"]["estimate"] or 0))
    sign, counts_as = np.where(votes.a < votes.b, 1, -1), votes.clusters.counts_as
    variance, n = counts_as * chance * (1 - chance), np.bincount(pair, counts_as)
    observed = np.bincount(pair, won * counts_as) / n
    excess = np.bincount(pair, sign * counts_as * (votes.a_won - chance))

    # The fit absorbs a part of each pair's excess: all of it, if the pair is in no loop.
    of_kind, vote_of_kind = np.bincount(kind, variance), np.unique(kind, return_index=True)[1]
    pull = np.zeros((len(pairs), design.shape[1]))
    np.add.at(pull, pair[vote_of_kind], design * (sign[vote_of_kind] * of_kind)[:, None])
    absorbed = pull @ np.linalg.pinv(design.T * of_kind @ design)
    whole = np.bincount(pair, variance)
    left = whole - np.vecdot(absorbed, pull)
    # The least that a vote varies, as a part of the model's variance. Ties add none.
    least = max(np.mean(votes.a_won != TIE), 1 / len(votes))
    least *= CIRCULAR_IN_A_RANKING if votes.versions.max() > 2 else 1
    may_differ = np.square(excess) >= ndtri(level / 2) ** 2 * least * left
    # About the pair's own share, so that a misfit does not count as variance too.
    surprise = (votes.a_won - chance - sign * (excess / n)[pair]) * counts_as

    for batch in batches(list(np.flatnonzero(may_differ & (left > 1e-6 * whole))), len(votes)):
        lever = sign[:, None] * (pair[:, None] == batch) - (design @ absorbed[batch].T)[kind]
        weight = np.square(lever) * (variance * counts_as)[:, None]
        independent = Spread(least * weight.sum(axis=0), np.full(len(batch), np.inf))
        influence = lever * surprise[:, None]
        errors = clustered(influence, weight, independent, votes.clusters)
        # Where the model expects hardly an upset, one or two must not pass for a misfit.
        seen = Spread(np.square(influence).sum(axis=0) * least, independent.df)
        size = np.abs(excess[batch])
        p = np.fmax.reduce([each.p(size) for each in (independent, seen, errors.by_participant)])
        for at, value in zip(batch, p.tolist(), strict=True):
            share = float(observed[at])
            yield pairs[at], Residual(share, share - float(excess[at] / n[at]), value)


def _by_pair(votes: Votes) -> tuple[list[Pair], Array, Array]:
    """The pairs that met; and for each vote its pair, and whether that pair's first system won."""
    count, names = len(votes.systems), votes.systems
    code, won = votes.by_pair()
    codes, pair = np.unique(code, return_inverse=True)
    return [(names[each // count], names[each % count]) for each in codes.tolist()], pair, won


def _meetings(votes: Votes) -> dict[Pair, tuple[int, float]]:
    """How often each pair met, and the first system's wins less its losses."""
    pairs, pair, won = _by_pair(votes)
    counts = zip(np.bincount(pair).tolist(), np.bincount(pair, 2 * won - 1).tolist(), strict=True)
    return dict(zip(pairs, counts, strict=True))


def _worst(found: dict[Pair, Residual], p: float) -> Misfit:
    shown = [pair for pair, each in found.items() if each.p < MISFIT_LEVEL]
    a, b = max(shown, key=lambda pair: abs(found[pair].observed - found[pair].modelled))
    return Misfit(a=a, b=b, observed=found[a, b].observed, modelled=found[a, b].modelled, p=p)


def _doubt(
    votes: Votes, contrast: Contrast, meetings: tuple[int, float], residual: Residual | None
) -> None:
    """Mark a lead that the pair's own meetings do not bear out."""
    times, net_wins = meetings
    is_ahead = net_wins * contrast["estimate"] > 0
    falls_short = (
        residual is not None
        and residual.p < 2 * SHORTFALL_LEVEL
        and (residual.observed - residual.modelled) * contrast["estimate"] < 0
    )
    if times <= SIGN_TEST_UP_TO:  # too few to show anything by themselves
        if not is_ahead:
            contrast["seldom_met"] = True
    elif falls_short or not is_ahead:
        own = _own_contrast(votes, contrast)
        agrees = is_ahead and own["estimate"] * contrast["estimate"] > 0

        def one_sided(p: Number) -> float:
            return 1 if p is None else p / 2 if agrees else 1 - p / 2

        contrast["own_meetings"] = OwnMeetings(
            p=one_sided(own["p"]), p_these_melodies=one_sided(own["p_these_melodies"])
        )


def _own_contrast(votes: Votes, contrast: Contrast) -> Contrast:
    both = [votes.systems.index(name) for name in _pair(contrast)]
    own = votes.where(np.isin(votes.a, both) & np.isin(votes.b, both))
    # A ranking gives one vote on the pair, which depends on no other that is used.
    (found,) = bradley_terry(replace(own, versions=np.full(len(own), 2)))["contrasts"]
    return found


def _untested(contrast: Contrast) -> Contrast:
    return {**contrast, "se": None, "low": None, "high": None, "p": None, "p_these_melodies": None}


def _pair(contrast: Contrast) -> Pair:
    return contrast["a"], contrast["b"]
