"""Findings on whether it matters who answered: groups, those who went on, and the quick."""

from collections.abc import Iterator, Mapping, Sequence

from analysis.report.text.advice import Advice
from analysis.report.text.changed_verdicts import would_change
from analysis.report.text.claims import Finding, is_neutral
from analysis.report.text.design_limits import on_squeezed_gaps
from analysis.report.text.factor_findings import trait_title
from analysis.report.text.phrases import (
    DECIMAL,
    PERCENT,
    criterion_in,
    join_words,
    split_title,
)
from analysis.result_types import Claim, Results
from analysis.stats.multiplicity import is_significant
from analysis.stats.records import GroupComparison
from harmonizers.errors import counted, shell_word

MOST_NAMED = 10
GROUP_CLAUSES = {
    "wins": "{system} won more often",
    "rating": "{system} got higher ratings",
    "relative_rating": "{system} was rated higher, relative to the other systems,",
    "label": '{system} was labelled "{label}" more often',
    "accuracy": "accuracy was higher",
}


def on_groups(results: Results) -> Iterator[Finding]:
    not_shown = []
    for column, split in results["splits"].items():
        clauses: dict[str, list[str]] = {}
        claims = []
        for comparison in split["comparisons"]:
            for clause, claim in _group_differences(results, comparison):
                clauses.setdefault(comparison["criterion"], []).append(clause)
                claims.append(claim)
        if claims:
            parts = (f"On {criterion_in(results, x)}, {'; '.join(y)}." for x, y in clauses.items())
            sentence = f"The groups by {split_title(column)} differ. {' '.join(parts)}"
            yield Finding(" ".join([sentence, *_squeezed(split["comparisons"])]), claims)
        elif squeezed := _squeezed(split["comparisons"]):
            opening = (
                f"No difference in taste is shown between the groups by {split_title(column)}."
            )
            yield Finding(" ".join([opening, *squeezed]), [])
        elif any(comparison["contrasts"] for comparison in split["comparisons"]):
            not_shown.append(f"by {split_title(column)}")
    if not_shown:
        yield Finding(
            f"No difference is shown between the groups {join_words(not_shown, 'or')}.", []
        )


def _squeezed(comparisons: Sequence[GroupComparison]) -> list[str]:
    contrasts = [contrast for each in comparisons for contrast in each["contrasts"]]
    ends = [
        each["scale_end"]
        for each in contrasts
        if "scale_end" in each and not is_significant(each["p_verdict"])
    ]
    return [on_squeezed_gaps(ends, "the group")] if ends else []


def _group_differences(
    results: Results, comparison: GroupComparison
) -> Iterator[tuple[str, Claim]]:
    system, label = comparison["system"] or "the clips", comparison["label"]
    more = GROUP_CLAUSES[comparison["measure"]].format(system=system, label=label)
    if comparison["measure"] == "wins" and is_neutral(results, comparison["criterion"]):
        more = f"{system} was placed higher more often"
    for each in comparison["contrasts"]:
        if is_significant(each["p_verdict"]):
            high, low = (each["a"], each["b"]) if each["estimate"] > 0 else (each["b"], each["a"])
            claim = Claim(
                kind="group", criterion=comparison["criterion"], subject=high, against=low
            )
            if comparison["system"]:
                claim["system"] = comparison["system"]
            yield f'{more} in the group "{high}" than in "{low}"', claim


def on_optional_trials(results: Results) -> Iterator[Finding]:
    if not (found := results.get("optional_trials")):
        return
    went_on, stopped = found["groups"].values()
    if not went_on:
        yield Finding("Nobody who was analysed went on to the optional trials.", [])
        return
    parts = [
        f"Of {counted(went_on + stopped, 'participant')}, {went_on:,} went on, for "
        f"{counted(found['trials'], 'optional trial')} in all. Each participant weighs alike."
    ]
    claims: list[Claim] = []
    for comparison in found["comparisons"]:
        for clause, claim in _group_differences(results, comparison):
            criterion = criterion_in(results, claim["criterion"])
            parts.append(f"On {criterion} in the required trials, {clause}.")
            claims.append({**claim, "kind": "went_on"})
    for trait in found["traits"]:
        if is_significant(trait["p_verdict"]):
            shown = DECIMAL if trait["answer"] is None else PERCENT
            sizes = f"{shown(trait['went_on'])} against {shown(trait['stopped'])}"
            parts.append(f"They differ from those who stopped in {trait_title(trait)}: {sizes}.")
            more, less = sorted(found["groups"], reverse=trait["went_on"] > trait["stopped"])
            claims.append(
                Claim(kind="went_on", criterion=trait["column"], subject=more, against=less)
            )
    if not any(each["contrasts"] for each in found["comparisons"]):
        parts.append("Too few went on, or too few stopped, to compare the two.")
    elif not claims:
        parts.append(
            "They are not shown to differ from those who stopped, on the required trials"
            + (" or in their traits." if found["traits"] else ".")
        )
    yield Finding(" ".join([*parts, *_squeezed(found["comparisons"])]), claims)
    opening = "Leaving out the optional trials"
    yield from _changed_verdicts(results, "required_trials", opening)


def on_rule_1(results: Results) -> Iterator[Finding]:
    if not (quick := results["participants"]["too_quick"]):
        return
    opening = f"Keeping the {counted(quick, 'participant')} who took too little time"
    yield from _changed_verdicts(results, "without_rule_1", opening)


def on_those_who_left(results: Results) -> Iterator[Finding]:
    if not (left := results.get("left")):
        return
    count, analysed = left["participants"], results["participants"]["analysed"]
    if (full := left["full_visit"]) is None:
        verb = "is" if count == 1 else "are"
        fact = (
            f"{count:,} of {count + analysed:,} participants left before the end or had not yet "
            f"finished, and {verb} not analysed."
        )
        repeats = {"with_those_who_left": "Counting their answers too"}
    else:
        fact = (
            f"{count:,} of {analysed:,} participants answered fewer than the usual {full:,} "
            "trials, and may have left. The table does not say who finished, so they "
            "are analysed."
        )
        repeats = {
            "with_those_who_left": "Giving each participant the same weight",
            "full_visits": "Leaving the short visits out",
        }
    yield _with_repeats(results, fact, repeats)


def on_one_answer(results: Results) -> Iterator[Finding]:
    if not (found := results.get("one_answer")):
        return
    fact = f"{counted(found['participants'], 'participant')} gave one answer to everything"
    fact += f" ({join_words(found['answers'][:MOST_NAMED], 'or')})"
    if names := found["names"]:
        more = [f"{len(names) - MOST_NAMED} more"] if names[MOST_NAMED:] else []
        fact += f": {join_words(names[:MOST_NAMED] + more)}."
        advice = f" To leave one out, add --where {shell_word(f'participant!={names[0]}')}."
    else:
        fact += "."
        advice = Advice.EXCLUDE
    repeats = {"without_one_answer": "Leaving them out"}
    finding = _with_repeats(results, f"{fact} Their answers count.", repeats)
    yield finding._replace(sentence=finding.sentence + advice)


def _with_repeats(results: Results, fact: str, openings: Mapping[str, str]) -> Finding:
    """`openings` has, by subset, the subject of a sentence on the verdicts that it changes."""
    changes = (would_change(results, results["subsets"][x], words) for x, words in openings.items())
    return Finding(" ".join([fact, *filter(None, changes)]), [], "sample")


def _changed_verdicts(results: Results, subset: str, opening: str) -> Iterator[Finding]:
    if sentence := would_change(results, results["subsets"][subset], opening):
        yield Finding(sentence, [])
