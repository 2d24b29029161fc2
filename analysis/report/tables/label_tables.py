"""Tables of the labels."""

from dataclasses import replace

from analysis.report.tables.choice_tables import contrast_rows, contrast_table, equivalence_table
from analysis.report.tables.report_table import (
    VERDICT,
    WILSON,
    Column,
    ReportTable,
    Rows,
    by_criterion,
    interval,
    percent,
    values_at,
    whole,
    with_indirect,
)
from analysis.report.text.claims import LABELS, families
from analysis.result_types import Results
from analysis.stats.records import Share


def shares(results: Results) -> ReportTable:
    def rows(table: dict[str, dict[str, Share]]) -> Rows:
        return [
            [system, label, *values_at(share, "wins", "n", "estimate", "low", "high")]
            for system, row in table.items()
            for label, share in row.items()
        ]

    counts = [Column("Times", whole), Column("Of", whole), Column("Share", percent)]
    return ReportTable(
        "labels",
        "How often each label was given",
        [Column("System"), Column("Label"), *counts, *interval(percent)],
        by_criterion(results, results["labels"], rows),
        WILSON,
    )


def accuracy(results: Results) -> ReportTable:
    keys = ("estimate", "low", "high", "chance", "p_verdict")
    rows: Rows = [
        [
            results["criteria"][name],
            *values_at(found, *keys),
            *values_at(found["plain"], "estimate", "n"),
            max(found.get("right_shares", {}).values(), default=None),
        ]
        for name, found in results["label_accuracy"].items()
    ]
    balanced = [Column("Accuracy", percent), *interval(percent), Column("Chance", percent)]
    return ReportTable(
        "label_accuracy",
        "Accuracy against chance",
        [
            Column("Criterion"),
            *balanced,
            VERDICT,
            Column("Plain", percent),
            Column("n", whole),
            Column("By habit", percent),
        ],
        {"": rows},
        "Each right label weighs alike. The plain share of right answers can be high by habit: "
        "the last column is what always giving the label that is most often right would reach.",
    )


def differences(results: Results) -> ReportTable:
    table = contrast_table(results, {}, "label_differences", "Differences in labels", "shares")
    sections = {
        family.title(results): contrast_rows(family.contrasts)
        for family in families(results)
        if family.measure is LABELS
    }
    return with_indirect(results, replace(table, sections=sections))


def label_equivalence(results: Results) -> ReportTable:
    margin, tests = results["equivalence"]["margin"], results["equivalence"]["labels"]
    claim = f"the shares of every label differ by less than {margin:g}; the weakest is shown"
    return equivalence_table(results, tests, "labels", f"Minus {results['human']}", claim)
