"""Tables of groups of listeners."""

from analysis.report.tables.report_table import (
    VERDICT,
    Column,
    ReportTable,
    Rows,
    decimal,
    interval,
    p_value,
    picked,
    whole,
)
from analysis.report.text.phrases import split_title
from analysis.result_types import Results
from analysis.stats.multiplicity import SMALLEST_GROUP_TESTED
from analysis.stats.records import GroupComparison

MEASURE_TITLES = {
    "wins": "Share of wins",
    "rating": "Mean rating",
    "relative_rating": "Rating above the others",
    "label": 'Share of "{label}"',
    "accuracy": "Accuracy",
}
ALL = "All"


def measure_title(comparison: GroupComparison) -> str:
    return MEASURE_TITLES[comparison["measure"]].format(label=comparison["label"])


def group_means(results: Results) -> ReportTable:
    cells: dict[tuple[str, str, str, str, int], dict[str | None, float]] = {}
    for column, split in results["splits"].items():
        for each in split["comparisons"]:
            for group, mean in each["means"].items():
                row = (split_title(column), measure_title(each), group, split["groups"][group])
                cells.setdefault((each["criterion"], *row), {})[each["system"]] = mean["estimate"]
    used = {system for values in cells.values() for system in values}
    systems = [system for system in (None, *results["systems"]) if system in used]
    sections: dict[str, Rows] = {}
    for (criterion, *start), values in cells.items():
        rows = sections.setdefault(results["criteria"][criterion], [])
        rows.append([*start, *map(values.get, systems)])
    return ReportTable(
        "groups",
        "Results by group",
        [
            *(Column("By"), Column("Measure"), Column("Group"), Column("n", whole)),
            *(Column(system or ALL, decimal) for system in systems),
        ],
        sections,
        "n counts participants. Only a test of their difference says that two groups differ.",
    )


def group_differences(results: Results) -> ReportTable:
    sections: dict[str, Rows] = {}
    keys = ("a", "b", "estimate", "low", "high", "p", "p_verdict")
    for column, split in results["splits"].items():
        for each in split["comparisons"]:
            start = [split_title(column), measure_title(each), each["system"] or ALL]
            rows = sections.setdefault(results["criteria"][each["criterion"]], [])
            rows += [[*start, *picked(contrast, *keys)] for contrast in each["contrasts"]]
    return ReportTable(
        "group_differences",
        "Differences between groups",
        [
            *map(Column, ("By", "Measure", "System", "Group A", "Group B")),
            *(Column("A - B", decimal), *interval(), Column("p", p_value), VERDICT),
        ],
        sections,
        "The verdict's p is corrected over this whole table. "
        f"A group of fewer than {SMALLEST_GROUP_TESTED} is not tested.",
    )
