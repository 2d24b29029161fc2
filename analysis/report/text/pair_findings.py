"""Findings on which pairs of systems differ."""

from collections.abc import Iterator, Sequence

from analysis.report.text.claims import (
    LABELS,
    RATINGS,
    Family,
    Finding,
    families,
    has_ties,
    is_planned,
    is_shown,
    is_shown_only_here,
    never_met,
    planned_contrasts,
)
from analysis.report.text.effect_sizes import extremes, standardised
from analysis.report.text.factor_findings import depends_on
from analysis.report.text.phrases import (
    chance_with_interval,
    heading,
    join_words,
    lead_in_points,
    lead_in_shares,
    outcomes_of,
)
from analysis.report.text.standing import of_the_plan, standing_of
from analysis.report.text.system_groups import MOST_PAIRS_NAMED, in_groups
from analysis.result_types import Claim, ClaimKind, Results
from analysis.stats.multiplicity import is_significant
from analysis.stats.records import (
    Contrast,
)
from harmonizers.errors import counted

NOT_FOR_OTHER_SONGS = "no difference is shown to hold for other songs."


def on_planned_pair(results: Results) -> Iterator[Finding]:
    planned = planned_contrasts(results)
    correction = "uncorrected" if len(planned) == 1 else "corrected only for its labels"
    for family, contrast in planned:
        verdict, claims = _one_pair(results, family, contrast, "planned")
        yield Finding(
            f"Planned comparison ({results['criteria'][family.criterion]}), {correction} and for "
            f"a number of participants fixed in advance: {verdict}"
            + depends_on(results, family.criterion, family),
            claims,
            of_the_plan(results),
        )


def on_pairs(results: Results) -> Iterator[Finding]:
    ranked: dict[str, Family] = {}
    for family in families(results):
        label, tested = results["criteria"][family.criterion], family.contrasts
        if rest := [each for each in tested if not is_planned(results, family, each)]:
            if len(tested) == 1:
                verdict, claims = _one_pair(results, family, rest[0], family.measure.kind)
            else:
                verdict, claims = _many_pairs(results, family, rest)
            verdict += depends_on(results, family.criterion, family)
            aside = "apart from the planned pair" if len(rest) < len(tested) else ""
            standing = standing_of(results, family.criterion, family.measure)
            yield Finding(f"{heading(label, aside)} {verdict}", claims, standing)
        if family.measure.kind == "choice":
            ranked[family.criterion] = family
        elif family.measure is RATINGS and family.criterion in ranked:
            yield from _disagreements(label, ranked[family.criterion], family)


def _separate(family: Family, how: str) -> str:
    return f"{family.measure.answers(family.label)} {how}"


def _one_pair(
    results: Results, family: Family, contrast: Contrast, kind: ClaimKind
) -> tuple[str, list[Claim]]:
    claim = family.claim_for(contrast, kind)
    size = _size(results, family, contrast, claim["subject"])
    if never_met(results, contrast) and not is_significant(contrast["p_verdict"]):
        size += " They never met, so this is indirect."
    if is_significant(contrast["p_verdict"]):
        return f"{_leads(family, [claim])}. {size}", [claim]
    # A planned pair has one test, which is for these melodies only if no other is possible.
    if is_shown_only_here(results, contrast) and (kind != "planned" or "one_song" in contrast):
        claims = [family.claim_for(contrast, family.measure.kind_for_these_melodies)]
        here = f"these melodies only, {_leads(family, claims)}."
        if "one_song" in contrast:
            return f"for {here} {size}", claims
        return f"{NOT_FOR_OTHER_SONGS} {size} For {here}", claims
    verdict = f"the {_separate(family, 'do not separate')} {contrast['a']} and {contrast['b']}"
    if "own_meetings" in contrast and not is_significant(contrast["own_meetings"]["p"]):
        verdict += " in their own meetings"
    elif is_significant(contrast["p"]):
        verdict += " once the other tests are allowed for"
    return f"{verdict}. {size}", []


def _size(results: Results, family: Family, contrast: Contrast, ahead: str) -> str:
    sign = 1 if contrast["a"] == ahead else -1
    if family.measure is RATINGS:
        size = f"{lead_in_points(contrast, sign)}.{standardised(contrast, sign)}"
        if family.is_neutral:
            return f"The mean is higher for {ahead} by {size}"
        return f"The mean difference in favour of {ahead} is {size}"
    if family.measure is LABELS:
        return f"The share is higher for {ahead} by {lead_in_shares(contrast, sign)}."
    outcomes = results["ties"][family.criterion]
    if not any(met["wins"] or met["losses"] for met in outcomes):
        ties = sum(met["ties"] for met in outcomes)
        return f"Every comparison was a tie (n = {ties:,}), so neither won more often."
    size = chance_with_interval(contrast, sign)
    sentence, pair = f"The modelled chance that {ahead} wins is {size}.", _pair(contrast)
    is_tied = any(met["ties"] for met in outcomes if (met["a"], met["b"]) == pair)
    if has_ties(results, family.criterion):
        sentence = f"With a tie as half a win, the modelled share of wins of {ahead} is {size}."
    if is_tied or "own_meetings" in contrast or "seldom_met" in contrast:
        sentence += f" It had {outcomes_of(results, family.criterion, *pair[::sign])}."
    for graded in results["graded_preference"].get(family.criterion, []):
        if (graded["a"], graded["b"]) == pair:
            sentence += (
                f" From -2 to 2, the mean preference for it is {lead_in_points(graded, sign)}."
            )
    return sentence


def _pair(contrast: Contrast) -> tuple[str, str]:
    return contrast["a"], contrast["b"]


def _many_pairs(
    results: Results, family: Family, contrasts: Sequence[Contrast]
) -> tuple[str, list[Claim]]:
    if not any(is_shown(results, each) for each in contrasts):
        indirect = _of_which_indirect(family, contrasts)
        return f"the {_separate(family, 'separate no pair of systems')}{indirect}.", []
    by_size, measure = sorted(contrasts, key=lambda each: -abs(each["estimate"])), family.measure
    claims = [family.claim_for(x, measure.kind) for x in by_size if is_significant(x["p_verdict"])]
    here = [
        family.claim_for(each, measure.kind_for_these_melodies)
        for each in contrasts
        if is_shown_only_here(results, each)
    ]
    is_tied = measure.kind == "choice" and has_ties(results, family.criterion)
    sizes = extremes(family, contrasts, is_tied)
    if len(family.contrasts) > MOST_PAIRS_NAMED and len(claims + here) > len(results["systems"]):
        return _in_groups(results, family, claims, here) + sizes, claims + here
    verdict = f"{_leads(family, claims)}.{sizes}" if claims else NOT_FOR_OTHER_SONGS
    if here:
        joint = " and" if all("indirect" in claim for claim in here) else ""
        verdict += f" For these melodies only,{joint} {_leads(family, here)}."
    if rest := [each for each in contrasts if not is_shown(results, each)]:
        pairs = "pair" if len(rest) == 1 else f"{len(rest)} pairs"
        verdict += f" The {_separate(family, 'do not separate')} the other {pairs}"
        verdict += f"{_of_which_indirect(family, rest)}."
    return verdict, claims + here


def _in_groups(results: Results, family: Family, claims: list[Claim], here: list[Claim]) -> str:
    # The groups must not hide a planned pair that differs.
    shown = [x for x in family.contrasts if is_significant(x["p_verdict"])]
    general = [family.claim_for(each, family.measure.kind) for each in shown]
    if not claims:
        groups = in_groups(family, general + here, results["human"])
        return f"{NOT_FOR_OTHER_SONGS} For these melodies only, {groups}"
    verdict = in_groups(family, general, results["human"])
    if here:
        verdict += f" For these melodies only, {len(claims + here):,} pairs are separated."
    return verdict


def _of_which_indirect(family: Family, contrasts: Sequence[Contrast]) -> str:
    unmet = sum([each["a"], each["b"]] in family.never_met for each in contrasts)
    return f" ({counted(unmet, 'pair')} compared only indirectly)" if unmet else ""


def _leads(family: Family, claims: Sequence[Claim]) -> str:
    """Of two systems that never met, neither was chosen over the other."""
    parts = []
    if direct := [claim for claim in claims if "indirect" not in claim]:
        parts.append(_clauses(direct, *family.verb))
    if indirect := [claim for claim in claims if "indirect" in claim]:
        verb = ("placed", "above") if family.measure.kind == "choice" else family.verb
        unmet = {frozenset(pair) for pair in family.never_met}
        has_met = any(frozenset((x["subject"], x["against"])) not in unmet for x in indirect)
        how = "seldom or never" if has_met else "never"
        parts.append(f"only indirectly, since they {how} met, {_clauses(indirect, *verb)}")
    return "; and ".join(parts)


def _clauses(claims: Sequence[Claim], done: str, preposition: str) -> str:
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
        verb = "" if clauses else f"{'was' if len(subjects) == 1 else 'were'} {done} "
        others = join_words(behind[subjects[0]])
        clauses.append(f"{join_words(subjects)} {verb}{preposition} {others}")
    return "; ".join(clauses)


def _disagreements(label: str, choices: Family, ratings: Family) -> Iterator[Finding]:
    """Pairs that one measure separates while the other points the opposite way."""
    rated, noun = {_pair(each): each for each in ratings.contrasts}, choices.measure.noun
    clauses, claims = [], []
    for choice in choices.contrasts:
        rating = rated.get(_pair(choice))
        if rating is None or choice["estimate"] * rating["estimate"] > -1e-9:
            continue
        claim = choices.claim_for(choice, "disagreement")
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
