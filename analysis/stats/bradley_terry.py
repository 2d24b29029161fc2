"""The Bradley-Terry model: logit P(A wins) = strength of A - strength of B + order effect."""

import math
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components
from scipy.special import expit
from statsmodels.genmod.families import Binomial
from statsmodels.genmod.generalized_linear_model import GLM

from analysis.stats.rankings import systems_in
from analysis.stats.separation import is_separated
from analysis.stats.uncertainty import Array, Clusters, Fit, Record, clustered_fit, with_holm

FIRTH_STEPS = 500


def bradley_terry(votes: pd.DataFrame) -> Record:
    """Strengths, the order effect and all contrasts, from the votes on one criterion.

    Systems that no chain of meetings joins fall into separate `groups`. Strengths average zero
    within a group, and there are no contrasts between groups.
    """
    systems = systems_in(votes)
    a, b = (_positions(votes[column], systems) for column in ("system_a", "system_b"))
    a_won = (votes["winner"] == "a").to_numpy()
    beat = np.zeros((len(systems), len(systems)), dtype=bool)
    beat[np.where(a_won, a, b), np.where(a_won, b, a)] = True
    group = connected_components(beat, connection="weak")[1]

    # Unless some pair was heard both ways round, a and b are no order of presentation.
    has_order = bool(np.isin(a * len(systems) + b, b * len(systems) + a).any())
    strengths, order = _parameters(group, has_order)
    fit, penalised = _fit(strengths[a] - strengths[b] + order, a_won, Clusters.of(votes))

    intervals = dict(zip(systems, map(fit.combination, strengths), strict=True))
    contrasts = [
        {"a": systems[x], "b": systems[y]} | fit.combination(strengths[x] - strengths[y])
        for x, y in combinations(range(len(systems)), 2)
        if group[x] == group[y]
    ]
    return {
        "strength": {system: interval["estimate"] for system, interval in intervals.items()},
        "strength_intervals": intervals,
        "order_effect": fit.combination(order) if has_order else _no_order_effect(),
        "contrasts": with_holm(contrasts),
        "n": len(votes),
        "groups": _members(systems, group),
        "unbeaten": _unbeaten(systems, beat),
        "penalised": penalised,
    }


def _positions(column: pd.Series, systems: list[str]) -> Array:
    return column.cat.set_categories(systems).cat.codes.to_numpy(int)


def _no_order_effect() -> Record:
    return dict.fromkeys(("estimate", "se", "low", "high", "p"), math.nan)


def _parameters(group: Array, has_order: bool) -> tuple[Array, Array]:
    """Each system's strength, and the order effect, as weights on the fitted coefficients."""
    same_group = group[:, None] == group
    centred = np.eye(len(group)) - same_group / same_group.sum(axis=1, keepdims=True)
    first_of_each_group = np.unique(group, return_index=True)[1]
    strengths = np.delete(centred, first_of_each_group, axis=1)
    if not has_order:
        return strengths, np.zeros(strengths.shape[1])
    strengths = np.pad(strengths, ((0, 0), (0, 1)))
    return strengths, np.eye(strengths.shape[1])[-1]


def _fit(design: Array, a_won: Array, clusters: Clusters) -> tuple[Fit, bool]:
    # Fitting to one row of counts per kind of meeting costs the same for any number of votes.
    kind = pd.DataFrame(design).groupby(list(range(design.shape[1]))).ngroup().to_numpy()
    kinds = design[np.unique(kind, return_index=True)[1]]
    wins, losses = np.bincount(kind, a_won), np.bincount(kind, ~a_won)

    penalised = is_separated(np.vstack([kinds[wins > 0], -kinds[losses > 0]]))
    coefficients = (_firth if penalised else _maximum_likelihood)(kinds, wins, losses)

    expected = expit(design @ coefficients)
    covariance = np.linalg.inv(design.T * (expected * (1 - expected)) @ design)
    influence = (a_won - expected)[:, None] * design @ covariance
    fit = clustered_fit(coefficients, influence, covariance, clusters, cautious=penalised)
    return fit, penalised


def _maximum_likelihood(design: Array, wins: Array, losses: Array) -> Array:
    # Wins and losses as weighted rows of their own, which spares a saturated model its warnings.
    outcome = np.repeat([1.0, 0.0], len(design))
    counts = np.concatenate([wins, losses])
    seen = counts > 0
    rows = np.vstack([design, design])[seen]
    return GLM(outcome[seen], rows, Binomial(), freq_weights=counts[seen]).fit().params


def _firth(design: Array, wins: Array, losses: Array) -> Array:
    """Firth's (1993) penalised likelihood, whose estimates are finite even for the unbeaten."""
    coefficients = np.zeros(design.shape[1])
    for _ in range(FIRTH_STEPS):
        expected = expit(design @ coefficients)
        spread = expected * (1 - expected)
        weight = (wins + losses) * spread
        leverage = weight * np.diag(design @ np.linalg.solve(design.T * weight @ design, design.T))
        # The penalty amounts to half a leverage's worth of extra wins, and as many extra losses.
        score = design.T @ (wins + leverage / 2 - (wins + losses + leverage) * expected)
        step = np.linalg.solve(design.T * (weight + leverage * spread) @ design, score)
        coefficients += step / max(1, np.abs(step).max())
        if np.abs(step).max() < 1e-8:
            return coefficients
    raise ArithmeticError("The penalised Bradley-Terry fit did not converge.")


def _members(systems: list[str], labels: Array) -> list[list[str]]:
    return [
        [system for system, label in zip(systems, labels, strict=True) if label == wanted]
        for wanted in dict.fromkeys(labels)
    ]


def _unbeaten(systems: list[str], beat: Array) -> list[list[str]]:
    """Each system, or set of systems, that beat outsiders and never lost to one."""
    circles = _members(systems, connected_components(beat, connection="strong")[1])
    unbeaten = []
    for circle in circles:
        inside = np.isin(systems, circle)
        if beat[inside][:, ~inside].any() and not beat[~inside][:, inside].any():
            unbeaten.append(circle)
    return unbeaten
