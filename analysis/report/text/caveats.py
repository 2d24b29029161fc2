"""What is missing from an analysis, or was done differently, and why."""

from collections.abc import Iterator

import pandas as pd

from analysis.report.text.phrases import counted, listing
from analysis.stats.uncertainty import FEW_CLUSTERS, Record


def caveats(results: Record, analysed: pd.DataFrame) -> Iterator[str]:
    if analysed.empty:
        yield _why_nobody(results["participants"])
        return
    yield from _about_the_table(results, analysed)
    yield from _about_the_clusters(analysed)
    yield from _about_the_rankings(results)
    yield from _about_the_ratings(results)


def _why_nobody(flow: Record) -> str:
    if flow["completed"]:
        return "Everyone who completed the study was too quick, so there is nothing to analyse."
    if flow["answered"]:
        return "Nobody has completed the study without being excluded, so nothing is analysed."
    return "There are no answers yet, so there are no rankings, ratings or tests."


def _about_the_table(results: Record, analysed: pd.DataFrame) -> Iterator[str]:
    if "duration_seconds" not in analysed:
        yield "No duration_seconds are given, so the rule against quick participants is skipped."
    elif untimed := analysed[analysed["duration_seconds"].isna()]["participant"].nunique():
        yield f"No duration is given for {counted(untimed, 'participant')}, who are kept."
    if not results["win_probability"]:
        yield (
            "There are no rankings, so win probabilities, the Bradley-Terry model and the rule "
            "against contradictory ratings are skipped."
        )
    if not results["ratings"]:
        yield "There are no ratings, so rating means, t-tests and the ordinal model are skipped."
    if "melody" not in analysed:
        yield (
            "No melody is given, so errors are not clustered by melody. "
            "If melodies recur, the intervals are too narrow."
        )
    if "human" not in results["systems"]:
        yield "No system is named human, so there is no equivalence test."


def _about_the_clusters(analysed: pd.DataFrame) -> Iterator[str]:
    for column, plural in (("participant", "participants"), ("melody", "melodies")):
        found = analysed[column].nunique() if column in analysed else FEW_CLUSTERS
        if found == 1:
            yield f"There is one {column} only: the results say nothing about other {plural}."
        elif found < FEW_CLUSTERS:
            yield (
                f"There are only {found} {plural}, so intervals are wide and approximate, "
                "and never narrower than if all answers were independent."
            )


def _about_the_rankings(results: Record) -> Iterator[str]:
    """Each remark once, after the criteria to which it applies."""
    criteria_by_remark: dict[str, list[str]] = {}
    for criterion, model in results["bradley_terry"].items():
        for remark in _remarks_on(model, results["win_probability_intervals"][criterion]):
            criteria_by_remark.setdefault(remark, []).append(results["criteria"][criterion])
    for remark, labels in criteria_by_remark.items():
        yield f"{listing(labels)}: {remark}"


def _remarks_on(model: Record, shares: dict[str, dict[str, Record]]) -> Iterator[str]:
    if unmet := sum(cell["n"] == 0 for row in shares.values() for cell in row.values()) // 2:
        yield f"the win probability is missing for {counted(unmet, 'pair')} that never met."
    if len(model["groups"]) > 1:
        groups = listing(f"({', '.join(group)})" for group in model["groups"])
        yield (
            f"the design is disconnected. No trial links the groups {groups}, "
            "so strengths can be compared only within a group."
        )
    if model["penalised"]:
        causes = [
            f"{listing(names)} never lost" + (" to any other system" if len(names) > 1 else "")
            for names in model["unbeaten"]
        ]
        yield (
            f"{'; '.join(causes) or 'side and strengths predict some choices perfectly'}, so the "
            "usual estimates would be infinite. Those shown are penalised (Firth's method)."
        )
    if pd.isna(model["order_effect"]["estimate"]):
        yield "no pair was heard in both orders, so the model has no order effect."


def _about_the_ratings(results: Record) -> Iterator[str]:
    def labels(criteria: list[str]) -> str:
        return listing(results["criteria"][criterion] for criterion in criteria)

    models = results["ordinal"]
    if unfitted := [name for name, model in models.items() if model is None]:
        yield f"{labels(unfitted)}: the ratings are too few or too uniform for the ordinal model."
    if unadjusted := [name for name, model in models.items() if model and not model["opponent"]]:
        yield (
            f"{labels(unadjusted)}: too few different pairs met to tell a system's effect from its "
            "opponent's, so the ordinal model does not adjust for the opponent."
        )
    if untested := sum(pd.isna(test["p"]) for test in results["t_tests"]):
        yield (
            f"No t-test is possible for {counted(untested, 'comparison')} of ratings, with "
            "fewer than two participants or the same difference from all."
        )
