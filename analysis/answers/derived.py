"""The votes, ranks, ratings and labels that the long table of judgements holds.

What is analysed follows from these alone, whatever task the answers come from.
"""

from dataclasses import dataclass, replace
from typing import Self, TypeVar

import numpy as np
import pandas as pd

from analysis.answers import cleaning
from analysis.answers.labelling import labels_and_right
from analysis.answers.presentations import Presentations
from analysis.stats.observations import NOBODY, Labels, Observations, Ranks, Ratings, Votes
from analysis.stats.uncertainty import Array
from survey.studyfile.schema import Protocol

T = TypeVar("T", bound=Observations)


@dataclass(frozen=True)
class Answers:
    """Each kind has an entry for each criterion that has any."""

    people: pd.DataFrame  # each participant's first row
    clips: Presentations
    votes: dict[str, Votes]
    ranks: dict[str, Ranks]
    ratings: dict[str, Ratings]
    labels: dict[str, Labels]
    held_against: dict[str, str]  # for each rated criterion, the ranking of cleaning rule 2

    def of_people(self, chosen: Array) -> Self:
        """`chosen` has a truth value for each row of `people`, which stays whole."""

        def theirs(by_criterion: dict[str, T]) -> dict[str, T]:
            return {
                name: kept
                for name, each in by_criterion.items()
                if (kept := each.where(chosen[each.clusters.participant]))
            }

        return replace(
            self,
            clips=self.clips.where(chosen[self.clips.participant]),
            votes=theirs(self.votes),
            ranks=theirs(self.ranks),
            ratings=theirs(self.ratings),
            labels=theirs(self.labels),
        )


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

    def by_criterion(cells: pd.Series | Array | float) -> dict[str, Array]:
        """A value for each clip, or NaN."""
        values = np.full((len(criteria), len(rows)), np.nan)
        values[criterion, clip] = cells
        return dict(zip(criteria, values, strict=True))

    def given(cells: pd.Series) -> dict[str, Array]:
        return {name: each for name, each in by_criterion(cells).items() if (each == each).any()}

    position = judgements["position"].to_numpy(float)
    clips = Presentations(participant, trial, system, position, melody, codes("song", melody))
    clips = clips.where(rows)
    positions, leans = by_criterion(position), by_criterion(judgements.get("preference", np.nan))
    ranked, rated = given(judgements["rank"]), given(judgements["rating"])

    votes, ranks = {}, {}
    # Where nobody chose or ranked, the ratings within each trial say which clip won.
    for name, rank in (ranked or {name: -rating for name, rating in rated.items()}).items():
        found, places = _compared(systems, clips, positions[name], rank, leans[name])
        if found:
            votes[name] = replace(found, from_ratings=not ranked)
        if found and ranked:
            ranks[name] = places
    held_against = cleaning.rankings_to_agree_with(rated, ranks, protocol)
    held_against = held_against if clips.versions == 2 else {}
    partner = clips.partners()

    def ratings_of(name: str) -> Ratings:
        contradicts = np.zeros(len(rows), dtype=bool)
        if name in held_against:
            contradicts = cleaning.contradictions(rated[name], ranked[held_against[name]], partner)
        is_ordered = not (name in ranks and votes[name].one_side_always_won)
        first = np.where(is_ordered & ~np.isnan(positions[name]), positions[name] == 1, np.nan)
        opponent = np.where(partner == NOBODY, NOBODY, clips.system[partner])
        row = np.argmax(criterion == criteria.index(name))
        low, high = (int(judgements[f"{end}_rating"].iat[row]) for end in ("lowest", "highest"))
        every = Ratings(
            *(systems, clips.melody, clips.clusters, clips.system, rated[name]),
            *(range(low, high + 1), opponent, first, contradicts),
        )
        return every.where(~np.isnan(rated[name]))

    def labels_of(name: str, written: Array) -> Labels:
        names, right = labels_and_right(judgements[criterion == criteria.index(name)], protocol)
        index = pd.Index(names).get_indexer(label.cat.categories)
        own, value = clips.where(~np.isnan(written)), written[~np.isnan(written)].astype(int)
        return Labels(systems, own.melody, own.clusters, own.system, index[value], names, right)

    label = judgements["label"]
    labelled = given(label.cat.codes.mask(label == ""))
    return Answers(
        people=judgements.iloc[first_rows],
        clips=clips,
        votes=votes,
        ranks=ranks,
        ratings={name: ratings_of(name) for name in rated},
        labels={name: labels_of(name, written) for name, written in labelled.items()},
        held_against=held_against,
    )


def _compared(
    systems: list[str], clips: Presentations, position: Array, rank: Array, lean: Array
) -> tuple[Votes, Ranks]:
    """Every two ranked clips of a trial make a vote, and equal ranks a tie."""
    one, other = clips.pairs()
    both = ~np.isnan(rank[one] + rank[other])
    one, other = one[both], other[both]
    swapped = position[other] < position[one]
    a, b = np.where(swapped, other, one), np.where(swapped, one, other)
    a_won = (1 + np.sign(rank[b] - rank[a])) / 2
    either = np.concatenate([a, b])
    versions = 1 + np.bincount(either, minlength=len(rank))
    place = 1 + np.bincount(either, np.concatenate([1 - a_won, a_won]), len(rank))
    # In other people's tables, a column of this name may hold something else, such as the side.
    is_graded = np.isnan(lean[a]) | (np.sign(lean[a]) == 2 * a_won - 1)
    votes = Votes(
        *(systems, clips.melody[a], clips.clusters.where(a), clips.system[a], clips.system[b]),
        a_won=a_won,
        lean=np.where(is_graded.all(), lean[a], np.nan),
        versions=versions[a],
        positioned=bool((position[a] < position[b]).all()),
        from_ratings=False,
    )
    places = Ranks(systems, clips.melody, clips.clusters, clips.system, place, versions)
    return votes, places.where(versions > 1)
