"""Tables of studies that were joined: whether they agree, and what each shows by itself."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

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
)
from analysis.report.text.claims import LABELS, RATINGS, Family, answers_of, contrasts_by, families
from analysis.report.text.joined_studies import least_alike
from analysis.result_types import Results, StudyChange
from analysis.stats.records import Contrast

JOINED = "(joined)"


def agreement(results: Results) -> ReportTable:
    note = "For each kind of answer, the pair of shared systems with the least p."
    return _changes(results, least_alike(results), "study_agreement", "Do the studies agree?", note)


def all_changes(results: Results) -> ReportTable:
    changes = results["by_study"]["changes"] if "by_study" in results else []
    title = "The studies' agreement on each pair"
    return _changes(results, changes, "study_changes", title, "Every pair of shared systems.")


def _changes(
    results: Results, changes: Iterable[StudyChange], name: str, title: str, note: str
) -> ReportTable:
    rows: Rows = [
        [
            f"{results['criteria'][each['criterion']]}: {answers_of(results, each)}",
            *(each["a"], each["b"], *each["studies"], *each["leads"]),
            *values_at(each, "estimate", "low", "high", "p", "p_verdict"),
        ]
        for each in changes
    ]
    leads = [Column("In X", decimal), Column("In Y", decimal), Column("Gap", decimal)]
    return ReportTable(
        name,
        title,
        [
            *(Column("Answers"), *PAIR, Column("Study X"), Column("Study Y")),
            *(*leads, *interval(), Column("p", p_value), VERDICT),
        ],
        {"": rows},
        f"{note} The values are A minus B in each study. {UNITS} The verdict's p is corrected "
        "over all pairs and criteria.",
    )


def in_each_study(results: Results) -> Iterator[tuple[Family, Mapping[str, Sequence[Contrast]]]]:
    """Each family of the findings, with its contrasts in each study and then in all together."""
    if "by_study" not in results:
        return
    for family in families(results):
        own = {
            slug: [
                each
                for each in contrasts_by(family.measure, study).get(family.criterion, [])
                if each.get("label", "") == family.label
            ]
            for slug, study in results["by_study"]["studies"].items()
        }
        yield family, own | {JOINED: family.contrasts}


def unit_of(family: Family) -> str:
    return {RATINGS: "points", LABELS: "share"}.get(family.measure, "log odds")


def pairs_by_study(results: Results) -> ReportTable:
    sections: dict[str, Rows] = {}
    place = results["systems"].index
    for family, studies in in_each_study(results):
        found = [(each, slug) for slug, contrasts in studies.items() for each in contrasts]
        found.sort(key=lambda pair: (place(pair[0]["a"]), place(pair[0]["b"])))
        sections[f"{family.title(results)}: {family.measure.noun}"] = [
            [each["a"], each["b"], slug, *values_at(each, "estimate", "low", "high", "p")]
            for each, slug in found
        ]
    return ReportTable(
        "pairs_by_study",
        "The systems' differences in each study",
        [*PAIR, Column("Study"), Column("A - B", decimal), *interval(), Column("p", p_value)],
        sections,
        f"{UNITS} No p is corrected here. A pair that is separated in one study and not in "
        "another is no sign that the studies disagree.",
    )
