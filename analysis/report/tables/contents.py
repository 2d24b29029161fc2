"""Every table of an analysis, and where it stands."""

from analysis.report.tables import (
    choice_tables,
    metric_tables,
    participant_tables,
    rating_tables,
    subset_tables,
    verdict_tables,
)
from analysis.report.tables.report_table import ReportTable
from analysis.result_types import Results

PAPER = "The paper's ratings and t-tests"
# What a paper needs stands in the open. The report folds the rest away, under these headings.
LEADING = (
    verdict_tables.choice_verdicts,
    verdict_tables.rating_verdicts,
    metric_tables.objective,
)
FOLDED = {
    "Participants and cleaning": (
        participant_tables.flow,
        participant_tables.cleaning,
        participant_tables.summary,
    ),
    "Choices in detail": (
        choice_tables.win_probability,
        choice_tables.win_counts,
        choice_tables.ranking,
        choice_tables.contrasts,
        choice_tables.side_bias,
    ),
    "Ratings in detail": (
        rating_tables.means,
        rating_tables.differences,
        rating_tables.by_opponent,
        rating_tables.ordinal_effects,
        rating_tables.ordinal_contrasts,
    ),
    PAPER: (rating_tables.paper_means, rating_tables.t_tests),
    "Equivalence": (choice_tables.choice_equivalence, rating_tables.rating_equivalence),
    "Other cleaning, and musical background": (
        subset_tables.strengths_by_subset,
        subset_tables.ratings_by_subset,
    ),
    "Metrics in detail": (
        metric_tables.objective_intervals,
        metric_tables.effects,
        metric_tables.agreement,
    ),
}
# For a look at the results without the report.
OVERVIEW = (
    participant_tables.flow,
    choice_tables.win_probability,
    choice_tables.ranking,
    verdict_tables.choice_verdicts,
    rating_tables.means,
    verdict_tables.rating_verdicts,
    metric_tables.objective,
)


def all_tables(results: Results) -> dict[str, list[ReportTable]]:
    """By heading, with "" for the leading ones. Empty tables too."""
    groups = {"": LEADING, **FOLDED}
    return {heading: [make(results) for make in group] for heading, group in groups.items()}


def main_tables(results: Results) -> list[ReportTable]:
    return [table for make in OVERVIEW if not (table := make(results)).is_empty]
