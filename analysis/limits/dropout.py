"""Who left before the end, and whether the verdicts rest on their leaving.

Those who dislike a system may be the ones who leave. The comparisons are therefore repeated with
their answers, each listener weighing alike, since a short visit would otherwise hardly count.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from analysis.answers.assumed import ASSUMED_FINISHED
from analysis.answers.derived import Answers
from analysis.answers.participant_columns import TRIALS_LEFT_OUT
from analysis.comparisons import equivalence_with_human, subset_of
from analysis.limits.evidence import Evidence
from analysis.report.text.changed_verdicts import Pair, verdicts
from analysis.report.text.claims import LABELS, MEASURES_BY_NAME, RATINGS, has_few_songs
from analysis.result_types import Comparisons, Limit, Results
from analysis.stats.labels import scores_for
from analysis.stats.means import Scores
from analysis.stats.multiplicity import ALPHA
from analysis.stats.observations import ClipJudgements
from analysis.stats.ratings import is_between_participants
from analysis.stats.records import Equivalence, EquivalenceTest, LevelMeasure
from analysis.stats.uncertainty import NEGLIGIBLE, Array
from survey.studyfile.schema import Protocol

# A full visit is the longest that so many of the listeners made.
SHARE_WITH_A_FULL_VISIT = 0.25
# A close verdict can tip with any few more answers, so the leavers must also be shown to differ.
# All verdicts share this level.
LEVEL_OF_A_DIFFERENCE = ALPHA


class Visits(NamedTuple):
    left: Array  # masks over the people
    stayed: Array
    full: int | None  # the trials of a full visit, if the table does not say who finished


def dropout(evidence: Evidence) -> Iterator[Limit]:
    """Also adds to the results how many left, and the repeated comparisons."""
    results, everyone, protocol = evidence.results, evidence.everyone, evidence.protocol
    left, stayed, full = visits = _visits(everyone, evidence.kept)
    if not (left.any() and stayed.any()):
        return
    results["left"] = {"participants": int(left.sum()), "full_visit": full}
    together = _weighing_alike(everyone.of_people(left | stayed))
    repeat = results["subsets"]["with_those_who_left"] = subset_of(together, protocol)
    if full is not None:
        results["subsets"]["full_visits"] = subset_of(everyone.of_people(stayed), protocol)

    before, after = (verdicts(each, has_few_songs(results)) for each in (results, repeat))
    lost = [pair for pair, old in before.items() if not old.survives(after.get(pair, old))]
    lost += _no_longer_equivalent(results, repeat, together, protocol, list(before))
    touched: dict[tuple[str, LevelMeasure], list[list[str]]] = {}
    for pair in dict.fromkeys(lost):
        if _p_of_leavers(everyone, visits, pair) < LEVEL_OF_A_DIFFERENCE / len(before):
            key = pair.criterion, pair.measure.name
            touched.setdefault(key, []).append([pair.a, pair.b])
    for (criterion, measure), pairs in touched.items():
        yield Limit(kind="dropout", criterion=criterion, measure=measure, pairs=pairs, figures={})


def _visits(everyone: Answers, kept: Array) -> Visits:
    """In a table that does not say who finished, those with a short visit count as having left."""
    if ASSUMED_FINISHED not in everyone.people:
        return Visits((everyone.people["status"] == "incomplete").to_numpy(), kept, None)
    trials = _trials_answered(everyone.required())
    trials += np.asarray(everyone.people.get(TRIALS_LEFT_OUT, 0), int)
    is_common = np.bincount(trials[kept]) >= SHARE_WITH_A_FULL_VISIT * kept.sum()
    full = int(np.flatnonzero(is_common).max(initial=0))
    return Visits(kept & (trials < full), kept & (trials >= full), full)


def _weighing_alike(answers: Answers) -> Answers:
    """Ratings that are compared within listeners already weigh them alike."""
    weighted = answers.weighing_alike()
    within = {name: x for name, x in answers.ratings.items() if not is_between_participants(x)}
    return replace(weighted, ratings=weighted.ratings | within)


def _trials_answered(answers: Answers) -> Array:
    kinds = (answers.ranks, answers.ratings, answers.labels)
    answered = [each.trial for kind in kinds for each in kind.values()]
    trials, first = np.unique(answers.clips.trial, return_index=True)
    is_answered = np.isin(trials, np.concatenate([np.zeros(0, int), *answered]))
    return np.bincount(answers.clips.participant[first[is_answered]], minlength=len(answers.people))


def _no_longer_equivalent(
    results: Results, repeat: Comparisons, answers: Answers, protocol: Protocol, pairs: list[Pair]
) -> Iterator[Pair]:
    before = results["equivalence"]
    if not any(x["equivalent"] for x in _tests(before).values()):
        return
    margins = set(before["rating_margins"].values())
    margin = margins.pop() if len(margins) == 1 else None
    after = _tests(equivalence_with_human(repeat, answers, protocol, margin))
    for key, test in _tests(before).items():
        if test["equivalent"] and key in after and not after[key]["equivalent"]:
            measure, criterion, system = key
            for pair in pairs:
                is_meant = (pair.measure.name, pair.criterion) == (measure, criterion)
                if is_meant and {pair.a, pair.b} == {system, results["human"]}:
                    yield pair


def _tests(equivalence: Equivalence) -> dict[tuple[str, str, str], EquivalenceTest]:
    return {
        (kind, criterion, test["system"]): test
        for kind in MEASURES_BY_NAME
        for criterion, tests in equivalence[kind].items()
        for test in tests
    }


def _p_of_leavers(everyone: Answers, found: Visits, pair: Pair) -> float:
    """A t-test of how far each listener's answers favour a over b, beyond the usual.

    Those who stayed count with only as many first trials as the others did, so that both kinds of
    listener vary alike, and one who left is enough for a test.
    """
    from statsmodels.stats.weightstats import ttest_ind  # slow to import, and seldom needed

    judged, scores = _scores(everyone, pair)
    who, count = scores.clusters.participant, len(found.left)
    a, b = map(everyone.systems.index, (pair.a, pair.b))
    number = pd.Series(judged.trial).groupby(who).rank(method="dense").to_numpy()
    length = pd.Series(number).groupby(who).max()
    if not (lengths := length[found.left[length.index]]).size:
        return 1
    sign = (scores.cell == a) * 1.0 - (scores.cell == b)
    usual = pd.Series(scores.values).groupby(scores.cell).transform("mean").to_numpy()
    counts = (sign != 0) & (found.left[who] | (found.stayed[who] & (number <= lengths.median())))
    n = np.bincount(who[counts], minlength=count)
    lean = np.bincount(who, counts * sign * (scores.values - usual), count) / np.maximum(n, 1)
    left, stayed = lean[found.left & (n > 0)], lean[found.stayed & (n > 0)]
    if not len(left) or len(stayed) < 2:
        return 1
    if left.var() + stayed.var() < NEGLIGIBLE:
        return float(abs(left.mean() - stayed.mean()) < NEGLIGIBLE)
    return float(ttest_ind(left, stayed)[1])


def _scores(answers: Answers, pair: Pair) -> tuple[ClipJudgements, Scores]:
    if pair.measure is LABELS:
        labels = answers.labels[pair.criterion]
        return labels, scores_for(labels, pair.label)
    judged = (answers.ratings if pair.measure is RATINGS else answers.ranks)[pair.criterion]
    return judged, Scores(judged.value, judged.system, judged.clusters)
