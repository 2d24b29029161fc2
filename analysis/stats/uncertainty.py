"""Standard errors, intervals and tests for answers that are not independent.

One participant gives several answers, and one melody is heard by several participants. Errors
are therefore clustered by both (Cameron, Gelbach and Miller 2011), and referred to Student's t
with one degree of freedom less than the smaller number of clusters.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special
from statsmodels.stats.proportion import proportion_confint
from statsmodels.stats.sandwich_covariance import cov_cluster

Array = NDArray[Any]
Record = dict[str, Any]

ALPHA = 0.05
# With fewer clusters their spread is a poor guide, so it may widen an interval but not narrow it.
FEW_CLUSTERS = 15


class Clusters(NamedTuple):
    """Who gave each answer and for which melody, as integers."""

    participant: Array
    melody: Array

    @classmethod
    def of(cls, rows: pd.DataFrame) -> Self:
        """Without a melody column, every row counts as a melody of its own."""
        melody = pd.factorize(rows["melody"])[0] if "melody" in rows else np.arange(len(rows))
        return cls(pd.factorize(rows["participant"])[0], melody)

    def where(self, chosen: Array) -> "Clusters":
        return Clusters(self.participant[chosen], self.melody[chosen])


@dataclass(frozen=True)
class Fit:
    """Coefficients and their covariances. A combination takes the one that is widest for it."""

    coefficients: Array
    independent: Array
    covariances: list[Array]
    df: float

    def variance(self, weights: Array) -> float:
        return max(float(weights @ covariance @ weights) for covariance in self.covariances)

    def combination(self, weights: Array) -> Record:
        """A weighted sum of the coefficients, its interval, and its test against zero."""
        estimate = float(weights @ self.coefficients)
        se = math.sqrt(max(self.variance(weights), 0))
        if not se > 1e-9:  # answers that never vary say nothing about their spread
            se = math.nan
        margin = se * critical_value(self.df)
        return {
            "estimate": estimate,
            "se": se,
            "se_independent": math.sqrt(max(weights @ self.independent @ weights, 0)),
            "df": self.df,
            "low": estimate - margin,
            "high": estimate + margin,
            "p": 2 * special.stdtr(self.df, -abs(estimate) / se),
        }


def clustered_fit(
    coefficients: Array,
    influence: Array,
    independent: Array,
    clusters: Clusters,
    cautious: bool = False,
) -> Fit:
    """Add clustered errors to an estimate.

    `influence` has a row per answer: how far that answer pulls each coefficient. `independent`
    is the covariance if all answers were independent; `cautious` makes it a lower bound.
    """
    answers, unknowns = influence.shape
    factors = list(filter(recurs, clusters))
    if not factors or answers <= unknowns:
        return Fit(coefficients, independent, [independent], math.inf)

    covariances = [_sandwich(influence, factors[0])]
    if len(factors) == 2:
        both = clusters.participant * (clusters.melody.max() + 1) + clusters.melody
        added_by_melody = _sandwich(influence, clusters.melody) - _sandwich(influence, both)
        covariances.append(covariances[0] + added_by_melody)
    fewest = min(map(_count, factors))
    if cautious or fewest < FEW_CLUSTERS:
        covariances.append(independent)
    return Fit(coefficients, independent, covariances, fewest - 1)


def recurs(codes: Array) -> bool:
    """One cluster has no spread, and clusters of one answer each are independent answers."""
    return 1 < _count(codes) < len(codes)


def _count(codes: Array) -> int:
    return len(pd.unique(codes))


def _sandwich(influence: Array, codes: Array) -> Array:
    return cov_cluster((influence, np.eye(influence.shape[1])), pd.factorize(codes)[0])


def proportion(successes: Array, clusters: Clusters) -> Record:
    """A share with Wilson's interval, at the number of independent answers that it is worth.

    The effective number is that of Korn and Graubard (1998).
    """
    n, wins = len(successes), int(successes.sum())
    if n == 0:
        return {"estimate": math.nan, "wins": 0, "n": 0, "low": math.nan, "high": math.nan}
    share = wins / n
    spread = share * (1 - share)
    influence = (successes - share)[:, None] / n
    fit = clustered_fit(np.array([share]), influence, np.array([[spread / n]]), clusters)
    variance = max(fit.variance(np.ones(1)), spread / n)
    # Unanimous answers hide how alike they are within a cluster, so each cluster counts once.
    worth = spread / variance if spread else min(n, fit.df + 1)
    worth *= (critical_value(math.inf) / critical_value(fit.df)) ** 2
    low, high = proportion_confint(share * worth, worth, ALPHA, method="wilson")
    return {"estimate": share, "wins": wins, "n": n, "low": low, "high": high}


def critical_value(df: float, alpha: float = ALPHA) -> float:
    return float(special.stdtrit(df, 1 - alpha / 2))


def with_holm(tests: list[Record]) -> list[Record]:
    """Add `p_holm` to one family of tests. A test that has no p is not counted."""
    # statsmodels' version runs the garbage collector on each call, which would take seconds here.
    p = np.array([test["p"] for test in tests], dtype=float)
    rising = np.argsort(p)[: np.count_nonzero(~np.isnan(p))]
    p[rising] = np.maximum.accumulate(p[rising] * np.arange(len(rising), 0, -1)).clip(max=1)
    return [test | {"p_holm": adjusted} for test, adjusted in zip(tests, p, strict=True)]
