"""The results in plain sentences. Each claims no more than its test shows, and lists its claims."""

from collections.abc import Iterator

from analysis.objective.metric_names import LABELS as METRIC_LABELS
from analysis.report.text.claims import (
    CHOICES,
    FEW_SONGS,
    LABELS,
    RATINGS,
    Finding,
    contrasts_by,
    is_paired_choice,
    of_ranks,
)
from analysis.report.text.equivalence_findings import equivalence_findings
from analysis.report.text.group_findings import group_findings
from analysis.report.text.label_findings import label_findings
from analysis.report.text.pair_findings import pair_verdicts, planned_verdict
from analysis.report.text.phrases import (
    criterion_in,
    heading,
    listing,
    on_criteria,
    pool_size,
    with_interval,
)
from analysis.result_types import Claim, Comparisons, Results
from analysis.stats.multiplicity import is_significant
from harmonizers.errors import counted


def findings(results: Results) -> list[Finding]:
    parts = (
        *(_sample, _stopping, planned_verdict, label_findings, _one_system, pair_verdicts),
        *(equivalence_findings, group_findings, _agreement, _sides, _metrics, _rule_1),
    )
    return [finding for part in parts for finding in part(results)]


def _sample(results: Results) -> Iterator[Finding]:
    flow, balance = results["participants"], results["balance"]
    if not flow["analysed"]:
        return
    melodies, songs = balance["melodies"], balance["songs"]
    parts = [f"on {pool_size(melodies, songs)}"] if melodies else []
    if not results["design"]["anonymous"]:
        of_all = f" of the {flow['completed']:,} who finished" if flow["too_quick"] else ""
        parts.append(f"by {counted(flow['analysed'], 'participant')}{of_all}")
    trials = counted(results["participant_summary"]["trials"], "trial")
    sentence = f"The analysis covers {trials} {', '.join(parts)}".rstrip() + "."
    if songs is None or songs == 1:
        sentence += " What follows holds only for the music that they heard."
    elif songs < FEW_SONGS:
        sentence += (
            " What follows holds for other songs like these, unless it is marked as for these "
            "melodies only."
        )
    if flow["analysed"] == 1:
        sentence += " It says nothing about other listeners."
    yield Finding(sentence, [])


def stopping_advice(results: Results) -> str | None:
    if (test := results["stopping_test"]) is None:
        return None
    a, b = test["a"], test["b"]
    threshold = f"{test['threshold']:g}"
    answer = "choice between" if is_paired_choice(results) else "comparison of"
    verdict = (
        f"which reaches {threshold}: they differ, and the study may stop"
        if test["may_stop"]
        else f"below the {threshold} that would allow stopping early"
    )
    return (
        f"Stopping test ({results['criteria'].get(test['criterion'], test['criterion'])}): "
        f"it counts only each listener's first {answer} {a} and {b}, without ties. "
        f"There, {a} beat {b} in {test['wins']:,} of {counted(test['n'], 'trial')}. "
        f"The e-value is {_e_value(test['e_value'])}, {verdict}. "
        "An e-value measures the evidence for a difference, and 1 or less is none. If there is no "
        f"difference, at most 1 study in {threshold} ever reaches {threshold}, however often you "
        "look."
    )


def _e_value(value: float) -> str:
    return f"{value:,.0f}" if 100 <= value < 10**6 else f"{value:.3g}"


def _stopping(results: Results) -> Iterator[Finding]:
    if (test := results["stopping_test"]) and (advice := stopping_advice(results)):
        claim = Claim(
            kind="stopping", criterion=test["criterion"], subject=test["a"], against=test["b"]
        )
        yield Finding(advice, [claim] if test["may_stop"] else [])


def _one_system(results: Results) -> Iterator[Finding]:
    """With nothing to compare it with, the mean is the result."""
    for criterion, means in results["rating_means"].items():
        if len(means) == 1:
            ((system, mean),) = means.items()
            low, high = results["wording"][criterion]["scale"]
            size = with_interval({**mean, "estimate": mean["mean"]}, "{:z.2f}".format)
            opening = heading(results["criteria"][criterion])
            yield Finding(
                f"{opening} from {low} to {high}, the mean rating of {system} is {size}.", []
            )


def _agreement(results: Results) -> Iterator[Finding]:
    alphas = [
        f"{alpha:z.2f} on {criterion_in(results, name)}"
        for name, alpha in results["listener_agreement"].items()
        if alpha is not None
    ]
    if alphas and not is_paired_choice(results):
        yield Finding(f"Listeners' agreement (Krippendorff's alpha) is {listing(alphas)}.", [])


def _sides(results: Results) -> Iterator[Finding]:
    claims = []
    for criterion, model in results["bradley_terry"].items():
        if is_significant(model["order_effect"]["p_verdict"]):
            side, other = ("A", "B") if (model["order_effect"]["estimate"] or 0) > 0 else ("B", "A")
            claims.append(Claim(kind="side", criterion=criterion, subject=side, against=other))
    if not claims:
        return
    if results["design"]["versions"] == 2:
        favoured = f"side {on_criteria(results, claims)}"
    else:
        places = {"A": "clips that stood earlier", "B": "clips that stood later"}
        favoured = on_criteria(results, [{**x, "subject": places[x["subject"]]} for x in claims])
    adjusted = "comparisons adjust" if results["design"]["ranked"] else "mean ratings do not adjust"
    yield Finding(f"Listeners favoured {favoured}. The {adjusted} for this.", claims)


def _metrics(results: Results) -> Iterator[Finding]:
    for criterion, effects in results.get("metric_effects", {}).items():
        label, claims, clips = results["criteria"][criterion], [], []
        for metric, effect in effects.items():
            if is_significant(effect["p_verdict"]):
                more, less = ("higher", "lower") if effect["estimate"] > 0 else ("lower", "higher")
                claims.append(
                    Claim(kind="metric", criterion=criterion, subject=metric, against=less)
                )
                clips.append(f"{more} {METRIC_LABELS[metric]}")
        opening = f"{heading(label)} once the systems are allowed for,"
        noun = of_ranks(results).noun if results["design"]["ranked"] else "ratings"
        if claims:
            yield Finding(f"{opening} clips with {listing(clips)} won more often.", claims)
        elif effects:
            yield Finding(f"{opening} no objective metric is shown to predict the {noun}.", [])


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
        (measure.noun, criterion, str(each.get("label")), each["a"], each["b"]): (
            each["estimate"] > 0 if is_significant(each["p_verdict"]) else None
        )
        for measure in (CHOICES, RATINGS, LABELS)
        for criterion, contrasts in contrasts_by(measure, results).items()
        for each in contrasts
    }
