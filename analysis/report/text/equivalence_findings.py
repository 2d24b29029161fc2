"""Findings on which systems are equivalent to the human one."""

from collections.abc import Iterator, Sequence

from analysis.report.text.advice import Advice
from analysis.report.text.claims import (
    LABELS,
    RATINGS,
    Finding,
    Measure,
    contrasts_by,
    has_ties,
    is_shown,
    never_met,
    of_ranks,
)
from analysis.report.text.factor_findings import depends_on
from analysis.report.text.phrases import (
    criterion_in,
    join_words,
    on_criteria,
    outcomes_of,
    rating_margins,
)
from analysis.result_types import Claim, ClaimKind, Results
from analysis.stats.records import EquivalenceTest

MOST_COUNTS_GIVEN = 3  # the table of ties has the rest


def on_equivalence(results: Results) -> Iterator[Finding]:
    tests, human = results["equivalence"], results["human"] or ""
    margin = tests["margin"]
    between = f"from {0.5 - margin:.0%} to {0.5 + margin:.0%}"
    chances = f"a chance of beating it {between}"
    if has_ties(results, *tests["choices"]):
        chances = f"a share of wins {between}, where a tie counts half"
    senses: dict[ClaimKind, tuple[Measure, str, dict[str, list[EquivalenceTest]]]] = {
        "equivalent_label": (
            LABELS,
            f"every share within {100 * margin:g} percentage points",
            tests["labels"],
        ),
        "equivalent_choice": (of_ranks(results), chances, tests["choices"]),
        "equivalent_rating": (RATINGS, f"within {rating_margins(results)}", tests["ratings"]),
    }
    not_shown = []
    for kind, (measure, meaning, by_criterion) in senses.items():
        sense = f"in {measure.noun} ({meaning})"
        claims = [
            Claim(kind=kind, criterion=criterion, subject=test["system"], against=human)
            for criterion, family in by_criterion.items()
            for test in family
            if test["equivalent"]
        ]
        if claims:
            sentence = f"Equivalent to {human} {sense}: {on_criteria(results, claims)}."
            if kind == "equivalent_choice":
                sentence += _mostly_ties(results, claims)
            sentence += _smaller_differences(results, measure, claims)
            yield Finding(sentence + _limits_of_equivalence(results, claims), claims)
        elif any(by_criterion.values()):
            not_shown.append(sense)
    if not_shown:
        yield Finding(
            f"No system is shown to be equivalent to {human} {' or '.join(not_shown)}.", []
        )


def _mostly_ties(results: Results, claims: Sequence[Claim]) -> str:
    """The counts of the pairs whose share comes from ties more than from wins and losses."""
    sentences = []
    for claim in claims:
        criterion, system, human = claim["criterion"], claim["subject"], claim["against"]
        for met in results["ties"][criterion]:
            decided = met["wins"] + met["losses"]
            if {met["a"], met["b"]} == {system, human} and met["ties"] > decided:
                counts = outcomes_of(results, criterion, system, human)
                sentences.append(f" On {criterion_in(results, criterion)}, {system} had {counts}.")
    if sentences[MOST_COUNTS_GIVEN:]:
        return f" Most trials of several such pairs were ties{Advice.SEE_TIES}."
    return "".join(sentences)


def _smaller_differences(results: Results, measure: Measure, claims: Sequence[Claim]) -> str:
    contrasts = contrasts_by(measure, results)
    differing = [
        claim
        for claim in claims
        if any(
            {each["a"], each["b"]} == {claim["subject"], claim["against"]}
            and is_shown(results, each)
            for each in contrasts[claim["criterion"]]
        )
    ]
    if not differing:
        return " That does not rule out a smaller difference."
    return f" The difference found for {on_criteria(results, differing)} lies within this margin."


def _limits_of_equivalence(results: Results, claims: Sequence[Claim]) -> str:
    """Also marks the claims that are indirect."""
    unmet = [x for x in claims if never_met(results, {"a": x["subject"], "b": x["against"]})]
    for claim in unmet:
        claim["indirect"] = True
    limits = "".join(dict.fromkeys(depends_on(results, claim["criterion"]) for claim in claims))
    if systems := dict.fromkeys(claim["subject"] for claim in unmet):
        limits += f" It is indirect for {join_words(systems)}, which never met {results['human']}."
    return limits
