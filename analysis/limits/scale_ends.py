"""Ceilings and floors: an end of the scale squeezes the gaps between the systems that are near it.

So a group that is merely lenient seems to have another taste, and a level that lifts all systems
alike seems to change their differences.
"""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import special

from analysis.corrections import judge_dependence
from analysis.limits.evidence import Evidence
from analysis.report.text.assumptions import assumed_scale, ends_given
from analysis.result_types import Level, Limit, Results
from analysis.stats.multiplicity import is_significant
from analysis.stats.records import Contrast, Dependence, GroupComparison
from analysis.stats.uncertainty import Array

# A mean is near an end if it lies within this part of the scale from it.
NEAR_AN_END = 0.3
# A hard end squeezes more abruptly than the probit curve.
ALLOWANCE = 1.5
# A smaller squeeze would only tip verdicts that are close anyway.
LEAST_PART_EXPLAINED = 1 / 3
MOST_AT_AN_END = 2 / 3  # of a system's ratings


class Cells(NamedTuple):
    """The means of two groups or levels: (2, systems)."""

    means: Array
    low: float
    high: float


def scale_ends(evidence: Evidence) -> Iterator[Limit]:
    """Also takes back the verdicts on groups and levels that an end of the scale explains."""
    results = evidence.results
    splits = [*results["splits"].values()]
    if "optional_trials" in results:
        splits.append(results["optional_trials"])
    for split in splits:
        for criterion in results["rating_means"]:
            own = [each for each in split["comparisons"] if each["criterion"] == criterion]
            _check_groups(own, *_ends(results, criterion))
    for factor in results.get("factors", {}).values():
        for test in factor["dependence"]:
            if test["measure"] != "choices":  # log odds have no end
                _check_levels(
                    test,
                    factor["levels"],
                    (0, 1) if test["label"] else _ends(results, test["criterion"]),
                )
    for criterion in results["rating_means"]:
        yield from _crowded_pairs(results, criterion)


def _ends(results: Results, criterion: str) -> tuple[int, int]:
    """A scale that is only assumed may end where the ratings do."""
    if assumed_scale(results, criterion) and len(set(given := ends_given(results, criterion))) > 1:
        return given
    return results["wording"][criterion]["scale"]


def _check_groups(comparisons: Sequence[GroupComparison], low: int, high: int) -> None:
    leads = [each for each in comparisons if each["measure"] == "relative_rating"]
    general = next((x["means"] for x in comparisons if x["measure"] == "rating"), {})
    for comparison in leads:
        for contrast in filter(_is_shown, comparison["contrasts"]):
            groups = contrast["a"], contrast["b"]
            shared = [each for each in leads if set(groups) <= each["means"].keys()]
            lead = np.array([[each["means"][x]["estimate"] for each in shared] for x in groups])
            if len(leads) == 1:  # of two systems, the second mirrors the first
                lead = np.column_stack([lead, -lead])
            if (count := lead.shape[1]) < 2 or not set(groups) <= general.keys():
                continue
            level = np.array([[general[x]["estimate"]] for x in groups])
            weights = (np.eye(count)[shared.index(comparison)] * count - 1) / (count - 1)
            _take_back(contrast, Cells(level + lead * (count - 1) / count, low, high), weights)


def _check_levels(test: Dependence, levels: Mapping[str, Level], scale: tuple[int, int]) -> None:
    def means_at(level: Level) -> dict[str, float]:
        if label := test["label"]:
            table = level["labels"][test["criterion"]]
            return {system: row[label]["estimate"] or 0 for system, row in table.items()}
        return {x: each["mean"] for x, each in level["rating_means"][test["criterion"]].items()}

    for contrast in filter(_is_shown, test["contrasts"]):
        pair = contrast["a"], contrast["b"]
        means = np.array([[means_at(levels[x])[y] for y in pair] for x in contrast["levels"]])
        _take_back(contrast, Cells(means, *scale), np.array([1, -1]))
    judge_dependence(test)


def _is_shown(contrast: Contrast) -> bool:
    return any(map(is_significant, (contrast["p_verdict"], contrast["p_verdict_these_melodies"])))


def _take_back(contrast: Contrast, cells: Cells, weights: Array) -> None:
    """Test what is left of the contrast once the squeeze is taken off, with the same correction."""
    shares = ((cells.means - cells.low) / (cells.high - cells.low)).clip(0, 1)
    if shares.min() > NEAR_AN_END and shares.max() < 1 - NEAR_AN_END:
        return
    one, other = _if_only_shifted(shares) @ weights * (cells.high - cells.low)
    explained = ALLOWANCE * (one - other) / contrast["estimate"]
    if explained < LEAST_PART_EXPLAINED:
        return
    df = contrast["df"] or np.inf
    for raw, corrected in (("p", "p_verdict"), ("p_these_melodies", "p_verdict_these_melodies")):
        p, verdict = contrast[raw], contrast[corrected]  # type: ignore[literal-required]
        if p and is_significant(verdict):
            t = special.stdtrit(df if raw == "p" else np.inf, p / 2) * max(1 - explained, 0)
            rest = 2 * special.stdtr(df if raw == "p" else np.inf, t) * verdict / p
            if not is_significant(rest):
                contrast[corrected] = min(float(rest), 1.0)  # type: ignore[literal-required]
                contrast["scale_end"] = "top" if shares.max() > 1 - shares.min() else "bottom"


def _if_only_shifted(shares: Array) -> Array:
    """The closest means whose two rows differ by a constant on the probit scale."""
    # Slow to import, and few studies need it.
    from statsmodels.genmod.families import Binomial, links
    from statsmodels.genmod.generalized_linear_model import GLM
    from statsmodels.tools.sm_exceptions import PerfectSeparationWarning

    count = shares.shape[1]
    design = np.column_stack([np.tile(np.eye(count), (2, 1)), np.repeat([0, 1], count)])
    inside = shares.ravel().clip(0.002, 0.998)  # a mean at the very end has no probit
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PerfectSeparationWarning)  # an exact fit is welcome
        fit = GLM(inside, design, Binomial(links.Probit())).fit()
    return np.reshape(fit.fittedvalues, shares.shape)


def _crowded_pairs(results: Results, criterion: str) -> Iterator[Limit]:
    """Two systems that nearly always get the same end of the scale may differ unseen."""
    means, (start, _) = results["rating_means"][criterion], results["wording"][criterion]["scale"]
    for kind, end in zip(("floor", "ceiling"), _ends(results, criterion), strict=True):
        shares = {system: x["counts"][end - start] / x["n"] for system, x in means.items()}
        crowded = {system: share for system, share in shares.items() if share >= MOST_AT_AN_END}
        if pairs := list(map(list, combinations(crowded, 2))):
            yield Limit(
                kind=kind,
                criterion=criterion,
                measure="ratings",
                pairs=pairs,
                figures=dict(crowded),
            )
