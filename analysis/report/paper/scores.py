"""The one number that the paper's table gives each system on each criterion."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

from analysis.report.tables.rating_tables import are_adjusted
from analysis.report.text.assumptions import scale_note
from analysis.report.text.claims import (
    LABELS,
    RANKINGS,
    RATINGS,
    Measure,
    has_tied_choices,
    is_neutral,
    main_first,
    of_ranks,
)
from analysis.report.text.phrases import criterion_in, expit, join_words, labels_shown
from analysis.result_types import Comparisons, Results
from analysis.stats.records import BradleyTerry, Number


class Score(NamedTuple):
    value: float
    low: Number = None
    high: Number = None


class Scores(NamedTuple):
    """One column. Columns with the same `quantity` have the same `meaning`."""

    criterion: str
    measure: Measure
    quantity: str
    meaning: str  # a sentence of the caption
    by_system: dict[str, Score]
    decimals: int = 0
    label: str = ""


def scores_in(results: Results, level: Comparisons | None = None) -> list[Scores]:
    """Of all answers, or of those at one `level` of a factor."""
    found = level or results
    is_adjusted = level is None and are_adjusted(results)
    criteria, ranked = main_first(results), results["design"]["ranked"]
    return [
        *(each for name in criteria for each in _shares(found, name)),
        *(each for name in criteria if name in ranked for each in _places(results, found, name)),
        *(each for name in criteria for each in _means(results, found, name, is_adjusted)),
    ]


def systems_in(results: Results, scores: Collection[Scores]) -> list[str]:
    """Those that have a value, in the report's order."""
    return [x for x in results["systems"] if any(x in each.by_system for each in scores)]


def _score(found: Mapping[str, Any], key: str = "estimate", factor: int = 1) -> Score:
    low, high = (None if found[end] is None else factor * found[end] for end in ("low", "high"))
    return Score(factor * found[key], low, high)


def _shares(found: Comparisons, criterion: str) -> Iterator[Scores]:
    table = found["labels"].get(criterion, {})
    for label in labels_shown(next(iter(table.values()), ())):
        shares = {
            system: _score(row[label], factor=100)
            for system, row in table.items()
            if row[label]["n"]
        }
        meaning = "A label's value is the percentage of a system's judgements that gave that label."
        yield Scores(criterion, LABELS, "Share of each label (%)", meaning, shares, label=label)


def _places(results: Results, found: Comparisons, criterion: str) -> Iterator[Scores]:
    measure = of_ranks(results)
    if measure is RANKINGS and (ranks := found["mean_rank"].get(criterion)):
        meaning = f"Rank 1 is the first of up to {results['design']['versions']} clips in a trial."
        if not any(is_neutral(results, name) for name in found["mean_rank"]):
            meaning += " A lower mean rank is better."
        scores = {system: _score(rank) for system, rank in ranks.items()}
        yield Scores(criterion, measure, "Mean rank", meaning, scores, decimals=2)
    elif model := found["bradley_terry"].get(criterion):
        rival = common_rival(results)
        whom = (
            f"{rival}, whose own value is therefore 50" if rival else "a system of average strength"
        )
        meaning = (
            f"The win probability is the Bradley-Terry model's chance of being chosen over {whom}."
        )
        if has_tied_choices(results):
            meaning += " A tie counts as half a win."
        yield Scores(criterion, measure, "Win probability (%)", meaning, _chances(model, rival))


def common_rival(results: Results) -> str:
    """The system that was in every comparison, if there is one. Of two, it is the human one."""
    pairs = [
        {x["a"], x["b"]} for name in results["design"]["ranked"] for x in results["ties"][name]
    ]
    common = [system for system in results["systems"] if all(system in pair for pair in pairs)]
    if study := results.get("study"):
        common = [x for x in common if x == study["protocol"].get("against")] or common
    return next((x for x in common if x == results["human"]), common[-1] if common else "")


def _chances(model: BradleyTerry, rival: str) -> dict[str, Score]:
    """Against a rival they are the tested contrasts, as the findings give them."""
    if not rival:
        return {system: _chance(each) for system, each in model["strength_intervals"].items()}
    chances: dict[str, Score] = {}
    for each in model["contrasts"]:
        if rival in (each["a"], each["b"]):
            system, sign = (each["a"], 1) if each["b"] == rival else (each["b"], -1)
            chances |= {system: _chance(each, sign), rival: Score(50)}
    return chances


def _chance(lead: Mapping[str, Any], sign: int = 1) -> Score:
    ends = () if None in (lead["low"], lead["high"]) else (lead["low"], lead["high"])[::sign]
    return Score(*(100 * expit(sign * each) for each in (lead["estimate"], *ends)))


def _means(
    results: Results, found: Comparisons, criterion: str, is_adjusted: bool
) -> Iterator[Scores]:
    means = found["adjusted_means"] if is_adjusted else found["rating_means"]
    if not means.get(criterion):
        return
    if results["rating_means"].keys() <= set(results["assumed"]["scale"]):
        meaning = f"Ratings are assumed to run {_scales(results)}."
    else:
        meaning = f"Ratings run {_scales(results)}.{scale_note(results)}"
    if is_adjusted:
        meaning += (
            " The means are adjusted as if the same listeners had rated every system on the same "
            "melodies."
        )
    low, high = results["wording"][criterion]["scale"]
    scores = {system: _score(mean, "mean") for system, mean in means[criterion].items()}
    quantity = "Adjusted mean rating" if is_adjusted else "Mean rating"
    yield Scores(criterion, RATINGS, quantity, meaning, scores, 1 if high - low > 20 else 2)


def _scales(results: Results) -> str:
    criteria: dict[str, list[str]] = {}
    for name in results["rating_means"]:
        wording = results["wording"][name]
        low, high = wording["scale"]
        # Nothing else says which end of a neutral scale is which.
        is_worded = low < 0 and "study" in results and bool(wording["low"])
        ends = [f' ("{wording["low"]}")', f' ("{wording["high"]}")'] if is_worded else ["", ""]
        scale = f"from {low}{ends[0]} to {high}{ends[1]}"
        criteria.setdefault(scale, []).append(criterion_in(results, name))
    if len(criteria) == 1:
        return next(iter(criteria))
    return ", and ".join(f"{scale} on {join_words(names)}" for scale, names in criteria.items())
