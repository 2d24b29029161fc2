"""The results in plain sentences. Each claims no more than its test shows."""

import math
from collections.abc import Iterator
from typing import Any

from analysis.objective.metric_names import LABELS, SIX_METRICS
from analysis.report import Results
from analysis.report.tables.choice_tables import ranked_systems
from analysis.report.tables.subset_tables import SIGNIFICANT, is_significant
from analysis.report.text.phrases import counted, listing


def findings(results: Results) -> list[str]:
    parts = (_sample, _planned, _rankings, _ratings, _equivalence, _robustness, _sides, _metrics)
    return [sentence for part in parts for sentence in part(results)]


def _sample(results: Results) -> Iterator[str]:
    flow = results["participants"]
    if flow["analysed"]:
        yield (
            f"The analysis covers {counted(results['participant_summary']['trials'], 'trial')} "
            f"from {counted(flow['analysed'], 'participant')}, of {flow['completed']:,} "
            "who completed the study."
        )


def stopping_advice(results: Results) -> str | None:
    if (test := results["stopping_test"]) is None:
        return None
    a, b = test["a"], test["b"]
    state = (
        f"Planned comparison ({results['criteria'].get(test['criterion'], test['criterion'])}): "
        f"{a} beat {b} in {test['wins']:,} of {counted(test['n'], 'trial')}. "
        f"The e-value is {_e_value(test['e_value'])}"
    )
    if test["may_stop"]:
        return f"{state}, which reaches {test['threshold']:g}: they differ, and the study may stop."
    return f"{state}, below the {test['threshold']:g} that would show a difference."


def _e_value(value: float) -> str:
    return f"{value:,.0f}" if 100 <= value < 10**6 else f"{value:.3g}"


def _planned(results: Results) -> Iterator[str]:
    if advice := stopping_advice(results):
        yield advice


def _rankings(results: Results) -> Iterator[str]:
    for criterion, model in results["bradley_terry"].items():
        label = results["criteria"][criterion]
        if len(model["groups"]) > 1:
            yield f"{label}: the trials do not link all systems, so there is no single ranking."
        else:
            yield f"{label}: {_leader(model)}"


def _leader(model: dict[str, Any]) -> str:
    first, second, *_ = order = ranked_systems(model)
    strength = model["strength"]
    if tied := [system for system in order[1:] if strength[first] - strength[system] < 1e-6]:
        return f"{listing([first, *tied])} tie for first place."
    leads = {_other(test, first): test for test in model["contrasts"] if _other(test, first)}
    beaten = [system for system in order[1:] if is_significant(leads[system])]
    if not beaten:
        verdict = "Its lead is not significant."
    elif close := [system for system in order[1:] if system not in beaten]:
        verdict = f"Its lead is significant over {listing(beaten)}, but not over {listing(close)}."
    else:
        verdict = "Its lead over every other system is significant."
    ranking = f"{first} ranks first, then {listing(order[1:])}."
    return f"{ranking} {verdict}{_chance(leads[second], first, second)}"


def _other(test: dict[str, Any], system: str) -> str | None:
    return {test["a"]: test["b"], test["b"]: test["a"]}.get(system)


def _chance(contrast: dict[str, Any], first: str, second: str) -> str:
    if contrast["se"] is None:
        return ""
    sign = 1 if contrast["a"] == first else -1
    log_odds = sorted(sign * contrast[key] for key in ("low", "estimate", "high"))
    low, chance, high = ((1 + math.tanh(value / 2)) / 2 for value in log_odds)
    return (
        f" The modelled chance that it beats {second} is {chance:.0%} "
        f"(95% interval {low:.0%} to {high:.0%})."
    )


def _ratings(results: Results) -> Iterator[str]:
    leaders = []
    for criterion, systems in results["ratings"].items():
        highest = max(ratings["mean"] for ratings in systems.values())
        best = listing(name for name, ratings in systems.items() if ratings["mean"] == highest)
        leaders.append(f"{results['criteria'][criterion]}, {best} ({highest:.2f})")
    if leaders:
        yield f"Highest mean ratings, out of 5: {'; '.join(leaders)}."


def _equivalence(results: Results) -> Iterator[str]:
    by_criterion, margin = results["equivalence"]["choices"], results["equivalence"]["margin"]
    if not any(by_criterion.values()):
        return
    meaning = f"a chance of beating it from {0.5 - margin:.0%} to {0.5 + margin:.0%}"
    shown = [
        f"{test['system']} on {results['criteria'][criterion]}"
        for criterion, tests in by_criterion.items()
        for test in tests
        if test["equivalent"]
    ]
    if shown:
        yield f"Shown to be equivalent to human ({meaning}): {listing(shown)}."
    else:
        yield f"No system is shown to be equivalent to human ({meaning})."


def _robustness(results: Results) -> Iterator[str]:
    """Only when the cleaning removed something."""
    if results["cleaning"]["before"] == results["cleaning"]["after"]:
        return
    cleaned, uncleaned = _verdicts(results), _verdicts(results["subsets"]["without_either_rule"])
    if changed := sum(verdict != uncleaned.get(key) for key, verdict in cleaned.items()):
        yield (
            f"Without the cleaning rules, the verdict changes in {changed} of the "
            f"{len(cleaned)} pairwise comparisons of choices and ratings."
        )
    elif cleaned:
        yield "Without the cleaning rules, every pairwise comparison reaches the same verdict."


def _verdicts(results: Results) -> dict[tuple[str, ...], bool | None]:
    """For each pair, whether a is ahead; None if the difference is not significant."""
    tests = {
        ("choices", criterion, test["a"], test["b"]): test
        for criterion, model in results["bradley_terry"].items()
        for test in model["contrasts"]
    } | {
        ("ratings", test["criterion"], test["a"], test["b"]): test["clustered"]
        for test in results["t_tests"]
    }
    return {
        key: test["estimate"] > 0 if is_significant(test) else None for key, test in tests.items()
    }


def _sides(results: Results) -> Iterator[str]:
    favoured = [
        f"{'A' if effect['estimate'] > 0 else 'B'} on {results['criteria'][criterion]}"
        for criterion, model in results["bradley_terry"].items()
        if (effect := model["order_effect"])["p"] is not None and effect["p"] < SIGNIFICANT
    ]
    if favoured:
        yield f"Listeners favoured side {listing(favoured)}. The ranking adjusts for this."


def _metrics(results: Results) -> Iterator[str]:
    closest = results.get("closest_to_human", {})
    systems = [system for metric in SIX_METRICS for system in closest.get(metric, [])]
    if systems:
        most = max(map(systems.count, systems))
        best = listing(system for system in dict.fromkeys(systems) if systems.count(system) == most)
        yield f"Most often closest to the human chords: {best}, on {most} of the 6 metrics."
    if overall := results.get("metric_agreement", {}).get("overall"):
        yield from _best_predictor(overall)


def _best_predictor(agreement: dict[str, Any]) -> Iterator[str]:
    """Among the metrics whose interval leaves out chance."""
    shares = {metric: rules["higher"] for metric, rules in agreement.items()}
    telling = {
        metric: share["estimate"]
        for metric, share in shares.items()
        if share["n"] and not share["low"] <= 0.5 <= share["high"]
    }
    if telling:
        metric = max(telling, key=lambda metric: abs(telling[metric] - 0.5))
        yield (
            f"Of the metrics, {LABELS[metric]} best predicts the overall choice: "
            f"the clip with the higher value won {telling[metric]:.0%} of trials."
        )
