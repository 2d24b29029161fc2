"""Tables of the ratings."""

from collections.abc import Callable
from typing import Any

from analysis.report import Results
from analysis.report.tables.choice_tables import contrast_table, equivalence_table
from analysis.report.tables.report_table import (
    P_VALUES,
    PAIR,
    Column,
    ReportTable,
    by_criterion,
    decimal,
    interval,
    p_value,
    picked,
    whole,
)

Test = dict[str, Any]


def means(results: Results) -> ReportTable:
    def rows(systems: dict[str, Any]) -> list[list[Any]]:
        return [
            [system, *picked(ratings, "mean", "sd", "n"), *ratings["counts"]]
            for system, ratings in systems.items()
        ]

    summary = [Column("Mean", decimal), Column("SD", decimal), Column("n", whole)]
    return ReportTable(
        "ratings",
        "Ratings",
        [Column("System"), *summary, *(Column(f"{step}s", whole) for step in range(1, 6))],
        by_criterion(results, results["ratings"], rows),
        "On a scale from 1 to 5, with how often each rating was given.",
    )


def _rows_of_tests(
    results: Results, row: Callable[[Test], list[Any]]
) -> dict[str, list[list[Any]]]:
    sections: dict[str, list[list[Any]]] = {}
    for test in results["t_tests"]:
        sections.setdefault(results["criteria"][test["criterion"]], []).append(row(test))
    return sections


def t_tests(results: Results) -> ReportTable:
    def row(test: Test) -> list[Any]:
        keys = ("a", "b", "n", "estimate", "low", "high", "effect_size", "t", "p", "p_holm")
        return [*picked(test, *keys), test["wilcoxon"]["p"]]

    difference = [Column("A - B", decimal), *interval(), Column("d", decimal)]
    tests = [Column("t", decimal), *P_VALUES, Column("Wilcoxon p", p_value)]
    return ReportTable(
        "t_tests",
        "Paired t-tests of the ratings",
        [*PAIR, Column("n", whole), *difference, *tests],
        _rows_of_tests(results, row),
        "Over the n participants who rated both systems; d is the mean difference over its SD. "
        "As in the paper, these tests ignore that melodies recur.",
    )


def clustered_differences(results: Results) -> ReportTable:
    def row(test: Test) -> list[Any]:
        keys = ("estimate", "se", "low", "high", "p", "p_holm")
        return [test["a"], test["b"], *picked(test["clustered"], *keys)]

    return ReportTable(
        "rating_differences",
        "Rating differences, allowing for recurring melodies",
        [*PAIR, Column("A - B", decimal), Column("SE", decimal), *interval(), *P_VALUES],
        _rows_of_tests(results, row),
        "The t-tests' differences, with errors clustered by participant and melody.",
    )


def by_opponent(results: Results) -> ReportTable:
    systems = results["systems"]

    def rows(table: dict[str, Any]) -> list[list[Any]]:
        return [
            [system, *(row.get(opponent, {}).get("mean") for opponent in systems)]
            for system, row in table.items()
        ]

    return ReportTable(
        "ratings_by_opponent",
        "Ratings by opponent",
        [Column("Rated"), *(Column(system, decimal) for system in systems)],
        by_criterion(results, results["ratings_by_opponent"], rows),
        "The mean rating of the row's system when it was heard beside the column's.",
    )


def ordinal_effects(results: Results) -> ReportTable:
    def rows(model: dict[str, Any]) -> list[list[Any]]:
        return [
            [
                system,
                *picked(effect, "estimate", "low", "high"),
                *map(model["opponent"].get(system, {}).get, ("estimate", "low", "high")),
            ]
            for system, effect in model["system"].items()
        ]

    as_opponent = ["As opponent", "Its 95% low", "Its 95% high"]
    return ReportTable(
        "ordinal_effects",
        "Ordinal model of the ratings",
        [
            *(Column("System"), Column("Effect", decimal), *interval()),
            *(Column(header, decimal) for header in as_opponent),
        ],
        by_criterion(results, results["ordinal"], rows),
        "Log odds of a higher rating, adjusted for the opponent and the side. "
        "A negative effect as opponent means that the system lowers the other clip's rating.",
    )


def ordinal_contrasts(results: Results) -> ReportTable:
    return contrast_table(results, "ordinal", "ordinal_contrasts", "Ordinal model: contrasts")


def equivalence(results: Results) -> ReportTable:
    margin = results["equivalence"]["rating_margin"]
    claim = f"the mean rating is within {margin:g} points of human's"
    return equivalence_table(results, "ratings", "Minus human", claim)
