"""Tables that repeat the main results with other cleaning, and by musical background."""

from collections.abc import Callable
from typing import Any

from analysis.report import Results
from analysis.report.tables.report_table import Column, ReportTable, decimal, whole

SUBSETS = {
    "without_rule_1": "Without rule 1",
    "without_rule_2": "Without rule 2",
    "without_either_rule": "Without either",
    "passed_checks": "Failed no check",
    "musical_background": "Musical background",
    "no_musical_background": "No musical background",
}
SIGNIFICANT = 0.05

# From one subset's results and a criterion: a value per system, and the tests of all pairs.
Reading = Callable[[Results, str], tuple[dict[str, float], list[dict[str, Any]]]]


def strengths(results: Results) -> ReportTable:
    def reading(subset: Results, criterion: str) -> tuple[dict[str, float], list[dict[str, Any]]]:
        model = subset["bradley_terry"].get(criterion, {})
        return model.get("strength", {}), model.get("contrasts", [])

    note = "Rule 2 removes no rankings."
    return _table(results, "bradley_terry", "strengths", reading, note)


def ratings(results: Results) -> ReportTable:
    def reading(subset: Results, criterion: str) -> tuple[dict[str, float], list[dict[str, Any]]]:
        summary = subset["ratings"].get(criterion, {})
        tests = [test["clustered"] for test in subset["t_tests"] if test["criterion"] == criterion]
        return {system: summary[system]["mean"] for system in summary}, tests

    note = "Rule 2 selects on the outcome, so it tends to widen the gaps."
    return _table(results, "ratings", "ratings", reading, note)


def _table(results: Results, part: str, noun: str, reading: Reading, note: str) -> ReportTable:
    systems = results["systems"]
    subsets = {"As analysed": results | {"participants": results["participants"]["analysed"]}}
    subsets |= {SUBSETS[name]: subset for name, subset in results["subsets"].items()}

    def row(label: str, criterion: str) -> list[Any]:
        values, tests = reading(subsets[label], criterion)
        differing = sum(map(is_significant, tests))
        return [label, subsets[label]["participants"], *map(values.get, systems), differing]

    return ReportTable(
        f"{noun}_by_subset",
        f"{noun.capitalize()} by cleaning rule and musical background",
        [
            *(Column("Answers"), Column("n", whole)),
            *(Column(system, decimal) for system in systems),
            Column("Pairs apart", whole),
        ],
        {
            results["criteria"][criterion]: [row(label, criterion) for label in subsets]
            for criterion in results[part]
        },
        f"n counts participants. Pairs apart differ at 5% after Holm's correction. {note}",
    )


def is_significant(test: dict[str, Any]) -> bool:
    return test["p_holm"] is not None and test["p_holm"] < SIGNIFICANT
