"""Tables of the forced choices."""

from itertools import combinations
from typing import Any

from analysis.report import Results
from analysis.report.tables.report_table import (
    P_VALUES,
    PAIR,
    Column,
    ReportTable,
    by_criterion,
    decimal,
    interval,
    p_value,
    percent,
    picked,
    precise,
    whole,
    yes_or_no,
)


def win_probability(results: Results) -> ReportTable:
    systems = results["systems"]

    def rows(table: dict[str, Any]) -> list[list[Any]]:
        return [[row, *(table.get(column, {}).get(row) for column in systems)] for row in systems]

    return ReportTable(
        "win_probability",
        "Win probabilities",
        [Column("Against"), *(Column(system, decimal) for system in systems)],
        by_criterion(results, results["win_probability"], rows),
        "How often the column's system beat the row's. A dash: they never met.",
    )


def win_counts(results: Results) -> ReportTable:
    def rows(table: dict[str, Any]) -> list[list[Any]]:
        return [
            [a, b, *picked(table[a][b], "wins", "n", "estimate", "low", "high")]
            for a, b in combinations(table, 2)
        ]

    counts = [Column("A won", whole), Column("Trials", whole), Column("Share", decimal)]
    return ReportTable(
        "win_counts",
        "Win probabilities with counts and intervals",
        [*PAIR, *counts, *interval()],
        by_criterion(results, results["win_probability_intervals"], rows),
        "Wilson intervals, widened for recurring participants and melodies.",
    )


def ranked_systems(model: dict[str, Any]) -> list[str]:
    """Strongest first, one group after another if the design is disconnected."""
    return [
        system
        for group in model["groups"]
        for system in sorted(group, key=lambda system: -round(model["strength"][system], 6))
    ]


def ranking(results: Results) -> ReportTable:
    def rows(model: dict[str, Any]) -> list[list[Any]]:
        return [
            [system, *picked(model["strength_intervals"][system], "estimate", "se", "low", "high")]
            for system in ranked_systems(model)
        ]

    return ReportTable(
        "ranking",
        "Bradley-Terry ranking",
        [Column("System"), Column("Strength", precise), Column("SE", precise), *interval(precise)],
        by_criterion(results, results["bradley_terry"], rows),
        "Strengths are in log odds and average zero. To compare two systems, use their contrast.",
    )


def contrast_table(results: Results, part: str, name: str, title: str) -> ReportTable:
    def rows(model: dict[str, Any]) -> list[list[Any]]:
        keys = ("a", "b", "estimate", "se", "low", "high", "p", "p_holm")
        return [picked(contrast, *keys) for contrast in model["contrasts"]]

    return ReportTable(
        name,
        title,
        [*PAIR, Column("A - B", precise), Column("SE", precise), *interval(precise), *P_VALUES],
        by_criterion(results, results[part], rows),
        "In log odds, with clustered errors. Holm's correction is within each criterion.",
    )


def contrasts(results: Results) -> ReportTable:
    return contrast_table(results, "bradley_terry", "contrasts", "Bradley-Terry contrasts")


def side_bias(results: Results) -> ReportTable:
    rows = [
        [
            results["criteria"][criterion],
            *picked(share, "n", "estimate", "low", "high"),
            *picked(results["bradley_terry"][criterion]["order_effect"], "estimate", "se", "p"),
        ]
        for criterion, share in results["side_bias"].items()
    ]
    share = [Column("Trials", whole), Column("A won", percent), *interval(percent)]
    effect = [Column("Order effect", precise), Column("SE", precise), Column("p", p_value)]
    return ReportTable(
        "side_bias",
        "Side bias",
        [Column("Criterion"), *share, *effect],
        {"": rows},
        "The order effect is the log odds that the clip shown as A wins between equal systems.",
    )


def equivalence_table(results: Results, part: str, estimate: str, claim: str) -> ReportTable:
    def rows(tests: list[dict[str, Any]]) -> list[list[Any]]:
        keys = ("system", "estimate", "low", "high", "p", "p_holm", "equivalent")
        return [picked(test, *keys) for test in tests]

    return ReportTable(
        f"equivalence_of_{part}",
        f"Equivalence with human in {part}",
        [
            *(Column("System"), Column(estimate, decimal), *interval(level=90)),
            *(*P_VALUES, Column("Equivalent", yes_or_no)),
        ],
        by_criterion(results, results["equivalence"][part], rows),
        f"Two one-sided tests at 5% that {claim}. 'No' means not shown, rather than different.",
    )


def equivalence(results: Results) -> ReportTable:
    margin = results["equivalence"]["margin"]
    claim = f"the modelled chance of beating human is from {0.5 - margin:g} to {0.5 + margin:g}"
    return equivalence_table(results, "choices", "Beats human", claim)
