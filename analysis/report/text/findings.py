"""The results in plain sentences. Each claims no more than its test shows, and lists its claims."""

from collections.abc import Iterator

from analysis.objective.metric_names import LABELS
from analysis.report.text.claims import CHOICES, FEW_SONGS, RATINGS, Finding, contrasts_by
from analysis.report.text.pair_findings import pair_verdicts, planned_verdict
from analysis.report.text.phrases import counted, listing, pool_size
from analysis.result_types import Claim, ClaimKind, Comparisons, Results
from analysis.stats.multiplicity import is_significant


def findings(results: Results) -> list[Finding]:
    parts = (
        _sample, _stopping, planned_verdict, pair_verdicts, _equivalence, _sides, _metrics, _rule_1,
    )  # fmt: skip
    return [finding for part in parts for finding in part(results)]


def _sample(results: Results) -> Iterator[Finding]:
    flow, balance = results["participants"], results["balance"]
    if not flow["analysed"]:
        return
    melodies, songs = balance["melodies"], balance["songs"]
    sentence = (
        f"The analysis covers {counted(results['participant_summary']['trials'], 'trial')} "
        + (f"on {pool_size(melodies, songs)}, " if melodies else "")
        + f"by {counted(flow['analysed'], 'participant')}"
        + (f" of the {flow['completed']:,} who finished." if flow["too_quick"] else ".")
    )
    if songs is None or songs == 1:
        sentence += " What follows holds only for the music that they heard."
    elif songs < FEW_SONGS:
        sentence += (
            " What follows holds for other songs like these, unless it is marked as for these "
            "melodies only."
        )
    yield Finding(sentence, [])


def stopping_advice(results: Results) -> str | None:
    if (test := results["stopping_test"]) is None:
        return None
    a, b = test["a"], test["b"]
    state = (
        f"Stopping test ({results['criteria'].get(test['criterion'], test['criterion'])}): "
        f"{a} beat {b} in {test['wins']:,} of {counted(test['n'], 'trial')}. "
        f"The e-value is {_e_value(test['e_value'])}"
    )
    if test["may_stop"]:
        return f"{state}, which reaches {test['threshold']:g}: they differ, and the study may stop."
    return f"{state}, below the {test['threshold']:g} that would allow stopping early."


def _e_value(value: float) -> str:
    return f"{value:,.0f}" if 100 <= value < 10**6 else f"{value:.3g}"


def _stopping(results: Results) -> Iterator[Finding]:
    if (test := results["stopping_test"]) and (advice := stopping_advice(results)):
        claim = Claim(
            kind="stopping", criterion=test["criterion"], subject=test["a"], against=test["b"]
        )
        yield Finding(advice, [claim] if test["may_stop"] else [])


def _equivalence(results: Results) -> Iterator[Finding]:
    tests, human = results["equivalence"], results["human"] or ""
    margin = tests["margin"]
    chances = f"in choices (a chance of beating it from {0.5 - margin:.0%} to {0.5 + margin:.0%})"
    points = f"in ratings (within {tests['rating_margin']:g} points)"
    kinds: tuple[ClaimKind, ...] = ("equivalent_choice", "equivalent_rating")
    not_shown = []
    for kind, sense, families in zip(
        kinds, (chances, points), (tests["choices"], tests["ratings"]), strict=True
    ):
        claims = [
            Claim(kind=kind, criterion=criterion, subject=test["system"], against=human)
            for criterion, family in families.items()
            for test in family
            if test["equivalent"]
        ]
        if claims:
            yield Finding(
                f"Equivalent to {human} {sense}: {_on_criteria(results, claims)}.", claims
            )
        elif any(families.values()):
            not_shown.append(sense)
    if not_shown:
        senses = " or ".join(not_shown)
        yield Finding(f"No system is shown to be equivalent to {human} {senses}.", [])


def _on_criteria(results: Results, claims: list[Claim]) -> str:
    labels: dict[str, list[str]] = {}
    for claim in claims:
        labels.setdefault(claim["subject"], []).append(results["criteria"][claim["criterion"]])
    return "; ".join(f"{subject} on {listing(names)}" for subject, names in labels.items())


def _sides(results: Results) -> Iterator[Finding]:
    claims = []
    for criterion, model in results["bradley_terry"].items():
        if is_significant(model["order_effect"]["p_verdict"]):
            side, other = ("A", "B") if (model["order_effect"]["estimate"] or 0) > 0 else ("B", "A")
            claims.append(Claim(kind="side", criterion=criterion, subject=side, against=other))
    if claims:
        sides = _on_criteria(results, claims)
        yield Finding(f"Listeners favoured side {sides}. The comparisons adjust for this.", claims)


def _metrics(results: Results) -> Iterator[Finding]:
    for criterion, effects in results.get("metric_effects", {}).items():
        label, claims, clips = results["criteria"][criterion], [], []
        for metric, effect in effects.items():
            if is_significant(effect["p_verdict"]):
                more, less = ("higher", "lower") if effect["estimate"] > 0 else ("lower", "higher")
                claims.append(
                    Claim(kind="metric", criterion=criterion, subject=metric, against=less)
                )
                clips.append(f"{more} {LABELS[metric]}")
        opening = f"{label}: once the systems are allowed for,"
        if claims:
            yield Finding(f"{opening} clips with {listing(clips)} were chosen more often.", claims)
        elif effects:
            yield Finding(f"{opening} no objective metric is shown to predict the choice.", [])


def _rule_1(results: Results) -> Iterator[Finding]:
    if not (quick := results["participants"]["too_quick"]):
        return
    without, with_them = _verdicts(results), _verdicts(results["subsets"]["without_rule_1"])
    opening = f"Keeping the {counted(quick, 'participant')} who took too little time would change"
    if changed := sum(verdict != with_them.get(key) for key, verdict in without.items()):
        yield Finding(f"{opening} {changed} of the {len(without)} verdicts on pairs.", [])
    elif without:
        yield Finding(f"{opening} no verdict on a pair.", [])


def _verdicts(results: Comparisons) -> dict[tuple[str, ...], bool | None]:
    """For each pair, whether a is ahead; None if the difference is not significant."""
    return {
        (measure.noun, criterion, each["a"], each["b"]): (
            each["estimate"] > 0 if is_significant(each["p_verdict"]) else None
        )
        for measure in (CHOICES, RATINGS)
        for criterion, contrasts in contrasts_by(measure, results).items()
        for each in contrasts
    }
