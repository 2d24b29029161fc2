"""Findings that a system is as good as the human one."""

from collections.abc import Iterator

from analysis.report.text.claims import Finding, of_ranks
from analysis.report.text.phrases import criterion_in, listing, on_criteria
from analysis.result_types import Claim, ClaimKind, Results
from analysis.stats.records import EquivalenceTest


def rating_margins(results: Results) -> str:
    margins = results["equivalence"]["rating_margins"]
    if len(set(margins.values())) < 2:
        return f"{results['equivalence']['rating_margin']:g} points"
    return listing(
        f"{margin:g} points on {criterion_in(results, name)}" for name, margin in margins.items()
    )


def equivalence_findings(results: Results) -> Iterator[Finding]:
    tests, human = results["equivalence"], results["human"] or ""
    margin = tests["margin"]
    chances = f"a chance of beating it from {0.5 - margin:.0%} to {0.5 + margin:.0%}"
    senses: dict[ClaimKind, tuple[str, dict[str, list[EquivalenceTest]]]] = {
        "equivalent_label": (
            f"in labels (every share within {100 * margin:g} percentage points)",
            tests["labels"],
        ),
        "equivalent_choice": (f"in {of_ranks(results).noun} ({chances})", tests["choices"]),
        "equivalent_rating": (f"in ratings (within {rating_margins(results)})", tests["ratings"]),
    }
    not_shown = []
    for kind, (sense, families) in senses.items():
        claims = [
            Claim(kind=kind, criterion=criterion, subject=test["system"], against=human)
            for criterion, family in families.items()
            for test in family
            if test["equivalent"]
        ]
        if claims:
            sentence = f"Equivalent to {human} {sense}: {on_criteria(results, claims)}."
            yield Finding(f"{sentence} That does not rule out a smaller difference.", claims)
        elif any(families.values()):
            not_shown.append(sense)
    if not_shown:
        yield Finding(
            f"No system is shown to be equivalent to {human} {' or '.join(not_shown)}.", []
        )
