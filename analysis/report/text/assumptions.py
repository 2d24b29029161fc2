"""The words for what a table did not say, and for what its songs cannot promise."""

import math
from collections.abc import Iterator

from analysis.report.text.advice import Advice, songs_needed
from analysis.report.text.claims import Finding
from analysis.report.text.phrases import criterion_in, join_words
from analysis.result_types import Results
from analysis.stats.multiplicity import ALPHA

# A failure that is worth catching, as a share of the songs.
FAILURE_TO_CATCH = 0.1


def on_unseen_failures(songs: int) -> str:
    """A failure on the stated share of songs is missed by all `songs` in 1 study of 20."""
    share = 1 - ALPHA ** (1 / songs)
    needed = math.ceil(math.log(ALPHA) / math.log(1 - FAILURE_TO_CATCH))
    remedy = songs_needed(needed, FAILURE_TO_CATCH) if songs < needed else ""
    return (
        f"A system could fail on up to {_percent(share)} of songs without any of these {songs:,} "
        f"songs showing it{remedy}."
    )


def _percent(share: float) -> str:
    return f"{share:.0%}" if share >= 0.01 else f"{share:.1%}"


def assumed_scale(results: Results, criterion: str) -> str:
    """Such as '1 to 5'. Empty if the scale is known."""
    if criterion not in results["assumed"]["scale"]:
        return ""
    return "{} to {}".format(*results["wording"][criterion]["scale"])


def ends_given(results: Results, criterion: str) -> tuple[int, int]:
    """The lowest and the highest point that anybody gave."""
    low, _ = results["wording"][criterion]["scale"]
    by_point = zip(*(x["counts"] for x in results["rating_means"][criterion].values()), strict=True)
    given = [point for point, counts in enumerate(by_point, low) if any(counts)]
    return given[0], given[-1]


def assumed_scales(results: Results) -> str:
    """Each scale once, with its criteria unless it is that of all."""
    criteria: dict[str, list[str]] = {}
    for name in results["rating_means"]:
        if scale := assumed_scale(results, name):
            criteria.setdefault(scale, []).append(criterion_in(results, name))
    if [len(names) for names in criteria.values()] == [len(results["rating_means"])]:
        return next(iter(criteria))
    parts = [f"{scale} on {join_words(names)}" for scale, names in criteria.items()]
    return join_words(parts) if parts else ""


def scale_note(results: Results) -> str:
    """To follow the note of a table that depends on the scale."""
    scales = assumed_scales(results)
    return f" The scale of {scales} is assumed." if scales else ""


def on_assumptions(results: Results) -> Iterator[Finding]:
    assumed, parts = results["assumed"], []
    if scales := assumed_scales(results):
        used = {
            ends_given(results, name)
            for name in assumed["scale"]
            if name in results["rating_means"]
        }
        lowest, highest = min(low for low, _ in used), max(high for _, high in used)
        seen = f" (the ratings run from {lowest} to {highest}{Advice.OTHER_SCALE})"
        aside = Advice.SCALE_OPTION if f"{lowest} to {highest}" in scales else seen
        parts.append(f"that the scale runs from {scales}{aside}")
    if any(results["wording"][name]["scale"][0] >= 0 for name in assumed["direction"]):
        parts.append("that a higher rating is better")
    if assumed["finished"] and not (results["design"]["anonymous"] or "left" in results):
        parts.append(f"that everyone in it finished{Advice.STATUS_COLUMN}")
    if assumed["order"]:
        parts.append(f"that the order of the clips varied{Advice.POSITION_COLUMN}")
    if parts and results["participants"]["analysed"]:
        sentence = f"The table does not say so, but it is assumed {join_words(parts)}."
        yield Finding(sentence, [], "sample")
