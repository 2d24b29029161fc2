"""Every table of an analysis, by topic."""

from analysis.report.tables import (
    choice_tables,
    group_tables,
    label_tables,
    metric_tables,
    overall_tables,
    participant_tables,
    rank_tables,
    rating_tables,
    subset_tables,
    verdict_tables,
)
from analysis.report.tables.report_table import ReportTable
from analysis.result_types import Results

TOPICS = {
    "participants": (
        participant_tables.flow,
        participant_tables.cleaning,
        participant_tables.summary,
    ),
    "labels": (
        label_tables.shares,
        label_tables.accuracy,
        verdict_tables.label_verdicts,
        label_tables.differences,
    ),
    "wins": (
        rank_tables.mean_ranks,
        verdict_tables.choice_verdicts,
        rank_tables.graded,
        rank_tables.ties,
        choice_tables.win_probability,
        choice_tables.win_counts,
        choice_tables.ranking,
        choice_tables.contrasts,
        choice_tables.side_bias,
    ),
    "ratings": (
        rating_tables.means,
        verdict_tables.rating_verdicts,
        rating_tables.differences,
        rating_tables.by_opponent,
        rating_tables.ordinal_effects,
        rating_tables.ordinal_contrasts,
    ),
    "paper": (rating_tables.paper_means, rating_tables.t_tests),
    "overall": (overall_tables.omnibus, overall_tables.agreement),
    "equivalence": (
        label_tables.label_equivalence,
        choice_tables.choice_equivalence,
        rating_tables.rating_equivalence,
    ),
    "subsets": (
        group_tables.group_means,
        group_tables.group_differences,
        subset_tables.labels_by_subset,
        subset_tables.strengths_by_subset,
        subset_tables.ratings_by_subset,
    ),
    "metrics": (
        metric_tables.objective,
        metric_tables.objective_intervals,
        metric_tables.effects,
        metric_tables.agreement,
    ),
}


def all_tables(results: Results) -> dict[str, list[ReportTable]]:
    """By topic. Empty tables too."""
    return {topic: [make(results) for make in group] for topic, group in TOPICS.items()}
