"""The tests on which the findings rest, with all criteria side by side."""

from analysis.report.tables.report_table import (
    PAIR,
    Column,
    ReportTable,
    as_given,
    decimal,
    p_value,
)
from analysis.report.text.claims import (
    LABELS,
    RATINGS,
    Evidence,
    families,
    of_ranks,
    planned_contrasts,
)
from analysis.result_types import Results
from analysis.stats.multiplicity import is_significant
from analysis.stats.records import Contrast


def choice_verdicts(results: Results) -> ReportTable:
    return _table(results, of_ranks(results), "choice_verdicts", "log odds")


def rating_verdicts(results: Results) -> ReportTable:
    return _table(results, RATINGS, "rating_verdicts", "rating points")


def label_verdicts(results: Results) -> ReportTable:
    return _table(results, LABELS, "label_verdicts", "the share of a label")


def _table(results: Results, measure: Evidence, name: str, unit: str) -> ReportTable:
    own = [family for family in families(results) if family.measure is measure]
    cells: dict[tuple[str, str], dict[int, str]] = {}
    for column, family in enumerate(own):
        for each in family.contrasts:
            cells.setdefault((each["a"], each["b"]), {})[column] = _cell(each)
    has_plan = any(family.measure is measure for family, _ in planned_contrasts(results))
    return ReportTable(
        name,
        f"The tests behind the findings on {measure.noun}",
        [*PAIR, *(Column(family.title(results), as_given) for family in own)],
        {"": [[*pair, *map(row.get, range(len(own)))] for pair, row in cells.items()]},
        f"A minus B in {unit}, with its corrected p in brackets. * The pair is separated."
        + (" The planned comparison is not corrected for other pairs." if has_plan else ""),
    )


def _cell(contrast: Contrast) -> str:
    p = contrast["p_verdict"]
    test = "" if p is None else f" ({p_value(p)}{'*' if is_significant(p) else ''})"
    return decimal(contrast["estimate"]) + test
