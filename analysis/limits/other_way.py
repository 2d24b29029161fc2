"""Verdicts on a pair that another summary of the same answers contradicts."""

from collections.abc import Iterator

from analysis.limits.evidence import Evidence
from analysis.report.text.claims import LABELS, RATINGS, Family, families, is_shown
from analysis.result_types import Limit, Results
from analysis.stats.multiplicity import is_significant
from analysis.stats.records import Contrast


def other_way_limits(evidence: Evidence) -> Iterator[Limit]:
    results = evidence.results
    for family in families(results):
        if family.measure is LABELS:  # their differences are those of the plain shares
            continue
        checks = CHECKS_OF_RATINGS if family.measure is RATINGS else CHECKS_OF_CHOICES
        shown = [each for each in family.contrasts if is_shown(results, each)]
        for kind, is_opposed in checks.items():
            pairs = [[x["a"], x["b"]] for x in shown if is_opposed(results, family, x)]
            if kind == "grades":
                pairs += [x for x in _not_equivalent(results, family) if x not in pairs]
            if pairs:
                yield Limit(
                    kind=kind,
                    criterion=family.criterion,
                    measure=family.measure.name,
                    pairs=pairs,
                    figures={},
                )


def _by_the_grades(results: Results, family: Family, contrast: Contrast) -> bool:
    return any(
        (grade["a"], grade["b"]) == (contrast["a"], contrast["b"])
        and grade["estimate"] * contrast["estimate"] < 0
        and is_significant(grade["p_these_melodies"])
        for grade in results["graded_preference"].get(family.criterion, [])
    )


def _not_equivalent(results: Results, family: Family) -> Iterator[list[str]]:
    for test in results["equivalence"]["choices"].get(family.criterion, []):
        if test.get("contradicted_by") == "grades":
            yield sorted([test["system"], results["human"] or ""], key=results["systems"].index)


def _by_the_means(results: Results, family: Family, contrast: Contrast) -> bool:
    means = results["rating_means"][family.criterion]
    return (means[contrast["a"]]["mean"] - means[contrast["b"]]["mean"]) * contrast["estimate"] < 0


def _by_most_trials(results: Results, family: Family, contrast: Contrast) -> bool:
    """Whether the system with the higher mean was clearly the lower rated one within trials."""
    if results["design"]["ranked"]:  # the table of wins is then not of the ratings
        return False
    ahead, behind = (contrast["a"], contrast["b"])[:: 1 if contrast["estimate"] > 0 else -1]
    shares = results["win_probability_intervals"].get(family.criterion, {})
    share = shares.get(ahead, {}).get(behind)
    return share is not None and share["high"] is not None and share["high"] < 0.5


def _by_the_mean_ranks(results: Results, family: Family, contrast: Contrast) -> bool:
    """Only rankings show them. After a misfit, its own limit says that no order holds."""
    if results["design"]["versions"] <= 2 or "misfit" in results["bradley_terry"][family.criterion]:
        return False
    ranks = results["mean_rank"][family.criterion]
    behind_by = ranks[contrast["a"]]["estimate"] - ranks[contrast["b"]]["estimate"]
    return behind_by * contrast["estimate"] > 0


CHECKS_OF_CHOICES = {"grades": _by_the_grades, "mean_ranks": _by_the_mean_ranks}
CHECKS_OF_RATINGS = {"plain_means": _by_the_means, "most_trials": _by_most_trials}
