"""How a limit of the design reaches the findings, the verdict tables and the figures."""

from collections.abc import Callable, Collection, Iterable, Iterator
from typing import NamedTuple

from analysis.report.text import design_limits, joined_studies, pair_limits
from analysis.report.text.claims import Family, Finding
from analysis.report.text.phrases import heading, join_words
from analysis.result_types import Claim, Limit, Results
from analysis.stats.records import Contrast, LevelMeasure


class LimitWords(NamedTuple):
    short: str  # a clause, for the note of a table and the foot of a figure
    sentences: Callable[[Results, Limit], str]  # what the limit is, and what to do about it
    again: str = ""  # in their place, once an earlier finding has said them


# By a limit's kind.
WORDS: dict[str, LimitWords] = {
    "misfit": LimitWords(
        "no single order of the systems fits, so pairs are judged head to head",
        pair_limits.misfit,
        "Here too, each pair is judged by its own meetings alone.",
    ),
    "one_song": LimitWords("some pairs are compared on one song only", pair_limits.one_song),
    "grades": LimitWords("the grades contradict the wins", pair_limits.grades),
    "mean_ranks": LimitWords("the mean ranks contradict a test", pair_limits.mean_ranks),
    "plain_means": LimitWords("the plain means contradict a test", pair_limits.plain_means),
    "most_trials": LimitWords("a higher mean lost in most trials", pair_limits.most_trials),
    "studies_differ": LimitWords("the joined studies disagree", joined_studies.studies_differ),
    "other_studies": LimitWords(
        "some systems were labelled in other studies", joined_studies.other_studies
    ),
    "position": LimitWords(
        "the order of the clips goes with the system",
        design_limits.on_position,
        design_limits.AGAIN.format("order"),
    ),
    "trial_order": LimitWords(
        "the order of the trials goes with the system",
        design_limits.on_trial_order,
        design_limits.AGAIN.format("order"),
    ),
    "own_songs": LimitWords(
        "the systems have different melodies",
        design_limits.on_own_songs,
        design_limits.AGAIN.format("music"),
    ),
    "own_listeners": LimitWords(
        "the systems have different listeners",
        design_limits.on_own_listeners,
        design_limits.AGAIN.format("listeners"),
    ),
    "dropout": LimitWords("a verdict depends on who left", design_limits.on_dropout),
    "ceiling": LimitWords("ratings crowd the top of the scale", design_limits.on_a_crowded_end),
    "floor": LimitWords("ratings crowd the bottom of the scale", design_limits.on_a_crowded_end),
}
# The claims on two systems, by the measure that they rest on. "planned" may rest on any.
MEASURES: dict[str, LevelMeasure] = {
    "choice": "choices",
    "stopping": "choices",
    "disagreement": "choices",
    "rating": "ratings",
    "label": "labels",
    "accuracy": "labels",
}


def limits_on(
    results: Results, criteria: Collection[str], measure: LevelMeasure, pair: Collection[str] = ()
) -> list[Limit]:
    """Those that touch this `pair` of systems or, without one, any pair."""
    return [
        limit
        for limit in results["limits"]
        if (limit["criterion"] is None or limit["criterion"] in criteria)
        and limit.get("measure", measure) == measure
        and any(set(pair) <= set(each) for each in limit["pairs"])
    ]


def limits_of_pair(results: Results, family: Family, contrast: Contrast) -> list[Limit]:
    pair = contrast["a"], contrast["b"]
    return limits_on(results, [family.criterion], family.measure.name, pair)


def in_short(limits: Iterable[Limit]) -> list[str]:
    return list(dict.fromkeys(WORDS[limit["kind"]].short for limit in limits))


def dagger_note(limits: Iterable[Limit]) -> str:
    """To follow the note of a table that marks pairs with these limits."""
    clauses = in_short(limits)
    return f" \N{DAGGER} See the findings: {'; '.join(clauses)}." if clauses else ""


def with_limits(results: Results, findings: Iterable[Finding]) -> Iterator[Finding]:
    """Each finding names the limits that touch its claims. The other limits follow on their own."""
    unnamed = list(results["limits"])
    for sentence, claims, standing in findings:
        touching: list[Limit] = []
        for claim in claims:
            if limits := _touching(results, claim):
                claim["limits"] = list(dict.fromkeys(limit["kind"] for limit in limits))
                touching += [limit for limit in limits if limit not in touching]
        said = dict.fromkeys(_sentences(results, x, is_new=x in unnamed) for x in touching)
        unnamed = [limit for limit in unnamed if limit not in touching]
        yield Finding(" ".join([sentence, *said]), claims, standing)
    yield from _on_their_own(results, unnamed)


def _on_their_own(results: Results, limits: Iterable[Limit]) -> Iterator[Finding]:
    """Each wording once, after the criteria to which it applies."""
    labels: dict[str, list[str]] = {}
    for limit in limits:
        criteria = labels.setdefault(_sentences(results, limit), [])
        if limit["criterion"] is not None:
            criteria.append(results["criteria"][limit["criterion"]])
    for sentences, names in labels.items():
        if names and not sentences.startswith(tuple(f"{x} " for x in results["systems"])):
            sentences = sentences[0].lower() + sentences[1:]
        opening = heading(join_words(dict.fromkeys(names))) if names else ""
        yield Finding(f"{opening} {sentences}".lstrip(), [], "sample")


def _sentences(results: Results, limit: Limit, is_new: bool = True) -> str:
    words = WORDS[limit["kind"]]
    return words.again if words.again and not is_new else words.sentences(results, limit)


def _touching(results: Results, claim: Claim) -> list[Limit]:
    kind = claim["kind"].removeprefix("equivalent_").removesuffix("_these_melodies")
    criterion, design = claim["criterion"], results["design"]
    measure = MEASURES.get(kind)
    if kind == "planned":
        measure = "choices" if criterion in design["ranked"] else "ratings"
        measure = "labels" if "label" in claim else measure
    if measure is None:
        return []
    pair = () if kind == "accuracy" else (claim["subject"], claim["against"])
    return limits_on(results, [criterion], measure, pair)
