"""Tables of the objective metrics."""

from typing import Any

from analysis.objective.metric_names import ACCURACIES, LABELS
from analysis.report import Results
from analysis.report.tables.report_table import (
    Column,
    Marked,
    ReportTable,
    by_criterion,
    interval,
    percent,
    picked,
    precise,
    whole,
    yes_or_no,
)

NO_RULE = {"n": None, "estimate": None, "low": None, "high": None}


def objective(results: Results) -> ReportTable:
    def cell(system: str, metric: str) -> Any:
        value = results["objective"][system][metric]
        return Marked(value) if system in results["closest_to_human"][metric] else value

    metrics = [
        Column(label, percent if metric in ACCURACIES else precise)
        for metric, label in LABELS.items()
    ]
    rows = [
        [system, *(cell(system, metric) for metric in LABELS)]
        for system in results.get("objective", {})
    ]
    return ReportTable(
        "objective",
        "Objective metrics",
        [Column("System"), *metrics],
        {"": rows},
        "* Closest to human. On the whole test split. Accuracy and Function: half bars with the "
        "human chord, and with its function. CHE: chord histogram entropy. CC: chord coverage. "
        "CTD: chord tonal distance. CTnCTR: chord tone to non-chord tone ratio. "
        "PCS: pitch consonance score. MCTD: melody-chord tonal distance.",
    )


def objective_intervals(results: Results) -> ReportTable:
    rows = [
        [
            *(label, system, results["objective"][system][metric]),
            *picked(intervals[metric], "low", "high"),
            system in results["closest_to_human"][metric],
        ]
        for metric, label in LABELS.items()
        for system, intervals in results.get("objective_intervals", {}).items()
    ]
    mean = [Column("Mean", precise), *interval(precise)]
    return ReportTable(
        "objective_intervals",
        "Objective metrics with intervals",
        [Column("Metric"), Column("System"), *mean, Column("Closest to human", yes_or_no)],
        {"": rows},
        "Percentile intervals from resampling the test split's songs.",
    )


def agreement(results: Results) -> ReportTable:
    def rows(metrics: dict[str, Any]) -> list[list[Any]]:
        return [
            [
                LABELS[metric],
                *picked(rules["higher"], *NO_RULE),
                *picked(rules.get("nearer_human", NO_RULE), *NO_RULE),
            ]
            for metric, rules in metrics.items()
        ]

    higher = [Column("Trials", whole), Column("Higher won", percent), *interval(percent)]
    nearer = [Column(header, percent) for header in ("Nearer won", "Its 95% low", "Its 95% high")]
    return ReportTable(
        "metric_agreement",
        "How well each metric predicts the choices",
        [Column("Metric"), *higher, Column("Model trials", whole), *nearer],
        by_criterion(results, results.get("metric_agreement", {}), rows),
        "How often the clip with the higher value won, and, between two models, the clip nearer "
        "the human one. 50% is chance. Ties are left out, as is the human clip for the accuracies.",
    )
