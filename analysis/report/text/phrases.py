"""Small pieces of English that the notes, findings and methods share."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from analysis.json_values import significant
from analysis.result_types import Claim, Results
from harmonizers.errors import counted
from survey.criteria import QUESTION_MARKS


def _style(form: str) -> Callable[[float], str]:
    """Tables show the numbers of results.json, and a sentence must round a tie as they do."""
    return lambda value: format(significant(value), form)


PERCENT, DECIMAL = _style(".0%"), _style("z.2f")


def join_words(words: Iterable[str], joint: str = "and") -> str:
    *others, last = words
    return f"{', '.join(others)} {joint} {last}" if others else last


def from_to(least: object, most: object) -> str:
    return f"{least}" if least == most else f"{least} to {most}"


def pool_size(melodies: int, songs: int | None) -> str:
    size = counted(melodies, "melody", "melodies")
    return size if songs in (None, melodies) else f"{size} from {counted(songs or 0, 'song')}"


def time_limit(results: Results) -> str:
    """Of cleaning rule 1. Joined studies may each have their own."""
    limits = results["joined"]["min_seconds"] if "joined" in results else {}
    if len(set(limits.values())) > 1:
        return join_words((f"{x:g} seconds in {slug}" for slug, x in limits.items()), "or")
    return f"{results['cleaning']['min_seconds']:g} seconds"


def in_a_sentence(label: str) -> str:
    """A criterion's label, in quotation marks if it is a question."""
    return f'"{label}"' if label[-1:] in tuple(QUESTION_MARKS) else label


def expit(log_odds: float) -> float:
    """SciPy's would load NumPy into a web worker."""
    return (1 + math.tanh(log_odds / 2)) / 2


def chance(log_odds: float) -> str:
    """In percent, but never 0 or 100, which would read as certain."""
    shown = PERCENT(expit(log_odds))
    return {"0%": "under 1%", "100%": "over 99%"}.get(shown, shown)


def chance_with_interval(contrast: Mapping[str, Any], sign: int) -> str:
    """Many ties leave so narrow an interval that it needs a decimal."""
    limits = {chance(x) for x in (contrast["low"], contrast["high"]) if x is not None}
    if len(limits) == 1 and limits.isdisjoint({"under 1%", "over 99%"}):
        return with_interval(contrast, lambda x: f"{expit(x):.1%}", "", sign)
    return with_interval(contrast, chance, "", sign)


def criterion_in(results: Results, name: str) -> str:
    return in_a_sentence(results["criteria"][name])


def heading(label: str, aside: str = "") -> str:
    """How a sentence on a criterion begins."""
    return f"{in_a_sentence(label)}, {aside}:" if aside else f"{in_a_sentence(label)}:"


def with_interval(
    found: Mapping[str, Any], shown: Callable[[float], str], unit: str = "", sign: int = 1
) -> str:
    """`found` has an `estimate`, a `low` and a `high`."""
    size = shown(sign * found["estimate"]) + unit
    if found["low"] is None or found["high"] is None:
        return size
    low, high = sorted([sign * found["low"], sign * found["high"]])
    if shown(low) == shown(high):
        return f"{size} (as are both limits of its 95% interval, once rounded)"
    return f"{size} (95% interval {shown(low)} to {shown(high)})"


def lead_in_points(found: Mapping[str, Any], sign: int) -> str:
    return with_interval(found, DECIMAL, " points", sign)


def lead_in_shares(found: Mapping[str, Any], sign: int) -> str:
    return with_interval(found, lambda lead: f"{100 * lead:z.0f}", " percentage points", sign)


def outcomes_of(results: Results, criterion: str, system: str, against: str) -> str:
    """Such as '4 wins, 1 tie and 2 losses'."""
    shares = results["win_probability_intervals"][criterion]
    wins, losses = shares[system][against]["wins"], shares[against][system]["wins"]
    ties = shares[system][against]["n"] - wins - losses
    tied = [counted(ties, "tie")] if ties else []
    return join_words([counted(wins, "win"), *tied, counted(losses, "loss", "losses")])


def on_criteria(results: Results, claims: Iterable[Claim]) -> str:
    labels: dict[str, list[str]] = {}
    for claim in claims:
        labels.setdefault(claim["subject"], []).append(criterion_in(results, claim["criterion"]))
    return "; ".join(f"{subject} on {join_words(names)}" for subject, names in labels.items())


def labels_shown(labels: Iterable[str]) -> list[str]:
    """Of two labels only the first, since their shares sum to 1."""
    labels = list(labels)
    return labels if len(labels) > 2 else labels[:1]


def split_title(column: str) -> str:
    kind, _, name = column.partition("_")
    if kind in ("question", "scale"):
        return f"the {kind} {name}"
    return column.replace("_", " ")


def rating_margins(results: Results) -> str:
    margins = results["equivalence"]["rating_margins"]
    if not margins:
        return f"{results['equivalence']['rating_margin']:g} points"
    points = in_points([(criterion_in(results, name), margin) for name, margin in margins.items()])
    return points + (" of an assumed scale" if results["assumed"]["scale"] else "")


def in_points(margins: Sequence[tuple[str, float]]) -> str:
    """Each is a criterion's label and its margin. Equal ones are said once."""
    if len({margin for _, margin in margins}) == 1:
        return f"{margins[0][1]:g} points"
    return join_words(f"{margin:g} points on {label}" for label, margin in margins)
