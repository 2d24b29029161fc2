"""Whether groups of listeners answered differently, each by a test of the difference itself."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from analysis.stats.labels import correctness, scores_for
from analysis.stats.means import Scores, combined_means, within
from analysis.stats.multiplicity import SMALLEST_GROUP_TESTED, contrast_of
from analysis.stats.observations import NO_INDEX, ClipJudgements, Labels, Ranks, Ratings
from analysis.stats.records import GroupComparison, GroupMeasure
from analysis.stats.uncertainty import Array


class Quantities(NamedTuple):
    """Things to compare between groups: each row of `weights` combines the cells of `scores`."""

    measure: GroupMeasure
    scores: Scores
    weights: Array
    systems: Sequence[str | None]  # for each row, or None for all together
    label: str | None = None


def of_ranks(ranks: Ranks) -> Iterator[Quantities]:
    won = (ranks.versions - ranks.value) / (ranks.versions - 1)
    scores = Scores(won, ranks.system, ranks.clusters, are_shares=True)
    yield _by_system("wins", scores, ranks, relative=True)


def of_ratings(ratings: Ratings) -> Iterator[Quantities]:
    """The overall mean rating and each system's lead over the others, if people rated several."""
    person, scores = ratings.clusters.participant, _scores(ratings, ratings.value)
    means = ratings.means_by_participant()
    others = (~np.isnan(means)).sum(axis=1)[person] - 1
    if not others.any():
        yield _by_system("rating", scores, ratings)
        return
    heard = np.isin(np.arange(len(ratings.systems)), ratings.heard)
    yield Quantities("rating", scores, heard[None] / heard.sum(), [None])
    of_others = np.nansum(means, axis=1)[person] - means[person, ratings.system]
    lead = _scores(ratings, ratings.value - of_others / np.maximum(others, 1))
    yield _by_system("relative_rating", lead.where(others > 0), ratings, relative=True)


def of_labels(labels: Labels) -> Iterator[Quantities]:
    scores, weights = correctness(labels)
    if len(scores.values):
        yield Quantities("accuracy", scores, weights, [None])
    for name in labels.compared_labels:
        yield _by_system("label", scores_for(labels, name), labels)._replace(label=name)


def _scores(answers: ClipJudgements, values: Array) -> Scores:
    return Scores(values, answers.system, answers.clusters)


def _by_system(
    measure: GroupMeasure, scores: Scores, answers: ClipJudgements, relative: bool = False
) -> Quantities:
    # With two systems, the second's relative value mirrors the first's.
    heard = answers.heard[:1] if relative and len(answers.heard) == 2 else answers.heard
    names = [answers.systems[system] for system in heard]
    return Quantities(measure, scores, np.eye(len(answers.systems))[heard], names)


def compare_groups(
    quantities: Quantities, criterion: str, group_of: Array, groups: Sequence[str]
) -> list[GroupComparison]:
    """`group_of` indexes `groups` for each participant, or is NO_INDEX."""
    scores = quantities.scores.where(group_of[quantities.scores.clusters.participant] != NO_INDEX)
    cells, units = quantities.weights.shape[1], np.eye(len(groups))
    scores = scores._replace(cell=group_of[scores.clusters.participant] * cells + scores.cell)
    answered = np.bincount(scores.cell, minlength=len(groups) * cells).reshape(-1, cells) > 0
    people = np.bincount(group_of[np.unique(scores.clusters.participant)], minlength=len(groups))

    plans, wanted = [], []
    for weights in quantities.weights:
        present = np.flatnonzero(answered[:, weights != 0].all(axis=1))
        pairs = list(combinations(present[people[present] >= SMALLEST_GROUP_TESTED].tolist(), 2))
        plans.append((present.tolist(), pairs))
        of_groups = [*units[present], *(units[x] - units[y] for x, y in pairs)]
        wanted += [np.outer(each, weights).ravel() for each in of_groups]
    if not wanted:
        return []
    found = iter(combined_means(scores, np.array(wanted)))
    ends = (0.0, 1.0) if scores.are_shares else (-np.inf, np.inf)
    return [
        {
            "criterion": criterion,
            "measure": quantities.measure,
            "system": system,
            "label": quantities.label,
            "means": {groups[group]: within(next(found), *ends) for group in present},
            "contrasts": [contrast_of(groups[x], groups[y], next(found)) for x, y in pairs],
        }
        for system, (present, pairs) in zip(quantities.systems, plans, strict=True)
    ]
