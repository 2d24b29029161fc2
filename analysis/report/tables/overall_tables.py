"""Tables with all criteria side by side: the findings' tests, omnibus tests and agreement."""

from analysis.report.tables.report_table import (
    PAIR,
    Column,
    ReportTable,
    Rows,
    as_given,
    decimal,
    p_value,
    precise,
    values_at,
    whole,
    with_indirect,
)
from analysis.report.text.claims import (
    LABELS,
    RATINGS,
    Measure,
    families,
    of_ranks,
    planned_contrasts,
)
from analysis.report.text.limits import dagger_note, limits_of_pair
from analysis.result_types import Limit, Results
from analysis.stats.multiplicity import is_significant
from analysis.stats.records import Contrast


def omnibus(results: Results) -> ReportTable:
    rows: Rows = [
        [
            *(results["criteria"][name], tests["n"]),
            *values_at(tests["anova"], "f", "df1", "df2", "p", "p_corrected"),
            *values_at(tests["friedman"], "statistic", "p"),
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


def choice_verdicts(results: Results) -> ReportTable:
    return _verdict_table(results, of_ranks(results), "choice_verdicts", "log odds")


def rating_verdicts(results: Results) -> ReportTable:
    return _verdict_table(results, RATINGS, "rating_verdicts", "rating points")


def label_verdicts(results: Results) -> ReportTable:
    return _verdict_table(results, LABELS, "label_verdicts", "the share of a label")


def _verdict_table(results: Results, measure: Measure, name: str, unit: str) -> ReportTable:
    own = [family for family in families(results) if family.measure is measure]
    cells: dict[tuple[str, str], dict[int, str]] = {}
    marked: list[Limit] = []
    for column, family in enumerate(own):
        for each in family.contrasts:
            marked += (limits := limits_of_pair(results, family, each))
            cell = _verdict_cell(each) + (" \N{DAGGER}" if limits else "")
            cells.setdefault((each["a"], each["b"]), {})[column] = cell
    has_plan = any(family.measure is measure for family, _ in planned_contrasts(results))
    table = ReportTable(
        name,
        f"The tests behind the findings on {measure.noun}",
        [*PAIR, *(Column(family.title(results), as_given) for family in own)],
        {"": [[*pair, *map(row.get, range(len(own)))] for pair, row in cells.items()]},
        f"A minus B in {unit}, with its corrected p in brackets. * The pair is separated."
        + (" The planned comparison is not corrected for other pairs." if has_plan else "")
        + dagger_note(marked),
    )
    return with_indirect(results, table)


def _verdict_cell(contrast: Contrast) -> str:
    p = contrast["p_verdict"]
    test = "" if p is None else f" ({p_value(p)}{'*' if is_significant(p) else ''})"
    return decimal(contrast["estimate"]) + test
