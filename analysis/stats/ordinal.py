"""A cumulative logit model of ratings that adjusts for the clip heard beside the rated one.

logit P(rating <= k) = threshold k - (system + opponent + side), so larger effects mean higher
ratings. statsmodels' OrderedModel fits the same model, but row by row and with numerical
derivatives, which takes many seconds for a large study. The tests hold the two equal.
"""

from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from analysis.stats.separation import is_separated
from analysis.stats.uncertainty import Array, Clusters, Fit, Record, clustered_fit, with_holm

NEWTON_STEPS = 100


def ordinal_model(clips: pd.DataFrame) -> Record | None:
    """The model for the `clip_ratings` of one criterion, or None if they do not determine it."""
    own, beside = (
        pd.get_dummies(clips[column].cat.remove_unused_categories(), dtype=float)
        for column in ("system", "opponent")
    )
    if own.shape[1] < 2:
        return None
    design = own.to_numpy()[:, 1:]
    # With two systems, for one, the opponent says nothing that the system does not.
    design, has_opponent = _extended(design, beside.to_numpy()[:, 1:])
    design, has_side = _extended(design, clips[["shown_as_a"]].to_numpy(float))
    fit = cumulative_logit(clips["rating"].to_numpy(), design, Clusters.of(clips))
    if fit is None:
        return None

    units = np.eye(len(fit.coefficients))
    systems = _centred_effects(list(own), units)
    opponents = _centred_effects(list(beside), units[len(systems) - 1 :]) if has_opponent else {}
    contrasts = [
        {"a": a, "b": b} | fit.combination(systems[a] - systems[b])
        for a, b in combinations(systems, 2)
    ]
    return {
        "system": {name: fit.combination(weights) for name, weights in systems.items()},
        "opponent": {name: fit.combination(weights) for name, weights in opponents.items()},
        "order_effect": fit.combination(units[design.shape[1] - 1]) if has_side else None,
        "contrasts": with_holm(contrasts),
        "n": len(clips),
    }


def _extended(design: Array, columns: Array) -> tuple[Array, bool]:
    """The design with more columns, unless their effects cannot be told from the others'."""
    wider = np.hstack([design, columns])
    if np.linalg.matrix_rank(np.cov(wider, rowvar=False), tol=1e-10) == wider.shape[1]:
        return wider, True
    return design, False


def _centred_effects(names: list[str], units: Array) -> dict[str, Array]:
    """Weights for effects that average zero, where the first name has no coefficient."""
    effects = np.vstack([np.zeros_like(units[0]), units[: len(names) - 1]])
    return dict(zip(names, effects - effects.mean(axis=0), strict=True))


def cumulative_logit(ratings: Array, design: Array, clusters: Clusters) -> Fit | None:
    """Coefficients for the design's columns, then the thresholds; None if they are not finite."""
    level = np.unique(ratings, return_inverse=True)[1]
    if level.max() == 0:
        return None
    # Fitting to one row per kind of rating costs the same for any number of participants.
    rows = pd.DataFrame(design).assign(level=level)
    kind = rows.groupby(list(rows)).ngroup().to_numpy()
    _, first, counts = np.unique(kind, return_index=True, return_counts=True)
    likelihood = _Likelihood(design[first], level[first], counts)
    if likelihood.is_unbounded():
        return None

    thresholds = logit(np.bincount(level).cumsum()[:-1] / len(level))
    coefficients = likelihood.maximum(np.concatenate([np.zeros(design.shape[1]), thresholds]))
    scores, information = likelihood.derivatives(coefficients)
    covariance = np.linalg.inv(information)
    return clustered_fit(coefficients, (scores @ covariance)[kind], covariance, clusters)


class _Likelihood:
    """A rating's probability is expit(upper @ coefficients) - expit(lower @ coefficients)."""

    def __init__(self, design: Array, level: Array, counts: Array) -> None:
        cuts = np.arange(level.max())
        self.upper = np.hstack([-design, level[:, None] == cuts])
        self.lower = np.hstack([-design, level[:, None] - 1 == cuts])
        self.is_top, self.is_bottom = level == level.max(), level == 0
        self.counts = counts

    def is_unbounded(self) -> bool:
        return is_separated(np.vstack([self.upper[~self.is_top], -self.lower[~self.is_bottom]]))

    def maximum(self, coefficients: Array) -> Array:
        """Newton's method, halving any step that overshoots."""
        for _ in range(NEWTON_STEPS):
            scores, information = self.derivatives(coefficients)
            step = np.linalg.solve(information, self.counts @ scores)
            if np.abs(step).max() < 1e-7:
                return coefficients + step
            while self._log(coefficients + step) < self._log(coefficients) - 1e-6:
                step /= 2
            coefficients = coefficients + step
        raise ArithmeticError("The ordinal model did not converge.")

    def derivatives(self, coefficients: Array) -> tuple[Array, Array]:
        """Each kind of rating's score, and the observed information of all ratings."""
        high, low = self._cumulative(coefficients)
        slope_high, slope_low = (edge * (1 - edge) / (high - low) for edge in (high, low))
        scores = slope_high[:, None] * self.upper - slope_low[:, None] * self.lower
        information = (
            scores.T * self.counts @ scores
            - self.upper.T * (self.counts * slope_high * (1 - 2 * high)) @ self.upper
            + self.lower.T * (self.counts * slope_low * (1 - 2 * low)) @ self.lower
        )
        return scores, information

    def _cumulative(self, coefficients: Array) -> tuple[Array, Array]:
        high = np.where(self.is_top, 1, expit(self.upper @ coefficients))
        return high, np.where(self.is_bottom, 0, expit(self.lower @ coefficients))

    def _log(self, coefficients: Array) -> float:
        high, low = self._cumulative(coefficients)
        return float(self.counts @ np.log(high - low)) if (high > low).all() else -np.inf
