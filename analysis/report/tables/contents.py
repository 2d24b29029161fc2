"""Every table of an analysis, with the paper's own first."""

from analysis.report import Results
from analysis.report.tables import (
    choice_tables,
    metric_tables,
    participant_tables,
    rating_tables,
    subset_tables,
)
from analysis.report.tables.report_table import ReportTable

MAIN = (
    participant_tables.flow,
    participant_tables.cleaning,
    participant_tables.summary,
    choice_tables.win_probability,
    rating_tables.means,
    rating_tables.t_tests,
    metric_tables.objective,
    choice_tables.ranking,
    choice_tables.equivalence,
    choice_tables.side_bias,
)
FURTHER = (
    choice_tables.win_counts,
    choice_tables.contrasts,
    rating_tables.clustered_differences,
    rating_tables.equivalence,
    rating_tables.by_opponent,
    rating_tables.ordinal_effects,
    rating_tables.ordinal_contrasts,
    subset_tables.strengths,
    subset_tables.ratings,
    metric_tables.objective_intervals,
    metric_tables.agreement,
)


def all_tables(results: Results) -> list[ReportTable]:
    """Empty ones too."""
    return [make(results) for make in MAIN + FURTHER]


def main_tables(results: Results) -> list[ReportTable]:
    return [table for make in MAIN if not (table := make(results)).is_empty]
