"""Which verdicts on pairs change when the comparisons are repeated on other answers."""

from typing import NamedTuple

from analysis.report.text.claims import (
    CHOICES,
    LABELS,
    RATINGS,
    Measure,
    contrasts_by,
    has_few_songs,
    measure_named,
)
from analysis.report.text.phrases import criterion_in
from analysis.result_types import Comparisons, Results
from analysis.stats.multiplicity import is_significant
from harmonizers.errors import counted

MOST_CHANGES_NAMED = 4


class Pair(NamedTuple):
    measure: Measure
    criterion: str
    label: str
    a: str
    b: str


class Verdict(NamedTuple):
    ahead: str | None  # None if the pair is not separated
    for_these_melodies: bool = False

    def survives(self, later: "Verdict") -> bool:
        """Whether all that it claims is claimed `later` too."""
        return self.ahead is None or later in (self, Verdict(self.ahead))


def verdicts(comparisons: Comparisons, few_songs: bool) -> dict[Pair, Verdict]:
    found = {}
    for measure in (CHOICES, RATINGS, LABELS):
        for criterion, contrasts in contrasts_by(measure, comparisons).items():
            for each in contrasts:
                pair = Pair(measure, criterion, str(each.get("label", "")), each["a"], each["b"])
                ahead = pair.a if each["estimate"] > 0 else pair.b
                if is_significant(each["p_verdict"]):
                    found[pair] = Verdict(ahead)
                elif few_songs and is_significant(each["p_verdict_these_melodies"]):
                    found[pair] = Verdict(ahead, for_these_melodies=True)
                else:
                    found[pair] = Verdict(None)
    return found


def would_change(results: Results, repeat: Comparisons, opening: str) -> str:
    """A sentence whose subject is `opening`. Empty if there are no pairs."""
    before, after = (verdicts(each, has_few_songs(results)) for each in (results, repeat))
    changes = [
        _change(results, pair, verdict, after.get(pair, Verdict(None)))
        for pair, verdict in before.items()
        if verdict != after.get(pair, Verdict(None))
    ]
    if not changes:
        return f"{opening} would change no verdict on a pair." if before else ""
    named = "; ".join(changes[:MOST_CHANGES_NAMED])
    if more := len(changes[MOST_CHANGES_NAMED:]):
        named += f"; and {more} more"
    if len(before) == 1:
        return f"{opening} would change the verdict: {named}."
    of_all = f"{len(changes)} of the {counted(len(before), 'verdict')} on pairs"
    return f"{opening} would change {of_all}: {named}."


def _change(results: Results, pair: Pair, before: Verdict, after: Verdict) -> str:
    answers = measure_named(results, pair.measure.name).answers(pair.label)
    if len(results["criteria"]) > 1:
        answers += f" on {criterion_in(results, pair.criterion)}"
    if after.ahead is None:
        return f"the {answers} would not separate {pair.a} and {pair.b}"
    clause = f"the {answers} would put {after.ahead} above "
    clause += pair.b if after.ahead == pair.a else pair.a
    if after.for_these_melodies:
        return f"{clause} for these melodies only"
    return f"{clause} for other songs too" if before.ahead == after.ahead else clause
