"""Each verdict on two systems, with the size of their difference and its interval."""

from collections.abc import Sequence

from analysis.report.tables.report_table import (
    PAIR,
    VERDICT,
    Column,
    ReportTable,
    Rows,
    decimal,
    interval,
    percent,
    values_at,
    with_indirect,
)
from analysis.report.text.claims import (
    LABELS,
    RATINGS,
    Family,
    Measure,
    families,
    is_shown_only_here,
    of_ranks,
)
from analysis.report.text.limits import dagger_note, limits_of_pair
from analysis.report.text.standing import has_a_result, primary_families
from analysis.result_types import Results
from analysis.stats.multiplicity import is_significant
from analysis.stats.records import Contrast

WITH_INTERVAL = "estimate", "low", "high"


def result(results: Results) -> ReportTable:
    primary = primary_families(results)
    measure = primary[0].measure if primary else RATINGS
    title = "The pairs that the result rests on" if has_a_result(results) else "Exploratory pairs"
    return _effects(results, "result", title, measure, primary)


def choice_effects(results: Results) -> ReportTable:
    return _on_all_criteria(results, "choice_effects", of_ranks(results))


def rating_effects(results: Results) -> ReportTable:
    return _on_all_criteria(results, "rating_effects", RATINGS)


def label_effects(results: Results) -> ReportTable:
    return _on_all_criteria(results, "label_effects", LABELS)


def _on_all_criteria(results: Results, name: str, measure: Measure) -> ReportTable:
    own = [family for family in families(results) if family.measure is measure]
    return _effects(results, name, f"Effect sizes of the {measure.noun}", measure, own)


def _effects(
    results: Results, name: str, title: str, measure: Measure, shown: Sequence[Family]
) -> ReportTable:
    if measure is RATINGS:
        sizes = [Column("Points", decimal), *interval()]
        sizes += [Column("d", decimal), Column("d low", decimal), Column("d high", decimal)]
        note = "A minus B, in points and as Cohen's d: in standard deviations of single ratings."
    elif measure is LABELS:
        sizes = [Column("Difference", percent), *interval(percent)]
        note = "A's share of the label minus B's."
    else:
        sizes = [Column("A wins", percent), *interval(percent)]
        note = "The chance that A beats B, where a tie counts half."
    sections: dict[str, Rows] = {
        family.title(results): [_row(results, family, each) for each in family.contrasts]
        for family in shown
    }
    columns = [*PAIR, *sizes, VERDICT, Column("Separated")]
    note += " The p is corrected for many tests, and the 95% intervals are not."
    marked = [x for one in shown for y in one.contrasts for x in limits_of_pair(results, one, y)]
    note += dagger_note(marked)
    return with_indirect(results, ReportTable(name, title, columns, sections, note))


def _row(results: Results, family: Family, contrast: Contrast) -> list[object]:
    points = values_at(contrast, *WITH_INTERVAL) if family.measure is RATINGS else []
    size, p = values_at(contrast.get("effect_size"), *WITH_INTERVAL), contrast["p_verdict"]
    verdict = "yes" if is_significant(p) else "no"
    if is_shown_only_here(results, contrast):
        verdict = "on these melodies"
    if limits_of_pair(results, family, contrast):
        verdict += " \N{DAGGER}"
    return [contrast["a"], contrast["b"], *points, *size, p, verdict]
