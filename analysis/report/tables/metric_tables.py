"""Tables of the objective metrics."""

from analysis.objective.metric_names import ACCURACIES, LABELS
from analysis.report.tables.report_table import (
    P_VALUES,
    Column,
    Marked,
    ReportTable,
    Rows,
    by_criterion,
    interval,
    percent,
    precise,
    values_at,
    whole,
    yes_or_no,
)
from analysis.result_types import Results
from analysis.stats.records import Effect, Share


def _own_systems(results: Results) -> list[str]:
    """The corpus may have others, which nobody heard."""
    return list(results.get("objective_intervals", {}))


def _scope(results: Results) -> str:
    if "study" in results and "files" in results["study"]["provenance"]:
        return (
            "On the notes that listeners heard, with their chords reduced to one triad per half "
            "bar. A dash: no melody and chords could be read, or no human version to compare with."
        )
    return "On the whole test split."


def objective(results: Results) -> ReportTable:
    def cell(system: str, metric: str) -> object:
        value = results["objective"][system][metric]
        is_closest = system in results["closest_to_human"][metric]
        return Marked(value) if is_closest and value is not None else value

    metrics = [
        Column(label, percent if metric in ACCURACIES else precise)
        for metric, label in LABELS.items()
    ]
    rows: Rows = [
        [system, *(cell(system, metric) for metric in LABELS)] for system in _own_systems(results)
    ]
    has_star = any(isinstance(each, Marked) for row in rows for each in row)
    star = "* Closest to human. " if has_star else ""
    return ReportTable(
        "objective",
        "Objective metrics",
        [Column("System"), *metrics],
        {"": rows},
        f"{star}{_scope(results)} Accuracy and Function: half bars with the "
        "human chord, and with its function. CHE: chord histogram entropy. CC: chord coverage. "
        "CTD: chord tonal distance. CTnCTR: chord tone to non-chord tone ratio. "
        "PCS: pitch consonance score. MCTD: melody-chord tonal distance.",
    )


def objective_intervals(results: Results) -> ReportTable:
    rows: Rows = [
        [
            *(label, system, results["objective"][system][metric]),
            *values_at(intervals[metric], "low", "high"),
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
        "Percentile intervals from resampling songs.",
    )


def agreement(results: Results) -> ReportTable:
    def rows(metrics: dict[str, dict[str, Share]]) -> Rows:
        keys = ("n", "estimate", "low", "high")
        return [
            [
                LABELS[metric],
                *values_at(rules["higher"], *keys),
                *values_at(rules.get("nearer_human"), *keys),
            ]
            for metric, rules in metrics.items()
        ]

    higher = [Column("Trials", whole), Column("Higher won", percent), *interval(percent)]
    nearer = [Column(header, percent) for header in ("Nearer won", "Its 95% low", "Its 95% high")]
    return ReportTable(
        "metric_agreement",
        "How often each metric agrees with the choices",
        [Column("Metric"), *higher, Column("Model trials", whole), *nearer],
        by_criterion(results, results.get("metric_agreement", {}), rows),
        "How often the clip with the higher value won, and, between two models, the clip nearer "
        "the human one. Equal values are left out, as is the human clip for the accuracies. "
        "A metric may agree only because it tells the systems apart.",
    )


def effects(results: Results) -> ReportTable:
    def rows(metrics: dict[str, Effect]) -> Rows:
        keys = ("estimate", "low", "high", "p", "p_holm")
        return [[LABELS[metric], *values_at(effect, *keys)] for metric, effect in metrics.items()]

    return ReportTable(
        "metric_effects",
        "What each metric predicts beyond the systems",
        [Column("Metric"), Column("Effect", precise), *interval(precise), *P_VALUES],
        by_criterion(results, results.get("metric_effects", {}), rows),
        "Each metric is added by itself to the Bradley-Terry model. Effects are in log odds per "
        "standard deviation of the difference between two clips.",
    )
