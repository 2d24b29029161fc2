"""The words for limits that come from who heard what and when, and from the ends of a scale."""

from collections.abc import Iterable

from analysis.report.text.advice import Advice
from analysis.report.text.phrases import join_words
from analysis.result_types import Limit, Results
from analysis.stats.records import Dependence, GroupComparison
from harmonizers.errors import counted

MOST_NAMED = 4
AGAIN = "Here too, {} and system cannot be told apart."


def _systems(limit: Limit) -> list[str]:
    return list(dict.fromkeys(system for pair in limit["pairs"] for system in pair))


def _some(systems: list[str]) -> str:
    more = len(systems) - MOST_NAMED
    return join_words([*systems[:MOST_NAMED], f"{more} more"] if more > 1 else systems)


def _of_pairs(limit: Limit) -> str:
    """The systems, if every two of them are meant, and else the pairs."""
    systems, pairs = _systems(limit), limit["pairs"]
    if len(pairs) == len(systems) * (len(systems) - 1) // 2:
        return _some(systems)
    more = f"; and {counted(len(pairs) - MOST_NAMED, 'more pair')}" if pairs[MOST_NAMED:] else ""
    return f"these pairs ({'; '.join(map(join_words, pairs[:MOST_NAMED]))}{more})"


def _by_place(limit: Limit) -> dict[str, float]:
    """The earliest first."""
    places = {system: limit["figures"][system] or 0 for system in _systems(limit)}
    return dict(sorted(places.items(), key=lambda item: item[1]))


def on_position(results: Results, limit: Limit) -> str:
    places = _by_place(limit)
    ends = {"first": 0, "last": 1}
    always = [
        f"{_some(systems)} always came {word}"
        for word, end in ends.items()
        if (systems := [system for system, place in places.items() if place == end])
    ]
    earliest, *_, latest = places
    if always:
        fact = join_words(always)
    elif results["design"]["versions"] == 2:
        fact = f"{earliest} came first in {1 - places[earliest]:.0%} of its trials and {latest} in "
        fact += f"{1 - places[latest]:.0%}"
    else:
        fact = f"{_of_pairs(limit)} did not have each position equally often"
    return (
        f"By the table, {fact}, so order and system cannot be told apart: a difference may come "
        f"from the order alone.{Advice.SHUFFLE_CLIPS}"
    )


def on_trial_order(results: Results, limit: Limit) -> str:
    earliest, *_, latest = _by_place(limit)
    others = ", among other pairs" if limit["pairs"][1:] else ""
    return (
        f"By the trials' numbers, {earliest} came earlier in the visit than {latest}{others}, so "
        "order and system cannot be told apart: a difference may come from practice or tiredness."
        + Advice.SHUFFLE_TRIALS
    )


def on_own_songs(results: Results, limit: Limit) -> str:
    return (
        f"The answers on {_of_pairs(limit)} are largely about different melodies, so music and "
        "system cannot be told apart: a difference may come from the melodies."
        + Advice.SAME_MELODIES
    )


def on_own_listeners(results: Results, limit: Limit) -> str:
    return (
        f"Different listeners judged {_of_pairs(limit)}. Unless they were assigned at random, "
        "listeners and system cannot be told apart: a difference may come from who listened."
        + Advice.SAME_LISTENERS
    )


def on_dropout(results: Results, limit: Limit) -> str:
    left = results["left"]
    who = "who left" if left["full_visit"] is None else "with a short visit"
    return (
        f"But the {counted(left['participants'], 'participant')} {who} judged {_of_pairs(limit)} "
        "unlike the rest, and once their answers count in full, this no longer holds."
        + Advice.REPORT_BOTH
    )


def on_a_crowded_end(results: Results, limit: Limit) -> str:
    end = "highest" if limit["kind"] == "ceiling" else "lowest"
    least = min(share or 0 for share in limit["figures"].values())
    share = "all" if least == 1 else f"at least {least:.0%}"
    return (
        f"The {end} rating went to {_some(_systems(limit))} in {share} of their answers, so the "
        f"end of the scale may hide a difference between them.{Advice.COMPARE_DIRECTLY}"
    )


def on_squeezed_gaps(ends: list[str], between: str) -> str:
    """For differences between groups or levels whose verdicts were taken back."""
    return (
        f"Some gaps between systems vary with {between}, but gaps shrink near the "
        f"{join_words(sorted(set(ends), reverse=True))} of the scale, which may explain that. So "
        f"these are not counted as differences.{Advice.ASK_FOR_A_CHOICE}"
    )


def squeeze_note(tests: Iterable[GroupComparison | Dependence]) -> str:
    """To follow the note of their table."""
    if not any("scale_end" in contrast for each in tests for contrast in each["contrasts"]):
        return ""
    return (
        " Where an end of the scale may explain part of a difference, the verdict's p is that of "
        "the remaining part."
    )
