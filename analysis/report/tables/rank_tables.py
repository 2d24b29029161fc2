"""Tables of mean ranks, of ties and of graded preferences."""

from analysis.report.tables.report_table import (
    OF_THE_PAIR,
    PAIR,
    Column,
    ReportTable,
    Rows,
    by_criterion,
    decimal,
    interval,
    picked,
    whole,
)
from analysis.report.text.claims import RANKINGS, of_ranks
from analysis.result_types import Results
from analysis.stats.records import Estimate, GradedPreference

GRADES = ("A, clearly", "A, slightly", "No preference", "B, slightly", "B, clearly")


def has_ties(results: Results) -> bool:
    """Whether anybody had no preference. Equal ratings are not that."""
    return any(met["ties"] for name in results["design"]["ranked"] for met in results["ties"][name])


def mean_ranks(results: Results) -> ReportTable:
    def rows(systems: dict[str, Estimate]) -> Rows:
        return [[name, *picked(rank, "estimate", "low", "high")] for name, rank in systems.items()]

    return ReportTable(
        "mean_ranks",
        "Mean ranks",
        [Column("System"), Column("Mean rank", decimal), *interval()],
        by_criterion(results, results["mean_rank"], rows) if of_ranks(results) is RANKINGS else {},
        f"1 is the best of up to {results['design']['versions']}. "
        "The intervals allow for recurring participants and songs.",
    )


def ties(results: Results) -> ReportTable:
    def rows(criterion: str) -> Rows:
        shares = results["win_probability_intervals"][criterion]
        return [
            picked(met, "a", "b", "wins", "ties", "losses")
            + picked(shares[met["a"]][met["b"]], "estimate", "low", "high")
            for met in results["ties"][criterion]
        ]

    counts = [Column(header, whole) for header in ("A won", "Ties", "B won")]
    criteria = results["design"]["ranked"] if has_ties(results) else []
    return ReportTable(
        "ties",
        "Wins, ties and losses",
        [*PAIR, *counts, Column("A's share", decimal), *interval()],
        {results["criteria"][criterion]: rows(criterion) for criterion in criteria},
        f"{OF_THE_PAIR} A tie counts half in the share.",
    )


def graded(results: Results) -> ReportTable:
    def rows(pairs: list[GradedPreference]) -> Rows:
        return [
            [each["a"], each["b"], *each["counts"], *picked(each, "estimate", "low", "high")]
            for each in pairs
        ]

    return ReportTable(
        "graded_preference",
        "Graded preferences",
        [*PAIR, *(Column(grade, whole) for grade in GRADES), Column("Mean", decimal), *interval()],
        by_criterion(results, results["graded_preference"], rows),
        f"{OF_THE_PAIR} The mean runs from 2 for clearly A to -2 for clearly B.",
    )
