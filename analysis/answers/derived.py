"""The votes and ratings that the long table of judgements holds."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self, TypeVar

import numpy as np
import pandas as pd

from analysis.answers import cleaning
from analysis.answers.protocols import criterion_named
from analysis.stats.observations import NOBODY, Ratings, Votes
from analysis.stats.uncertainty import Array, Clusters
from survey.studyfile.schema import Protocol

Observations = TypeVar("Observations", Votes, Ratings)


class Presentations(NamedTuple):
    """An entry for each clip of each trial, in the order of the trials.

    `participant` counts the rows of `Answers.people`. Without melodies, each trial has its own.
    """

    participant: Array
    trial: Array
    system: Array
    position: Array
    melody: Array
    song: Array

    def where(self, chosen: Array) -> "Presentations":
        return Presentations(*(column[chosen] for column in self))

    def pairs(self) -> tuple[Array, Array]:
        """The indexes of every two clips of one trial, in the order of the trials."""
        ones, others = [np.zeros(0, int)], [np.zeros(0, int)]
        for apart in range(1, np.bincount(self.trial).max(initial=0)):
            ones.append(np.flatnonzero(self.trial[apart:] == self.trial[:-apart]))
            others.append(ones[-1] + apart)
        order = np.argsort(np.concatenate(ones), kind="stable")
        return np.concatenate(ones)[order], np.concatenate(others)[order]


@dataclass(frozen=True)
class Answers:
    """`votes` and `ratings` have an entry for each criterion that has any."""

    people: pd.DataFrame  # each participant's first row
    clips: Presentations
    votes: dict[str, Votes]
    ratings: dict[str, Ratings]
    held_against: dict[str, str]  # for each rated criterion, the ranking of cleaning rule 2

    def of_people(self, chosen: Array) -> Self:
        """`chosen` has a truth value for each row of `people`, which stays whole."""

        def theirs(by_criterion: dict[str, Observations]) -> dict[str, Observations]:
            return {
                name: kept
                for name, each in by_criterion.items()
                if (kept := each.where(chosen[each.clusters.participant]))
            }

        clips = self.clips.where(chosen[self.clips.participant])
        return replace(self, clips=clips, votes=theirs(self.votes), ratings=theirs(self.ratings))


def answers_in(judgements: pd.DataFrame, protocol: Protocol) -> Answers:
    def codes(column: str, otherwise: Array) -> Array:
        return judgements[column].array.codes.astype(int) if column in judgements else otherwise

    systems = list(judgements["system"].array.categories)
    criteria = list(judgements["criterion"].array.categories)
    trial = judgements["trial"].to_numpy(int)
    system, criterion, melody = (codes(name, trial) for name in ("system", "criterion", "melody"))
    _, first_rows, participant = np.unique(
        codes("participant", trial), return_index=True, return_inverse=True
    )
    _, rows, clip = np.unique(trial * len(systems) + system, return_index=True, return_inverse=True)

    def by_criterion(column: str) -> dict[str, Array]:
        values = np.full((len(criteria), len(rows)), np.nan)
        values[criterion, clip] = judgements[column].to_numpy(float)
        return dict(zip(criteria, values, strict=True))

    position = judgements["position"].to_numpy(float)
    clips = Presentations(participant, trial, system, position, melody, codes("song", melody))
    clips = clips.where(rows)
    positions, ranks, ratings = map(by_criterion, ("position", "rank", "rating"))
    pairs, partner = clips.pairs(), _partners(clips)

    votes = {name: _votes(systems, clips, pairs, positions[name], ranks[name]) for name in criteria}
    votes = {name: each for name, each in votes.items() if each}
    rated = [name for name in criteria if not np.isnan(ratings[name]).all()]
    held_against = cleaning.rankings_to_agree_with(rated, votes, protocol)

    def ratings_of(name: str) -> Ratings:
        contradicts = np.zeros(len(rows), dtype=bool)
        if name in held_against:
            contradicts = cleaning.contradictions(ratings[name], ranks[held_against[name]], partner)
        is_ordered = not (name in votes and votes[name].one_side_always_won)
        first = np.where(is_ordered & ~np.isnan(positions[name]), positions[name] == 1, np.nan)
        opponent = np.where(partner == NOBODY, NOBODY, clips.system[partner])
        points = criterion_named(name, protocol).points
        clusters = Clusters(clips.participant, clips.song)
        every = Ratings(
            systems, points, clips.system, opponent, first, ratings[name], contradicts, clusters
        )
        return every.where(~np.isnan(ratings[name]))

    people = judgements.iloc[first_rows]
    return Answers(people, clips, votes, {name: ratings_of(name) for name in rated}, held_against)


def _partners(clips: Presentations) -> Array:
    """The index of the other clip in a trial of two, or NOBODY."""
    one, other = clips.pairs()
    of_two = np.bincount(clips.trial)[clips.trial[one]] == 2
    partner = np.full(len(clips.trial), NOBODY)
    partner[one[of_two]], partner[other[of_two]] = other[of_two], one[of_two]
    return partner


def _votes(
    systems: list[str],
    clips: Presentations,
    pairs: tuple[Array, Array],
    position: Array,
    rank: Array,
) -> Votes:
    """Every two ranked clips of a trial make a vote, and equal ranks a tie."""
    ranked = ~np.isnan(rank[pairs[0]] + rank[pairs[1]])
    one, other = pairs[0][ranked], pairs[1][ranked]
    swapped = position[other] < position[one]
    a, b = np.where(swapped, other, one), np.where(swapped, one, other)
    return Votes(
        systems,
        clips.system[a],
        clips.system[b],
        a_won=(1 + np.sign(rank[b] - rank[a])) / 2,
        melody=clips.melody[a],
        clusters=Clusters(clips.participant[a], clips.song[a]),
        positioned=bool((position[a] < position[b]).all()),
    )
