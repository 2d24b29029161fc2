"""Means and paired tests of the ratings. Functions take `clip_ratings` of one criterion."""

import math
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

from analysis.stats.uncertainty import (
    Array,
    Clusters,
    Record,
    clustered_fit,
    critical_value,
    with_holm,
)

SCALE = (1, 2, 3, 4, 5)
MOST_FOR_EXACT_WILCOXON = 13  # scipy's limit, where differences tie


def clip_ratings(rows: pd.DataFrame) -> pd.DataFrame:
    """One row per rating: participant, melody (if known), system, opponent, shown_as_a, rating."""
    shared = rows.filter(["participant", "melody"])
    sides = [
        shared.assign(
            system=rows[f"system_{own}"],
            opponent=rows[f"system_{other}"],
            shown_as_a=own == "a",
            rating=rows[f"rating_{own}"],
        )
        for own, other in ("ab", "ba")
    ]
    return pd.concat(sides, ignore_index=True).dropna(subset="rating")


def rating_summary(clips: pd.DataFrame) -> dict[str, Record]:
    """Each system's mean and standard deviation, and how often it got each rating."""
    return {
        str(system): {
            "mean": ratings.mean(),
            "sd": ratings.std(),
            "n": len(ratings),
            "counts": [int((ratings == step).sum()) for step in SCALE],
        }
        for system, ratings in clips.groupby("system", observed=True)["rating"]
    }


def ratings_by_opponent(clips: pd.DataFrame) -> dict[str, dict[str, Record]]:
    """`result[x][y]` is the mean rating of x when it was heard beside y."""
    cells = clips.groupby(["system", "opponent"], observed=True)["rating"].agg(["mean", "size"])
    table: dict[str, dict[str, Record]] = {}
    for (system, opponent), mean, n in cells.itertuples():
        table.setdefault(system, {})[opponent] = {"mean": mean, "n": n}
    return table


def paired_tests(clips: pd.DataFrame, wilcoxon: bool = True) -> list[Record]:
    """Compare each two systems over the participants who rated both.

    A participant who rated a system several times contributes their mean. `t`, `p`, `low` and
    `high` are the ordinary paired t-test's; `clustered` also allows for recurring melodies.
    """
    clusters = Clusters.of(clips)
    ratings = clips["rating"].to_numpy()
    systems = clips["system"].cat.remove_unused_categories().cat.categories
    is_of = {system: (clips["system"] == system).to_numpy() for system in systems}
    tests = []
    for a, b in combinations(systems, 2):
        weights = _pairing_weights(is_of[a], is_of[b], clusters.participant)
        if (used := weights != 0).any():
            test = _paired_test(ratings[used], weights[used], clusters.where(used), wilcoxon)
            tests.append({"a": a, "b": b} | test)
    clustered = with_holm([test["clustered"] for test in tests])
    return [
        test | {"clustered": robust}
        for test, robust in zip(with_holm(tests), clustered, strict=True)
    ]


def _pairing_weights(of_a: Array, of_b: Array, participant: Array) -> Array:
    """Weights under which a participant's ratings sum to their mean for a minus that for b."""
    times_a, times_b = (np.bincount(participant, chosen)[participant] for chosen in (of_a, of_b))
    rated_both = (times_a > 0) & (times_b > 0)
    return rated_both * (of_a / np.maximum(times_a, 1) - of_b / np.maximum(times_b, 1))


def _paired_test(ratings: Array, weights: Array, clusters: Clusters, wilcoxon: bool) -> Record:
    # Rounded, so that equal differences tie in Wilcoxon's ranks.
    differences = np.bincount(pd.factorize(clusters.participant)[0], weights * ratings).round(12)
    test = _t_test(differences)
    test["clustered"] = _clustered_difference(ratings, weights, clusters, test)
    if wilcoxon:
        test["wilcoxon"] = _wilcoxon(differences)
    return test


def _t_test(differences: Array) -> Record:
    n, mean = len(differences), differences.mean()
    test = {"n": n, "estimate": mean}
    if np.ptp(differences) == 0:
        return test | dict.fromkeys(("se", "t", "p", "low", "high", "effect_size"), math.nan)
    sd = differences.std(ddof=1)
    se = sd / math.sqrt(n)
    t, p = stats.ttest_1samp(differences, 0)
    margin = critical_value(n - 1) * se
    return test | {
        "se": se,
        "t": t,
        "p": p,
        "low": mean - margin,
        "high": mean + margin,
        "effect_size": mean / sd,
    }


def _clustered_difference(
    ratings: Array, weights: Array, clusters: Clusters, test: Record
) -> Record:
    mean_a, mean_b = (
        np.average(ratings[side], weights=weights[side]) for side in (weights > 0, weights < 0)
    )
    influence = weights * (ratings - np.where(weights > 0, mean_a, mean_b)) / test["n"]
    if math.isnan(test["se"]):
        influence[:] = 0
    independent = np.array([[np.nan_to_num(test["se"]) ** 2]])
    fit = clustered_fit(np.array([test["estimate"]]), influence[:, None], independent, clusters)
    return fit.combination(np.ones(1))


def _wilcoxon(differences: Array) -> Record:
    if len(differences) < 2 or not differences.any():
        return {"statistic": math.nan, "p": math.nan}
    if len(differences) > MOST_FOR_EXACT_WILCOXON:
        statistic, p = stats.wilcoxon(differences)
        return {"statistic": statistic, "p": p}
    # scipy tries every pattern of signs too, but one at a time, which takes up to a second.
    changes = differences[differences != 0]
    ranks = stats.rankdata(np.abs(changes))
    statistic = min(ranks[changes > 0].sum(), ranks[changes < 0].sum())
    patterns = np.arange(2 ** len(ranks))[:, None] >> np.arange(len(ranks)) & 1
    return {"statistic": statistic, "p": min(1.0, 2 * np.mean(patterns @ ranks <= statistic))}
