"""The results in plain sentences. Each claims no more than its test shows, and lists its claims."""

from collections.abc import Iterator, Mapping

from analysis.objective.metric import Described, triad_metrics
from analysis.objective.written.metric import written_metrics
from analysis.report.text.assumptions import assumed_scale, on_assumptions, on_unseen_failures
from analysis.report.text.claims import (
    Finding,
    has_few_songs,
    is_neutral,
    is_paired_choice,
    never_met,
    of_ranks,
)
from analysis.report.text.equivalence_findings import on_equivalence
from analysis.report.text.factor_findings import on_factors
from analysis.report.text.joined_studies import on_joined_studies
from analysis.report.text.label_findings import on_labels
from analysis.report.text.limits import with_limits
from analysis.report.text.listener_findings import (
    on_groups,
    on_one_answer,
    on_optional_trials,
    on_rule_1,
    on_those_who_left,
)
from analysis.report.text.pair_findings import on_pairs, on_planned_pair
from analysis.report.text.phrases import (
    DECIMAL,
    criterion_in,
    heading,
    join_words,
    on_criteria,
    pool_size,
    with_interval,
)
from analysis.report.text.selection import on_selection
from analysis.report.text.standing import in_order, of_the_plan, what_the_result_is, with_caution
from analysis.result_types import Claim, Results
from analysis.stats.multiplicity import is_significant
from analysis.stats.records import Effect
from harmonizers.errors import counted


def findings(results: Results) -> list[Finding]:
    parts = (
        *(_sample, on_selection, on_joined_studies),
        *(_stopping, on_planned_pair, on_labels, _one_system, on_pairs, on_equivalence),
        *(on_factors, on_groups, on_optional_trials, _agreement, _sides, _metrics, on_rule_1),
        *(on_those_who_left, on_one_answer, on_assumptions),
    )
    # A limit is named in full by the first finding that it touches, so they are sorted before too.
    found = in_order(finding for part in parts for finding in part(results))
    return list(with_caution(in_order(with_limits(results, found))))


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
        sentence += " What follows holds only for the music that was heard."
    else:
        if has_few_songs(results):
            sentence += (
                " The tests allow for chance in the draw of songs, unless a finding is marked as "
                "for these melodies only."
            )
        sentence += f" {on_unseen_failures(songs)}"
    if flow["analysed"] == 1:
        sentence += " It says nothing about other listeners."
    yield Finding(sentence + what_the_result_is(results), [], "sample")


def stopping_advice(results: Results) -> str | None:
    if (test := results["stopping_test"]) is None:
        return None
    a, b = test["a"], test["b"]
    if never_met(results, test):
        return f"Stopping test: {a} and {b} never met in a trial, so it gives no reason to stop."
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
        yield Finding(advice, [claim] if test["may_stop"] else [], of_the_plan(results))


def _one_system(results: Results) -> Iterator[Finding]:
    """With nothing to compare it with, the mean is the result."""
    for criterion, means in results["rating_means"].items():
        if len(means) == 1:
            ((system, mean),) = means.items()
            low, high = results["wording"][criterion]["scale"]
            size = with_interval({**mean, "estimate": mean["mean"]}, DECIMAL)
            opening = heading(results["criteria"][criterion])
            scale = "on an assumed scale " * bool(assumed_scale(results, criterion))
            scale += f"from {low} to {high}"
            yield Finding(
                f"{opening} {scale}, the mean rating of {system} is {size}.", [], "sample"
            )


def _agreement(results: Results) -> Iterator[Finding]:
    alphas = [
        f"{DECIMAL(alpha)} on {criterion_in(results, name)}"
        for name, alpha in results["listener_agreement"].items()
        if alpha is not None
    ]
    if alphas and not is_paired_choice(results):
        yield Finding(f"Listeners' agreement (Krippendorff's alpha) is {join_words(alphas)}.", [])


def _sides(results: Results) -> Iterator[Finding]:
    claims = []
    for criterion, model in results["bradley_terry"].items():
        if is_significant(model["order_effect"]["p_verdict"]):
            side, other = ("A", "B") if (model["order_effect"]["estimate"] or 0) > 0 else ("B", "A")
            claims.append(Claim(kind="side", criterion=criterion, subject=side, against=other))
    if not claims:
        return
    if any(is_neutral(results, claim["criterion"]) for claim in claims):
        ends = {"A": "earlier clips", "B": "later clips"}
        higher = on_criteria(results, [{**x, "subject": ends[x["subject"]]} for x in claims])
        yield Finding(f"The position mattered. These were placed higher: {higher}.", claims)
        return
    if results["design"]["versions"] == 2:
        favoured = f"side {on_criteria(results, claims)}"
    else:
        places = {"A": "clips that stood earlier", "B": "clips that stood later"}
        favoured = on_criteria(results, [{**x, "subject": places[x["subject"]]} for x in claims])
    adjusted = "comparisons adjust" if results["design"]["ranked"] else "mean ratings do not adjust"
    yield Finding(f"Listeners favoured {favoured}. The {adjusted} for this.", claims)


def _metrics(results: Results) -> Iterator[Finding]:
    """The paper's metrics and those as written are two families, with a sentence each."""
    of_triads = results.get("metric_effects", {})
    as_written = results.get("metric_effects_as_written", {})
    for criterion in dict.fromkeys([*of_triads, *as_written]):
        opening = f"{heading(results['criteria'][criterion])} once the systems are allowed for,"
        triads, written = of_triads.get(criterion, {}), as_written.get(criterion, {})
        won = "were placed higher" if is_neutral(results, criterion) else "won"
        found = [
            *_predicting(opening, criterion, triads, triad_metrics(), "", won),
            *_predicting(opening, criterion, written, written_metrics(), " (as written)", won),
        ]
        noun = of_ranks(results).noun if results["design"]["ranked"] else "ratings"
        if not found and (triads or written):
            yield Finding(f"{opening} no objective metric is shown to predict the {noun}.", [])
        yield from found


def _predicting(
    opening: str,
    criterion: str,
    effects: Mapping[str, Effect],
    metrics: Mapping[str, Described],
    family: str,
    won: str,
) -> Iterator[Finding]:
    claims, clips = [], []
    for metric, effect in effects.items():
        if is_significant(effect["p_verdict"]):
            more, less = ("higher", "lower") if effect["estimate"] > 0 else ("lower", "higher")
            subject = metric + family
            claims.append(Claim(kind="metric", criterion=criterion, subject=subject, against=less))
            clips.append(f"{more} {metrics[metric].label}")
    if claims:
        yield Finding(f"{opening} clips with {join_words(clips)}{family} {won} more often.", claims)
