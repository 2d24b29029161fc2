"""Findings on pairs of systems: which the answers separate, and which not."""

import math
from collections.abc import Iterator, Sequence

from analysis.report.text.claims import (
    FEW_SONGS,
    LABELS,
    RATINGS,
    Family,
    Finding,
    families,
    is_planned,
    planned_contrasts,
)
from analysis.report.text.phrases import heading, listing, with_interval
from analysis.result_types import Claim, ClaimKind, Results
from analysis.stats.multiplicity import is_significant
from analysis.stats.records import Contrast, Estimate
from harmonizers.errors import counted


def planned_verdict(results: Results) -> Iterator[Finding]:
    planned = planned_contrasts(results)
    correction = "uncorrected" if len(planned) == 1 else "corrected only for its labels"
    for family, contrast in planned:
        verdict, claims = _one_pair(results, family, contrast, "planned")
        yield Finding(
            f"Planned comparison ({results['criteria'][family.criterion]}), {correction} and for "
            f"a number of participants fixed in advance: {verdict}",
            claims,
        )


def pair_verdicts(results: Results) -> Iterator[Finding]:
    ranked: dict[str, Family] = {}
    for family in families(results):
        label, tested = results["criteria"][family.criterion], family.contrasts
        if rest := [each for each in tested if not is_planned(results, family, each)]:
            if len(tested) == 1:
                verdict, claims = _one_pair(results, family, rest[0], family.measure.kind)
            else:
                verdict, claims = _many_pairs(family, rest)
            if here := _for_these_melodies(results, family, rest):
                verdict += f" For these melodies only, {_leads(family, here)}."
            aside = "apart from the planned pair" if len(rest) < len(tested) else ""
            yield Finding(f"{heading(label, aside)} {verdict}", claims + here)
        if family.measure.kind == "choice":
            ranked[family.criterion] = family
        elif family.measure is RATINGS and family.criterion in ranked:
            yield from _disagreements(label, ranked[family.criterion], family)


def _separate(family: Family, how: str) -> str:
    answers = f'shares of "{family.label}"' if family.label else family.measure.noun
    return f"{answers} {how}"


def _one_pair(
    results: Results, family: Family, contrast: Contrast, kind: ClaimKind
) -> tuple[str, list[Claim]]:
    claim = family.lead_in(contrast, kind)
    size = _size(results, family, contrast, claim["subject"])
    if is_significant(contrast["p_verdict"]):
        return f"{_leads(family, [claim])}. {size}", [claim]
    verdict = f"the {_separate(family, 'do not separate')} {contrast['a']} and {contrast['b']}"
    if is_significant(contrast["p"]):
        verdict += " once the other tests are allowed for"
    return f"{verdict}. {size}", []


def _size(results: Results, family: Family, contrast: Contrast, ahead: str) -> str:
    sign = 1 if contrast["a"] == ahead else -1
    if family.measure is RATINGS:
        return f"The mean difference in favour of {ahead} is {_points(contrast, sign)}."
    if family.measure is LABELS:
        size = with_interval(
            contrast, lambda lead: f"{100 * lead:z.0f}", " percentage points", sign
        )
        return f"The share is higher for {ahead} by {size}."
    size = with_interval(contrast, lambda lead: f"{(1 + math.tanh(lead / 2)) / 2:.0%}", "", sign)
    sentence, pair = f"The modelled chance that {ahead} wins is {size}.", _pair(contrast)
    for met in results["ties"][family.criterion]:
        if met["ties"] and (met["a"], met["b"]) == pair:
            wins, losses = (met["wins"], met["losses"])[::sign]
            counts = [counted(wins, "win"), counted(met["ties"], "tie")]
            sentence += f" It had {listing([*counts, counted(losses, 'loss', 'losses')])}."
    for graded in results["graded_preference"].get(family.criterion, []):
        if (graded["a"], graded["b"]) == pair:
            sentence += f" From -2 to 2, the mean preference for it is {_points(graded, sign)}."
    return sentence


def _points(estimate: Estimate, sign: int) -> str:
    return with_interval(estimate, "{:z.2f}".format, " points", sign)


def _pair(contrast: Contrast) -> tuple[str, str]:
    return contrast["a"], contrast["b"]


def _many_pairs(family: Family, contrasts: Sequence[Contrast]) -> tuple[str, list[Claim]]:
    shown = [each for each in contrasts if is_significant(each["p_verdict"])]
    if not shown:
        return f"the {_separate(family, 'separate no pair of systems')}.", []
    shown.sort(key=lambda each: -abs(each["estimate"]))
    claims = [family.lead_in(each, family.measure.kind) for each in shown]
    verdict = f"{_leads(family, claims)}."
    if others := len(contrasts) - len(shown):
        pairs = "pair" if others == 1 else f"{others} pairs"
        verdict += f" The {_separate(family, 'do not separate')} the other {pairs}."
    return verdict, claims


def _leads(family: Family, claims: Sequence[Claim]) -> str:
    """Such as 'x was preferred to y and z; y to z', from the system that leads most others."""
    behind: dict[str, list[str]] = {}
    for claim in claims:
        behind.setdefault(claim["subject"], []).append(claim["against"])
    # Systems that lead the same others share a clause.
    leaders: dict[frozenset[str], list[str]] = {}
    for subject in sorted(behind, key=lambda subject: -len(behind[subject])):
        leaders.setdefault(frozenset(behind[subject]), []).append(subject)
    clauses: list[str] = []
    done = family.measure.verb + (f' "{family.label}"' if family.label else "")
    for subjects in leaders.values():
        verb = "" if clauses else f"{'was' if len(subjects) == 1 else 'were'} {done} "
        others = listing(behind[subjects[0]])
        clauses.append(f"{listing(subjects)} {verb}{family.measure.preposition} {others}")
    return "; ".join(clauses)


def _for_these_melodies(
    results: Results, family: Family, contrasts: Sequence[Contrast]
) -> list[Claim]:
    if (results["balance"]["songs"] or FEW_SONGS) >= FEW_SONGS:
        return []
    return [
        family.lead_in(each, family.measure.kind_for_these_melodies)
        for each in contrasts
        if is_significant(each["p_verdict_these_melodies"])
        and not is_significant(each["p_verdict"])
    ]


def _disagreements(label: str, choices: Family, ratings: Family) -> Iterator[Finding]:
    """Pairs that one measure separates while the other points the opposite way."""
    rated, noun = {_pair(each): each for each in ratings.contrasts}, choices.measure.noun
    clauses, claims = [], []
    for choice in choices.contrasts:
        rating = rated.get(_pair(choice))
        if rating is None or choice["estimate"] * rating["estimate"] > -1e-9:
            continue
        claim = choices.lead_in(choice, "disagreement")
        chosen, other = claim["subject"], claim["against"]
        by_choice, by_rating = (is_significant(each["p_verdict"]) for each in (choice, rating))
        if by_choice and by_rating:
            clauses.append(f"{_leads(choices, [claim])}, yet rated below it")
            claims.append(claim)
        elif by_choice:
            clauses.append(f"the ratings lean to {other} over {chosen}, though not significantly")
        elif by_rating:
            clauses.append(f"the {noun} lean to {chosen} over {other}, though not significantly")
    if clauses:
        verb = "disagree" if claims else "may disagree"
        yield Finding(f"{heading(label)} {noun} and ratings {verb}: {'; '.join(clauses)}.", claims)
