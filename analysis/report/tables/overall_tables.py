"""Tables with one row for each criterion: tests of all systems at once, and agreement."""

from analysis.report.tables.report_table import (
    Column,
    ReportTable,
    Rows,
    decimal,
    p_value,
    picked,
    precise,
    whole,
)
from analysis.result_types import Results


def omnibus(results: Results) -> ReportTable:
    rows: Rows = [
        [
            *(results["criteria"][name], tests["n"]),
            *picked(tests["anova"], "f", "df1", "df2", "p", "p_corrected"),
            *picked(tests["friedman"], "statistic", "p"),
        ]
        for name, tests in results["omnibus"].items()
    ]
    anova = [Column("F", decimal), Column("df 1", whole), Column("df 2", whole)]
    anova += [Column("p", p_value), Column("p (GG)", p_value)]
    friedman = [Column("Friedman", decimal), Column("Its p", p_value)]
    return ReportTable(
        "omnibus",
        "Within-subject ANOVA and Friedman's test",
        [Column("Criterion"), Column("n", whole), *anova, *friedman],
        {"": rows},
        "On each of n participants' mean for each system. GG: Greenhouse-Geisser. Both tests "
        "ignore that songs recur, so they speak only of these melodies.",
    )


def agreement(results: Results) -> ReportTable:
    alphas = results["listener_agreement"].items()
    return ReportTable(
        "listener_agreement",
        "Listeners' agreement",
        [Column("Criterion"), Column("Krippendorff's alpha", precise)],
        {"": [[results["criteria"][name], alpha] for name, alpha in alphas if alpha is not None]},
        "1 if all judge each clip alike, and 0 if they agree no more than by chance.",
    )
