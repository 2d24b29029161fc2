"""Findings on groups of listeners. Each rests on a test of the difference between two groups."""

from collections.abc import Iterator

from analysis.report.text.claims import Finding
from analysis.report.text.phrases import criterion_in, listing, split_title
from analysis.result_types import Claim, Results
from analysis.stats.multiplicity import is_significant
from analysis.stats.records import GroupComparison

MORE = {
    "wins": "{system} won more often",
    "rating": "{system} got higher ratings",
    "relative_rating": "{system} was rated higher, relative to the other systems,",
    "label": '{system} was labelled "{label}" more often',
    "accuracy": "accuracy was higher",
}


def group_findings(results: Results) -> Iterator[Finding]:
    not_shown = []
    for column, split in results["splits"].items():
        clauses: dict[str, list[str]] = {}
        claims = []
        for comparison in split["comparisons"]:
            for clause, claim in _differences(comparison):
                clauses.setdefault(comparison["criterion"], []).append(clause)
                claims.append(claim)
        if claims:
            parts = (f"On {criterion_in(results, x)}, {'; '.join(y)}." for x, y in clauses.items())
            yield Finding(f"The groups by {split_title(column)} differ. {' '.join(parts)}", claims)
        elif any(comparison["contrasts"] for comparison in split["comparisons"]):
            not_shown.append(f"by {split_title(column)}")
    if not_shown:
        yield Finding(f"No difference is shown between the groups {listing(not_shown, 'or')}.", [])


def _differences(comparison: GroupComparison) -> Iterator[tuple[str, Claim]]:
    system, label = comparison["system"] or "the clips", comparison["label"]
    more = MORE[comparison["measure"]].format(system=system, label=label)
    for each in comparison["contrasts"]:
        if is_significant(each["p_verdict"]):
            high, low = (each["a"], each["b"]) if each["estimate"] > 0 else (each["b"], each["a"])
            claim = Claim(
                kind="group", criterion=comparison["criterion"], subject=high, against=low
            )
            yield f'{more} in the group "{high}" than in "{low}"', claim
