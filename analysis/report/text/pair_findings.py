"""Findings on pairs of systems: which the choices and the ratings separate, and which not."""

import math
from collections.abc import Iterator, Sequence

from analysis.report.text.claims import (
    CHOICES,
    FEW_SONGS,
    RATINGS,
    Evidence,
    Finding,
    contrasts_by,
    lead_in,
    main_first,
)
from analysis.report.text.phrases import counted, listing
from analysis.result_types import Claim, ClaimKind, Results
from analysis.stats.multiplicity import is_significant
from analysis.stats.records import Contrast


def planned_contrast(results: Results) -> tuple[Evidence, Contrast] | None:
    if (planned := results["stopping_test"]) is None:
        return None
    measure = CHOICES if planned["criterion"] in results["bradley_terry"] else RATINGS
    for contrast in contrasts_by(measure, results).get(planned["criterion"], []):
        if {contrast["a"], contrast["b"]} == {planned["a"], planned["b"]}:
            return measure, contrast
    return None


def planned_verdict(results: Results) -> Iterator[Finding]:
    if (planned := results["stopping_test"]) and (found := planned_contrast(results)):
        (measure, contrast), criterion = found, planned["criterion"]
        verdict, claims = _one_pair(results, measure, criterion, contrast, "planned")
        yield Finding(
            f"Planned comparison ({results['criteria'][criterion]}), uncorrected and for a number "
            f"of participants fixed in advance: {verdict}",
            claims,
        )


def pair_verdicts(results: Results) -> Iterator[Finding]:
    planned = planned_contrast(results)
    families = {measure: contrasts_by(measure, results) for measure in (CHOICES, RATINGS)}
    for criterion in main_first(results):
        label = results["criteria"][criterion]
        for measure, contrasts in families.items():
            tested = contrasts.get(criterion, [])
            rest = [each for each in tested if not planned or each is not planned[1]]
            if not rest:
                continue
            if len(tested) == 1:
                verdict, claims = _one_pair(results, measure, criterion, rest[0], measure.kind)
            else:
                verdict, claims = _many_pairs(measure, criterion, rest)
            if here := _for_these_melodies(results, measure, criterion, rest):
                verdict += f" For these melodies only, {_leads(measure, here)}."
            aside = ", apart from the planned pair" if len(rest) < len(tested) else ""
            yield Finding(f"{label}{aside}: {verdict}", claims + here)
        if all(criterion in family for family in families.values()):
            yield from _disagreements(label, criterion, *(f[criterion] for f in families.values()))


def _one_pair(
    results: Results, measure: Evidence, criterion: str, contrast: Contrast, kind: ClaimKind
) -> tuple[str, list[Claim]]:
    claim = lead_in(contrast, kind, criterion)
    size = _size(measure, contrast, claim["subject"])
    if measure is CHOICES:
        size += _ties(results, criterion, claim)
    if is_significant(contrast["p_verdict"]):
        return f"{_leads(measure, [claim])}. {size}", [claim]
    verdict = f"the {measure.noun} do not separate {contrast['a']} and {contrast['b']}"
    if is_significant(contrast["p"]):
        verdict += " once the other tests are allowed for"
    return f"{verdict}. {size}", []


def _size(measure: Evidence, contrast: Contrast, ahead: str) -> str:
    def shown(lead: float) -> str:
        return f"{(1 + math.tanh(lead / 2)) / 2:.0%}" if measure is CHOICES else f"{lead:z.2f}"

    sign, interval = 1 if contrast["a"] == ahead else -1, ""
    if contrast["low"] is not None and contrast["high"] is not None:
        low, high = sorted([sign * contrast["low"], sign * contrast["high"]])
        interval = f" (95% interval {shown(low)} to {shown(high)})"
    size = shown(abs(contrast["estimate"]))
    if measure is CHOICES:
        return f"The modelled chance that {ahead} wins is {size}{interval}."
    return f"The mean difference in favour of {ahead} is {size} points{interval}."


def _ties(results: Results, criterion: str, claim: Claim) -> str:
    for met in results["ties"][criterion]:
        if met["ties"] and {met["a"], met["b"]} == {claim["subject"], claim["against"]}:
            wins, losses = met["wins"], met["losses"]
            if met["a"] != claim["subject"]:
                wins, losses = losses, wins
            counts = [counted(wins, "win"), counted(met["ties"], "tie")]
            return f" It had {listing([*counts, counted(losses, 'loss', 'losses')])}."
    return ""


def _many_pairs(
    measure: Evidence, criterion: str, contrasts: Sequence[Contrast]
) -> tuple[str, list[Claim]]:
    shown = [each for each in contrasts if is_significant(each["p_verdict"])]
    if not shown:
        return f"the {measure.noun} separate no pair of systems.", []
    shown.sort(key=lambda each: -abs(each["estimate"]))
    claims = [lead_in(each, measure.kind, criterion) for each in shown]
    verdict = f"{_leads(measure, claims)}."
    if others := len(contrasts) - len(shown):
        pairs = "pair" if others == 1 else f"{others} pairs"
        verdict += f" The {measure.noun} do not separate the other {pairs}."
    return verdict, claims


def _leads(measure: Evidence, claims: Sequence[Claim]) -> str:
    """Such as 'x was preferred to y and z; y to z', from the system that leads most others."""
    behind: dict[str, list[str]] = {}
    for claim in claims:
        behind.setdefault(claim["subject"], []).append(claim["against"])
    # Systems that lead the same others share a clause.
    leaders: dict[frozenset[str], list[str]] = {}
    for subject in sorted(behind, key=lambda subject: -len(behind[subject])):
        leaders.setdefault(frozenset(behind[subject]), []).append(subject)
    clauses: list[str] = []
    for subjects in leaders.values():
        verb = "" if clauses else f"{'was' if len(subjects) == 1 else 'were'} {measure.verb} "
        others = listing(behind[subjects[0]])
        clauses.append(f"{listing(subjects)} {verb}{measure.preposition} {others}")
    return "; ".join(clauses)


def _for_these_melodies(
    results: Results, measure: Evidence, criterion: str, contrasts: Sequence[Contrast]
) -> list[Claim]:
    if (results["balance"]["songs"] or FEW_SONGS) >= FEW_SONGS:
        return []
    return [
        lead_in(each, measure.kind_for_these_melodies, criterion)
        for each in contrasts
        if is_significant(each["p_verdict_these_melodies"])
        and not is_significant(each["p_verdict"])
    ]


def _disagreements(
    label: str, criterion: str, choices: Sequence[Contrast], ratings: Sequence[Contrast]
) -> Iterator[Finding]:
    """Pairs that one measure separates while the other points the opposite way."""
    rated = {(each["a"], each["b"]): each for each in ratings}
    clauses, claims = [], []
    for choice in choices:
        rating = rated.get((choice["a"], choice["b"]))
        if rating is None or choice["estimate"] * rating["estimate"] > -1e-9:
            continue
        claim = lead_in(choice, "disagreement", criterion)
        chosen, other = claim["subject"], claim["against"]
        by_choice, by_rating = (is_significant(each["p_verdict"]) for each in (choice, rating))
        if by_choice and by_rating:
            clauses.append(f"{chosen} was preferred to {other}, yet rated below it")
            claims.append(claim)
        elif by_choice:
            clauses.append(f"the ratings lean to {other} over {chosen}, though not significantly")
        elif by_rating:
            clauses.append(f"the choices lean to {chosen} over {other}, though not significantly")
    if clauses:
        verb = "disagree" if claims else "may disagree"
        yield Finding(f"{label}: choices and ratings {verb}: {'; '.join(clauses)}.", claims)
