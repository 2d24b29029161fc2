"""The tests on which the findings rest, with all criteria side by side."""

from analysis.report.tables.report_table import (
    PAIR,
    Column,
    ReportTable,
    as_given,
    decimal,
    p_value,
)
from analysis.report.text.claims import CHOICES, RATINGS, Evidence, contrasts_by, main_first
from analysis.report.text.pair_findings import planned_contrast
from analysis.result_types import Results
from analysis.stats.multiplicity import is_significant
from analysis.stats.records import Contrast


def choice_verdicts(results: Results) -> ReportTable:
    return _table(results, CHOICES, "choice_verdicts", "log odds")


def rating_verdicts(results: Results) -> ReportTable:
    return _table(results, RATINGS, "rating_verdicts", "rating points")


def _table(results: Results, measure: Evidence, name: str, unit: str) -> ReportTable:
    families, planned = contrasts_by(measure, results), planned_contrast(results)
    criteria = [criterion for criterion in main_first(results) if criterion in families]
    cells: dict[tuple[str, str], dict[str, str]] = {}
    for criterion in criteria:
        for each in families[criterion]:
            cells.setdefault((each["a"], each["b"]), {})[criterion] = _cell(each)
    return ReportTable(
        name,
        f"The tests behind the findings on {measure.noun}",
        [*PAIR, *(Column(results["criteria"][criterion], as_given) for criterion in criteria)],
        {"": [[*pair, *map(row.get, criteria)] for pair, row in cells.items()]},
        f"A minus B in {unit}, with its corrected p in brackets. * The pair is separated."
        + (" The planned comparison is uncorrected." if planned and planned[0] is measure else ""),
    )


def _cell(contrast: Contrast) -> str:
    p = contrast["p_verdict"]
    test = "" if p is None else f" ({p_value(p)}{'*' if is_significant(p) else ''})"
    return decimal(contrast["estimate"]) + test
