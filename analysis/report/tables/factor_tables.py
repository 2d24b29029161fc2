"""Tables of the results at each level of a factor, and of those who did optional trials."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from analysis.report.tables.group_tables import ALL, measure_title
from analysis.report.tables.report_table import (
    PAIR,
    UNITS,
    VERDICT,
    Column,
    ReportTable,
    Rows,
    decimal,
    interval,
    p_value,
    values_at,
    whole,
    with_indirect,
)
from analysis.report.text.claims import (
    LABELS,
    RATINGS,
    answers_of,
    contrasts_by,
    main_first,
    of_ranks,
)
from analysis.report.text.design_limits import squeeze_note
from analysis.report.text.factor_findings import trait_title
from analysis.report.text.phrases import labels_shown
from analysis.result_types import FactorResults, Level, Results
from analysis.stats.multiplicity import SMALLEST_GROUP_TESTED

TEST_KEYS = ("estimate", "low", "high", "p", "p_verdict", "p_verdict_these_melodies")
TEST_COLUMNS = [*interval(), Column("p", p_value), VERDICT, Column("These melodies", p_value)]

STRENGTH, MEAN_RATING = "Strength", "Mean rating"


class ByLevel(NamedTuple):
    """One quantity of each system, as `{level: {system: {estimate, low, high}}}`."""

    factor: str
    criterion: str
    measure: str
    estimates: dict[str, Mapping[str, Mapping[str, Any]]]


def by_level(results: Results) -> Iterator[ByLevel]:
    """The main criterion's first."""
    for criterion in main_first(results):
        for name, factor in _factors(results):
            measures: dict[str, dict[str, Mapping[str, Mapping[str, Any]]]] = {}
            for level, found in factor["levels"].items():
                for measure, estimates in _estimates(found, criterion):
                    measures.setdefault(measure, {})[level] = estimates
            yield from (ByLevel(name, criterion, *each) for each in measures.items())


def _estimates(level: Level, criterion: str) -> Iterator[tuple[str, Mapping[str, Any]]]:
    if shares := level["labels"].get(criterion):
        for label in labels_shown(next(iter(shares.values()))):
            yield f'Share of "{label}"', {system: row[label] for system, row in shares.items()}
    if (model := level["bradley_terry"].get(criterion)) and not model["from_ratings"]:
        yield STRENGTH, model["strength_intervals"]
    if means := level["rating_means"].get(criterion):
        yield MEAN_RATING, {x: {**each, "estimate": each["mean"]} for x, each in means.items()}


def _factors(results: Results) -> list[tuple[str, FactorResults]]:
    return list(results.get("factors", {}).items())


def _section(sections: dict[str, Rows], results: Results, criterion: str) -> Rows:
    return sections.setdefault(results["criteria"][criterion], [])


def levels(results: Results) -> ReportTable:
    sections: dict[str, Rows] = {}
    for name, criterion, measure, estimates in by_level(results):
        for level, by_system in estimates.items():
            sizes = values_at(results["factors"][name]["levels"][level], "trials", "songs")
            values = (values_at(by_system.get(x), "estimate")[0] for x in results["systems"])
            _section(sections, results, criterion).append([name, measure, level, *sizes, *values])
    return ReportTable(
        "levels",
        "Results by level",
        [
            *map(Column, ("Factor", "Measure", "Level")),
            *(Column("Trials", whole), Column("Songs", whole)),
            *(Column(system, decimal) for system in results["systems"]),
        ],
        sections,
        "Only a test of their difference says that two levels differ."
        + " Strengths average zero at each level." * bool(results["design"]["ranked"]),
    )


def dependence(results: Results) -> ReportTable:
    sections: dict[str, Rows] = {}
    for name, factor in _factors(results):
        for test in factor["dependence"]:
            _section(sections, results, test["criterion"]).extend(
                [
                    x["a"],
                    x["b"],
                    name,
                    answers_of(results, test),
                    *x["levels"],
                    *values_at(x, *TEST_KEYS),
                ]
                for x in test["contrasts"]
            )
    table = ReportTable(
        "level_dependence",
        "Do the systems' differences depend on the level?",
        [
            *(*PAIR, *map(Column, ("Factor", "Answers", "Level X", "Level Y"))),
            *(Column("Change", decimal), *TEST_COLUMNS),
        ],
        sections,
        f"The change is A minus B at level X, less the same at level Y. {UNITS} The verdict's p "
        "is corrected over this whole table; the last p is that for the melodies that were heard."
        + squeeze_note(test for _, factor in _factors(results) for test in factor["dependence"]),
    )
    return with_indirect(results, table)


def own_differences(results: Results) -> ReportTable:
    sections: dict[str, Rows] = {}
    for name, factor in _factors(results):
        for each in factor["own_differences"]:
            start = [each["system"], name, answers_of(results, each), each["a"], each["b"]]
            _section(sections, results, each["criterion"]).append(
                start + values_at(each, *TEST_KEYS)
            )
    return ReportTable(
        "level_differences",
        "Each system's own difference between levels",
        [
            *map(Column, ("System", "Factor", "Answers", "Level X", "Level Y")),
            *(Column("X - Y", decimal), *TEST_COLUMNS),
        ],
        sections,
        "The verdict's p is corrected over this whole table; the last p is that for the melodies "
        "that were heard.",
    )


def pairs_by_level(results: Results) -> ReportTable:
    sections: dict[str, Rows] = {}
    for name, factor in _factors(results):
        for level, found in factor["levels"].items():
            for measure in (LABELS, of_ranks(results), RATINGS):
                for criterion, contrasts in contrasts_by(measure, found).items():
                    for each in contrasts:
                        answers = measure.answers(str(each.get("label", "")))
                        start = [each["a"], each["b"], name, answers, level]
                        _section(sections, results, criterion).append(
                            start + values_at(each, *TEST_KEYS)
                        )
    table = ReportTable(
        "pairs_by_level",
        "The systems' differences at each level",
        [
            *(*PAIR, *map(Column, ("Factor", "Answers", "Level"))),
            *(Column("A - B", decimal), *TEST_COLUMNS),
        ],
        sections,
        f"{UNITS} The verdict's p is corrected over this whole table. A pair that is separated "
        "at one level and not at another is no sign that the levels differ.",
    )
    return with_indirect(results, table)


def went_on(results: Results) -> ReportTable:
    rows: Rows = []
    if found := results.get("optional_trials"):
        for each in found["comparisons"]:
            what = f"{results['criteria'][each['criterion']]}: {measure_title(each).lower()}"
            means = [values_at(each["means"].get(x), "estimate")[0] for x in found["groups"]]
            test = values_at(next(iter(each["contrasts"]), None), "p", "p_verdict")
            rows.append([what, each["system"] or ALL, *means, *test])
        rows += [
            [f"Trait: {trait_title(x)}", "", *values_at(x, "went_on", "stopped", "p", "p_verdict")]
            for x in found["traits"]
        ]
    return ReportTable(
        "optional_trials",
        "Those who went on to optional trials, and those who stopped",
        [
            *(Column("Measure"), Column("System")),
            *(Column("Went on", decimal), Column("Stopped", decimal)),
            *(Column("p", p_value), VERDICT),
        ],
        {"": rows},
        "Answers are those of the required trials. A trait is a mean, or the share who gave that "
        "answer. The verdict's p is corrected over the answers, and separately over the traits. "
        f"A group of fewer than {SMALLEST_GROUP_TESTED} is not tested.",
    )
