"""Each level's results, and whether the systems' differences depend on the level."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from analysis import corrections
from analysis.answers.derived import Answers
from analysis.answers.design_columns import FACTOR, factor_columns
from analysis.answers.groups import MOST_GROUPS
from analysis.comparisons import compare
from analysis.result_types import FactorResults, Level
from analysis.stats.labels import scores_for
from analysis.stats.level_tests import (
    AtLevel,
    level_differences,
    means_by_level,
    strengths_by_level,
)
from analysis.stats.means import Scores, differences_of
from analysis.stats.multiplicity import contrast_of
from analysis.stats.observations import NO_INDEX, ClipJudgements
from analysis.stats.records import Contrast, Dependence, LevelMeasure, OwnDifference
from analysis.stats.uncertainty import Array, Clusters
from harmonizers.errors import InputError
from survey.studyfile.schema import Protocol


class Measured(NamedTuple):
    """One kind of answer on one criterion, at each level."""

    criterion: str
    measure: LevelMeasure
    label: str | None
    clusters: Clusters
    for_pairs: dict[int, AtLevel]
    absolute: dict[int, AtLevel]  # empty for choices, which only compare


def factor_results(
    answers: Answers, protocol: Protocol, asked: Collection[str], same: Mapping[str, list[str]]
) -> dict[str, FactorResults]:
    """By factor. `same` has the systems whose clips are known to be the same at each level."""
    found = {}
    for column in factor_columns(answers.trials):
        name = column.removeprefix(FACTOR)
        given = answers.trials[column].iloc[answers.clips.trial].unique()
        levels = sorted(set(given) - {""}, key=_numbers_first)
        if 1 < len(levels) <= MOST_GROUPS:
            without = same.get(name) or answers.without_a_level[column]
            found[name] = _factor(answers, protocol, column, levels, without)
        elif name in asked and len(answers.clips.trial):
            raise InputError(
                f"--split: the number of different values under {name} is {len(levels)}. "
                f"It takes 2 to {MOST_GROUPS} to make levels."
            )
    _correct(list(found.values()), corrections.main_criterion(protocol))
    return found


def factors_left_out(answers: Answers, analysed: Collection[str]) -> list[str]:
    """A note on each."""
    names = [column.removeprefix(FACTOR) for column in factor_columns(answers.trials)]
    return [
        f"There are no results by {name}: that takes answers at 2 to {MOST_GROUPS} of its levels."
        for name in names
        if name not in analysed and len(answers.clips.trial)
    ]


def _numbers_first(level: str) -> tuple[float, str]:
    return float(level) if level.isdecimal() else np.inf, level.casefold()


def _factor(
    answers: Answers, protocol: Protocol, column: str, levels: list[str], same: list[str]
) -> FactorResults:
    level_of = np.full(len(answers.trials), NO_INDEX)  # by trial
    for number, level in enumerate(levels):
        level_of[(answers.trials[column] == level).to_numpy()] = number
    at_levels = [answers.of_trials(level_of == number) for number in range(len(levels))]
    songs = [set(each.clips.song.tolist()) for each in at_levels]
    systems, measured = answers.systems, list(measured_by_level(answers, level_of))
    return {
        "levels": {
            x: level_results(each, protocol) for x, each in zip(levels, at_levels, strict=True)
        },
        "nested": sum(map(len, songs)) == len(set().union(*songs)) and answers.has_songs,
        "same_at_each_level": same,
        "dependence": [x for each in measured if (x := _dependence(each, systems, levels))],
        "own_differences": [x for each in measured for x in _own(each, systems, levels, same)],
    }


def level_results(answers: Answers, protocol: Protocol) -> Level:
    clips = answers.clips
    return {
        "participants": len(np.unique(clips.participant)),
        "trials": len(np.unique(clips.trial)),
        "songs": len(np.unique(clips.song)) if answers.has_songs else None,
        **compare(answers, protocol),
    }


def measured_by_level(answers: Answers, level_of: Array) -> Iterator[Measured]:
    def of_clips(each: ClipJudgements, scores: Scores) -> tuple[dict[int, AtLevel], ...]:
        level, systems = level_of[each.trial], len(each.systems)
        both = (_within_trials(each, scores), scores)
        return tuple(means_by_level(one, level, systems) for one in both)

    for name, labels in answers.labels.items():
        for label in labels.compared_labels:
            means = of_clips(labels, scores_for(labels, label))
            yield Measured(name, "labels", label, labels.clusters, *means)
    for name in answers.ranks:
        votes = answers.votes[name]
        strengths = strengths_by_level(votes, level_of[votes.trial])
        yield Measured(name, "choices", None, votes.clusters, strengths, {})
    for name, ratings in answers.ratings.items():
        means = of_clips(ratings, Scores(ratings.value, ratings.system, ratings.clusters))
        yield Measured(name, "ratings", None, ratings.clusters, *means)


def _within_trials(answers: ClipJudgements, scores: Scores) -> Scores:
    """Where every trial holds all systems, a trial's mean cancels in their differences."""
    size = np.bincount(answers.trial)[answers.trial]
    if (size != len(answers.heard)).any():
        return scores
    mean = np.bincount(answers.trial, scores.values)[answers.trial] / size
    return scores._replace(values=scores.values - mean)


def _dependence(each: Measured, systems: list[str], levels: list[str]) -> Dependence | None:
    a, b, weights = differences_of(np.arange(len(systems)), len(systems))
    found = list(level_differences(each.for_pairs, weights, each.clusters))
    if not found:
        return None
    return {
        "criterion": each.criterion,
        "measure": each.measure,
        "label": each.label,
        "p_verdict": None,
        "p_verdict_these_melodies": None,
        "contrasts": [
            {"levels": [levels[x], levels[y]], **contrast_of(systems[a[row]], systems[b[row]], one)}
            for (x, y), row, one in found
        ],
    }


def _own(
    each: Measured, systems: list[str], levels: list[str], same: Collection[str]
) -> Iterator[OwnDifference]:
    """A clip that is the same at each level has no difference of its own."""
    own = [at for at, system in enumerate(systems) if system not in same]
    found = level_differences(each.absolute, np.eye(len(systems))[own], each.clusters)
    for (x, y), row, estimate in found:
        yield {
            "criterion": each.criterion,
            "measure": each.measure,
            "label": each.label,
            "system": systems[own[row]],
            **contrast_of(levels[x], levels[y], estimate),
        }


def _correct(factors: Sequence[FactorResults], main: str) -> None:
    """Three families, each over all factors: dependence, own differences, pairs within a level."""
    dependence: dict[str, list[Contrast]] = {}
    own: dict[str, list[Contrast]] = {}
    within: dict[str, list[Contrast]] = {}
    for factor in factors:
        for test in factor["dependence"]:
            dependence.setdefault(test["criterion"], []).extend(test["contrasts"])
        for difference in factor["own_differences"]:
            own.setdefault(difference["criterion"], []).append(difference)
        for level in factor["levels"].values():
            for name, model in level["bradley_terry"].items():
                if not model["from_ratings"]:
                    within.setdefault(name, []).extend(model["contrasts"])
            for pairs in (level["rating_differences"], level["label_differences"]):
                for pair in pairs:
                    within.setdefault(pair["criterion"], []).append(pair)
    for families in (dependence, own, within):
        corrections.correct_contrasts(families, main)
    for test in (each for factor in factors for each in factor["dependence"]):
        corrections.judge_dependence(test)
